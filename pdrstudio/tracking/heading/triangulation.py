"""Iterative magnetic triangulation (Roy, Wang and Roy Choudhury, 2014), in the level plane.

Three readings of the field are taken along a straight walk. If the Earth's field is guessed rightly, what is left of
them points at the one thing that disturbs them.
"""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.angles import direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Bools, Floats

TRIED_RAD = np.radians(np.arange(360.0))
SHRINK = 0.98
BLOCK = 256  # triplets at a time, which bounds the memory


@dataclass(frozen=True)
class Triangulation:
    """A triplet has shape (3, 2): readings `spacing_m` apart, as right and forward of the walking direction."""

    spacing_m: float
    min_angle_rad: float
    max_sway_ut: float
    tight_m: float
    least_share: float  # of the reference magnitude; a triplet that needs less is given up

    def suitable(self, triplets_ut: Floats) -> Bools:
        """Step 1: the readings are not parallel, and barely change along the sway axis."""
        angle_rad = np.abs(wrap_rad(np.diff(heading_of(triplets_ut), axis=1))).min(axis=1)
        return (angle_rad > self.min_angle_rad) & (np.ptp(triplets_ut[:, :, 0], axis=1) <= self.max_sway_ut)

    def north_rad(self, triplets_ut: Floats, earth_ut: float) -> Floats:
        """Steps 2 to 5: north, clockwise from the walking direction, or NaN where no guess gives a tight cluster."""
        blocks = [triplets_ut[first : first + BLOCK] for first in range(0, len(triplets_ut), BLOCK)]
        return np.concatenate([np.empty(0), *(self._solve(block, earth_ut) for block in blocks)])

    def _solve(self, triplets_ut: Floats, earth_ut: float) -> Floats:
        magnitude_ut = closing_magnitude_ut(triplets_ut, earth_ut)
        guesses_ut = magnitude_ut[:, None, None] * direction_of(TRIED_RAD)
        tightness_m = self._tightness_m(triplets_ut[:, None] - guesses_ut[:, :, None])
        is_dip = (tightness_m <= np.roll(tightness_m, 1, axis=1)) & (tightness_m <= np.roll(tightness_m, -1, axis=1))
        is_tight = is_dip & (tightness_m < self.tight_m)
        from_compass_rad = np.abs(wrap_rad(TRIED_RAD - heading_of(triplets_ut[:, 1])[:, None]))
        nearest = np.where(is_tight, from_compass_rad, np.inf).argmin(axis=1)
        return np.where(
            is_tight.any(axis=1) & (magnitude_ut >= self.least_share * earth_ut), TRIED_RAD[nearest], np.nan
        )

    def _tightness_m(self, interference_ut: Floats) -> Floats:
        """Step 4: the sum of the distances between the three points where the lines cross, pair by pair."""
        right, forward = interference_ut[..., 0], interference_ut[..., 1]
        crossings = []
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = forward / right
            for first, second in ((0, 1), (1, 2), (0, 2)):
                aside_m = (second - first) * self.spacing_m / (slope[..., first] - slope[..., second])
                crossings.append(aside_m + 1j * (first * self.spacing_m + slope[..., first] * aside_m))
            total_m = sum(np.abs(crossings[index] - crossings[index - 1]) for index in range(3))
        return np.nan_to_num(total_m, nan=np.inf, posinf=np.inf)


def closing_magnitude_ut(triplets_ut: Floats, earth_ut: float) -> Floats:
    """Step 3: the reference magnitude, shrunk by steps until the locus of the crossings is a closed curve.

    The locus runs off to infinity wherever two interference vectors are parallel. Some guess makes them so exactly
    when the circle of guesses reaches the line through the two readings.
    """
    first, second = triplets_ut, np.roll(triplets_ut, 1, axis=1)
    area = np.abs(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
    nearest_line_ut = (area / (np.linalg.norm(first - second, axis=2) + 1e-12)).min(axis=1)
    shrinks = np.ceil(np.log((nearest_line_ut + 1e-12) / earth_ut) / np.log(SHRINK))
    return earth_ut * SHRINK ** np.maximum(shrinks, 0)
