"""The gaps in walls: where a wall ends in the open, and another stands in its line."""

import numpy as np
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.geometry.search import distinct_points
from pdrstudio.floorplan.rooms.spaces import Spaces
from pdrstudio.floorplan.segments import directions_of, left_of, lengths_of, middles_of

_SHORTEST_WALL_M = 0.25
_THICKEST_WALL_M = 0.7
_AHEAD_M = 0.3
_WIDEST_ONE_SIDED_M = 2.5


def wall_ends(walls_m: Floats, spaces: Spaces) -> tuple[Floats, Floats]:
    """The middle of each end that stands in the open, and the way that it points."""
    walls_m = walls_m[lengths_of(walls_m) >= _SHORTEST_WALL_M]
    ends_m, forwards = walls_m.reshape(-1, 2), directions_of(walls_m)
    forwards = np.stack([-forwards, forwards], axis=1).reshape(-1, 2)
    is_open = spaces.at(ends_m + _AHEAD_M * forwards) > 0
    ends_m, forwards = ends_m[is_open], forwards[is_open]

    # Unlike a corner, an end has floor close by on both of its sides.
    sides = spaces.beside_points(ends_m - 0.1 * forwards, left_of(forwards), _THICKEST_WALL_M + 0.3)
    is_end = sides.spaces.all(axis=1) & (sides.distances_m.sum(axis=1) < _THICKEST_WALL_M + 0.4)
    abreast_m = left_of(forwards)[:, None] * ((sides.distances_m + 0.15) * (1, -1))[:, :, None]
    is_end &= spaces.at(ends_m[:, None] + abreast_m).all(axis=1)
    ends_m = (ends_m - left_of(forwards) * np.diff(sides.distances_m) / 2)[is_end]
    return ends_m, forwards[is_end]


def gaps_in(walls_m: Floats, spaces: Spaces, widest_m: float) -> Floats:
    """A segment across each gap, from the end of a wall along its middle line."""
    ends_m, forwards = wall_ends(walls_m, spaces)
    widths_m = _AHEAD_M + spaces.ray_length_m(ends_m + _AHEAD_M * forwards, forwards, widest_m - _AHEAD_M)
    found = np.isfinite(widths_m) & (widths_m > 0.5)
    gaps_m = np.hstack([ends_m[found], ends_m[found] + forwards[found] * widths_m[found, None]])
    # A wall that ends in a hall points at the far side of it. Only a narrow gap may have a jamb on one side alone.
    faces_an_end = KDTree(gaps_m[:, :2]).query(gaps_m[:, 2:], distance_upper_bound=0.45)[0] < np.inf
    gaps_m = gaps_m[faces_an_end | (widths_m[found] < _WIDEST_ONE_SIDED_M)]
    return gaps_m[distinct_points(middles_of(gaps_m), 0.4)]
