"""Finding partitions and windows on layers with unknown names.

A partition divides rooms that each keep a door. Beams and ducts look much the same, but would cut corridors and seal
rooms. A window fills a gap in the outer wall.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups, touching_groups
from pdrstudio.floorplan.geometry.measures import SINGLE_LINE_SHARE, double_share, longest_rows, parallel_pairs
from pdrstudio.floorplan.geometry.search import pairs_within
from pdrstudio.floorplan.interpreting.draft import MAY_HOLD_WALLS, Draft
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.reading import LeftOut
from pdrstudio.floorplan.rooms.spaces import Spaces
from pdrstudio.floorplan.segments import directions_of, lengths_of, middles_of, pieces_of, vectors_of

# The outlines of two rooms leave a wall's thickness between them, and partitions are sometimes filed as furniture.
_ONLY_REPORTED = (Content.ROOMS, Content.FURNITURE)
_TOUCH_M = 0.22
_WALL_THICKNESS_M = (0.008, 0.46)
_THICKEST_WALL_M = 0.68
_WIDEST_DOOR_M = 2.2
_MOST_TRIALS = 12


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Runs of wall-like lines that reach from wall to wall.

    Attributes:
        groups: The piece that each of `rows` is in.
        line_counts: How many parallel lines each is one of.
        is_small: Whether its piece is no wider than a door.
    """

    rows: Ints
    groups: Ints
    line_counts: Ints
    is_small: Bools

    def only(self, chosen: Bools) -> "_Pieces":
        return _Pieces(*(values[chosen] for values in vars(self).values()))


def add_partitions_and_windows(draft: Draft) -> list[LeftOut]:
    """Adds those that seal no room, and returns the other lines that look like walls."""
    found, spaces, left_out = _wall_like_pieces(draft), draft.spaces, []
    layers = draft.lines.layers[found.rows]
    drawn_m = np.bincount(layers, draft.lengths_m[found.rows])
    for layer in np.argsort(-drawn_m, kind="stable")[: min(_MOST_TRIALS, np.count_nonzero(drawn_m))].tolist():
        pieces = found.only(layers == layer)
        is_window, is_partition, is_left_out = _classified(draft, spaces, pieces)
        is_good, may_be_wall = is_window | is_partition, bool(draft.is_named_as(*MAY_HOLD_WALLS)[pieces.rows[0]])
        is_most_of_layer = drawn_m[layer] > 0.5 * draft.lengths_m[draft.lines.layers == layer].sum()
        if draft.guessed[layer] and may_be_wall:
            _add_as_walls(draft, layer, pieces.rows[is_good], bool(is_partition.any()))
            is_good = np.zeros_like(is_good)
        for group in np.unique(pieces.groups[is_good | (is_left_out & may_be_wall)]):
            own = pieces.groups == group
            has_evidence = bool(is_good[own].any() or is_partition.any() or is_most_of_layer)
            is_likely = has_evidence and may_be_wall and not draft.layers[layer].known
            left_out.append(LeftOut(draft.layers[layer].name, draft.lines.segments[pieces.rows[own]], is_likely))
    return left_out


def _classified(draft: Draft, spaces: Spaces, pieces: _Pieces) -> tuple[Bools, Bools, Bools]:
    """Which lines of one layer are windows, which are partitions, and which look like walls but would seal a room."""
    segments_m, lengths_m, is_small = draft.lines.segments[pieces.rows], draft.lengths_m[pieces.rows], pieces.is_small
    probes_m, owners = pieces_of(segments_m, 1.2)
    mostly = partial(_true_for_most, pieces.groups, owners, lengths_of(probes_m))
    is_outer = mostly(draft.exterior(segments_m).beside(probes_m).sum(axis=1) == 1)

    # On a layer of thresholds, the two lines across an entrance are no window.
    holds_thresholds = (is_small & ~is_outer).sum() > (is_small & is_outer).sum()
    is_window = is_outer & mostly((pieces.line_counts >= np.where(is_small & holds_thresholds, 3, 2))[owners])
    if len(np.unique(pieces.groups[is_window])) >= 2:
        # On a layer of windows, inner ones count too. A courtyard is shut off by many, and a room by a sliding door.
        sides = spaces.with_walls(segments_m).beside(probes_m, 0.8)
        faces = np.unique(np.column_stack([sides.spaces.ravel(), np.repeat(pieces.groups[owners], 2)]), axis=0)
        faces_a_courtyard = (np.bincount(faces[:, 0])[sides.spaces] >= 4).all(axis=1)
        fits = np.where(sides.are_separated, faces_a_courtyard, is_small[owners])
        is_window |= mostly(fits & (pieces.line_counts[owners] >= 3))

    sides = spaces.with_walls(segments_m[is_outer | ~is_small]).beside(probes_m, 0.8)
    # Rooms that were apart already lose nothing.
    seals = sides.are_separated & ~spaces.beside(probes_m, 0.8).are_separated
    is_inner, keeps_access = ~is_outer & ~is_window & ~is_small, mostly(sides.spaces.all(axis=1) & ~seals)
    if lengths_m[is_inner & ~keeps_access].sum() > 0.5 * lengths_m[is_window | (is_inner & keeps_access)].sum():
        keeps_access = np.zeros_like(keeps_access)  # a layer of beams, some of which happen to seal nothing
    return is_window, is_inner & keeps_access, is_inner & ~keeps_access


