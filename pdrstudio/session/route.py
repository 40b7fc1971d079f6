"""Distances along the path that the user drew."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats, distance_along, interpolate_columns
from pdrstudio.session.labels import Point, PositionLabel


def corner_distances_m(route_m: Sequence[Point]) -> Floats:
    """How far along the route each corner is. The last is the route's length."""
    return distance_along(np.array(route_m, dtype=float).reshape(-1, 2))


def points_along(route_m: Sequence[Point], distances_m: ArrayLike) -> Floats:
    """The point (x, y) at each distance. Distances beyond an end give that end."""
    at_m = np.atleast_1d(np.asarray(distances_m, dtype=float))
    return interpolate_columns(at_m, corner_distances_m(route_m), np.array(route_m, dtype=float))


def position_along(route_m: Sequence[Point], along_m: float, position: PositionLabel) -> PositionLabel:
    """`position` moved to that distance along the route."""
    x_m, y_m = points_along(route_m, along_m)[0].tolist()
    return position.replace(x_m=x_m, y_m=y_m, along_route_m=along_m, picture_xy_px=None)
