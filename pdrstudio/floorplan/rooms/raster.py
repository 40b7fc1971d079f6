"""Walls as a raster, for fast tests of free space and connectivity."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.geometry.clipping import parts_inside
from pdrstudio.floorplan.segments import Box, corners_of, size_of, within


@dataclass(frozen=True)
class Raster:
    """Where the pixels lie. Row 0 is at the bottom."""

    left_m: float
    bottom_m: float
    pixel_m: float
    shape: tuple[int, int]

    @classmethod
    def around(cls, box_m: Box, margin_m: float, finest_pixel_m: float, most_pixels: float) -> Self:
        size_m = np.array(size_of(box_m)) + 2 * margin_m
        pixel_m = float(max(finest_pixel_m, np.sqrt(size_m.prod() / most_pixels), size_m.max() / 20_000))
        margin_m = max(margin_m, 4 * pixel_m)
        columns, rows = np.ceil((np.array(size_of(box_m)) + 2 * margin_m) / pixel_m).astype(int).tolist()
        return cls(box_m[0] - margin_m, box_m[1] - margin_m, pixel_m, (rows, columns))

    @property
    def box_m(self) -> Box:
        rows, columns = self.shape
        return self.left_m, self.bottom_m, self.left_m + columns * self.pixel_m, self.bottom_m + rows * self.pixel_m

    def pixels_of(self, points_m: Floats) -> tuple[Ints, Ints]:
        """Rows and columns. A point beyond the edge gets the nearest pixel."""
        rows = ((points_m[..., 1] - self.bottom_m) / self.pixel_m).clip(0, self.shape[0] - 1)
        columns = ((points_m[..., 0] - self.left_m) / self.pixel_m).clip(0, self.shape[1] - 1)
        return rows.astype(np.int64), columns.astype(np.int64)

    def points_of(self, rows: Ints, columns: Ints) -> Floats:
        return (np.column_stack([columns, rows]) + 0.5) * self.pixel_m + (self.left_m, self.bottom_m)

    def rasterised(self, segments_m: Floats, onto: np.ndarray | None = None) -> np.ndarray:
        """1 on the lines. `onto` is not changed."""
        canvas = np.zeros(self.shape, np.uint8) if onto is None else onto.copy()
        if not within(segments_m, self.box_m).all():
            segments_m = parts_inside(segments_m, corners_of(self.box_m))[0]
        ends = ((segments_m.reshape(-1, 2, 2) - (self.left_m, self.bottom_m)) / self.pixel_m).astype(np.int32)
        # The pieces of a curve are mostly no longer than a pixel, and OpenCV has a high cost for each line.
        steps = np.abs(ends[:, 1] - ends[:, 0])
        is_short = np.maximum(steps[:, 0], steps[:, 1]) <= 1
        columns, rows = ends[is_short].reshape(-1, 2).T
        canvas[rows.clip(max=self.shape[0] - 1), columns.clip(max=self.shape[1] - 1)] = 1
        if not is_short.all():
            cv2.polylines(canvas, ends[~is_short], False, 1)  # type: ignore[call-overload]
        return canvas

    def dilated(self, mask: np.ndarray, by_m: float) -> np.ndarray:
        radius_px = round(by_m / self.pixel_m)
        if radius_px > 4:
            return (self.distances_m(mask) <= by_m).view(np.uint8)
        offsets = np.arange(-radius_px, radius_px + 1)
        return cv2.dilate(mask, (np.hypot(offsets[:, None], offsets) <= radius_px + 0.45).astype(np.uint8))

    def distances_m(self, mask: np.ndarray) -> np.ndarray:
        """From each pixel to the mask."""
        return cv2.distanceTransform(1 - mask, cv2.DIST_L2, 3) * np.float32(self.pixel_m / 0.955)


def connected_components_of(mask: Bools | np.ndarray) -> tuple[int, np.ndarray]:
    """The number of components, with the background as component 0, and the component of each pixel."""
    return cv2.connectedComponents(mask.view(np.uint8), connectivity=4)
