"""Guessing which layers block the way, from their names and from how much their lines look like walls."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import Layer, LayerChoice, LineKind, Lines
from pdrstudio.floorplan.geometry.cleaning import without_duplicates
from pdrstudio.floorplan.geometry.measures import longest, parallel_neighbours, wall_gaps
from pdrstudio.floorplan.geometry.search import pairs_within
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.segments import lengths_of, middles_of, points_along, shapes_of

MAY_BE_WALLS = (Content.WALLS, Content.UNKNOWN, Content.GLASS, Content.ROOMS, Content.OUTLINE)

_SHORTEST_WALL_M = 0.8
_WALL_THICKNESS_M = (0.04, 0.6)
_NEVER_WALLS = (Content.FURNITURE, Content.NOTES, Content.SERVICES)
_COVER_CELL_M = 1.5
_OBSTACLES = (Content.COLUMNS, Content.GLASS, Content.OPENINGS)


@dataclass(frozen=True, eq=False)
class _LayerShape:
    """A layer's long, solid lines.

    Attributes:
        cover_m: Their length, with lines that lie close together, such as treads or hatching, counted once.
        double_share: How much of their length has a parallel line a wall's thickness away.
    """

    index: int
    content: Content
    long_m: Floats
    length_m: float
    all_length_m: float
    cover_m: float
    double_share: float
    all_m: Floats

    @cached_property
    def openings_m(self) -> Floats:
        gaps_m = wall_gaps(self.all_m)[0]
        return gaps_m[np.abs(lengths_of(gaps_m) - 1.0) < 0.4]

    @property
    def weight(self) -> float:
        return self.cover_m * (0.5 + self.double_share)


def guess_layers(layers: tuple[Layer, ...], lines_m: Lines, doorways_m: Floats) -> tuple[list[LayerChoice], bool]:
    """A choice for each layer, and whether the choice of walls is sure."""
    contents = [content_of(layer.name) for layer in layers]
    choices = [layer.known or _by_name(content) for layer, content in zip(layers, contents, strict=True)]
    if any(layer.known and layer.known.role == "wall" for layer in layers):
        return choices, True
    symbols = lines_m.in_symbol(LineKind.DOOR_SYMBOL, LineKind.FURNITURE_SYMBOL, LineKind.IN_BLOCK)
    solid_m = lines_m.rows(
        ~symbols & ~np.isin(lines_m.kinds, (LineKind.DASHED, LineKind.FLOOR_PATTERN, LineKind.SHEET_FRAME))
    )
    visible = [index for index, layer in enumerate(layers) if layer.known is None]
    shapes = [_shape_of(index, contents[index], solid_m) for index in visible if contents[index] not in _NEVER_WALLS]
    likely = [shape for shape in shapes if shape.content in MAY_BE_WALLS and shape.length_m > 0]
    walls, sure = _wall_layers(likely, doorways_m) if likely else ({}, False)

    # Names can mislead altogether.
    taken_weight = sum(shape.weight for shape in likely if shape.index in walls)
    others = [shape for shape in shapes if shape.double_share > 0.5 and shape.weight > 5 * taken_weight]
    if not walls and not others:
        others = [_shape_of(index, contents[index], lines_m) for index in visible]
    if best := max(others, key=lambda shape: (shape.weight, shape.all_length_m), default=None):
        walls[best.index], sure = "its lines look most like walls, whatever its name says", False
    for shape in shapes:
        if shape.content is Content.WALLS and shape.index not in walls and shape.length_m > 0:
            choices[shape.index] = LayerChoice("backdrop", "its name says walls, but it holds only a line or two")
    for index, reason in walls.items():
        choices[index] = LayerChoice("wall", reason)
    return choices, sure


def _by_name(content: Content) -> LayerChoice:
    if content is Content.UNKNOWN:
        return LayerChoice("backdrop", "neither its name nor its lines suggest walls")
    reason = f"its name says {content.value}"
    if content is Content.WALLS:
        return LayerChoice("wall", reason)
    if content in _OBSTACLES:
        return LayerChoice("obstacle", reason)
    return LayerChoice("hidden" if content in (Content.NOTES, Content.SERVICES) else "backdrop", reason)


def _shape_of(index: int, content: Content, lines_m: Lines) -> _LayerShape:
    segments = longest(without_duplicates(lines_m.segments[lines_m.layers == index], 0.001))
    long_m = segments[lengths_of(segments) >= _SHORTEST_WALL_M]
    lengths_m = lengths_of(long_m)
    length_m = float(lengths_m.sum())
    doubled_m = lengths_m[parallel_neighbours(long_m, *_WALL_THICKNESS_M) > 0].sum()
    double_share = float(doubled_m / max(length_m, 1e-9))
    all_length_m = float(lengths_of(segments).sum())
    return _LayerShape(index, content, long_m, length_m, all_length_m, _cover_m(long_m), double_share, segments)


def _cover_m(lines_m: Floats) -> float:
    cells = np.floor(points_along(lines_m, _COVER_CELL_M, most_each=200) / _COVER_CELL_M)
    return len(np.unique(cells[:, 0] + 1j * cells[:, 1])) * _COVER_CELL_M


def _wall_layers(shapes: list[_LayerShape], doorways_m: Floats) -> tuple[dict[int, str], bool]:
    """The wall layers, each with its reason, and whether that is sure."""
    named = [shape for shape in shapes if shape.content is Content.WALLS]
    rooms = [shape for shape in shapes if shape.content in (Content.ROOMS, Content.OUTLINE)]
    unnamed = [shape for shape in shapes if shape not in named and shape not in rooms]
    best = max(unnamed, key=lambda shape: shape.weight, default=None)
    rooms_weight = sum(shape.weight for shape in rooms)
    reasons = {shape.index: "its name says walls" for shape in named}
    chosen = list(named)

    trust_names = bool(named) and sum(shape.weight for shape in named) >= 0.15 * (best.weight if best else 0)
    if best and not trust_names and best.weight >= 0.25 * rooms_weight:
        chosen = [best, *(shape for shape in named if len(shape.long_m) > 2)]
        reasons = {shape.index: reasons[shape.index] for shape in chosen[1:]}
        reasons[best.index] = f"it has the most {'double' if best.double_share > 0.5 else 'long'} lines"
    for shape in unnamed:
        if (
            shape not in chosen
            and shape.content is not Content.GLASS
            and _joins(shape, chosen, trust_names, doorways_m)
        ):
            chosen.append(shape)
            reasons[shape.index] = "its lines look like walls, and leave the doorways open"
    # Room outlines run across doorways, so they serve only where nothing else draws the walls.
    rooms_m = np.vstack([np.empty((0, 4)), *(shape.long_m for shape in rooms)])
    if rooms and (not chosen or _share_apart(rooms_m, chosen) > 0.6) and rooms_weight >= sum(x.weight for x in chosen):
        reasons |= {
            shape.index: f"its name says {shape.content.value}, and no layer draws their walls" for shape in rooms
        }
    unused = [shape for shape in unnamed if shape.index not in reasons and shape.content is not Content.GLASS]
    heaviest_left = max((shape.weight for shape in unused), default=0.0)
    taken_weight = sum(shape.weight for shape in shapes if shape.index in reasons)
    # Shelves and desks pass for walls too, when none of several layers is named as walls.
    if not trust_names and sum(shape.index in reasons for shape in unnamed) > 1:
        return reasons, False
    return reasons, heaviest_left <= (1.0 if trust_names else 0.2) * taken_weight


def _joins(shape: _LayerShape, chosen: list[_LayerShape], trust_names: bool, doorways_m: Floats) -> bool:
    """Whether a layer with an unknown name holds more of the walls."""
    length_m = sum(other.length_m for other in chosen)
    if shape.length_m <= (0.2 if trust_names else 0.05) * length_m or shape.length_m < 0.6 * shape.all_length_m:
        return False
    double_share = sum(other.length_m * other.double_share for other in chosen) / max(length_m, 1e-9)
    if (trust_names or double_share > 0.5) and shape.double_share < 0.7:
        return False
    openings_m = np.vstack([doorways_m, *(other.openings_m for other in chosen)])
    blocked = np.unique(pairs_within(middles_of(openings_m), 0.25, shape.long_m)[0])
    return len(blocked) <= 0.15 * len(openings_m)


def _share_apart(lines_m: Floats, chosen: list[_LayerShape]) -> float:
    """The share of the lines' length that does not run along the chosen layers."""
    tree = shapely.STRtree(shapes_of(np.vstack([shape.long_m for shape in chosen])))
    along = np.unique(tree.query(shapely.points(middles_of(lines_m)), predicate="dwithin", distance=0.4)[0])
    lengths_m = lengths_of(lines_m)
    return 1 - float(lengths_m[along].sum() / max(lengths_m.sum(), 1e-9))
