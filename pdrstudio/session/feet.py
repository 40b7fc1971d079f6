"""Assigns alternating feet to heel strikes."""

from bisect import bisect_left
from collections.abc import Sequence

from pdrstudio.session.edits import SAME_MOMENT_S
from pdrstudio.session.labels import Foot, StepLabel, time_of

PAUSE_S = 2.0  # after standing this long, either foot may lead
_STEPS_SEARCHED = 50
_OTHER: dict[Foot, Foot] = {"left": "right", "right": "left", "unknown": "unknown"}


def foot_in_turn(steps: Sequence[StepLabel], time_s: float) -> Foot:
    """The foot of a new step, counted from the last known foot before it, or else from the next. The first is left."""
    at = bisect_left(steps, time_s - SAME_MOMENT_S, key=time_of)
    if at < len(steps) and steps[at].time_s < time_s + SAME_MOMENT_S:
        return steps[at].foot
    for neighbours in (steps[max(0, at - _STEPS_SEARCHED) : at][::-1], steps[at : at + _STEPS_SEARCHED]):
        for distance, step in enumerate(neighbours, start=1):
            if step.foot != "unknown":
                return _OTHER[step.foot] if distance % 2 else step.foot
    return "left"


def alternated(steps: Sequence[StepLabel], first: Foot) -> list[StepLabel]:
    return [step.replace(foot=_OTHER[first] if index % 2 else first) for index, step in enumerate(steps)]


def up_to_pause(steps: Sequence[StepLabel], first: StepLabel) -> list[StepLabel]:
    """`first` and the steps that follow it without a pause."""
    bout = [first]
    for step in steps[bisect_left(steps, first.time_s + SAME_MOMENT_S, key=time_of) :]:
        if step.time_s - bout[-1].time_s > PAUSE_S:
            break
        bout.append(step)
    return bout
