"""Finding the doorways that a drawing shows, in any of the ways that doors are drawn, and opening them."""

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.drawing import LineKind
from pdrstudio.floorplan.geometry.cleaning import without_duplicates
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups, touching_groups
from pdrstudio.floorplan.geometry.measures import SINGLE_LINE_SHARE, double_share, longest, wall_gaps
from pdrstudio.floorplan.geometry.search import distinct_points, near_pairs, pairs_within
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.interpreting.swings import Swing
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.rooms.gaps import gaps_in
from pdrstudio.floorplan.rooms.spaces import Spaces
from pdrstudio.floorplan.segments import (
    OUTWARDS,
    as_segments,
    cross,
    directions_of,
    dot,
    left_of,
    lengths_of,
    middles_of,
    normals_of,
    sines_between,
)

_USUAL_WALL_M = 0.45
_THICKEST_WALL_M = 0.85
_NAMED_WIDTHS_M = (0.45, 3.3)
_UNNAMED_WIDTHS_M = (0.65, 2.0)
_SMALLEST_ROOM_M2 = 1.5
_THICKEST_LEAF_M = 0.07


def open_swings(draft: Draft, swings: list[Swing], metres_per_unit: float) -> None:
    """The wall lies behind the hinge, on the side that the door does not swing to."""
    swings = [swing for swing in swings if swing.doorway is not None]
    doorways_m = as_segments([swing.doorway for swing in swings if swing.doorway is not None]) * metres_per_unit
    reaches_m = np.column_stack([0.2 * lengths_of(doorways_m), np.full(len(swings), _USUAL_WALL_M)])
    to_right = np.array([swing.side < 0 for swing in swings], bool)
    draft.add_doorways(doorways_m, np.where(to_right[:, None], reaches_m[:, ::-1], reaches_m))


def open_declared(draft: Draft) -> None:
    """Those that the file's format itself calls doorways. Each stretch of a bent one is cut."""
    doorways_m = draft.lines.segments[(draft.lines.kinds == LineKind.DOORWAY) & draft.has_role("backdrop")]
    draft.add_doorways(doorways_m, np.full((len(doorways_m), 2), _USUAL_WALL_M))


def open_thick_walls(draft: Draft) -> None:
    """Cuts deeper where one face of a wall was cut, and its other face still seals the doorway."""
    doorways_m = draft.doorways_m[draft.was_shut]
    if not len(doorways_m):
        return
    sideways_m = normals_of(doorways_m)[:, None] * [[_THICKEST_WALL_M + 0.1], [-_THICKEST_WALL_M - 0.1]]
    beyond, own = (draft.spaces.at(middles_of(doorways_m)[:, None] + shift_m) for shift_m in (sideways_m, 0.0))
    is_shut = np.zeros((len(draft.doorways_m), 2), bool)
    is_shut[draft.was_shut] = (beyond > 0) & (own > 0) & (beyond != own)
    draft.deepen_doorways(is_shut * _THICKEST_WALL_M)


def open_symbols(draft: Draft) -> None:
    """Doors drawn as a box, a line or a block on a wall that runs on unbroken.

    Where no name calls it a door, a symbol counts only if it lies across a wall that seals a room.
    """
    is_named = draft.named_doors() & (draft.lengths_m < _NAMED_WIDTHS_M[1])
    is_other = draft.unassigned_lines() & draft.is_named_as(Content.UNKNOWN) | draft.is_named_as(Content.OPENINGS)
    is_other &= ~is_named & ~draft.has_role("hidden") & draft.has_unknown_role()
    for chosen, named in ((is_named, True), (is_other, False)):
        if not chosen.any() or not (named or _has_sealed_rooms(draft.spaces)):
            continue
        widths_m = _NAMED_WIDTHS_M if named else _UNNAMED_WIDTHS_M
        doorways_m, is_across = _symbols_on_walls(draft, np.flatnonzero(chosen), widths_m)
        sides = draft.spaces.beside(doorways_m, _THICKEST_WALL_M)
        opens = is_across | sides.are_separated
        if not named and len(doorways_m):
            opens = is_across & sides.are_separated & ~draft.exterior().beside(doorways_m).any(axis=1)
        draft.add_doorways(doorways_m[opens], np.where(sides.spaces > 0, sides.distances_m, 0.3).clip(min=0.1)[opens])


def _symbols_on_walls(draft: Draft, rows: Ints, widths_m: tuple[float, float]) -> tuple[Floats, Bools]:
    """The doorway of each symbol that lies along a wall, and whether the symbol is a box that covers that wall."""
    segments = draft.lines.segments[rows]
    groups = touching_groups(segments, 0.1, draft.lines.layers[rows])
    boxes = boxes_of_groups(segments, groups)
    wanted = (lengths_of(boxes) > widths_m[0]) & (lengths_of(boxes) < 1.5 * widths_m[1])
    if len(draft.doorways_m) and len(boxes):
        known = near_pairs(boxes + 0.1 * OUTWARDS, np.tile(middles_of(draft.doorways_m), 2))[0]
        wanted[known] = False
    numbers, walls_m = np.flatnonzero(wanted), draft.walls_m
    walls_m = walls_m[lengths_of(walls_m) > 0.15]
    own, near = near_pairs(boxes[numbers] + 0.2 * OUTWARDS, walls_m)
    found, order = [], np.argsort(groups)
    starts = np.searchsorted(groups[order], np.arange(len(boxes) + 1))
    for index in np.unique(own):
        points = segments[order[starts[numbers[index]] : starts[numbers[index] + 1]]].reshape(-1, 2)
        if symbol := _along_wall(points, walls_m[near[own == index]], widths_m):
            found.append(symbol)
    return as_segments([doorway for doorway, _ in found]), np.array([across for _, across in found], bool)


