"""Matching detected steps to true ones, one to one."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.spans import within
from pdrstudio.truth import Span

TOLERANCE_S = 0.2
STRICT_TOLERANCE_S = 0.1
LAGS_S = np.arange(-0.25, 0.251, 0.05)
CHANCE_DRAWS = 12
CHANCE_STEPS = 6000  # over all draws; a long walk needs few, since its F1 hardly varies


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


def match_steps(
    found_s: Floats, true_s: Floats, lags_s: Floats = LAGS_S, tolerance_s: float = TOLERANCE_S
) -> StepMatch:
    """Uses the constant lag that pairs the most steps: detectors and heel sensors mark different parts of a step."""
    found, true = found_s.tolist(), true_s.tolist()
    pairings = {lag_s: _pair(found, true, lag_s, tolerance_s) for lag_s in lags_s.tolist()}

    def rank(lag_s: float) -> tuple[int, float]:
        in_found, in_true = pairings[lag_s]
        # Steps come regularly, so a large lag can pair as many with their neighbours. The closest pairs win a tie.
        return len(in_found), -float(np.abs(found_s[in_found] - true_s[in_true]).sum()) - 1e-6 * abs(lag_s)

    lag_s = max(pairings, key=rank)
    in_found, in_true = pairings[lag_s]
    unpaired = np.delete(found_s, in_found), np.delete(true_s, in_true)
    return StepMatch(found_s[in_found], true_s[in_true], *unpaired, round(lag_s, 2) + 0.0)


def match_outside(
    left_out: Sequence[Span], found_s: Floats, true_s: Floats, lags_s: Floats = LAGS_S, tolerance_s: float = TOLERANCE_S
) -> StepMatch:
    """`match_steps` for the true steps that are not left out.

    A detection and its label may lie either side of an edge. So any detection may be paired, and one that is not is no
    false step if its label could lie in a stretch that is left out.
    """
    match = match_steps(found_s, true_s[~within(left_out, true_s)], lags_s, tolerance_s)
    widened = [Span(span.start_s - TOLERANCE_S, span.end_s + TOLERANCE_S) for span in left_out]
    is_left_out = within(left_out, match.false_s) | within(widened, match.false_s + match.lag_s)
    return dataclasses.replace(match, false_s=match.false_s[~is_left_out])


def strict_f1(left_out: Sequence[Span], found_s: Floats, true_s: Floats) -> float:
    return match_outside(left_out, found_s, true_s, np.zeros(1), STRICT_TOLERANCE_S).f1


def chance_f1(match: StepMatch) -> float:
    """The mean F1 of the labels moved by random offsets. They wrap round, so that they cover the same stretch."""
    found_s, true_s = np.sort(np.r_[match.found_s, match.false_s]), np.sort(np.r_[match.true_s, match.missed_s])
    if len(true_s) < 2 or true_s[0] == true_s[-1]:
        return match.f1
    period_s = true_s[-1] - true_s[0] + np.median(np.diff(true_s))
    draws = int(np.clip(CHANCE_STEPS // len(true_s), 2, CHANCE_DRAWS))
    offsets_s = np.random.default_rng(0).uniform(0, period_s, draws)
    moved_s = np.sort(true_s[0] + (true_s - true_s[0] + offsets_s[:, None]) % period_s)
    return float(np.mean([match_steps(found_s, each).f1 for each in moved_s]))


def _pair(found_s: list[float], true_s: list[float], lag_s: float, tolerance_s: float) -> tuple[list[int], list[int]]:
    """Both are in time order, so taking the earliest possible pair each time gives the most pairs."""
    in_found, in_true = [], []
    i = j = 0
    while i < len(found_s) and j < len(true_s):
        gap_s = found_s[i] + lag_s - true_s[j]
        if abs(gap_s) <= tolerance_s:
            in_found.append(i)
            in_true.append(j)
            i, j = i + 1, j + 1
        elif gap_s < 0:
            i += 1
        else:
            j += 1
    return in_found, in_true
