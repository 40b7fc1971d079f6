"""Snapping to a drawing: to its points, and where its lines meet or cross."""

from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.segments import Point, cross, directions_of, distances_to, lengths_of, norm

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan

MIN_ANGLE_DEG = 35.0  # the pieces of a curve meet at less
TOUCHING_M = 0.005
MAX_LINES = 200  # of those nearest, since every pair is tried


def corner_near(loaded: "LoadedPlan", xy_m: Point, reach_m: float) -> Point | None:
    """Among the walls and whatever else is drawn."""
    lines_m = np.vstack([loaded.plan.walls_m, loaded.backdrop_m])
    lines_m = lines_m[lengths_of(lines_m) > 0]
    away_m = distances_to(lines_m, xy_m)
    corners_m = _meeting_points(lines_m[np.argsort(away_m)[: min(MAX_LINES, (away_m <= reach_m).sum())]])
    corners_m = np.vstack([corners_m, loaded.points_m])
    away_m = norm(corners_m - xy_m)
    if away_m.min(initial=np.inf) > reach_m:
        return None
    x_m, y_m = corners_m[away_m.argmin()].tolist()
    return x_m, y_m


def _meeting_points(lines_m: Floats) -> Floats:
    directions = directions_of(lines_m)
    first, second = np.triu_indices(len(lines_m), 1)
    is_angled = np.abs(cross(directions[first], directions[second])) > np.sin(np.radians(MIN_ANGLE_DEG))
    first, second = first[is_angled], second[is_angled]
    sine, apart_m = cross(directions[first], directions[second]), lines_m[second, :2] - lines_m[first, :2]
    along_m = np.array([cross(apart_m, directions[second]), cross(apart_m, directions[first])]) / sine
    is_on_both = ((along_m > -TOUCHING_M) & (along_m < lengths_of(lines_m)[[first, second]] + TOUCHING_M)).all(axis=0)
    return (lines_m[first, :2] + along_m[0, :, None] * directions[first])[is_on_both]
