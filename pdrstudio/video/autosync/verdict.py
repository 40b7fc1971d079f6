"""Which offset a cue favours, which others come close, and whether to be sure."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.cues import ROUGH, Cue
from pdrstudio.video.autosync.sliding import Curve, Slide, match_of
from pdrstudio.video.autosync.traces import RATE_HZ

MOST_CANDIDATES = 5
LEAST_MOTION_S = 5.0
LEAST_LEAD = 3.0  # standard errors over every rival
_LEAST_INVERTED_LEAD = 1.5  # an upside-down match is unlikely to begin with
MOST_SCATTER_S = 0.02  # between the offsets that the thirds of the video give
_LEAST_JUMP_MATCH = 0.9
_CLOCK_DRIFT = 2e-4  # the most that two working clocks differ by
_RIVAL_SHARE = 0.5  # of the best evidence; weaker peaks are not rivals
_MOST_RIVALS = 24
_LEAST_LAG_S = 0.005
_MOST_TIMING_SHARE = 0.14  # of the misfit; noise gives about a third of that, and another walk twice as much


@dataclass(frozen=True)
class Candidate:
    """`match` is a correlation. `score` is the evidence, as a share of the best that its cue found."""

    offset_s: float
    match: float
    score: float
    cue: str


@dataclass(frozen=True, eq=False)
class Verdict:
    """`objection` says why the first candidate may be wrong, and is empty if there is no reason to think so.

    Attributes:
        offsets_s, scores: The score at every offset tried.
        middle_s: The video time at which the offset holds best, if the clocks drift.
        resembles: Whether the first candidate's signals look alike at all.
        blur_s: As in `Cue`.
        video_line, log_line: Times and values of what was compared, each on its own clock, for drawing.
    """

    cue: str
    candidates: tuple[Candidate, ...]
    objection: str
    offsets_s: Floats
    scores: Floats
    middle_s: float
    resembles: bool
    blur_s: float
    video_line: tuple[Floats, Floats]
    log_line: tuple[Floats, Floats]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def support_for(self, offset_s: float) -> float:
        """This cue's vote, from 0 to 1. It is weighted by the squared correlation."""
        near = np.abs(self.offsets_s - offset_s) <= max(self.blur_s, 0.1)
        return float(self.scores[near].max(initial=0)) * self.best.match**2


def judge(cue: Cue) -> Verdict | None:
    """None if the two signals have nothing to compare."""
    slide = Slide(cue)
    curve = slide.curve()
    peaks = _peaks(curve.evidence)
    if not peaks:
        return None
    scores = curve.evidence / curve.evidence[peaks[0]]

    def candidate(peak: int) -> Candidate:
        offset_s = slide.refined_s(curve.offsets_s[peak], cue.video.known, 2 / RATE_HZ)
        return Candidate(offset_s, float(match_of(curve.fit[peak])), float(scores[peak]), cue.name)

    candidates = tuple(map(candidate, peaks[:MOST_CANDIDATES]))
    best = candidates[0]
    motion = slide.motion * slide.overlap(best.offset_s)
    channel = np.argmax(cue.video.values.std(axis=0))
    mixing = slide.mixing(best.offset_s, cue.video.known)[:, channel]
    return Verdict(
        cue=cue.name,
        candidates=candidates,
        objection=_objection(slide, curve, peaks[0], best),
        offsets_s=curve.offsets_s,
        scores=np.maximum(scores, 0),
        middle_s=float(np.average(cue.video.time_s, weights=motion + 1e-12)),
        resembles=best.match >= cue.least_match,
        blur_s=cue.blur_s,
        video_line=(cue.video.time_s, np.where(cue.video.known, cue.video.values[:, channel], np.nan)),
        log_line=(cue.log.time_s, np.where(cue.log.known, cue.log.values @ mixing, np.nan)),
    )


def _peaks(evidence: Floats) -> list[int]:
    """Highest first."""
    peaks, _ = find_peaks(np.pad(evidence, 1), height=1e-9, distance=0.15 * RATE_HZ)
    return sorted((int(peak) - 1 for peak in peaks), key=lambda peak: -evidence[peak])


