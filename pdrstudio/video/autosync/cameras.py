"""Syncs one camera to another that recorded the same scene, by their sound or by a flash of light."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.signal import correlate, find_peaks

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.autosync.alignment import MAX_CANDIDATES, Candidate, CueResult
from pdrstudio.video.autosync.combining import Suggestion, combine
from pdrstudio.video.autosync.suggest import ANALYSED_S
from pdrstudio.video.clock import Sync
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.sound import treble_loudness

_RATE_HZ = 200.0
_ANALYSED_SOUND_S = 3600.0
_SILENCE = 1e-4  # of full scale
_MIN_FLASH = 6.0  # grey levels, over the whole picture
_RIVAL_SHARE = 0.7
_MIN_ONSET = 0.3  # of log loudness, in which hiss has a standard deviation under 0.05


@dataclass(frozen=True)
class _Kind:
    """`event_s` is how long one event lasts. One event proves nothing, since any two bangs correlate."""

    name: str
    min_match: float
    event_s: float
    resolution_s: float


_SOUND, _FLASH = _Kind("the sound", 0.3, 0.3, 0.005), _Kind("a flash", 0.7, 0.0, 0.02)


def sync_cameras(
    reader: VideoReader, reference: VideoReader, reference_sync: Sync, progress: Progress = no_progress
) -> Suggestion:
    """The sync of `reader` on the log's clock. It is confirmed only if the reference's own is."""
    results = []
    for kind, measure in ((_SOUND, _onsets), (_FLASH, _flashes)):
        own = measure(reader, progress)
        other = None if own is None else measure(reference, progress)
        if own is not None and other is not None and (result := _align(kind, own, other, reference_sync)):
            results.append(result)
            if not result.why_unsure:
                break
    if not results:
        cause = f"it shares no sound and no flash with {reference.path.name}"
        raise InputError(reader.path, cause, "sync it to the log, or pair a frame by hand")
    found = combine(results, reader.slowdown)
    is_confirmed = found.confident and reference_sync.is_confirmed
    return replace(found, sync=found.sync.replace(origin="camera", drift=reference_sync.drift, confident=is_confirmed))


def _onsets(reader: VideoReader, progress: Progress) -> Floats | None:
    """The onset strength: high-passed log loudness, which does not depend on the microphone's gain."""
    sound = treble_loudness(reader, (0.0, _ANALYSED_SOUND_S), progress)
    sound = sound and (sound[0] / reader.slowdown, sound[1])
    if sound is None or sound[1].max() < _SILENCE or sound[0][-1] < 0.5:
        return None
    level = np.log(np.interp(np.arange(0, sound[0][-1], 1 / _RATE_HZ), *sound) + _SILENCE)
    level = np.maximum(level, np.median(level))  # a codec's padding with silence would match in any two clips
    return gaussian_filter1d(level, 1.0) - gaussian_filter1d(level, 0.05 * _RATE_HZ)


def _flashes(reader: VideoReader, progress: Progress) -> Floats | None:
    """A pulse up or down wherever the whole picture's brightness jumps."""
    frames, rows = range(reader.frame_at(ANALYSED_S) + 1), []
    for frame, grey in reader.frames(frames, longest_px=64, grey=True):
        progress(frame / len(frames), "Looking for a flash")
        rows.append((reader.times_s[frame] / reader.slowdown, grey.mean()))
    time_s, brightness = np.array(rows).T
    jumps = np.diff(brightness)
    if not len(jumps) or not (is_jump := np.abs(jumps) > max(_MIN_FLASH, 10 * np.median(np.abs(jumps)))).any():
        return None
    pulses = np.zeros(round(time_s[-1] * _RATE_HZ) + 1)
    np.add.at(pulses, np.rint((time_s[1:] + time_s[:-1])[is_jump] / 2 * _RATE_HZ).astype(int), jumps[is_jump])
    return gaussian_filter1d(pulses, 0.03 * _RATE_HZ)


def _align(kind: _Kind, own: Floats, other: Floats, reference_sync: Sync) -> CueResult | None:
    products = correlate(other, own, method="fft")
    lags, played_hz = np.arange(len(products)) - len(own) + 1, _RATE_HZ / reference_sync.slowdown
    peaks, _ = find_peaks(products, height=1e-12, distance=0.1 * _RATE_HZ)
    if not len(peaks):
        return None
    peaks = peaks[np.argsort(-products[peaks])[:MAX_CANDIDATES]]
    scores, offsets_s = np.maximum(products / products[peaks[0]], 0), reference_sync.to_log_s(lags / played_hz)
    candidates = tuple(
        Candidate(float(offsets_s[peak]), _match(*_overlap(own, other, lags[peak])), float(scores[peak]), kind.name)
        for peak in peaks
    )
    return CueResult(
        cue=kind.name,
        candidates=candidates,
        why_unsure=_why_unsure(kind, candidates, *_overlap(own, other, lags[peaks[0]])),
        offsets_s=offsets_s,
        scores=scores,
        middle_s=float(np.average(np.arange(len(own)), weights=own**2)) / _RATE_HZ,
        is_correlated=candidates[0].match >= kind.min_match,
        resolution_s=kind.resolution_s,
        video_line=(np.arange(len(own)) / _RATE_HZ, own / np.abs(own).max()),
        log_line=(reference_sync.to_log_s(np.arange(len(other)) / played_hz), other / np.abs(other).max()),
    )


def _why_unsure(kind: _Kind, candidates: tuple[Candidate, ...], own: Floats, other: Floats) -> str:
    best = candidates[0]
    if best.match < kind.min_match:
        return f"the two videos are not alike enough (match {best.match:.2f})"
    if len(candidates) > 1 and candidates[1].score > _RIVAL_SHARE:
        return f"an offset {abs(candidates[1].offset_s - best.offset_s):.2f} s away fits almost as well"
    if not kind.event_s:
        return "" if min(own.max(), -own.min()) > 0.3 * np.abs(own).max() else "the light changed only one way"
    products = own * other
    rest = ~maximum_filter1d(products == products.max(), 2 * round(kind.event_s * _RATE_HZ) + 1)
    has_second_sound = (np.minimum(own, other) * rest).max() > _MIN_ONSET
    chance = 4 / np.sqrt(max(rest.sum() / 6, 1))  # four standard errors; about six samples are correlated
    if has_second_sound and _match(own * rest, other * rest) > chance:
        return ""
    return "only one sound is in both videos, which could be chance"


def _overlap(own: Floats, other: Floats, lag: int) -> tuple[Floats, Floats]:
    own, other = own[max(-lag, 0) :], other[max(lag, 0) :]
    return own[: len(other)], other[: len(own)]


def _match(one: Floats, other: Floats) -> float:
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-12))
