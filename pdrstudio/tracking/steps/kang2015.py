"""Steps as peaks of vertical acceleration that pass three conditions."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Motion, Steps
from pdrstudio.tracking.track import Trace

GRAVITY_TIME_S = 1.0  # α = 0.95 at 20 Hz
SMOOTHING_S = 0.35  # W = 7 at 20 Hz


def step_acceleration_mps2(
    motion: Motion, smoothing_s: float = SMOOTHING_S, gravity_time_s: float = GRAVITY_TIME_S
) -> Floats:
    """Eq. 3 to 6: vertical acceleration, less its running mean, through a moving average."""
    vertical_mps2, rate_hz = motion.vertical_mps2, motion.signals.rate_hz
    alpha = np.exp(-1 / (gravity_time_s * rate_hz))
    first_mps2 = vertical_mps2[: motion.signals.samples(gravity_time_s)].mean()
    gravity_mps2 = first_mps2 + signal.lfilter([1 - alpha], [1, -alpha], vertical_mps2 - first_mps2)
    # The two outermost samples count in part, so that the window is equally long at any rate.
    half = max(0.5, smoothing_s * rate_hz / 2)
    window = np.clip(half + 0.5 - np.abs(np.arange(-int(half) - 1, int(half) + 2)), 0, 1)
    return ndimage.convolve1d(vertical_mps2 - gravity_mps2, window / window.sum(), mode="nearest")


def valleys(gait: Gait, step_mps2: Floats) -> Ints:
    """Eq. 20: the lowest sample between each step and the one before."""
    signals, steps = gait.motion.signals, gait.steps
    first, last = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
    return np.array([a + step_mps2[a : b + 1].argmin() for a, b in zip(first, last, strict=True)], dtype=np.int64)


@algorithm("steps", "kang2015")
class ThreeConditionSteps:
    """Kang and Han, SmartPDR (IEEE Sensors Journal, 2015), section III-C.

    1. Take the vertical acceleration, remove gravity with a first-order high-pass, and apply a moving average.
    2. Peak: a sample is the highest of its window, and above 0.5 m/s².
    3. Peak to peak: it is more than 1.0 m/s² above the lowest sample on each side of it in the window.
    4. Slope: on average the signal rises over the first half of the window and falls over the second.

    Departures:
    - The paper gives no W or N, and only a range for α. They were chosen on the `oxford` walks.
    - The vertical comes from the attitude stage. Eq. 1b is a reflection as printed.
    """

    min_peak_mps2: float = parameter(0.5, "The least peak; higher misses soft steps.", unit="m/s²", low=0, high=10)
    min_rise_mps2: float = parameter(
        1.0, "The least drop to each side of a peak; higher misses soft steps.", unit="m/s²", low=0, high=20
    )
    window_s: float = parameter(0.6, "N; higher merges quick steps.", unit="s", low=0.1, high=2)
    smoothing_s: float = parameter(0.15, "W; higher flattens jolts, and then steps.", unit="s", low=0, high=1)
    gravity_time_s: float = parameter(
        GRAVITY_TIME_S, "The high-pass filter's time constant; higher keeps slower motion.", unit="s", low=0.1, high=30
    )

    def detect(self, motion: Motion) -> Steps:
        time_s, half = motion.signals.time_s, motion.signals.samples(self.window_s / 2)
        step_mps2 = step_acceleration_mps2(motion, self.smoothing_s, self.gravity_time_s)
        peaks, _ = signal.find_peaks(step_mps2, height=self.min_peak_mps2)
        windows = sliding_window_view(np.pad(step_mps2, half, "edge"), 2 * half + 1)[peaks]
        before, top, after = windows[:, :half], windows[:, half], windows[:, half + 1 :]
        is_peak = (top > before.max(axis=1)) & (top >= after.max(axis=1))
        is_tall = top - np.maximum(before.min(axis=1), after.min(axis=1)) > self.min_rise_mps2
        is_sloped = (top > before[:, 0]) & (top > after[:, -1])  # the sums of differences in eq. 7c telescope
        is_step = is_peak & is_tall & is_sloped
        trace = Trace("acceleration", "step acceleration", "m/s²", time_s, step_mps2)
        return Steps(time_s[peaks[is_step]], time_s[peaks[~is_step]], traces=(trace,))
