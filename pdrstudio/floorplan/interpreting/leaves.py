"""Doors that are drawn as a leaf standing ajar, with no swing or with one that is only roughly an arc."""

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.geometry.search import distinct_points, pairs_within
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.segments import (
    cross,
    directions_of,
    distances_to,
    dot,
    lengths_of,
    norm,
    sines_between,
)

_LEAF_WIDTHS_M = (0.6, 1.3)
_AJAR_RAD = np.radians([8, 63])
_SHORTEST_WALL_M = 0.35
_TOUCH_M = 0.12


def open_leaves_ajar(draft: Draft) -> None:
    """A leaf starts on a wall at an angle, has a free end, and would shut against that wall's line."""
    rows = np.flatnonzero(draft.blocks & draft.has_unknown_role() & (draft.lengths_m > _SHORTEST_WALL_M))
    lines_m, lengths_m = draft.lines.segments[rows], draft.lengths_m[rows]
    sized = np.flatnonzero((lengths_m > _LEAF_WIDTHS_M[0]) & (lengths_m < _LEAF_WIDTHS_M[1]))
    leaves_m = np.vstack([lines_m[sized], lines_m[sized][:, [2, 3, 0, 1]]])
    forwards, directions = directions_of(leaves_m), directions_of(lines_m)
    own, other = pairs_within(leaves_m[:, :2], _TOUCH_M, lines_m)
    # The direction of the wall, towards where the leaf would shut.
    shutting = directions[other] * np.sign(dot(directions[other], forwards[own]))[:, None]
    slants_rad = np.arcsin(np.abs(cross(shutting, forwards[own])).clip(max=1))
    is_ajar = (slants_rad > _AJAR_RAD[0]) & (slants_rad < _AJAR_RAD[1])
    own, first = np.unique(own[is_ajar], return_index=True)
    leaves_m, shutting = leaves_m[own], shutting[is_ajar][first]
    doorways_m = np.hstack([leaves_m[:, :2], leaves_m[:, :2] + shutting * lengths_of(leaves_m)[:, None]])
    has_jamb = _touches(doorways_m[:, 2:], lines_m, leaves_m, 2 * _TOUCH_M)
    is_leaf = has_jamb & ~_touches(leaves_m[:, 2:], lines_m, leaves_m, 0.07)
    if not is_leaf.any():
        return
    leaves_m, doorways_m = leaves_m[is_leaf], doorways_m[is_leaf]
    sides = draft.spaces.beside(doorways_m, 0.7)
    is_gap = ~_touches((doorways_m[:, :2] + doorways_m[:, 2:]) / 2, lines_m, leaves_m, 0.25)
    own, parts, is_swing = _parts_of(draft, leaves_m, doorways_m)
    has_swing, is_gap = np.bincount(own, is_swing, len(leaves_m)) >= 3, is_gap & sides.spaces.all(axis=1)
    # A plan's doors are all drawn at one angle, unlike a stub of wall that looks like a leaf.
    sines = sines_between(leaves_m, doorways_m)
    sines_of_doors = sines[is_gap][distinct_points(leaves_m[is_gap, :2], 1.0)]
    has_usual_angle = (np.abs(sines[:, None] - sines_of_doors) < 0.03).sum(axis=1) >= 3
    opens = (is_gap & (has_usual_angle | has_swing)) | (sides.are_separated & has_swing)
    draft.drop_as_doors(np.bincount(parts[opens[own]], minlength=len(draft.blocks)) > 0)
    draft.add_doorways(doorways_m[opens], np.full((opens.sum(), 2), 0.3))


def _touches(points_m: Floats, lines_m: Floats, leaves_m: Floats, reach_m: float) -> Bools:
    """Whether a line that is not parallel to its own leaf is within reach of each point."""
    own, other = pairs_within(points_m, reach_m, lines_m)
    meets = sines_between(lines_m[other], leaves_m[own]) > 0.05
    return np.bincount(own, meets, len(points_m)) > 0


def _parts_of(draft: Draft, leaves_m: Floats, doorways_m: Floats) -> tuple[Ints, Ints, Bools]:
    """Each leaf, a row that belongs to it, and whether that is one of the short ones from its tip to its latch."""
    segments_m = draft.lines.segments
    small = np.flatnonzero(draft.blocks & (draft.lengths_m < _LEAF_WIDTHS_M[1]))
    own, rows = pairs_within(leaves_m[:, :2], 1.5, segments_m[small])
    near_m, leaves_m, doorways_m = segments_m[small[rows]], leaves_m[own], doorways_m[own]
    is_leaf = np.maximum(distances_to(leaves_m, near_m[:, :2]), distances_to(leaves_m, near_m[:, 2:])) < 0.06
    radii_m = norm(near_m[:, :2] - leaves_m[:, :2])
    is_swing = (np.abs(radii_m / lengths_of(leaves_m) - 1) < 0.1) & (lengths_of(near_m) < 0.15)
    is_swing &= norm(near_m[:, :2] - leaves_m[:, 2:]) < norm(doorways_m[:, 2:] - leaves_m[:, 2:]) - 0.03
    return own[is_leaf | is_swing], small[rows[is_leaf | is_swing]], is_swing[is_leaf | is_swing]
