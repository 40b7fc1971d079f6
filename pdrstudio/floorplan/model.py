"""A floor as the tracker sees it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.corridors.graph import Corridors

if TYPE_CHECKING:
    from pdrstudio.floorplan.lookup.grid import WallGrid


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """
    Attributes:
        walls_m: Rows of x0, y0, x1, y1: everything that cannot be walked through.
        north_rad: The heading of north on this map.
        cell_size_m: The cell of the grid lookup; chosen from the walls when None.
        stairs_m: The corners of each area marked as stairs.
        corridors: The corridor graph and landmarks that the user drew, in metres.
        location_deg: Latitude and longitude of a place on or beside the plan, where it is georeferenced.
        is_north_stated: By the user or by a georeference. Otherwise the drawing is only assumed to be north-up.
    """

    walls_m: Floats
    north_rad: float = 0.0
    cell_size_m: float | None = None
    stairs_m: tuple[Floats, ...] = ()
    corridors: Corridors = field(default_factory=Corridors)
    location_deg: tuple[float, float] | None = None
    is_north_stated: bool = False

    @cached_property
    def grid(self) -> "WallGrid":
        from pdrstudio.floorplan.lookup.grid import build_grid

        return build_grid(self.walls_m, self.cell_size_m)

    def on_stairs(self, xy_m: Floats) -> Bools:
        import shapely

        inside = np.zeros(len(xy_m), bool)
        for corners in self.stairs_m:
            inside |= shapely.intersects_xy(shapely.Polygon(corners), xy_m[:, 0], xy_m[:, 1])
        return inside
