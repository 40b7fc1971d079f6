"""Recognising stair treads and floor tiles: evenly spaced lines that are walked over."""

from dataclasses import replace

import numpy as np
import shapely

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.drawing import LineKind, Lines
from pdrstudio.floorplan.geometry.grouping import connected_groups
from pdrstudio.floorplan.geometry.measures import longest_rows, parallel_pairs
from pdrstudio.floorplan.segments import directions_of, dot, left_of, lengths_of, shapes_of

_PITCHES_M = (0.19, 1.25)
_DEEPEST_TREAD_M = 0.42
_TREAD_LENGTHS_M = (0.6, 6.0)
_NOSING_M = 0.04
_JOINT_M = 0.015
_THICKEST_WALL_M = 0.45


def with_patterns_marked(lines_m: Lines, searched_layers: Bools) -> Lines:
    """Each layer is searched alone, so that a wall is not taken for a line of the tiles beneath it."""
    kinds = lines_m.kinds.copy()
    possible = searched_layers[lines_m.layers] & (lengths_of(lines_m.segments) > _PITCHES_M[0])
    possible &= ~np.isin(kinds, (LineKind.DASHED, LineKind.FILL_EDGE, LineKind.SHEET_FRAME))
    possible &= ~lines_m.in_symbol(LineKind.DOOR_SYMBOL, LineKind.FURNITURE_SYMBOL)
    for layer in np.flatnonzero(np.bincount(lines_m.layers[possible]) >= 6):
        rows = np.flatnonzero(possible & (lines_m.layers == layer))
        rows = rows[longest_rows(lines_m.segments[rows])]
        kinds[rows[_in_pattern(lines_m.segments[rows])]] = LineKind.FLOOR_PATTERN
    return replace(lines_m, kinds=kinds)


def _in_pattern(segments_m: Floats) -> Bools:
    own, other, offsets_m = parallel_pairs(segments_m, _PITCHES_M[1])
    neighbours, gaps_m = _next_lines(len(segments_m), own, other, offsets_m)
    pitches_m, lengths_m = gaps_m.min(axis=1), lengths_of(segments_m)
    even = (pitches_m > _PITCHES_M[0]) & (gaps_m.max(axis=1) < np.minimum(1.06 * pitches_m, _PITCHES_M[1]))

    alike = np.abs(lengths_m[neighbours] / lengths_m[:, None] - 1) < 0.1
    sized = (lengths_m > _TREAD_LENGTHS_M[0]) & (lengths_m < _TREAD_LENGTHS_M[1])
    treads = _in_runs(even & sized & (pitches_m < _DEEPEST_TREAD_M), neighbours, 4)
    # The line that ends a flight is a wall's face if it is longer, or has another close behind it.
    outer_treads = (treads[neighbours] & alike & (gaps_m < _DEEPEST_TREAD_M)).any(axis=1)
    outer_treads &= gaps_m.max(axis=1) > _THICKEST_WALL_M

    inner = _in_runs(even, neighbours, 3)
    on_pitch = np.isin(np.round(np.abs(offsets_m) * 100), np.round(pitches_m[inner] * 100)[:, None] + (-1, 0, 1))
    is_pane = (np.abs(offsets_m) > _JOINT_M) & (np.abs(offsets_m) <= _NOSING_M)
    left, right, panes = (
        np.bincount(own[pairs], minlength=len(segments_m)) > 0
        for pairs in (on_pitch & (offsets_m > 0), on_pitch & (offsets_m < 0), is_pane)
    )
    return treads | outer_treads | _tiles(segments_m, inner & ~panes, left & right, (left | right) & ~panes)


def _next_lines(count: int, own: Ints, other: Ints, offsets_m: Floats) -> tuple[Ints, Floats]:
    """The nearest parallel line on each side, and how far it is."""
    neighbours, gaps_m = np.zeros((count, 2), np.int64), np.full((count, 2), np.inf)
    by_distance = np.argsort(np.abs(offsets_m), kind="stable")
    for side, sign in enumerate((1, -1)):
        pairs = by_distance[sign * offsets_m[by_distance] > _NOSING_M]
        rows, nearest = np.unique(own[pairs], return_index=True)
        neighbours[rows, side], gaps_m[rows, side] = other[pairs[nearest]], sign * offsets_m[pairs[nearest]]
    return neighbours, gaps_m


def _in_runs(chosen: Bools, neighbours: Ints, fewest: int) -> Bools:
    """The chosen lines that stand side by side with enough others."""
    own, side = np.nonzero(chosen[:, None] & chosen[neighbours])
    other, count = neighbours[own, side], len(chosen)
    runs = connected_groups(count, own, other)
    # A line drawn twice is the neighbour of others only once.
    return chosen & (np.bincount(runs[np.unique(other)], minlength=count)[runs] >= fewest)


def _tiles(segments_m: Floats, inner: Bools, between: Bools, possible: Bools) -> Bools:
    """Starts where both ways are evenly spaced, and spreads along joints, which run on where a wall would stop them."""
    tiles = np.zeros(len(segments_m), bool)
    if not inner.any():
        return tiles
    sides = [_met_beside(segments_m, np.flatnonzero(possible), shift_m) for shift_m in (_NOSING_M, -_NOSING_M)]

    def crossings(others: Bools) -> Ints:
        return np.minimum(*(np.bincount(own[others[other]], minlength=len(tiles)) for own, other in sides))

    added, may_join = inner & (crossings(between) >= 2), crossings(possible) >= 2
    while added.any():
        tiles |= added
        added = may_join & ~tiles & (crossings(tiles) >= 1)
    return tiles


def _met_beside(segments_m: Floats, rows: Ints, shift_m: float) -> tuple[Ints, Ints]:
    """Each of the rows, and a line that leaves it at right angles to the side of the shift."""
    directions = directions_of(segments_m)
    probes = segments_m + 2 * _JOINT_M * np.hstack([-directions, directions])
    probes += shift_m * np.tile(left_of(directions), 2)
    own, other = shapely.STRtree(shapes_of(segments_m)).query(shapes_of(probes[rows]), predicate="intersects")
    square = np.abs(dot(directions[rows[own]], directions[other])) < 0.05
    return rows[own[square]], other[square]
