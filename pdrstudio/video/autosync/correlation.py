"""Weighted cross-correlation of a cue's video signal with its log signal, for any number of channels.

At each offset the log's channels are fitted to the video's by weighted least squares. The `fit` is -sum(log(1 - r^2))
over the canonical correlations r. Multiplied by the seconds of overlapping motion, it is the `evidence`, so a long fair
match can outweigh a short perfect one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.cues import Cue
from pdrstudio.video.autosync.traces import RATE_HZ

MIN_OVERLAP_S = 0.8
_NOISE_SHARE = 0.002  # ridge, as a share of the power, so that a constant channel cannot fit perfectly
_QUIET_SHARE = 0.005  # of the video's power; a log that is much quieter matches nothing, whatever its shape
_CHANCE_FIT_S = 0.35  # the evidence that each fitted coefficient gains by chance
_BLOCK_S = 1.0  # residuals further apart than this count as independent


@dataclass(frozen=True, eq=False)
class Curve:
    """Values by offset. `fit` and `evidence` are negative where a signed cue correlates negatively."""

    offsets_s: Floats
    fit: Floats
    evidence: Floats
    overlap_s: Floats


def match_of(fit: Floats | float) -> Floats:
    """The fit as one correlation, from -1 to 1."""
    return np.sign(fit) * np.sqrt(1 - np.exp(-np.abs(fit)))


class CrossCorrelation:
    def __init__(self, cue: Cue) -> None:
        self.cue = cue
        power, floor = cue.video.local_power(0.3), cue.video.usual_power(0.3)
        self.motion = np.minimum(power / (0.25 * floor), 1.0) * cue.video.is_valid  # 1 where there is enough motion
        self._weights = cue.video.is_valid / np.maximum(power / floor, 1.0)  # so that one spike cannot decide
        self._video = cue.video.values

    def curve(self) -> Curve:
        log, weights = self.cue.log, self._weights
        count = len(weights) + len(log.is_valid) - 1
        size = fft.next_fast_len(count, real=True)

        def correlate(of_video: Floats, of_log: Floats) -> Floats:
            spectrum = fft.rfft(of_video[::-1], size, axis=0) * fft.rfft(of_log, size, axis=0)
            return fft.irfft(spectrum, size, axis=0)[:count]

        is_valid = log.is_valid.astype(float)
        weighted = self._video * weights[:, None]
        overlap_s = correlate(self.motion, is_valid) / RATE_HZ
        enough = overlap_s >= MIN_OVERLAP_S
        fit = np.zeros(count)
        fit[enough] = self._fit(
            correlate(weighted[:, :, None] * self._video[:, None], is_valid[:, None, None])[enough],
            correlate(weighted[:, :, None], log.values[:, None])[enough],
            correlate(weights[:, None, None], log.values[:, :, None] * log.values[:, None])[enough],
        )
        chance = _CHANCE_FIT_S * self._video.shape[1] * log.values.shape[1]
        evidence = np.sign(fit) * np.maximum(np.abs(fit) * overlap_s - chance, 0)
        offsets_s = log.start_s - self.cue.video.start_s + (np.arange(count) - len(weights) + 1) / RATE_HZ
        return Curve(offsets_s, fit, evidence, overlap_s)

    def overlap(self, offset_s: float) -> Bools:
        """Which of the video's samples fall on valid samples of the log."""
        return self.cue.video.is_valid & self._log_at(offset_s)[1]

    def refined_s(self, offset_s: float, samples: Bools, reach_s: float) -> float:
        """The best offset within `reach_s` for these samples of the video, interpolated by a parabola."""
        steps = round(reach_s * RATE_HZ)
        offsets_s = offset_s + np.arange(-steps, steps + 1) / RATE_HZ
        samples = samples & self.overlap(offsets_s[0]) & self.overlap(offsets_s[-1])
        weights = self._weights * samples
        logs = np.stack([self._log_at(each_s)[0] for each_s in offsets_s])
        weighted = (self._video * weights[:, None]).T
        own = np.broadcast_to(weighted @ self._video, (len(logs), len(weighted), len(weighted)))
        match = match_of(self._fit(own, weighted @ logs, logs.transpose(0, 2, 1) * weights @ logs))
        top = int(np.argmax(match))
        if not 0 < top < len(match) - 1:
            return float(offsets_s[top])
        before, at, after = match[top - 1 : top + 2]
        return float(offsets_s[top] + (before - after) / (2 * (before - 2 * at + after) - 1e-15) / RATE_HZ)

    def z_score(self, best_s: float, rival_s: float) -> float:
        """By how many standard errors one offset beats another, on the part of the video that both cover.

        The periodic part of the gait is the same at both offsets and cancels. Only starts, stops, turns and changes of
        pace count.
        """
        shared = self.overlap(best_s) & self.overlap(rival_s)
        if self.motion[shared].sum() < MIN_OVERLAP_S * RATE_HZ:
            return 0.0
        roots = np.sqrt(self._weights * shared)[:, None]
        best, rival = (
            (self._video - self._log_at(each_s)[0] @ self.regression_matrix(each_s, shared)) * roots
            for each_s in (best_s, rival_s)
        )
        noise = np.linalg.inv(_regularised(best.T @ best, (self._video * roots).T @ (self._video * roots)))
        gain = np.sum(rival @ noise * rival) - np.sum(best @ noise * best)
        cross_terms = np.sum(best @ noise * (rival - best), axis=1)
        block = np.ones(round(_BLOCK_S * RATE_HZ))
        variance = np.sum(np.convolve(cross_terms, block) ** 2) / len(block)
        # The estimate from a few blocks can be low by chance, so it is bounded by that of stationary noise.
        even = np.sum((rival - best) @ noise * (rival - best)) * 0.2 * RATE_HZ / shared.sum()
        return float(gain / 2 / np.sqrt(max(variance, even, 1e-18)))

    def regression_matrix(self, offset_s: float, samples: Bools) -> Floats:
        """The least-squares map from the log's channels to the video's, at an offset."""
        log, is_valid = self._log_at(offset_s)
        weighted = (log * (self._weights * samples * is_valid)[:, None]).T
        products = weighted @ log
        return np.linalg.solve(_regularised(products, products), weighted @ self._video).astype(float)

    def _log_at(self, offset_s: float) -> tuple[Floats, Bools]:
        return self.cue.log.at(self.cue.video.time_s + offset_s)

    def _fit(self, video: Floats, cross: Floats, log: Floats) -> Floats:
        """The `fit`, from the weighted products of video with video, video with log, and log with log."""
        video, log = _regularised(video, video), _regularised(log, log)
        if self.cue.is_signed:
            log = log + _QUIET_SHARE * video
        residual = video - cross @ np.linalg.solve(log, cross.transpose(0, 2, 1))
        fit = np.linalg.slogdet(video)[1] - np.linalg.slogdet(residual)[1]
        return fit * np.sign(cross[:, 0, 0]) if self.cue.is_signed else fit


def _regularised(products: Floats, of_signal: Floats) -> Floats:
    power = np.trace(of_signal, axis1=-2, axis2=-1)[..., None, None]
    return products + (_NOISE_SHARE * power + 1e-9) * np.eye(products.shape[-1])
