"""Steps from peaks, heuristics and dynamic time warping."""

import numpy as np
from scipy import ndimage, signal

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.signals import Signals
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.track import Trace

PAPER_RATE_HZ = 50.0
FILTER_CYCLES = 2.0  # the filter's length, in periods of its cut-off
VALLEY_REACH_S = 0.7  # a valley further from its peak than this belongs to a pause
PROMINENCE_WINDOW_S = 3.0


def smooth_magnitude_mps2(motion: Motion, cutoff_hz: float) -> Floats:
    """The size of the acceleration through a linear-phase FIR low-pass, with the delay taken out."""
    rate_hz = motion.signals.rate_hz
    taps = signal.firwin(int(FILTER_CYCLES * rate_hz / cutoff_hz) | 1, cutoff_hz, fs=rate_hz)
    return ndimage.convolve1d(motion.magnitude_mps2, taps, mode="nearest")


@algorithm("steps", "li2012")
class WarpValidatedSteps:
    """Li, Zhao, Ding, Gong, Liu and Zhao (UbiComp 2012), "Step Detection".

    1. Low-pass the size of the acceleration with a 3 Hz FIR filter.
    2. Find peaks and valleys, leaving out jitter that is too small or too brief. A step runs from valley to valley.
    3. Heuristics: a step lasts at most 1 s, and the acceleration changes by 0.2 g to 2 g within it.
    4. Validation: a step is real if dynamic time warping finds it like the step two before or the step two after.

    Departures:
    - The paper gives no filter length and no jitter thresholds. These were chosen on the `oxford` walks.
    - The paper does not say how waveforms are normalised for its threshold of 3. Here each is scaled to run from
      -1 to 1, and the distance is the sum of squared differences at the paper's 50 Hz, whatever the log's rate.
    - A step is timed at its peak, which is nearest to the heel strike.

    Validation needs three steps, so one or two steps alone are never counted.
    """

    low_pass: bool = parameter(True, "Smooth the acceleration before looking for peaks.")
    cutoff_hz: float = parameter(3.0, "The filter's cut-off; higher lets more jitter by.", unit="Hz", low=1, high=9)
    jitter_size_mps2: float = parameter(
        0.6, "How far a peak must stand above its valleys; higher finds fewer.", unit="m/s²", low=0.01, high=20
    )
    jitter_time_s: float = parameter(0.3, "The least time between peaks; higher finds fewer.", unit="s", low=0, high=1)
    check_duration: bool = parameter(True, "Turn down steps that last too long.")
    max_duration_s: float = parameter(1.0, "The longest step; higher admits slower ones.", unit="s", low=0.3, high=3)
    check_amplitude: bool = parameter(True, "Turn down steps that are too weak or too strong.")
    min_change_g: float = parameter(0.2, "The weakest step; higher drops gentle ones.", unit="g", low=0, high=2)
    max_change_g: float = parameter(2.0, "The strongest step; higher admits knocks.", unit="g", low=0.2, high=20)
    check_shape: bool = parameter(True, "Validate each step against the same foot's, by dynamic time warping.")
    max_distance: float = parameter(3.0, "The largest warping distance; higher admits more.", low=0, high=100)

    def detect(self, motion: Motion) -> Steps:
        signals = motion.signals
        smooth_mps2 = smooth_magnitude_mps2(motion, self.cutoff_hz) if self.low_pass else motion.magnitude_mps2
        peaks = signal.find_peaks(
            smooth_mps2,
            distance=signals.samples(self.jitter_time_s),
            prominence=self.jitter_size_mps2,
            wlen=signals.samples(PROMINENCE_WINDOW_S),
        )[0]
        first, last = _valleys_around(peaks, smooth_mps2, signals.samples(VALLEY_REACH_S))
        real = self._passes_heuristics(smooth_mps2, first, last, signals)
        if self.check_shape:
            real[real] = self._repeats(smooth_mps2, first[real], last[real], signals)
        trace = Trace("acceleration", "smoothed magnitude", "m/s²", signals.time_s, smooth_mps2 - GRAVITY_MPS2)
        return Steps(signals.time_s[peaks[real]], signals.time_s[peaks[~real]], traces=(trace,))

    def _passes_heuristics(self, smooth_mps2: Floats, first: Ints, last: Ints, signals: Signals) -> Bools:
        passes = np.ones(len(first), dtype=bool)
        if self.check_duration:
            passes &= (last - first) / signals.rate_hz <= self.max_duration_s
        if self.check_amplitude:
            waves = (smooth_mps2[a : b + 1] for a, b in zip(first, last, strict=True))
            change_g = np.array([wave.max() - wave.min() for wave in waves]) / GRAVITY_MPS2
            passes &= (change_g >= self.min_change_g) & (change_g <= self.max_change_g)
        return passes

    def _repeats(self, smooth_mps2: Floats, first: Ints, last: Ints, signals: Signals) -> Bools:
        from pdrstudio.tracking.steps._li2012 import distances_to_second_before

        distances = distances_to_second_before(smooth_mps2, first, last) * PAPER_RATE_HZ / signals.rate_hz
        like_earlier = distances < self.max_distance
        return like_earlier | np.roll(like_earlier, -2)


def _valleys_around(peaks: Ints, values: Floats, reach: int) -> tuple[Ints, Ints]:
    """The lowest sample on each side of each peak, short of the next peak and within reach."""
    bounds = np.concatenate([[0], peaks, [len(values) - 1]])
    starts, ends = np.maximum(bounds[:-2], peaks - reach), np.minimum(bounds[2:], peaks + reach)
    first = [start + values[start : peak + 1].argmin() for start, peak in zip(starts, peaks, strict=True)]
    last = [peak + values[peak : end + 1].argmin() for peak, end in zip(peaks, ends, strict=True)]
    return np.array(first, dtype=np.int64), np.array(last, dtype=np.int64)
