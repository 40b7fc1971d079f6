"""Matches claps in the sound track to knocks on the phone."""

import numpy as np
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import Recording
from pdrstudio.video.autosync.alignment import MAX_CANDIDATES, Candidate, CueResult

CUE = "claps"
TOLERANCE_S = 0.03
LONE_CLAP = "only one clap is in both the sound and the log, which could be chance"
_MAX_EVENTS = 8
_MIN_KNOCK_MPS2 = 2.0
_MIN_LOUDNESS = 0.002  # of full scale
_QUIET_BEFORE_S = (0.25, 0.05)
_MIN_RISE_RATIO = 5.0  # over the level just before


def align_claps(video_time_s: Floats, loudness: Floats, recording: Recording) -> CueResult | None:
    """None unless both hold a few sudden events. Many events would be footsteps, which are ambiguous."""
    changes_mps2 = np.linalg.norm(np.diff(recording.acceleration_mps2, axis=0), axis=1)
    claps_s = _sudden_events_s(video_time_s, loudness, _MIN_LOUDNESS)
    knocks_s = _sudden_events_s(recording.time_s[1:], changes_mps2, _MIN_KNOCK_MPS2)
    if not (0 < len(claps_s) <= _MAX_EVENTS and 0 < len(knocks_s) <= _MAX_EVENTS):
        return None
    leads_s = knocks_s[:, None] - claps_s
    events = max(len(claps_s), len(knocks_s))
    groups: list[np.ndarray] = []
    for lead_s in sorted(leads_s.ravel(), key=lambda lead_s: -np.count_nonzero(abs(leads_s - lead_s) < TOLERANCE_S)):
        group = np.abs(leads_s - lead_s) < TOLERANCE_S
        if not any(np.any(group & taken) for taken in groups):
            groups.append(group)
    counts = np.array([group.sum() for group in groups])
    offsets_s = np.array([leads_s[group].mean() for group in groups])
    scores = counts / counts[0]
    if events == 1:
        why_unsure = LONE_CLAP
    elif counts[0] < events and (counts[0] < 3 or counts[0] < events - 1 or counts[0] == counts[1]):
        why_unsure = f"of {events} sudden sounds or knocks, only {counts[0]} line up"
    else:
        why_unsure = ""
    order = np.argsort(offsets_s)
    return CueResult(
        cue=CUE,
        candidates=tuple(
            Candidate(float(offset_s), float(count / events), float(score), CUE)
            for offset_s, count, score in zip(offsets_s, counts, scores, strict=True)
        )[:MAX_CANDIDATES],
        why_unsure=why_unsure,
        offsets_s=(offsets_s[order, None] + [-TOLERANCE_S, 0, TOLERANCE_S]).ravel(),
        scores=(scores[order, None] * [0, 1, 0]).ravel(),
        middle_s=float(claps_s[groups[0].any(axis=0)].mean()),
        is_correlated=bool(counts[0] == events) or not why_unsure,
        resolution_s=0.01,
        video_line=(video_time_s, loudness / loudness.max()),
        log_line=(recording.time_s[1:], changes_mps2 / changes_mps2.max()),
    )


def _sudden_events_s(time_s: Floats, strength: Floats, least: float) -> Floats:
    """The onset time of each peak that follows quiet. Peaks far weaker than the strongest are left out."""
    if len(time_s) < 3:
        return np.empty(0)
    apart = max(1, round(_QUIET_BEFORE_S[0] / max(np.median(np.diff(time_s)), 1e-4)))
    found = []
    for peak in find_peaks(strength, height=least, distance=apart)[0]:
        first, last = np.searchsorted(time_s, time_s[peak] - np.array(_QUIET_BEFORE_S))
        if last > first > 0 and strength[peak] > _MIN_RISE_RATIO * np.percentile(strength[first:last], 90):
            found.append((time_s[last + np.argmax(strength[last : peak + 1] > strength[peak] / 2)], strength[peak]))
    onsets_s, heights = np.reshape(found, (-1, 2)).T
    return onsets_s[heights >= 0.35 * heights.max(initial=0)]
