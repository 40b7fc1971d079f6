"""Sync on a jump alone. In free fall even a phone in a pocket moves just as the trunk does."""

from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.cues import Cue
from pdrstudio.video.autosync.sliding import Slide
from pdrstudio.video.autosync.traces import RATE_HZ
from pdrstudio.video.autosync.verdict import MOST_SCATTER_S, Verdict, judge, scatter_s

_REACH_S = 1.3  # from the middle of the flight: the crouch before it and the recovery after
_LEAST_STEPS_S = 2.0


def judge_jump(vertical: Cue) -> Verdict | None:
    """Any jump looks like any other, so it counts only if the steps around it agree."""
    if not vertical.jumps_s:
        return None
    log = replace(vertical.log, known=vertical.log.known & _in_jump(vertical, vertical.log.time_s))
    verdict = judge(replace(vertical, name="the jump", blur_s=0.01, log=log.with_values(log.values)))
    if verdict is None:
        return None
    whole_log = np.where(vertical.log.known, vertical.log.values[:, 0], np.nan)  # so that the user sees the steps agree
    verdict = replace(verdict, log_line=(vertical.log.time_s, whole_log))
    if verdict.objection or _steps_agree(vertical, verdict.best.offset_s):
        return verdict
    return replace(verdict, objection="the steps do not agree with it")


def _in_jump(vertical: Cue, log_time_s: Floats) -> Bools:
    return np.abs(np.subtract.outer(log_time_s, vertical.jumps_s)).min(axis=1) < _REACH_S


def _steps_agree(vertical: Cue, offset_s: float) -> bool:
    slide = Slide(vertical)
    steps = slide.overlap(offset_s) & ~_in_jump(vertical, vertical.video.time_s + offset_s)
    if slide.motion[steps].sum() < _LEAST_STEPS_S * RATE_HZ:
        return True
    steps_offset_s = slide.refined_s(offset_s, steps, 0.12)
    video, log = vertical.video.values[steps], vertical.log.at(vertical.video.time_s[steps] + steps_offset_s)[0]
    match = np.sum(video * log) / (np.linalg.norm(video) * np.linalg.norm(log) + 1e-9)
    # A thigh follows the trunk loosely and late. A phone that follows it closely should show no lag.
    lag_s = MOST_SCATTER_S if match > 0.85 else 0.1
    is_steady = scatter_s(slide, steps_offset_s, steps) <= MOST_SCATTER_S
    return bool(match > 0.65 and abs(steps_offset_s - offset_s) <= lag_s and is_steady)
