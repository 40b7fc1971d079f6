"""Maps points on the floor from a fixed camera's picture to the plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.video.camera import FloorPoint

_SOURCE = "Floor points"
_MIN_TRIANGLE_AREA = 0.004  # twice the area, relative to the square of the points' extent
LENS_POINTS = 6
_BARREL_RANGE = (-0.15, 0.7)  # from a zoom's slight pincushion to an action camera
_MIN_CLICK_SD_PX = 0.3
_MIN_GAIN = 5.0  # in variances of a click; one more parameter gains about 1 by chance
_NO_FIT_PX2 = 1e12


@dataclass(frozen=True)
class Lens:
    """Radial distortion by the division model (Fitzgibbon, 2001), which has one parameter and an exact inverse.

    A pixel at `radius_px` from the centre belongs 1 / (1 - `barrel`) times as far out.
    """

    barrel: float = 0.0
    centre_px: tuple[float, float] = (0.0, 0.0)
    radius_px: float = 1.0

    def undistort(self, pixels: Floats) -> Floats:
        out = pixels - self.centre_px
        return self.centre_px + out / (1 - self._distortion(out))

    def distort(self, pixels: Floats) -> Floats:
        out = pixels - self.centre_px
        return self.centre_px + 2 * out / (1 + np.sqrt(np.maximum(1 + 4 * self._distortion(out), 0)))

    def _distortion(self, out_px: Floats) -> Floats:
        return self.barrel * np.sum(out_px**2, axis=-1, keepdims=True) / self.radius_px**2


@dataclass(frozen=True, eq=False)
class FloorMap:
    """A homography, after the lens's barrel distortion is taken out."""

    matrix: Floats  # pixels to metres from `origin_m`, with a positive third component on the floor
    origin_m: Floats
    lens: Lens = field(default_factory=Lens)

    @property
    def corrects_lens(self) -> bool:
        return self.lens.barrel != 0

    def to_plan_m(self, pixel: ArrayLike) -> tuple[float, float]:
        x_m, y_m = self.project_m(np.asarray(pixel, float)).tolist()
        if np.isnan(x_m):
            raise InputError(_SOURCE, "that spot is above the floor's horizon", "click where the foot meets the floor")
        return x_m, y_m

    def project_m(self, pixels: Floats) -> Floats:
        """Maps any number of pixels to the plan. NaN above the horizon."""
        cast = self.lens.undistort(pixels) @ self.matrix[:, :2].T + self.matrix[:, 2]
        return cast[..., :2] / np.where(cast[..., 2:] > 0, cast[..., 2:], np.nan) + self.origin_m

    def to_pixels(self, plan_m: Floats) -> Floats:
        return self.lens.distort(apply_homography(np.linalg.inv(self.matrix), plan_m - self.origin_m))

    def residuals_m(self, points: Sequence[FloorPoint]) -> Floats:
        """How far each point lands from its place on the plan. Four points always fit exactly."""
        return np.array([np.hypot(*np.subtract(self.to_plan_m(point.pixel), point.plan_m)) for point in points])


def fit_floor(points: Sequence[FloorPoint], size_px: tuple[int, int] | None = None) -> FloorMap:
    """Given the picture's size, six or more points also correct the lens."""
    if len(points) < 4:
        raise InputError(_SOURCE, f"{len(points)} are paired, and four are needed", "pair more points")
    pixels, plan_m = np.array([point.pixel for point in points]), np.array([point.plan_m for point in points])
    fours = map(list, combinations(range(len(points)), 4))
    if not any(_is_spread(pixels[four]) and _is_spread(plan_m[four]) for four in fours):
        raise InputError(_SOURCE, "three of them lie on one line", "choose the corners of a wide patch of floor")
    origin_m = plan_m.mean(axis=0)  # OpenCV works in single precision, and surveyed plans lie far from 0,0
    lens = Lens() if size_px is None or len(points) < LENS_POINTS else _fit_lens(pixels, plan_m - origin_m, size_px)
    pixels = lens.undistort(pixels)
    # Fitted from the plan to the picture, because the error of a click is constant in pixels, not in metres.
    to_picture, _ = cv2.findHomography(plan_m - origin_m, pixels)
    matrix = None if to_picture is None else np.linalg.pinv(to_picture)
    depths = np.zeros(1) if matrix is None else np.column_stack([pixels, np.ones(len(pixels))]) @ matrix[2]
    if not (np.all(depths > 0) or np.all(depths < 0)):
        raise InputError(_SOURCE, "their order in the picture differs from that on the plan", "pair them again")
    return FloorMap(matrix * np.sign(depths[0]), origin_m, lens)


def apply_homography(homography: Floats, points: Floats) -> Floats:
    """Either argument may be a stack."""
    moved = (homography[..., :2] @ points[..., None])[..., 0] + homography[..., 2]
    return moved[..., :2] / moved[..., 2:]


def _fit_lens(pixels: Floats, plan_m: Floats, size_px: tuple[int, int]) -> Lens:
    """The best-fitting distortion, if it reduces the residual by more than imprecise clicks would."""
    plain = Lens(centre_px=((size_px[0] - 1) / 2, (size_px[1] - 1) / 2), radius_px=float(np.hypot(*size_px)) / 2)

    def squared_error_px2(barrel: float) -> float:
        lens = replace(plain, barrel=barrel)
        to_picture, _ = cv2.findHomography(plan_m, lens.undistort(pixels))
        return (
            _NO_FIT_PX2
            if to_picture is None
            else float(np.sum((lens.distort(apply_homography(to_picture.astype(float), plan_m)) - pixels) ** 2))
        )

    best = minimize_scalar(squared_error_px2, bounds=_BARREL_RANGE, method="bounded", options={"xatol": 1e-4})
    click_variance_px2 = max(best.fun / (pixels.size - 9), _MIN_CLICK_SD_PX**2)
    return (
        replace(plain, barrel=float(best.x))
        if squared_error_px2(0.0) - best.fun > _MIN_GAIN * click_variance_px2
        else Lens()
    )


def _is_spread(points: Floats) -> bool:
    least = _MIN_TRIANGLE_AREA * np.ptp(points, axis=0).max() ** 2
    return all(abs(np.linalg.det([b - a, c - a])) > least for a, b, c in combinations(points, 3))
