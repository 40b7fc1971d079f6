"""From a fixed camera's picture to the plan, for points on the floor."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.video.camera import FloorPoint

_SOURCE = "Floor points"
_THINNEST_TRIANGLE = 0.004  # twice its area, as a share of the square on the points' extent


@dataclass(frozen=True, eq=False)
class FloorMap:
    """A homography. It ignores lens distortion, so it is best between the points that defined it."""

    matrix: Floats  # pixels to metres from `origin_m`, with a positive third component on the floor
    origin_m: Floats

    def to_plan_m(self, pixel: ArrayLike) -> tuple[float, float]:
        x, y, depth = self.matrix @ np.append(pixel, 1.0)
        if depth <= 0:
            raise InputError(_SOURCE, "that spot is above the floor's horizon", "click where the foot meets the floor")
        return float(x / depth + self.origin_m[0]), float(y / depth + self.origin_m[1])

    def residuals_m(self, points: Sequence[FloorPoint]) -> Floats:
        """How far each point lands from its place on the plan. Four points always fit exactly."""
        return np.array([np.hypot(*np.subtract(self.to_plan_m(point.pixel), point.plan_m)) for point in points])


def fit_floor(points: Sequence[FloorPoint]) -> FloorMap:
    if len(points) < 4:
        raise InputError(_SOURCE, f"{len(points)} are paired, and four are needed", "pair more points")
    pixels, plan_m = np.array([point.pixel for point in points]), np.array([point.plan_m for point in points])
    fours = map(list, combinations(range(len(points)), 4))
    if not any(_is_spread(pixels[four]) and _is_spread(plan_m[four]) for four in fours):
        raise InputError(_SOURCE, "three of them lie on one line", "choose the corners of a wide patch of floor")
    origin_m = plan_m.mean(axis=0)  # OpenCV works in single precision, and surveyed plans lie far from 0,0
    matrix, _ = cv2.findHomography(pixels, plan_m - origin_m)
    depths = np.zeros(1) if matrix is None else np.column_stack([pixels, np.ones(len(pixels))]) @ matrix[2]
    if not (np.all(depths > 0) or np.all(depths < 0)):
        raise InputError(_SOURCE, "their order in the picture differs from that on the plan", "pair them again")
    return FloorMap(matrix * np.sign(depths[0]), origin_m)


def _is_spread(points: Floats) -> bool:
    least = _THINNEST_TRIANGLE * np.ptp(points, axis=0).max() ** 2
    return all(abs(np.linalg.det([b - a, c - a])) > least for a, b, c in combinations(points, 3))
