"""An ideal camera."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pinhole:
    """The columns of `to_world` are the picture's right, its down and the line of sight.

    Whole pixel coordinates are at the centres of pixels.
    """

    position_m: Floats
    to_world: Floats
    size_px: tuple[int, int]
    field_of_view_deg: float  # across the width

    @property
    def focal_px(self) -> float:
        return self.size_px[0] / 2 / np.tan(np.radians(self.field_of_view_deg) / 2)

    def project(self, points_m: ArrayLike) -> Floats:
        """Pixel x, pixel y and depth in metres."""
        seen_m = (np.asarray(points_m) - self.position_m) @ self.to_world
        depth_m = np.maximum(seen_m[..., 2:], 1e-3)
        pixels = self.focal_px * seen_m[..., :2] / depth_m + (np.array(self.size_px) - 1) / 2
        return np.concatenate([pixels, depth_m], axis=-1)

    def rays(self) -> Floats:
        """For each pixel, the way through the world per metre of depth, shape (height, width, 3)."""
        across, down = ((np.arange(side) - (side - 1) / 2) / self.focal_px for side in self.size_px)
        right, below, ahead = self.to_world.T
        return across[None, :, None] * right + down[:, None, None] * below + ahead


def looking_along_y(down_deg: float) -> Floats:
    """The `to_world` of a camera that faces +y and is tipped down."""
    sin, cos = np.sin(np.radians(down_deg)), np.cos(np.radians(down_deg))
    return np.array([[1.0, 0.0, 0.0], [0.0, -sin, cos], [0.0, -cos, -sin]])
