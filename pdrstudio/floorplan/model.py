"""A floor as the tracker sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from pdrstudio.common.arrays import Floats

if TYPE_CHECKING:
    from pdrstudio.floorplan.grid import WallGrid


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """
    Attributes:
        walls_m: Rows of x0, y0, x1, y1: everything that cannot be walked through.
        north_rad: The heading of north on this map.
        cell_size_m: The cell of the grid lookup; chosen from the walls when None.
    """

    walls_m: Floats
    north_rad: float = 0.0
    cell_size_m: float | None = None

    @cached_property
    def grid(self) -> "WallGrid":
        from pdrstudio.floorplan.grid import build_grid

        return build_grid(self.walls_m, self.cell_size_m)
