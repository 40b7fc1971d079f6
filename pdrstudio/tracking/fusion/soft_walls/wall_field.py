"""A raster of how far the nearest wall is and which way it runs, for weighing particles."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.angles import heading_of
from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.segments import lengths_of, main_box, size_of, vectors_of, within

FINEST_CELL_M = 0.3
MOST_CELLS = 2_000_000
MARGIN_M = 6.0
DIRECTION_BLUR_M = 2.0
LARGEST_ROOM_M2 = 1000.0
OPEN, STAIRS = 0.0, -1.0


class WallField(NamedTuple):
    """`cells[row, column]` holds four values. Beyond the raster its rim applies.

    First the distance to a wall in metres. Then the cosine and sine of four times the nearby walls' heading, which
    shrink to zero where those disagree or there are none. Last, `OPEN`, `STAIRS`, or the number of a room with no door.
    A wall may be `slack_m` nearer than a cell says.
    """

    left_m: float
    bottom_m: float
    cells_per_m: float
    cells: NDArray[np.float32]
    slack_m: float = MARGIN_M

    def room_at(self, x_m: float, y_m: float) -> float:
        place = np.array([y_m - self.bottom_m, x_m - self.left_m]) * self.cells_per_m
        row, column = np.clip(place, 0, np.array(self.cells.shape[:2]) - 1).astype(int)
        return float(self.cells[row, column, 3])

    def is_beyond(self, xy_m: Floats) -> Bools:
        """Which places are outside the walls' box by more than its margin. With no walls, none is."""
        place = (xy_m - [self.left_m, self.bottom_m]) * self.cells_per_m
        return ((place < 0) | (place > self.cells.shape[1::-1])).any(axis=1) & (self is not NO_WALLS)


NO_WALLS = WallField(0.0, 0.0, 1.0, np.array([[[MARGIN_M, 0, 0, OPEN]]], dtype=np.float32))
_fields: WeakKeyDictionary[FloorPlan, WallField] = WeakKeyDictionary()


def wall_field(plan: FloorPlan | None) -> WallField:
    if plan is None or len(plan.walls_m) == 0:
        return NO_WALLS
    if plan not in _fields:
        _fields[plan] = _rasterise(plan)
    return _fields[plan]


def _rasterise(plan: FloorPlan) -> WallField:
    import cv2

    box = main_box(plan.walls_m)
    walls_m = plan.walls_m[within(plan.walls_m, box)]
    if len(walls_m) == 0:
        return NO_WALLS
    size_m = np.array(size_of(box)) + 2 * MARGIN_M
    cell_m = max(FINEST_CELL_M, float(np.sqrt(size_m.prod() / MOST_CELLS)))
    corner_m = np.array(box[:2]) - MARGIN_M
    cells = np.zeros((*(size_m[::-1] / cell_m + 2).astype(int), 4), dtype=np.float32)

    lengths_m, vectors_m = lengths_of(walls_m), vectors_of(walls_m)
    counts = (2 * lengths_m / cell_m).astype(np.int64) + 1
    wall = np.repeat(np.arange(len(walls_m)), counts)
    share = (np.arange(len(wall)) - (np.cumsum(counts) - counts)[wall] + 0.5) / counts[wall]
    column, row = ((walls_m[wall, :2] + share[:, None] * vectors_m[wall] - corner_m) / cell_m).astype(np.int64).T
    is_free = np.ones(cells.shape[:2], dtype=np.uint8)
    is_free[row, column] = 0

    cells[:, :, 0] = np.minimum(cv2.distanceTransform(is_free, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) * cell_m, MARGIN_M)
    quadrupled_rad = 4 * heading_of(vectors_m)
    density = np.column_stack([np.ones(len(walls_m)), np.cos(quadrupled_rad), np.sin(quadrupled_rad)])
    sums = np.zeros((*is_free.shape, 3), dtype=np.float32)
    np.add.at(sums, (row, column), (density * (lengths_m / counts / cell_m**2)[:, None]).astype(np.float32)[wall])
    width = int(2.4 * DIRECTION_BLUR_M / cell_m) | 1
    for _ in range(2):
        sums = cv2.blur(sums, (width, width))
    cells[:, :, 1], cells[:, :, 2] = (sums[:, :, part] / (sums[:, :, 0] + 0.03) for part in (1, 2))
    cells[:, :, 3] = _closed_rooms(is_free, cell_m)
    if plan.stairs_m:
        centres_m = corner_m + (np.indices(is_free.shape).reshape(2, -1).T[:, ::-1] + 0.5) * cell_m
        cells[plan.on_stairs(centres_m).reshape(is_free.shape), 3] = STAIRS
    # Each point is up to half a diagonal from its cell's centre, and a wall is sampled every half cell.
    slack_m = 1.7 * cell_m if len(walls_m) == len(plan.walls_m) else MARGIN_M
    return WallField(float(corner_m[0]), float(corner_m[1]), 1 / cell_m, cells, slack_m)


def _closed_rooms(is_free: NDArray[np.uint8], cell_m: float) -> NDArray[np.float32]:
    """Numbers the small areas that walls close on all sides, such as shops drawn as outlines."""
    import cv2

    rooms = cv2.connectedComponents(is_free, connectivity=4)[1].astype(np.int32, copy=False)
    area_m2 = np.bincount(rooms.ravel()) * cell_m**2
    area_m2[[0, rooms[0, 0]]] = 0  # the walls themselves, and the outside
    # The largest area is where people walk, however small the building.
    is_closed = (area_m2 > 0) & (area_m2 < min(LARGEST_ROOM_M2, float(area_m2.max())))
    return np.where(is_closed, np.arange(len(is_closed)), OPEN).astype(np.float32)[rooms]