def _true_for_most(groups: Ints, owners: Ints, weights_m: Floats, chosen: Bools) -> Bools:
    """For each line, whether most of the length of its group is chosen. The last three are by piece of line."""
    return (np.bincount(groups[owners], weights_m * chosen) > 0.6 * np.bincount(groups[owners], weights_m))[groups]


def _add_as_walls(draft: Draft, layer: int, rows: Ints, has_partitions: bool) -> None:
    on_layer = draft.unassigned_lines() & (draft.lines.layers == layer)
    apart = draft.lengths_m[on_layer & (draft.lengths_m > _WALL_THICKNESS_M[1])].sum() - draft.lengths_m[rows].sum()
    if len(rows) and apart < 0.02 * draft.lengths_m[rows].sum():
        reason = (
            "its lines divide rooms that each keep a door" if has_partitions else "its lines fill the outer wall's gaps"
        )
        draft.add_layer(layer, "wall" if has_partitions else "obstacle", reason)
    else:
        draft.add_lines(rows, "its partitions" if has_partitions else "its windows")


def _wall_like_pieces(draft: Draft) -> _Pieces:
    lines, spaces = draft.lines, draft.spaces
    possible = draft.unassigned_lines() & draft.is_named_as(*MAY_HOLD_WALLS, *_ONLY_REPORTED)
    rows = np.flatnonzero(
        possible & (draft.lengths_m > np.where(draft.is_named_as(*_ONLY_REPORTED), _WIDEST_DOOR_M, 0.4))
    )

    # They stand clear of the walls that are known, unlike a skirting, a sill or a shelf.
    shares = np.array([0.3, 0.5, 0.7])[:, None]
    samples_m = lines.segments[rows, None, :2] + shares * vectors_of(lines.segments[rows])[:, None]
    clear_m = np.median(spaces.clearance_at(samples_m), axis=1)
    rows = rows[clear_m > np.minimum(0.5, 0.3 * draft.lengths_m[rows] - spaces.raster.pixel_m).clip(min=0.1)]
    rows = rows[longest_rows(lines.segments[rows])]
    doors_m = np.vstack([draft.doorways_m, lines.segments[draft.named_doors() & (draft.lengths_m > 0.5)]])
    in_doorway = pairs_within(middles_of(lines.segments[rows]), 0.3, doors_m)[0]
    rows = np.delete(rows, in_doorway[draft.lengths_m[rows[in_doorway]] < _WIDEST_DOOR_M])

    own, other, offsets_m = parallel_pairs(lines.segments[rows], 2 * _WALL_THICKNESS_M[1])
    beside = (lines.layers[rows[own]] == lines.layers[rows[other]]) & (np.abs(offsets_m) > _WALL_THICKNESS_M[0])
    is_close = np.abs(offsets_m) < _WALL_THICKNESS_M[1]
    distinct = np.unique(own[beside & is_close] + 1j * np.round(offsets_m[beside & is_close] / _WALL_THICKNESS_M[0]))
    counts = 1 + np.bincount(distinct.real.astype(np.int64), minlength=len(rows))
    is_wall_like = counts > 1
    if (~is_wall_like).any() and double_share(draft.walls_m) < SINGLE_LINE_SHARE:
        is_wall_like |= draft.lengths_m[rows] > _WIDEST_DOOR_M
    is_wall_like[own[beside & (np.abs(offsets_m) > _THICKEST_WALL_M)]] = False  # treads, tiles or hatching
    rows, counts = rows[is_wall_like], counts[is_wall_like]
    return _from_wall_to_wall(draft, rows, counts)


def _from_wall_to_wall(draft: Draft, rows: Ints, line_counts: Ints) -> _Pieces:
    """One end of a piece touches a wall or a door. The other does too, or leaves a doorway before one."""
    segments_m, spaces = draft.lines.segments[rows], draft.spaces.with_walls(draft.doorways_m)
    forwards = directions_of(segments_m)
    lengthened_m = segments_m + 0.45 * np.hstack([-forwards, forwards]) * (draft.lengths_m[rows, None] > 1.0)
    groups = touching_groups(lengthened_m, 0.45, draft.lines.layers[rows])
    count = groups.max(initial=-1) + 1
    ends_m, owners = segments_m.reshape(-1, 2), np.repeat(groups, 2)
    touches = spaces.raster.dilated(spaces.walls, _TOUCH_M)[spaces.raster.pixels_of(ends_m)] > 0
    outwards = np.stack([-forwards, forwards], axis=1).reshape(-1, 2)
    is_long = np.repeat(draft.lengths_m[rows] > _WIDEST_DOOR_M, 2)
    is_anchored = touches | (is_long & np.isfinite(spaces.ray_length_m(ends_m, outwards, 1.4)))
    spans_m = np.zeros(count)
    spans_m[np.unique(owners[is_anchored])] = lengths_of(
        boxes_of_groups(np.tile(ends_m[is_anchored], 2), owners[is_anchored])
    )
    sizes_m = lengths_of(boxes_of_groups(segments_m, groups))
    spans_walls = (np.bincount(owners, touches, count) > 0) & (spans_m > np.clip(0.5 * sizes_m, 0.45, 6.0))
    longest_m = np.zeros(count)
    np.maximum.at(longest_m, groups, draft.lengths_m[rows])
    kept = spans_walls[groups]
    is_small = (longest_m < _WIDEST_DOOR_M) & (sizes_m < 1.5 * _WIDEST_DOOR_M)  # a partition may be of many panels
    return _Pieces(rows[kept], groups[kept], line_counts[kept], is_small[groups[kept]])
