"""Sync on a jump alone. In free fall even a phone in a pocket moves just as the trunk does."""

from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.alignment import MAX_SCATTER_S, CueResult, align, scatter_s
from pdrstudio.video.autosync.correlation import CrossCorrelation
from pdrstudio.video.autosync.cues import Cue
from pdrstudio.video.autosync.traces import RATE_HZ

_REACH_S = 1.3  # from the middle of the flight: the crouch before it and the recovery after
_MIN_STEPS_S = 2.0


def align_jump(vertical: Cue) -> CueResult | None:
    """All jumps correlate, so one is accepted only if the steps around it agree."""
    if not vertical.jumps_s:
        return None
    log = replace(vertical.log, is_valid=vertical.log.is_valid & _in_jump(vertical, vertical.log.time_s))
    result = align(replace(vertical, name="the jump", resolution_s=0.01, log=log.with_values(log.values)))
    if result is None:
        return None
    # The whole log is drawn, so that the user sees the steps agree.
    whole_log = np.where(vertical.log.is_valid, vertical.log.values[:, 0], np.nan)
    result = replace(result, log_line=(vertical.log.time_s, whole_log))
    if result.why_unsure or _steps_agree(vertical, result.best.offset_s):
        return result
    return replace(result, why_unsure="the steps do not agree with it")


def _in_jump(vertical: Cue, log_time_s: Floats) -> Bools:
    return np.abs(np.subtract.outer(log_time_s, vertical.jumps_s)).min(axis=1) < _REACH_S


def _steps_agree(vertical: Cue, offset_s: float) -> bool:
    correlation = CrossCorrelation(vertical)
    steps = correlation.overlap(offset_s) & ~_in_jump(vertical, vertical.video.time_s + offset_s)
    if correlation.motion[steps].sum() < _MIN_STEPS_S * RATE_HZ:
        return True
    steps_offset_s = correlation.refined_s(offset_s, steps, 0.12)
    video, log = vertical.video.values[steps], vertical.log.at(vertical.video.time_s[steps] + steps_offset_s)[0]
    match = np.sum(video * log) / (np.linalg.norm(video) * np.linalg.norm(log) + 1e-9)
    # A thigh follows the trunk loosely and late. A phone that follows it closely should show no lag.
    lag_s = MAX_SCATTER_S if match > 0.85 else 0.1
    is_steady = scatter_s(correlation, steps_offset_s, steps) <= MAX_SCATTER_S
    return bool(match > 0.65 and abs(steps_offset_s - offset_s) <= lag_s and is_steady)