def _objection(slide: Slide, curve: Curve, top: int, best: Candidate) -> str:
    if slide.cue.least_match == ROUGH:
        return "that gives only a rough guess" if slide.cue.blur_s > 0.1 else "it may be a whole step off"
    if best.match < slide.cue.least_match:
        return f"the video and the log are not alike enough (match {best.match:.2f})"
    sees_jump = slide.cue.video.at(np.array(slide.cue.jumps_s) - best.offset_s)[1].any()
    is_short = curve.overlap_s[top] < LEAST_MOTION_S
    if is_short and not (sees_jump and best.match >= _LEAST_JUMP_MATCH):
        return f"only {curve.overlap_s[top]:.1f} s of motion could be compared"
    strength = np.abs(curve.evidence)  # a better match upside down would show that the cue is misread
    rivals = [peak for peak in _peaks(strength) if peak != top and strength[peak] >= _RIVAL_SHARE * strength[top]]
    near = sorted(rivals, key=lambda peak: abs(peak - top))[:8]
    for peak in dict.fromkeys(rivals[:_MOST_RIVALS] + near):
        rival_s = float(curve.offsets_s[peak])
        if curve.evidence[peak] > 0:
            rival_s = slide.refined_s(rival_s, slide.cue.video.known, 2 / RATE_HZ)
        if slide.lead(best.offset_s, rival_s) < (LEAST_LEAD if curve.evidence[peak] > 0 else _LEAST_INVERTED_LEAD):
            return f"an offset {abs(rival_s - best.offset_s):.2f} s away fits almost as well"
    apart_s = scatter_s(slide, best.offset_s, slide.overlap(best.offset_s))
    if apart_s > MOST_SCATTER_S and not is_short:
        return f"parts of the video disagree by {apart_s:.2f} s"
    if not is_short and slide.cue.is_signed and _drifts_in_phase(slide, best):
        return "single steps come early and late, as those of another walk would"
    return ""


def _drifts_in_phase(slide: Slide, best: Candidate) -> bool:
    """Two walks at one pace drift in and out of step. Then timing explains far more of the misfit than noise would."""
    samples, video = slide.overlap(best.offset_s), slide.cue.video
    log = slide.cue.log.at(video.time_s[samples] + best.offset_s)[0][:, 0]
    pace_radps = RATE_HZ * np.std(np.diff(log)) / np.std(log)
    motion_s = np.cumsum(slide.motion * samples) / RATE_HZ
    count = int(np.clip(motion_s[-1] * pace_radps / (4 * np.pi), 3, 40))  # two steps in each part
    part = np.minimum(count * motion_s // motion_s[-1], count - 1)
    parts = [samples & (part == number) for number in range(count)]
    lags_s = np.array([slide.refined_s(best.offset_s, each, 0.12) - best.offset_s for each in parts])
    since_s = np.array([video.time_s[each].mean() for each in parts]) - video.time_s[samples].mean()
    drift = np.clip(np.polyfit(since_s, lags_s, 1)[0], -_CLOCK_DRIFT, _CLOCK_DRIFT)
    lag_s = np.std(np.convolve(lags_s - drift * since_s, [0.5, 0.5], "valid"))  # a drift lasts, and noise does not
    return bool(lag_s > _LEAST_LAG_S and (pace_radps * lag_s) ** 2 > _MOST_TIMING_SHARE * (1 - best.match**2))


def scatter_s(slide: Slide, offset_s: float, samples: Bools) -> float:
    """How far from the offset a third of the motion lands when it is matched alone, beyond what drift explains."""
    motion = np.cumsum(slide.motion * samples)
    third = np.minimum(3 * motion // motion[-1], 2)
    time_s = slide.cue.video.time_s[(motion > 0) & (motion < motion[-1])]
    apart_s = [abs(slide.refined_s(offset_s, samples & (third == part), 0.12) - offset_s) for part in range(3)]
    return float(max(apart_s) - _CLOCK_DRIFT * np.ptp(time_s) / 3)
