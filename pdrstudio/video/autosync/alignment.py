"""Finds a cue's candidate offsets, and tests whether the best one can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.correlation import CrossCorrelation, Curve, match_of
from pdrstudio.video.autosync.cues import ROUGH, Cue
from pdrstudio.video.autosync.traces import RATE_HZ

MAX_CANDIDATES = 5
MIN_MOTION_S = 5.0
MIN_Z_SCORE = 3.0  # over every rival peak
_MIN_INVERTED_Z_SCORE = 1.5  # lower, since an inverted match is unlikely to begin with
MAX_SCATTER_S = 0.02  # between the offsets that the thirds of the video give
_MIN_JUMP_MATCH = 0.9
_CLOCK_DRIFT = 2e-4  # the most that two working clocks differ by
_RIVAL_SHARE = 0.5  # of the best evidence; weaker peaks are not rivals
_MAX_RIVALS = 24
_MIN_LAG_S = 0.005
_MAX_TIMING_SHARE = 0.14  # of the residual; noise gives a third of that, and another walk twice as much


@dataclass(frozen=True)
class Candidate:
    """`match` is a correlation. `score` is the evidence, as a share of the best that its cue found."""

    offset_s: float
    match: float
    score: float
    cue: str


@dataclass(frozen=True, eq=False)
class CueResult:
    """One cue's offsets. `why_unsure` says why the first candidate may be wrong, and is empty if it is sure.

    Attributes:
        offsets_s, scores: The score at every offset tried.
        middle_s: The video time at which the offset holds best, if the clocks drift.
        is_correlated: Whether the first candidate's signals look alike at all.
        resolution_s: As in `Cue`.
        video_line, log_line: Times and values of what was compared, each on its own clock, for drawing.
    """

    cue: str
    candidates: tuple[Candidate, ...]
    why_unsure: str
    offsets_s: Floats
    scores: Floats
    middle_s: float
    is_correlated: bool
    resolution_s: float
    video_line: tuple[Floats, Floats]
    log_line: tuple[Floats, Floats]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def vote_for(self, offset_s: float) -> float:
        """This cue's vote, from 0 to 1. It is weighted by the squared correlation."""
        near = np.abs(self.offsets_s - offset_s) <= max(self.resolution_s, 0.1)
        return float(self.scores[near].max(initial=0)) * self.best.match**2


def align(cue: Cue) -> CueResult | None:
    """None if the two signals have nothing to compare."""
    correlation = CrossCorrelation(cue)
    curve = correlation.curve()
    peaks = _peaks(curve.evidence)
    if not peaks:
        return None
    scores = curve.evidence / curve.evidence[peaks[0]]

    def candidate(peak: int) -> Candidate:
        offset_s = correlation.refined_s(curve.offsets_s[peak], cue.video.is_valid, 2 / RATE_HZ)
        return Candidate(offset_s, float(match_of(curve.fit[peak])), float(scores[peak]), cue.name)

    candidates = tuple(map(candidate, peaks[:MAX_CANDIDATES]))
    best = candidates[0]
    motion = correlation.motion * correlation.overlap(best.offset_s)
    channel = np.argmax(cue.video.values.std(axis=0))
    regression_matrix = correlation.regression_matrix(best.offset_s, cue.video.is_valid)[:, channel]
    return CueResult(
        cue=cue.name,
        candidates=candidates,
        why_unsure=_why_unsure(correlation, curve, peaks[0], best),
        offsets_s=curve.offsets_s,
        scores=np.maximum(scores, 0),
        middle_s=float(np.average(cue.video.time_s, weights=motion + 1e-12)),
        is_correlated=best.match >= cue.min_match,
        resolution_s=cue.resolution_s,
        video_line=(cue.video.time_s, np.where(cue.video.is_valid, cue.video.values[:, channel], np.nan)),
        log_line=(cue.log.time_s, np.where(cue.log.is_valid, cue.log.values @ regression_matrix, np.nan)),
    )


def _peaks(evidence: Floats) -> list[int]:
    """Highest first."""
    peaks, _ = find_peaks(np.pad(evidence, 1), height=1e-9, distance=0.15 * RATE_HZ)
    return sorted((int(peak) - 1 for peak in peaks), key=lambda peak: -evidence[peak])


