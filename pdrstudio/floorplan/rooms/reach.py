"""Where someone can walk to from a start."""

from dataclasses import dataclass

import cv2
import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.rooms.raster import Raster, connected_components_of
from pdrstudio.floorplan.segments import Box, Point, main_box, norm

_NARROWEST_PASSAGE_M = 0.25


@dataclass(frozen=True, eq=False)
class Reach:
    """
    Attributes:
        reached: A raster over `box_m`, with row 0 at the bottom.
        sealed: Floor that is enclosed, and cannot be reached.
        leaks_outside: The start is not enclosed, so the outside of the building can be reached.
    """

    box_m: Box
    reached: Bools
    sealed: Bools
    area_m2: float
    leaks_outside: bool


def reach_from(walls_m: Floats, start_m: Point) -> Reach:
    """Cracks too narrow for a person do not count."""
    raster = Raster.around(main_box(walls_m), 2.0, 0.05, 6e6)
    side_px = max(1, round(_NARROWEST_PASSAGE_M / raster.pixel_m))
    free = cv2.dilate(raster.rasterised(walls_m), np.ones((side_px, side_px), np.uint8)) == 0
    labels = connected_components_of(free)[1]
    (row,), (column,) = raster.pixels_of(np.array([start_m]))
    label = labels[row, column]
    if not label:
        # A start close to a wall belongs to the nearest floor.
        corner = np.maximum([row - 12, column - 12], 0)
        nearby = np.argwhere(free[corner[0] : row + 13, corner[1] : column + 13]) + corner
        distances_m = norm(raster.points_of(*nearby.T) - start_m)
        label = labels[tuple(nearby[distances_m.argmin()])] if len(nearby) else -1
    reached = labels == label
    sealed = free & ~reached & (labels != labels[0, 0])
    return Reach(raster.box_m, reached, sealed, float(reached.sum() * raster.pixel_m**2), bool(label == labels[0, 0]))
