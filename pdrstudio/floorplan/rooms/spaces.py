"""The floor between the walls: which parts of it are joined, and which lie outside the building."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.rooms.raster import Raster, connected_components_of
from pdrstudio.floorplan.segments import Box, main_box, middles_of, normals_of, size_of

_HALF_BODY_M = 0.14
_HALF_NARROWEST_ROOM_M = 0.37
_COARSEST_USEFUL_PIXEL_M = 0.3
_HALF_WIDEST_DOOR_M = 1.05


class Sides(NamedTuple):
    """The first space to the left and to the right of each line, or 0, and how far away it starts; shape (n, 2)."""

    spaces: Ints
    distances_m: Floats

    @property
    def are_separated(self) -> Bools:
        """Whether there is floor on both sides, and no way from one to the other."""
        return self.spaces.all(axis=1) & (self.spaces[:, 0] != self.spaces[:, 1])


class Spaces:
    """A space is all the floor that a person can reach from one place. The hollow of a wall is none."""

    def __init__(self, raster: Raster, walls: np.ndarray) -> None:
        self.raster, self.walls = raster, walls

    @classmethod
    def between(cls, walls_m: Floats, box_m: Box | None = None) -> "Spaces":
        box_m = box_m or main_box(walls_m)
        area_m2 = np.prod(np.add(size_of(box_m), 6))
        pixel_m = max(np.clip(np.sqrt(area_m2 / 1e5), 0.05, 0.1), min(np.sqrt(area_m2 / 5e5), 0.18))
        raster = Raster.around(box_m, 3.0, pixel_m, 8e6)
        return cls(raster, raster.rasterised(walls_m))

    def with_walls(self, more_m: Floats) -> "Spaces":
        return Spaces(self.raster, self.raster.rasterised(more_m, self.walls))

    @property
    def shows_doors(self) -> bool:
        """False for a sheet so large that a doorway is lost between its pixels."""
        return self.raster.pixel_m <= _COARSEST_USEFUL_PIXEL_M

    @cached_property
    def labels(self) -> np.ndarray:
        """The space of each pixel, or 0."""
        count, labels = connected_components_of(
            self.raster.dilated(self.walls, _HALF_BODY_M - self.raster.pixel_m / 3) == 0
        )
        is_wide = self.raster.dilated(self.walls, _HALF_NARROWEST_ROOM_M - self.raster.pixel_m / 3).ravel() == 0
        # Every wide component has a pixel at which a row enters it.
        is_room = np.zeros(count, bool)
        is_room[[labels[0, 0], *np.unique(labels.ravel()[1:][is_wide[1:] > is_wide[:-1]])]] = True
        return (np.arange(count, dtype=np.int32) * is_room).take(labels)

    @property
    def outside(self) -> int:
        return int(self.labels[0, 0])

    @cached_property
    def areas_m2(self) -> Floats:
        """Of each space, without the strip along its walls."""
        counts = np.bincount(self.labels[::3, ::3].ravel(), minlength=self.labels.max() + 1)
        return counts.astype(float) * (3 * self.raster.pixel_m) ** 2

    @cached_property
    def clearances_m(self) -> np.ndarray:
        return self.raster.distances_m(self.walls)

    def clearance_at(self, points_m: Floats) -> Floats:
        return self.clearances_m[self.raster.pixels_of(points_m)]

    def at(self, points_m: Floats) -> Ints:
        return self.labels[self.raster.pixels_of(points_m)]

    def beside(self, lines_m: Floats, reach_m: float) -> Sides:
        """At the middle of each line."""
        return self.beside_points(middles_of(lines_m), normals_of(lines_m), reach_m)

    def beside_points(self, points_m: Floats, leftwards: Floats, reach_m: float) -> Sides:
        steps_m = np.arange(0, reach_m + 1e-9, self.raster.pixel_m * 0.8)
        labels = self.at(points_m[:, None, None] + leftwards[:, None, None] * np.outer([1, -1], steps_m)[:, :, None])
        first = (labels > 0).argmax(axis=2)
        return Sides(np.take_along_axis(labels, first[:, :, None], axis=2)[:, :, 0], steps_m[first])

    def ray_length_m(self, points_m: Floats, directions: Floats, farthest_m: float) -> Floats:
        """How far one can go in a straight line, or infinity if farther than `farthest_m`."""
        steps_m = np.arange(0, farthest_m, self.raster.pixel_m)
        hits = self._thick_walls[self.raster.pixels_of(points_m[:, None] + directions[:, None] * steps_m[:, None])]
        return np.where(hits.any(axis=1), steps_m[hits.argmax(axis=1)] + self.raster.pixel_m, np.inf)

    @cached_property
    def _thick_walls(self) -> np.ndarray:
        """Which no ray can slip through."""
        return self.raster.dilated(self.walls, self.raster.pixel_m)


class Exterior:
    """What lies outside the building, when every gap as narrow as a double door is taken as shut."""

    def __init__(self, walls_m: Floats, box_m: Box, half_gap_m: float = _HALF_WIDEST_DOOR_M) -> None:
        self.raster = Raster.around(box_m, 2 * half_gap_m + 1, max(0.2, half_gap_m / 8), 3e5)
        walls = self.raster.rasterised(walls_m)
        components = connected_components_of(self.raster.dilated(walls, half_gap_m) == 0)[1]
        self._depths_m = self.raster.distances_m((components == components[0, 0]).view(np.uint8)) - half_gap_m
        self.indoors = self._depths_m > self.raster.pixel_m * 1.5

    @property
    def indoor_area_m2(self) -> float:
        return float(np.count_nonzero(self.indoors) * self.raster.pixel_m**2)

    def depth_at(self, points_m: Floats) -> Floats:
        """How far each point is inside the building's outer face; negative outside."""
        return self._depths_m[self.raster.pixels_of(points_m)]

    def beside(self, lines_m: Floats, offset_m: float = 0.8) -> Bools:
        """Whether it lies to the left and to the right of the middle of each line; shape (n, 2)."""
        sideways_m = normals_of(lines_m)[:, None] * np.array([[offset_m], [-offset_m]])
        return self.depth_at(middles_of(lines_m)[:, None] + sideways_m) < 0.25
