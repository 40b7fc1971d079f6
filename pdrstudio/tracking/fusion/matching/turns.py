"""Turn detection by the heading's deviation in a sliding window (Lan and Shih, section 4.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pdrstudio.common.arrays import Floats, runs_of

STRAIGHT_QUANTILE = 0.25  # the calmest quarter of a walk is taken to be straight


@dataclass(frozen=True)
class Turn:
    """
    Attributes:
        corner_step: The step that ends nearest to the corner.
        last_step: The step at which the turn is known to be over.
    """

    corner_step: int
    last_step: int
    before_rad: float
    after_rad: float

    @property
    def angle_rad(self) -> float:
        """Eq. 9; positive to the right."""
        return self.after_rad - self.before_rad


def find_turns(heading_rad: Floats, window_steps: int, factor: float, least_sd_rad: float) -> list[Turn]:
    """Windows in a row that deviate `factor` times as much as straight walking does make one turn."""
    if len(heading_rad) < window_steps:
        return []
    unwrapped_rad = np.unwrap(heading_rad)
    deviation_rad = sliding_window_view(unwrapped_rad, window_steps).std(axis=1)
    threshold_rad = max(least_sd_rad, factor * np.quantile(deviation_rad, STRAIGHT_QUANTILE))
    turns = []
    for first, end in runs_of(deviation_rad > threshold_rad):
        last = end + window_steps - 2
        during_rad = unwrapped_rad[first : last + 1]
        before_rad, after_rad = during_rad[:2].mean(), during_rad[-2:].mean()
        steps_before = np.count_nonzero(np.abs(during_rad - before_rad) < np.abs(during_rad - after_rad))
        turns.append(Turn(int(first + max(steps_before - 1, 0)), int(last), float(before_rad), float(after_rad)))
    return turns
