"""The Indoor Mapping Data Format: a folder or ZIP archive with a GeoJSON file for each kind of feature."""

import zipfile
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import MOST_TEXT_MB, check_expansion, check_megabytes
from pdrstudio.common.text import decode, read_text
from pdrstudio.floorplan.drawing import Drawing, LayerChoice
from pdrstudio.floorplan.formats import features as geo
from pdrstudio.floorplan.formats.recognition import IMDF_KINDS, imdf_files
from pdrstudio.floorplan.places import FloorInFile, LinkKind

_UNIT = LayerChoice("wall", "the edges of a unit are walls")
_OPEN_UNIT = LayerChoice("backdrop", "a unit that is not enclosed")
_OBSTACLE = LayerChoice("obstacle", "a kiosk or a free-standing wall")
_FIXTURE = LayerChoice("backdrop", "a fixture")
_LINKS: dict[str, LinkKind] = {"stairs": "stairs", "elevator": "lift", "escalator": "escalator"}


def read_imdf(path: Path, level: str | None) -> Drawing:
    """`path` is the archive, its folder, or one of the files in that folder."""
    files = imdf_files(path)
    entries = _zipped(path) if not files else {f.stem.casefold(): geo.entries_of(f, read_text(f)) for f in files}
    skipped: Counter[str] = Counter()
    by_kind = {kind: geo.features_of(entries.get(kind, []), skipped) for kind in IMDF_KINDS if kind != "level"}
    georeference = geo.georeference_of(path, by_kind["unit"], skipped)
    features = [_with_role(kind, feature) for kind, found in by_kind.items() for feature in found]
    levels = _levels(geo.levels_of(by_kind["unit"]), entries.get("level", []))
    # Each wing of a building may have a level of its own at the same height.
    firsts = {each.number: each.level for each in reversed(levels)}
    floor_of = {each.level: firsts[each.number] for each in levels if each.number is not None}
    features = [replace(feature, shares_floor_with=floor_of.get(feature.level)) for feature in features]
    levels, level = (
        [each for each in levels if floor_of.get(each.level, each.level) == each.level],
        floor_of.get(level, level),
    )
    drawing = geo.drawing_of(path, geo.on_map(features, georeference), georeference, levels, level, skipped)
    own = files[0] if path.is_dir() else path
    return replace(drawing, files=tuple(dict.fromkeys((own, *files))))


def _zipped(path: Path) -> dict[str, list[Any]]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = {PurePosixPath(name).stem.casefold(): name for name in archive.namelist() if name.endswith("json")}
            size_bytes = sum(archive.getinfo(names[kind]).file_size for kind in IMDF_KINDS if kind in names)
            check_megabytes(path, size_bytes, MOST_TEXT_MB)
            check_expansion(path, size_bytes, path.stat().st_size)
            return {
                kind: geo.entries_of(path, decode(archive.read(names[kind]))) for kind in IMDF_KINDS if kind in names
            }
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(path, f"the archive cannot be read ({error})", "unpack it, and choose its folder") from error


def _with_role(kind: str, feature: geo.Feature) -> geo.Feature:
    category = str(feature.properties.get("category"))
    if kind == "unit":
        return replace(feature, role=_OPEN_UNIT if category == "unenclosedarea" else _UNIT, link=_LINKS.get(category))
    if kind == "opening":
        return replace(feature, layer="openings", role=geo.DOORWAYS, properties={})
    if kind == "kiosk" or category == "wall":
        return replace(feature, layer="kiosks and walls", role=_OBSTACLE)
    return replace(feature, layer="fixtures", role=_FIXTURE)


def _levels(found: list[FloorInFile], entries: list[Any]) -> list[FloorInFile]:
    """With their names and ordinals, and the ground floor first."""
    described = {str(entry.get("id")): entry.get("properties") for entry in entries if isinstance(entry, dict)}
    levels = []
    for count, level in enumerate(found, 1):
        facts = facts if isinstance(facts := described.get(str(level.level)), dict) else {}
        number = facts["ordinal"] if isinstance(facts.get("ordinal"), int) else None
        levels.append(FloorInFile(geo.label_of(facts.get("name")) or f"Unnamed {count}", number, level=level.level))
    return sorted(levels, key=lambda level: level.number != 0)