def _why_unsure(correlation: CrossCorrelation, curve: Curve, top: int, best: Candidate) -> str:
    if correlation.cue.min_match == ROUGH:
        return "that gives only a rough guess" if correlation.cue.resolution_s > 0.1 else "it may be a whole step off"
    if best.match < correlation.cue.min_match:
        return f"the video and the log are not alike enough (match {best.match:.2f})"
    sees_jump = correlation.cue.video.at(np.array(correlation.cue.jumps_s) - best.offset_s)[1].any()
    is_short = curve.overlap_s[top] < MIN_MOTION_S
    if is_short and not (sees_jump and best.match >= _MIN_JUMP_MATCH):
        return f"only {curve.overlap_s[top]:.1f} s of motion could be compared"
    strength = np.abs(curve.evidence)  # a better inverted match would show that the cue is misread
    rivals = [peak for peak in _peaks(strength) if peak != top and strength[peak] >= _RIVAL_SHARE * strength[top]]
    near = sorted(rivals, key=lambda peak: abs(peak - top))[:8]
    for peak in dict.fromkeys(rivals[:_MAX_RIVALS] + near):
        rival_s = float(curve.offsets_s[peak])
        if curve.evidence[peak] > 0:
            rival_s = correlation.refined_s(rival_s, correlation.cue.video.is_valid, 2 / RATE_HZ)
        min_z_score = MIN_Z_SCORE if curve.evidence[peak] > 0 else _MIN_INVERTED_Z_SCORE
        if correlation.z_score(best.offset_s, rival_s) < min_z_score:
            return f"an offset {abs(rival_s - best.offset_s):.2f} s away fits almost as well"
    apart_s = scatter_s(correlation, best.offset_s, correlation.overlap(best.offset_s))
    if apart_s > MAX_SCATTER_S and not is_short:
        return f"parts of the video disagree by {apart_s:.2f} s"
    if not is_short and correlation.cue.is_signed and _drifts_in_phase(correlation, best):
        return "single steps come early and late, as those of another walk would"
    return ""


def _drifts_in_phase(correlation: CrossCorrelation, best: Candidate) -> bool:
    """Whether timing jitter explains more of the residual than noise would, as for another walk at the same pace."""
    samples, video = correlation.overlap(best.offset_s), correlation.cue.video
    log = correlation.cue.log.at(video.time_s[samples] + best.offset_s)[0][:, 0]
    pace_radps = RATE_HZ * np.std(np.diff(log)) / np.std(log)
    motion_s = np.cumsum(correlation.motion * samples) / RATE_HZ
    count = int(np.clip(motion_s[-1] * pace_radps / (4 * np.pi), 3, 40))  # two steps in each part
    part = np.minimum(count * motion_s // motion_s[-1], count - 1)
    parts = [samples & (part == number) for number in range(count)]
    lags_s = np.array([correlation.refined_s(best.offset_s, each, 0.12) - best.offset_s for each in parts])
    since_s = np.array([video.time_s[each].mean() for each in parts]) - video.time_s[samples].mean()
    drift = np.clip(np.polyfit(since_s, lags_s, 1)[0], -_CLOCK_DRIFT, _CLOCK_DRIFT)
    lag_s = np.std(np.convolve(lags_s - drift * since_s, [0.5, 0.5], "valid"))  # averaged, to reduce noise
    return bool(lag_s > _MIN_LAG_S and (pace_radps * lag_s) ** 2 > _MAX_TIMING_SHARE * (1 - best.match**2))


def scatter_s(correlation: CrossCorrelation, offset_s: float, samples: Bools) -> float:
    """The largest shift of the offset when each third of the motion is matched alone, beyond clock drift."""
    motion = np.cumsum(correlation.motion * samples)
    third = np.minimum(3 * motion // motion[-1], 2)
    time_s = correlation.cue.video.time_s[(motion > 0) & (motion < motion[-1])]
    apart_s = [abs(correlation.refined_s(offset_s, samples & (third == part), 0.12) - offset_s) for part in range(3)]
    return float(max(apart_s) - _CLOCK_DRIFT * np.ptp(time_s) / 3)