def _along_wall(points: Floats, walls_m: Floats, widths_m: tuple[float, float]) -> tuple[Floats, bool] | None:
    """Tries each wall as the one that the symbol is in."""
    along = directions_of(walls_m)[:, None]
    offsets = points - walls_m[:, None, :2]
    ahead, aside = dot(along, offsets), cross(along, offsets)
    close = np.abs(aside) < _USUAL_WALL_M
    first, last = np.where(close, ahead, 1e9).min(axis=1), np.where(close, ahead, -1e9).max(axis=1)
    covered = np.minimum(last, lengths_of(walls_m)) - np.maximum(first, 0)
    right, left = aside.min(axis=1), aside.max(axis=1)
    apart = np.maximum(right, -left).clip(min=0)
    fits = (
        (last - first > widths_m[0]) & (last - first < widths_m[1]) & (covered > 0.4 * (last - first)) & (apart < 0.2)
    )
    if not fits.any():
        return None
    best = np.argmax(np.where(fits, covered - apart, -np.inf))
    faces = fits & (np.abs(cross(along[:, 0], along[best, 0])) < 0.05)
    depths = cross(along[best, 0], middles_of(walls_m[faces]) - walls_m[best, :2])
    middle = (depths.min() + depths.max()) / 2
    origin = walls_m[best, :2] + left_of(along[best, 0]) * middle
    is_box = _THICKEST_LEAF_M < left[best] - right[best] < min(_THICKEST_WALL_M, 0.7 * (last[best] - first[best]))
    is_across = is_box and right[best] < middle + 0.01 and middle - 0.01 < left[best]
    doorway_m = np.concatenate([origin + along[best, 0] * first[best], origin + along[best, 0] * last[best]])
    return doorway_m, bool(is_across)


def open_shut_doors(draft: Draft) -> None:
    """A filled gap of a door's width, in the wall of a sealed room, is a door drawn shut."""
    spaces = draft.spaces
    if not _has_sealed_rooms(spaces) or any(layer.known and not layer.is_hidden for layer in draft.layers):
        return
    if double_share(draft.walls_m) < SINGLE_LINE_SHARE:
        return
    walls_m = without_duplicates(draft.walls_m[lengths_of(draft.walls_m) > 0.04], 0.001)
    gaps_m, thicknesses_m = wall_gaps(longest(walls_m))
    leaves_m = _leaves_between_walls(walls_m, spaces)
    gaps_m = gaps_m[thicknesses_m < _USUAL_WALL_M]
    gaps_m = gaps_m[(lengths_of(gaps_m) > _UNNAMED_WIDTHS_M[0]) & (lengths_of(gaps_m) < _UNNAMED_WIDTHS_M[1])]
    gaps_m = np.vstack([leaves_m, gaps_m[np.argsort(np.abs(lengths_of(gaps_m) - 0.9))]])
    sides = spaces.beside(gaps_m, _USUAL_WALL_M + 0.1)
    possible = sides.are_separated & (spaces.areas_m2[sides.spaces] > _SMALLEST_ROOM_M2).all(axis=1)
    if not possible.any():
        return
    joined, opened = np.arange(len(spaces.areas_m2)), []
    for row in np.flatnonzero(possible & ~draft.exterior().beside(gaps_m).any(axis=1)):
        left, right = joined[sides.spaces[row]]
        # A leaf is a door even in a room that has another. Any other filling is opened only as the last way in.
        if left != right or row < len(leaves_m):
            joined[joined == left] = right
            opened.append(row)
    # A few among many sealed rooms, or beside many doors that are drawn otherwise, are probably not doors.
    if len(opened) >= 0.1 * max(int(np.sum(spaces.areas_m2 > 4 * _SMALLEST_ROOM_M2)), len(draft.doorways_m)):
        draft.add_doorways(gaps_m[opened], sides.distances_m[opened], are_guessed=True)


def _leaves_between_walls(walls_m: Floats, spaces: Spaces) -> Floats:
    """The lines of a door's length without which a wall would have a gap just as long."""
    is_leaf = (lengths_of(walls_m) > _UNNAMED_WIDTHS_M[0]) & (lengths_of(walls_m) < 1.25)
    leaves_m, others_m = walls_m[is_leaf], walls_m[~is_leaf]
    gaps_m = gaps_in(others_m, Spaces(spaces.raster, spaces.raster.rasterised(others_m)), 1.5)
    gap, leaf = pairs_within(middles_of(gaps_m), 0.15, np.tile(middles_of(leaves_m), 2))
    fits = sines_between(gaps_m[gap], leaves_m[leaf]) < 0.05
    leaves_m = leaves_m[leaf[fits & (np.abs(lengths_of(gaps_m[gap]) - lengths_of(leaves_m[leaf])) < 0.25)]]
    return leaves_m[distinct_points(middles_of(leaves_m), 0.4)]


def _has_sealed_rooms(spaces: Spaces) -> bool:
    areas_m2 = np.delete(spaces.areas_m2, [0, spaces.outside])
    return bool((areas_m2 > _SMALLEST_ROOM_M2).any())
