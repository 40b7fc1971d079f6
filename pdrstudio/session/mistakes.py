"""Finds heel strikes that break the cadence, or that have a low confidence and were never reviewed."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.session.checks import LABEL_MISTAKE
from pdrstudio.session.feet import PAUSE_S
from pdrstudio.session.labels import LabelSet

DOUBLED_BELOW = 0.6  # as a share of the median interval nearby
MISSING_FROM, MISSING_TO = 1.6, 3.4  # one or two steps; anything longer is a pause
MIN_STEP_S = 0.2
_NEIGHBOURS = 5
_MAX_FINDINGS = 5


@dataclass(frozen=True)
class Mistake:
    """`step` is the heel strike that is suspect or ends the odd interval, and `time_s` is where to look."""

    time_s: float
    step: int
    message: str


def likely_mistakes(labels: LabelSet) -> list[Mistake]:
    """In time order. Intervals that are left out or labelled as standing still are not tested."""
    left_out = [interval for interval in labels.intervals if interval.kind == "left_out"]
    unreviewed = {
        number: Mistake(step.time_s, number, "Accepted without a look, despite its low confidence")
        for number, step in enumerate(labels.steps)
        if step.needs_review and not any(each.start_s <= step.time_s <= each.end_s for each in left_out)
    }
    by_step = unreviewed | {mistake.step: mistake for mistake in _breaks_of_rhythm(labels)}
    return sorted(by_step.values(), key=lambda mistake: mistake.time_s)


def mistake_findings(labels: LabelSet) -> list[Finding]:
    """A finding for each mistake, or one for them all if there are many."""
    mistakes = likely_mistakes(labels)
    if len(mistakes) > _MAX_FINDINGS:
        message = (
            f"{len(mistakes)} of {len(labels.steps)} heel strikes may be mistakes. The first: {mistakes[0].message}."
        )
        return [LABEL_MISTAKE.found(message, span_s=(mistakes[0].time_s,) * 2)]
    return [
        LABEL_MISTAKE.found(f"Heel strike {each.step + 1} may be a mistake. {each.message}.", span_s=(each.time_s,) * 2)
        for each in mistakes
    ]


def _breaks_of_rhythm(labels: LabelSet) -> list[Mistake]:
    if len(labels.steps) < 2:
        return []
    times_s = np.array([step.time_s for step in labels.steps])
    feet = np.array([step.foot for step in labels.steps])
    intervals_s = np.diff(times_s)
    usual_s = _usual_intervals_s(intervals_s)
    shares = intervals_s / usual_s
    doubled = (shares < DOUBLED_BELOW) | (intervals_s < MIN_STEP_S)
    missing = (shares >= MISSING_FROM) & (shares <= MISSING_TO)
    same_foot = (feet[1:] == feet[:-1]) & (feet[1:] != "unknown") & (intervals_s < PAUSE_S)
    excused = np.zeros_like(doubled)
    for interval in labels.intervals:
        if interval.kind == "left_out" or interval.value == "still":
            excused |= (times_s[1:] > interval.start_s) & (times_s[:-1] < interval.end_s)

    mistakes = []
    for before in np.flatnonzero((doubled | missing | same_foot) & ~excused).tolist():
        time_s, rhythm = times_s[before + 1], f"{intervals_s[before]:.2f} s against the usual {usual_s[before]:.2f} s"
        if doubled[before]:
            message = f"Doubled step? {rhythm}"
        elif missing[before]:
            time_s = times_s[before] + intervals_s[before] / round(shares[before])
            message = f"Missing step? {rhythm}"
        else:
            message = f"The {feet[before]} foot twice in a row"
        mistakes.append(Mistake(float(time_s), before + 1, message))
    return mistakes


def _usual_intervals_s(intervals_s: Floats) -> Floats:
    """The median around each interval, so that a change of pace is not a mistake."""
    padded = np.pad(intervals_s, _NEIGHBOURS, mode="symmetric")
    return np.maximum(np.median(sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1), MIN_STEP_S)
