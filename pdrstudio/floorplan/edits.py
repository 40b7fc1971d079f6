"""Applying the user's edits to the walls. The drawing's file is never touched."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.geometry.clipping import parts_outside, strip_along
from pdrstudio.floorplan.segments import cross, directions_of, unit
from pdrstudio.floorplan.settings import PlanEdit

DOORWAY_REACH_M = 0.5
"""A doorway goes through every line this near to either side of it, and so through both faces of a wall."""

_ERASER_REACH_M = 0.01


def area_cleared_by(edit: PlanEdit, metres_per_unit: float) -> Floats:
    """The corners, in metres, of what a doorway or an eraser clears."""
    points = np.array(edit.points) * metres_per_unit
    if edit.kind == "erase_area":
        import shapely

        return shapely.get_coordinates(shapely.MultiPoint(points).convex_hull)[:-1]
    reach_m = DOORWAY_REACH_M if edit.kind == "doorway" else _ERASER_REACH_M
    return strip_along(points[0], points[1], reach_m, reach_m)


def edited(segments_m: Floats, edits: tuple[PlanEdit, ...], metres_per_unit: float, *, add_walls: bool) -> Floats:
    for edit in edits:
        points = np.array(edit.points) * metres_per_unit
        if edit.kind == "wall" and add_walls:
            segments_m = np.vstack([segments_m, points.ravel()])
        elif edit.kind in ("doorway", "erase_area"):
            segments_m = parts_outside(segments_m, area_cleared_by(edit, metres_per_unit))[0]
        elif edit.kind == "erase_wall":
            # The walls that meet or cross the erased one stay whole.
            along = np.abs(cross(directions_of(segments_m), unit(points[1] - points[0]))) < 0.02
            rest = parts_outside(segments_m[along], area_cleared_by(edit, metres_per_unit))[0]
            segments_m = np.vstack([segments_m[~along], rest])
    return segments_m


def stairs_of(edits: tuple[PlanEdit, ...], metres_per_unit: float) -> tuple[Floats, ...]:
    return tuple(np.array(edit.points) * metres_per_unit for edit in edits if edit.kind == "stairs")
