"""Sliding a cue's video signal along its log signal.

At each offset the log's channels are fitted to the video's by weighted least squares. The `fit` is how far that
shrinks the residual, -sum(log(1 - r^2)) over the canonical correlations r. Times the seconds of motion that overlap,
it is the `evidence`: a long fair match can outweigh a short perfect one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.video.autosync.cues import Cue
from pdrstudio.video.autosync.traces import RATE_HZ

LEAST_OVERLAP_S = 0.8
_NOISE_SHARE = 0.002  # of each side's power; keeps a dead channel from passing for a perfect one
_QUIET_SHARE = 0.005  # of the video's power; a log that is much quieter matches nothing, whatever its shape
_CHANCE_FIT_S = 0.35  # the evidence that each fitted coefficient wins from nothing
_BLOCK_S = 1.0  # residuals further apart than this count as independent


@dataclass(frozen=True, eq=False)
class Curve:
    """By offset. `fit` and `evidence` are negative where a signed cue matches upside down."""

    offsets_s: Floats
    fit: Floats
    evidence: Floats
    overlap_s: Floats


def match_of(fit: Floats | float) -> Floats:
    """The fit as one correlation, from -1 to 1."""
    return np.sign(fit) * np.sqrt(1 - np.exp(-np.abs(fit)))


class Slide:
    def __init__(self, cue: Cue) -> None:
        self.cue = cue
        power, floor = cue.video.local_power(0.3), cue.video.usual_power(0.3)
        self.motion = np.minimum(power / (0.25 * floor), 1.0) * cue.video.known  # 1 where there is enough to go by
        self._weights = cue.video.known / np.maximum(power / floor, 1.0)  # so that one spike cannot decide
        self._video = cue.video.values

    def curve(self) -> Curve:
        log, weights = self.cue.log, self._weights
        count = len(weights) + len(log.known) - 1
        size = fft.next_fast_len(count, real=True)

        def slid(of_video: Floats, of_log: Floats) -> Floats:
            spectrum = fft.rfft(of_video[::-1], size, axis=0) * fft.rfft(of_log, size, axis=0)
            return fft.irfft(spectrum, size, axis=0)[:count]

        known = log.known.astype(float)
        weighted = self._video * weights[:, None]
        overlap_s = slid(self.motion, known) / RATE_HZ
        enough = overlap_s >= LEAST_OVERLAP_S
        fit = np.zeros(count)
        fit[enough] = self._fit(
            slid(weighted[:, :, None] * self._video[:, None], known[:, None, None])[enough],
            slid(weighted[:, :, None], log.values[:, None])[enough],
            slid(weights[:, None, None], log.values[:, :, None] * log.values[:, None])[enough],
        )
        chance = _CHANCE_FIT_S * self._video.shape[1] * log.values.shape[1]
        evidence = np.sign(fit) * np.maximum(np.abs(fit) * overlap_s - chance, 0)
        offsets_s = log.start_s - self.cue.video.start_s + (np.arange(count) - len(weights) + 1) / RATE_HZ
        return Curve(offsets_s, fit, evidence, overlap_s)

    def overlap(self, offset_s: float) -> Bools:
        """Which of the video's samples meet known samples of the log."""
        return self.cue.video.known & self._log_at(offset_s)[1]

    def refined_s(self, offset_s: float, samples: Bools, reach_s: float) -> float:
        """The best offset within reach, judged on some of the video's samples, to a fraction of a sample."""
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

    def lead(self, best_s: float, rival_s: float) -> float:
        """By how many standard errors one offset beats another, on the part of the video that both cover.

        What repeats with every step is the same at both offsets and drops out. Only starts, stops, turns and
        changes of pace count, which is just what tells one step from the next.
        """
        shared = self.overlap(best_s) & self.overlap(rival_s)
        if self.motion[shared].sum() < LEAST_OVERLAP_S * RATE_HZ:
            return 0.0
        roots = np.sqrt(self._weights * shared)[:, None]
        best, rival = (
            (self._video - self._log_at(each_s)[0] @ self.mixing(each_s, shared)) * roots
            for each_s in (best_s, rival_s)
        )
        noise = np.linalg.inv(_with_noise(best.T @ best, (self._video * roots).T @ (self._video * roots)))
        gain = np.sum(rival @ noise * rival) - np.sum(best @ noise * best)
        luck = np.sum(best @ noise * (rival - best), axis=1)
        block = np.ones(round(_BLOCK_S * RATE_HZ))
        variance = np.sum(np.convolve(luck, block) ** 2) / len(block)
        # A few blocks can agree by chance, so never assume less than evenly spread noise gives.
        even = np.sum((rival - best) @ noise * (rival - best)) * 0.2 * RATE_HZ / shared.sum()
        return float(gain / 2 / np.sqrt(max(variance, even, 1e-18)))

    def mixing(self, offset_s: float, samples: Bools) -> Floats:
        """The matrix that best turns the log's channels into the video's at an offset."""
        log, known = self._log_at(offset_s)
        weighted = (log * (self._weights * samples * known)[:, None]).T
        products = weighted @ log
        return np.linalg.solve(_with_noise(products, products), weighted @ self._video).astype(float)

    def _log_at(self, offset_s: float) -> tuple[Floats, Bools]:
        return self.cue.log.at(self.cue.video.time_s + offset_s)

    def _fit(self, video: Floats, cross: Floats, log: Floats) -> Floats:
        """From the weighted sums of products of video with video, video with log, and log with log."""
        video, log = _with_noise(video, video), _with_noise(log, log)
        if self.cue.is_signed:
            log = log + _QUIET_SHARE * video
        residual = video - cross @ np.linalg.solve(log, cross.transpose(0, 2, 1))
        fit = np.linalg.slogdet(video)[1] - np.linalg.slogdet(residual)[1]
        return fit * np.sign(cross[:, 0, 0]) if self.cue.is_signed else fit


def _with_noise(products: Floats, of_signal: Floats) -> Floats:
    power = np.trace(of_signal, axis1=-2, axis2=-1)[..., None, None]
    return products + (_NOISE_SHARE * power + 1e-9) * np.eye(products.shape[-1])
