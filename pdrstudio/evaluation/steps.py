"""Matching detected steps to true ones, one to one."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats

TOLERANCE_S = 0.2
LAGS_S = np.arange(-0.25, 0.251, 0.05)


@dataclass(frozen=True, eq=False)
class StepMatch:
    """`found_s[i]` was paired with `true_s[i]`, once `lag_s` was added to the detected times."""

    found_s: Floats
    true_s: Floats
    false_s: Floats
    missed_s: Floats
    lag_s: float

    @property
    def precision(self) -> float:
        return len(self.found_s) / max(1, len(self.found_s) + len(self.false_s))

    @property
    def recall(self) -> float:
        return len(self.found_s) / max(1, len(self.found_s) + len(self.missed_s))

    @property
    def f1(self) -> float:
        return 2 * len(self.found_s) / max(1, 2 * len(self.found_s) + len(self.false_s) + len(self.missed_s))

    @property
    def timing_error_s(self) -> Floats:
        """Detected minus true, with no lag removed."""
        return self.found_s - self.true_s


def match_steps(found_s: Floats, true_s: Floats, lags_s: Floats = LAGS_S) -> StepMatch:
    """Uses the constant lag that pairs the most steps: detectors and heel sensors mark different parts of a step."""
    found, true = found_s.tolist(), true_s.tolist()
    pairings = {lag_s: _pair(found, true, lag_s) for lag_s in lags_s.tolist()}

    def merit(lag_s: float) -> tuple[int, float]:
        in_found, in_true = pairings[lag_s]
        # Steps come regularly, so a large lag can pair as many with their neighbours. The closest pairs win a tie.
        return len(in_found), -float(np.abs(found_s[in_found] - true_s[in_true]).sum()) - 1e-6 * abs(lag_s)

    lag_s = max(pairings, key=merit)
    in_found, in_true = pairings[lag_s]
    unpaired = np.delete(found_s, in_found), np.delete(true_s, in_true)
    return StepMatch(found_s[in_found], true_s[in_true], *unpaired, round(lag_s, 2) + 0.0)


def _pair(found_s: list[float], true_s: list[float], lag_s: float) -> tuple[list[int], list[int]]:
    """Both are in time order, so taking the earliest possible pair each time gives the most pairs."""
    in_found, in_true = [], []
    i = j = 0
    while i < len(found_s) and j < len(true_s):
        gap_s = found_s[i] + lag_s - true_s[j]
        if abs(gap_s) <= TOLERANCE_S:
            in_found.append(i)
            in_true.append(j)
            i, j = i + 1, j + 1
        elif gap_s < 0:
            i += 1
        else:
            j += 1
    return in_found, in_true
