"""OpenStreetMap's Simple Indoor Tagging, in GeoJSON or in OpenStreetMap's own XML."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from defusedxml import ElementTree

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.drawing import LayerChoice
from pdrstudio.floorplan.formats.features import DOORWAYS, Feature
from pdrstudio.floorplan.places import LinkKind

_ROLES = {
    "room": LayerChoice("wall", "a room has walls"),
    "wall": LayerChoice("wall", "tagged as a wall"),
    "level": LayerChoice("wall", "the outline of the level"),
    "building": LayerChoice("wall", "the outline of the building"),
    "corridor edges": LayerChoice("wall", "where a corridor meets nothing else that is mapped"),
    "column": LayerChoice("obstacle", "tagged as a column"),
    "barrier": LayerChoice("obstacle", "tagged as a barrier"),
    "door": DOORWAYS,
}
_WALKED_OVER = LayerChoice("backdrop", "its tags give it no walls")
_DOOR_M, _ENTRANCE_M = 1.0, 1.8
_SHARED_EDGE_M = 0.15


def has_indoor_tags(features: list[Feature]) -> bool:
    return any(_tag(feature, "indoor") in ("room", "corridor", "area", "wall") for feature in features)


def tagged(features: list[Feature]) -> list[Feature]:
    """The features, which are on the map, with the roles that their tags give them."""
    has_outline = any(_tag(feature, "indoor") == "level" for feature in features)
    features = [_with_role(feature, has_outline) for feature in features]
    return [*features, *_corridor_edges(features)]


def entries_of_xml(path: Path, text: str) -> list[Any]:
    """Tagged nodes, ways and multipolygons as GeoJSON features. Ways that lack some of their nodes are lost."""
    try:
        root = ElementTree.fromstring(text.lstrip())
        kept = [element for element in root if element.get("action") != "delete"]
        nodes = {e.get("id"): (float(e.get("lon")), float(e.get("lat"))) for e in kept if e.tag == "node"}
        ways = {way.get("id"): _points_of(way, nodes) for way in kept if way.tag == "way"}
        own = {member: _points_of(member, nodes) for element in kept for member in element.iter("member")}
    except (SyntaxError, TypeError, ValueError) as error:
        raise InputError(path, f"the OpenStreetMap file is damaged or truncated ({error})", "save it again") from error
    entries = []
    for element in kept:
        tags = {tag.get("k", ""): tag.get("v") for tag in element.iter("tag")}
        members = [
            own[each] or ways.get(each.get("ref")) for each in element.iter("member") if each.get("type") == "way"
        ]
        lines = [
            line for line in ([ways[element.get("id")]] if element.tag == "way" else members) if line and all(line)
        ]
        geometry: dict[str, Any] = {"type": "MultiLineString", "coordinates": lines}
        if element.tag == "node":
            geometry = {"type": "Point", "coordinates": nodes[element.get("id")]}
        if tags and (element.tag != "relation" or tags.get("type") == "multipolygon"):
            entries.append({"geometry": geometry, "properties": tags})
    return entries


def _points_of(way: Any, nodes: dict[str, tuple[float, float]]) -> list[tuple[float, float] | None]:
    """Overpass's `out geom` writes each place into the way itself."""
    return [
        (float(node.get("lon")), float(node.get("lat"))) if node.get("lat") else nodes.get(node.get("ref"))
        for node in way.iter("nd")
    ]


def _tag(feature: Feature, key: str) -> str:
    return str(feature.properties.get(key) or "").casefold()


def _with_role(feature: Feature, has_outline: bool) -> Feature:
    kind, layer = _tag(feature, "indoor"), feature.layer
    if kind not in _ROLES and feature.polylines:
        if _tag(feature, "barrier") not in ("", "no", "kerb"):
            kind = "barrier"
        elif _tag(feature, "building") not in ("", "no", "roof") and not has_outline:
            kind = "building"
    if kind in _ROLES:
        layer = kind
    width_m = None
    if _tag(feature, "door") or _tag(feature, "entrance") not in ("", "no") or kind == "door":
        stated = re.fullmatch(r"([0-9](?:\.\d+)?)\s*m?", _tag(feature, "width") or _tag(feature, "door:width"))
        width_m = max(float(stated[1]), 0.7) if stated else _ENTRANCE_M if _tag(feature, "entrance") else _DOOR_M
    level = ";".join(filter(None, [feature.level, _tag(feature, "repeat_on")])) or None
    role = _ROLES.get(kind, _WALKED_OVER)
    if level is None and kind in ("building", "barrier"):
        feature = replace(feature, height_range=_height_range(feature, kind))
    return replace(feature, layer=layer, level=level, role=role, link=_link_of(feature), door_width_m=width_m)


def _height_range(feature: Feature, kind: str) -> tuple[float, float]:
    """With no level, a fence stands on the ground. So does a building, unless it says how deep it goes."""
    lowest, cellars = _tag(feature, "min_level"), _tag(feature, "building:levels:underground")
    if kind == "barrier":
        return 0, 0
    return int(lowest) if re.fullmatch(r"-?\d+", lowest) else -int(cellars) if cellars.isdecimal() else 0, np.inf


def _link_of(feature: Feature) -> LinkKind | None:
    kinds = {_tag(feature, key) for key in ("highway", "room", "buildingpart:verticalpassage")}
    if "elevator" in kinds:
        return "lift"
    if "escalator" in kinds or ("steps" in kinds and _tag(feature, "conveying") not in ("", "no")):
        return "escalator"
    return "stairs" if kinds & {"steps", "stairs", "stairway"} or _tag(feature, "stairs") == "yes" else None


def _corridor_edges(features: list[Feature]) -> list[Feature]:
    """A corridor has no walls of its own, but where no other floor is mapped beside it there is none to walk on."""
    floors = [f for f in features if f.polylines and f.layer not in ("level", "building", "wall", "barrier")]
    areas = [shapely.make_valid(shapely.build_area(_outline_of(floor))) for floor in floors]
    tree, edges = shapely.STRtree(areas), []
    for corridor in (floor for floor in floors if _tag(floor, "indoor") == "corridor"):
        outline = _outline_of(corridor)
        near = [n for n in tree.query(outline, "dwithin", _SHARED_EDGE_M) if floors[n] is not corridor]
        beside = [areas[n] for n in near if not corridor.levels or set(floors[n].levels) & set(corridor.levels)]
        rest = outline.difference(shapely.union_all(shapely.buffer(beside, _SHARED_EDGE_M, join_style="mitre")))
        lines = [np.array(part.coords) for part in shapely.get_parts(rest if beside else outline) if part.length]
        edges.append(Feature("corridor edges", corridor.level, lines, role=_ROLES["corridor edges"]))
    return [edge for edge in edges if edge.polylines]


def _outline_of(feature: Feature) -> Any:
    return shapely.MultiLineString(feature.polylines)
