"""Finds and corrects backward steps of the clock. Sorting would interleave the samples from both sides of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.recording import checks
from pdrstudio.recording.raw import Stream

_RESTART_GAP_S = 1.0
_MIN_SAMPLES = 4
_MAX_STEPS = 100
_NEARBY_SAMPLES = 200


@dataclass(frozen=True)
class ClockStep:
    """The clock falls from `from_s` to `to_s`, with earlier steps corrected. `shift_s` corrects what follows."""

    from_s: float
    to_s: float
    shift_s: float
    is_restart: bool

    def finding(self) -> Finding:
        size = f"{self.from_s - self.to_s if self.is_restart else self.shift_s:.2f} s"
        span_s = self.from_s, self.to_s + self.shift_s
        if self.is_restart:
            message = (
                f"The clock starts again at {self.from_s:.2f} s, {size} back. The later part was put 1 s after it."
            )
            return checks.CLOCK_RESTARTED.found(message, span_s=span_s)
        message = f"The clock steps back {size} at {self.from_s:.2f} s. Later samples were moved on by that much."
        return checks.CLOCK_STEPPED.found(message, span_s=span_s)


def find_clock_steps(stream: Stream) -> list[ClockStep]:
    """Rows that arrived late fill a gap, and rows that were written twice are duplicates. Neither is a step."""
    intervals_s = np.diff(stream.time_s)
    if len(stream) < 50 or intervals_s.min() >= 0 or not (intervals_s > 0).any():
        return []
    usual_s = float(np.median(intervals_s[intervals_s > 0]))
    starts = np.flatnonzero(intervals_s < -(_MIN_SAMPLES - 1.5) * usual_s) + 1
    if len(starts) > min(_MAX_STEPS, len(stream) / 50):
        return []
    time_s, steps, first = stream.time_s.copy(), [], 0
    for start, end in pairwise([*starts, len(stream)]):
        before, after = (Stream(time_s[rows], stream.values[rows]) for rows in (slice(first, start), slice(start, end)))
        from_s, to_s, values_continue = float(time_s[start - 1]), float(time_s[start]), _values_continue(before, after)
        lands_far_before = after.time_s.max() < before.time_s[0] - _RESTART_GAP_S
        if _overlaps_in_time(before, after, usual_s) or (lands_far_before and values_continue):
            is_at_start = abs(to_s - before.time_s[0]) < _RESTART_GAP_S
            is_restart = bool(from_s - to_s > _RESTART_GAP_S and (is_at_start or not values_continue))
            steps.append(
                ClockStep(from_s, to_s, from_s - to_s + (_RESTART_GAP_S if is_restart else usual_s), is_restart)
            )
            time_s[start:] += steps[-1].shift_s
            first = start
    return steps


def correct_clock_steps(time_s: Floats, steps: Sequence[ClockStep]) -> Floats:
    """Corrects timestamps in file order. A slow sensor may have no sample close enough to a step to show it."""
    for step in steps:
        falls = np.flatnonzero(np.diff(time_s) < 0) + 1
        misses_s = np.abs(time_s[falls - 1] - step.from_s) + np.abs(time_s[falls] - step.to_s)
        if len(falls) and misses_s.min() < step.shift_s:
            start = falls[np.argmin(misses_s)]
        elif not step.is_restart and (time_s > step.from_s).any():
            start = np.argmax(time_s > step.from_s)
        else:
            continue
        time_s = np.concatenate([time_s[:start], time_s[start:] + step.shift_s])
    return time_s


def _overlaps_in_time(before: Stream, after: Stream, usual_s: float) -> bool:
    before_s = np.sort(before.time_s)
    is_inside = (after.time_s >= before_s[0]) & (after.time_s <= before_s[-1])
    following_s = before_s[np.searchsorted(before_s, after.time_s).clip(max=len(before) - 1)]
    is_twice = is_inside & (following_s - after.time_s < 3 * usual_s)
    if is_twice.sum() < max(_MIN_SAMPLES, is_inside.sum() / 2):
        return False
    is_copy = np.isin(after.time_s[is_twice] + after.values[is_twice].sum(1), before.time_s + before.values.sum(1))
    return bool(is_copy.mean() < 0.95)


def _values_continue(before: Stream, after: Stream) -> bool:
    """Whether the values change no more across the step than they do between other samples."""
    changes = [
        np.abs(np.diff(part, axis=0)) for part in (before.values[-_NEARBY_SAMPLES:], after.values[:_NEARBY_SAMPLES])
    ]
    return bool(np.abs(after.values[0] - before.values[-1]).max() <= np.vstack(changes).max(initial=0.0))
