"""Recognising plan files by their content, and finding the files that belong with them."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Literal

from pdrstudio.common.errors import unreadable

PLAN_SUFFIXES = (
    *(".dxf", ".dwg", ".pdf", ".svg", ".geojson", ".json", ".osm", ".imdf", ".zip"),
    *(".png", ".jpg", ".jpeg", ".pgm", ".yaml", ".yml"),
)
FLOOR_INFO = "floor_info.json"
IMDF_KINDS = ("unit", "opening", "level", "kiosk", "fixture")

Format = Literal[
    "dxf", "dwg", "pdf", "svg", "picture", "ros", "geojson", "imdf", "osm", "ifc",
    "settings", "building", "json", "empty", "unknown",
]  # fmt: skip

_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|P[2356]\s+(#.*\s+)*\d+\s+\d+\s")
_SIGNATURES: dict[Format, re.Pattern[bytes]] = {
    "dwg": re.compile(rb"\AAC[12][\d.]{2}"),
    "pdf": re.compile(rb"\A\s*%PDF"),
    "ifc": re.compile(rb"\A\s*(ISO-10303-21|<.{0,2000}?<(\w+:)?ifcXML)", re.DOTALL),
    "svg": re.compile(rb"\A\s*(<[?!].{0,9000}?)?<(\w+:)?svg[\s>]", re.DOTALL),
    "osm": re.compile(rb"\A\s*(<[?!].{0,2000}?)?<osm[\s>]", re.DOTALL),
    "settings": re.compile(rb'\A\s*\{.*"pdrstudio plan settings"', re.DOTALL),
    "building": re.compile(rb'\A\s*\{.*"pdrstudio building"', re.DOTALL),
    "imdf": re.compile(rb'\A\s*\{.*"feature_type"\s*:\s*"(unit|opening|level|kiosk|fixture)"', re.DOTALL),
    "geojson": re.compile(rb'\A\s*\{.*"(FeatureCollection|features|coordinates)"', re.DOTALL),
    "json": re.compile(rb"\A\s*[{\[]"),
    "dxf": re.compile(rb"\AAutoCAD Binary DXF|(\A|[\r\n])\s*0\s+SECTION"),
    "ros": re.compile(rb"\A(?=.*(\A|[\r\n])\s*image\s*:)(?=.*(\A|[\r\n])\s*resolution\s*:)", re.DOTALL),
    "empty": re.compile(rb"\A\s*\Z"),
}


def format_of(path: Path) -> Format:
    if path.is_dir() and imdf_files(path):
        return "imdf"
    try:
        with path.open("rb") as file:
            start = file.read(65536)
    except OSError as error:
        raise unreadable(path, error) from error
    if _PICTURE.match(start):
        return "picture"
    if start.startswith(b"PK\x03\x04"):
        return _format_of_archive(path)
    # Without byte-order marks and zeros, the ASCII of any Unicode encoding reads alike.
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    kind: Format = next((name for name, signature in _SIGNATURES.items() if signature.search(text)), "unknown")
    if kind == "imdf" and path not in imdf_files(path):
        return "geojson"
    return "imdf" if kind == "json" and path.name == "manifest.json" and imdf_files(path) else kind


def looks_like_plan(path: Path) -> bool:
    """True also for a plan that will be refused, so that the plan reader's error explains why."""
    if not path.is_file():
        return path.is_dir() and bool(imdf_files(path))
    named_so = path.suffix.lower() in (".dxf", ".dwg", ".geojson", ".imdf")
    return named_so or format_of(path) not in ("json", "empty", "unknown")


def imdf_files(path: Path) -> list[Path]:
    """The files of an unpacked IMDF archive, units first, from its folder or any of its files."""
    if path.is_file() and not path.suffix.lower().endswith("json"):
        return []
    found = {}
    with suppress(OSError):
        beside = sorted((path if path.is_dir() else path.parent).iterdir(), reverse=True)
        found = {file.stem.casefold(): file for file in beside if file.suffix.lower() in (".geojson", ".json")}
    return [found[kind] for kind in IMDF_KINDS if kind in found] if "unit" in found else []


def _format_of_archive(path: Path) -> Format:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        names = [PurePosixPath(name.casefold()) for name in archive.namelist()]
        if any(name.name in ("unit.geojson", "unit.json") for name in names):
            return "imdf"
        return "ifc" if any(name.suffix == ".ifc" for name in names) else "unknown"
    return "imdf" if path.suffix.lower() == ".imdf" else "unknown"
