"""Geographic features, as GeoJSON, IMDF and OpenStreetMap hold them, and the drawing that one level of them makes."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.checks import PARTLY_READ
from pdrstudio.floorplan.drawing import FARTHEST_COORDINATE, Drawing, Layer, LayerChoice, LineKind, Lines, Scale, Text
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.names import floor_number_of, link_kind_of
from pdrstudio.floorplan.places import FloorInFile, LinkKind
from pdrstudio.floorplan.segments import along_points, box_of, directions_of, distances_to, lengths_of

DOORWAYS = LayerChoice("backdrop", "the file says that these are doorways")

_APART = LayerChoice("backdrop", "it does not reach this level")
_LAYER_PROPERTIES = ("layer", "indoor", "feature_type", "category", "type", "kind", "class")
_LEVEL_PROPERTIES = ("level", "level_id", "floor")
_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_WIDEST_SITE_DEG = 0.2
_LETTER_HEIGHT_M = 0.4
_FARTHEST_DOOR_NODE_M = 0.5


@dataclass(frozen=True, eq=False)
class Feature:
    """
    Attributes:
        level: As the file writes it, such as "0;1".
        point: Where a feature without lines is.
        role: What the format's own schema says of it.
        door_width_m: For a point, the width of the doorway that it stands for.
        shares_floor_with: The level that stands for all those at one height, where each wing has its own.
        height_range: The lowest and highest level that a feature with no level of its own can reach.
    """

    layer: str
    level: str | None
    polylines: list[Floats]
    properties: Mapping[str, Any] = field(default_factory=dict)
    point: Floats | None = None
    role: LayerChoice | None = None
    link: LinkKind | None = None
    door_width_m: float | None = None
    shares_floor_with: str | None = None
    height_range: tuple[float, float] = (-np.inf, np.inf)

    @property
    def levels(self) -> list[str]:
        parts = [part.strip() for part in (self.shares_floor_with or self.level or "").split(";") if part.strip()]
        spans = [re.fullmatch(r"(-?\d{1,2})-(-?\d{1,2})", part) for part in parts]
        return [
            str(level)
            for part, span in zip(parts, spans, strict=True)
            for level in (range(int(span[1]), int(span[2]) + 1) if span else [part])
        ]

    @property
    def name(self) -> str:
        return label_of(self.properties.get("name") or self.properties.get("ref"))


def label_of(value: Any) -> str:
    """IMDF gives each name in one language or more."""
    if isinstance(value, dict):
        value = value.get("en") or next(iter(value.values()), None)
    return " ".join(value.split()) if isinstance(value, str) else ""


def entries_of(path: Path, text: str) -> list[Any]:
    """The features of a GeoJSON document, not yet checked."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"not a DXF, and not valid JSON ({error})", "export the plan again") from error
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        return document["features"]
    if kind == "Feature":
        return [document]
    if kind in (*_NESTING, "GeometryCollection"):
        return [{"geometry": document}]
    raise InputError(path, "this JSON is neither GeoJSON nor plan settings", "choose a GeoJSON FeatureCollection")


def features_of(entries: list[Any], skipped: Counter[str]) -> list[Feature]:
    features = []
    for entry in entries:
        try:
            features.append(_feature(entry, skipped))
        except (AttributeError, LookupError, TypeError, ValueError):
            skipped["damaged feature"] += 1
    return [feature for feature in features if feature.polylines or feature.point is not None]


def _feature(entry: Any, skipped: Counter[str]) -> Feature:
    geometry = entry["geometry"] or {"type": "feature without geometry"}
    polylines = list(_polylines(geometry, skipped))
    properties = {key.casefold(): value for key, value in (entry.get("properties") or {}).items()}
    if isinstance(properties.get("tags"), dict):
        properties = properties["tags"]
    names = [properties.get(key) for key in _LAYER_PROPERTIES]
    # OpenStreetMap's "layer" is a stacking order, not a name.
    layer = next((name for name in names if isinstance(name, str) and any(map(str.isalpha, name))), "features")
    level = next((str(properties[key]) for key in _LEVEL_PROPERTIES if properties.get(key) is not None), None)
    point = _points([geometry["coordinates"]]) if geometry["type"] == "Point" else None
    return Feature(layer, level, polylines, properties, point)


def _polylines(geometry: Any, skipped: Counter[str]) -> Iterator[Floats]:
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polylines(part, skipped)
    elif kind not in _NESTING:
        skipped[str(kind)] += 1
    else:
        lines = [geometry["coordinates"]]
        for _ in range(_NESTING[kind]):
            lines = [inner for outer in lines for inner in outer]
        for line in lines:
            if len(line) < 2:
                raise ValueError("not a line")
            yield _points([*line, line[0]] if "Polygon" in kind else line)


def _points(positions: list[Any]) -> Floats:
    points = np.array([(position[0], position[1]) for position in positions], dtype=float)
    if not np.abs(points).max() < FARTHEST_COORDINATE:
        raise ValueError("not a place")
    return points


def georeference_of(path: Path, features: list[Feature], skipped: Counter[str]) -> Georeference | None:
    """From the south-west corner of all levels, if the coordinates are degrees. Refuses features without lines."""
    if not (polylines := [line for feature in features for line in feature.polylines]):
        if skipped["damaged feature"]:
            cause = "the coordinates of its features are missing or not numbers"
            raise InputError(path, cause, "export the plan again")
        raise InputError(path, "it holds no lines or polygons", "export the walls or rooms, not only points")
    points = np.vstack(polylines)
    if (np.abs(points) > (180, 90)).any() or np.ptp(points, axis=0).max() >= _WIDEST_SITE_DEG:
        return None
    return Georeference((float(points[:, 1].min()), float(points[:, 0].min())), np.zeros(2), np.eye(2))


def on_map(features: list[Feature], georeference: Georeference | None) -> list[Feature]:
    if georeference is None:
        return features
    return [
        replace(
            feature,
            polylines=[georeference.to_map(*points.T[::-1]) for points in feature.polylines],
            point=None if feature.point is None else georeference.to_map(*feature.point.T[::-1]),
        )
        for feature in features
    ]


def levels_of(features: list[Feature]) -> list[FloorInFile]:
    """The level to show when none is chosen comes first."""
    drawn = [feature for feature in features if feature.polylines and feature.levels]
    counts = Counter(feature.level for feature in drawn)
    drawn.sort(key=lambda feature: (feature.level != "0", -counts[feature.level]))
    levels = []
    for key in dict.fromkeys(level for feature in drawn for level in feature.levels):
        number = int(key) if re.fullmatch(r"-?\d{1,3}", key) else floor_number_of(key)
        levels.append(FloorInFile(key if any(map(str.isalpha, key)) else f"Level {key}", number, level=key))
    return levels


def drawing_of(
    path: Path,
    features: list[Feature],
    georeference: Georeference | None,
    levels: list[FloorInFile],
    chosen_level: str | None,
    skipped: Counter[str],
) -> Drawing:
    """`features` are on the map. Levels lie on top of each other, so each gets layers of its own and one is shown."""
    level = _level_shown(path, levels, chosen_level)
    number = next((each.number for each in levels if each.level == level), None)
    features = [
        each if number is None or each.height_range[0] <= number <= each.height_range[1] else replace(each, role=_APART)
        for each in features
    ]
    shown = [feature for feature in features if len(levels) < 2 or not feature.levels or level in feature.levels]
    is_shown = set(shown)
    grouped: dict[Layer, list[Floats]] = defaultdict(list)
    for feature in [*features, *(doorways := _doorways_at_points(shown))]:
        layer = Layer(feature.layer + " (above or below)" * (feature.role == _APART), feature.role)
        if len(levels) > 1 and feature.level is not None:
            is_here = feature in is_shown or feature in doorways
            role = feature.role if is_here else LayerChoice("hidden", "on another level")
            layer = Layer(f"{feature.layer} ({feature.level})", role)
        for points in feature.polylines:
            grouped[layer].append(along_points(points))
    lines = Lines.plain([np.vstack(parts) for parts in grouped.values()])
    lines.kinds[np.array([layer.known == DOORWAYS for layer in grouped])[lines.layers]] = LineKind.DOORWAY
    damaged = PARTLY_READ.found(
        f"Not read: {skipped['damaged feature']} features whose coordinates are damaged.", "Export the plan again."
    )
    scale = Scale(1.0, "Longitude and latitude, as metres east and north of the plan's south-west corner.")
    links = [(feature.link or link_kind_of(feature.name), feature) for feature in shown]
    return Drawing(
        lines=lines.rows(lengths_of(lines.segments) > 0),
        layers=tuple(grouped),
        files=(path,),
        header_metres_per_unit=1.0,
        known_scale=scale if georeference else None,
        georeference=georeference,
        skipped=dict(+skipped),
        findings=(damaged,) if skipped["damaged feature"] else (),
        texts=tuple(Text(feature.name, _middle_of(feature), _LETTER_HEIGHT_M) for feature in shown if feature.name),
        levels=tuple(levels) if len(levels) > 1 else (),
        level=level,
        links=tuple((kind, box_of(_corners_of(feature))) for kind, feature in links if kind),
    )


def _level_shown(path: Path, levels: list[FloorInFile], chosen: str | None) -> str | None:
    if chosen is None or not levels:
        return levels[0].level if levels else None
    for names_of in (lambda level: level.level, lambda level: level.name, lambda level: str(level.number)):
        for level in levels:
            if names_of(level).casefold() == chosen.strip().casefold():
                return level.level
    listed = ", ".join(str(level.level if level.number is None else level.number) for level in levels)
    raise InputError(path, f"it has no level '{chosen}'", f"choose from {listed}")


def _doorways_at_points(features: list[Feature]) -> list[Feature]:
    """A door that is mapped as a point lies along the wall that it is on."""
    walls = [along_points(line) for f in features if f.role and f.role.role == "wall" for line in f.polylines]
    walls_m, doorways = np.vstack([np.empty((0, 4)), *walls]), []
    for door in features:
        if door.point is None or door.door_width_m is None or not len(walls_m):
            continue
        distances_m = distances_to(walls_m, door.point[0])
        nearest = np.argmin(distances_m - 0.001 * lengths_of(walls_m).clip(max=10))
        if distances_m[nearest] < _FARTHEST_DOOR_NODE_M:
            half_m = directions_of(walls_m[[nearest]]) * door.door_width_m / 2
            ends = np.vstack([door.point - half_m, door.point + half_m])
            doorways.append(Feature("doors", door.level, [ends], role=DOORWAYS))
    return doorways


def _corners_of(feature: Feature) -> Floats:
    return np.vstack(feature.polylines) if feature.point is None else feature.point


def _middle_of(feature: Feature) -> tuple[float, float]:
    outline = feature.polylines[0] if feature.point is None else feature.point
    middle = shapely.Polygon(outline).buffer(0).point_on_surface() if len(outline) > 3 else shapely.Point()
    x, y = outline.mean(axis=0) if middle.is_empty else (middle.x, middle.y)
    return float(x), float(y)
