"""Steps as threshold crossings, kept only while a state machine says that the user walks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.signals import Signals
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.steps.li2012 import smooth_magnitude_mps2
from pdrstudio.tracking.track import Trace

CUTOFF_HZ = 3.0


class Crossing(NamedTuple):
    """An upward crossing and the peak that follows it, as sample indices."""

    start: int
    peak: int
    threshold_mps2: float
    is_perturbation: bool


@algorithm("steps", "qian2015")
class CrossingSteps:
    """Qian et al. (Sensors, 2015), section 4.1.

    1. Low-pass the size of the acceleration with a 3 Hz FIR filter.
    2. A candidate is an upward crossing of a threshold (C1), which is the mean over the step before (eq. 3).
    3. It comes between the least and the greatest interval after the last (C2), and the peak that follows is between
       λmin and λmax above the threshold. Otherwise it is a perturbation (C3).
    4. Walking turns to stance at a perturbation, or when a sliding window holds no candidate (C4).
    5. Stance turns to walking when the window holds two candidates and no perturbation, and the signal's
       autocorrelation passes a threshold (C5). Only candidates made while walking are steps.

    Departures:
    - The paper gives no thresholds and no window. They were chosen on the `oxford` walks.
    - The candidates in the window that starts a walk count as steps, so that the first steps are not lost.
    - A step is dated at its peak rather than at its crossing, since the other stages expect the heel strike.
    - With no step before, the threshold is the mean over the window.
    - The paper also calibrates the sensors from recordings at rest. A phone's logged values are taken as calibrated.
    """

    cutoff_hz: float = parameter(CUTOFF_HZ, "The low-pass; higher keeps jolts.", unit="Hz", low=1, high=9)
    min_interval_s: float = parameter(0.3, "The least time between steps.", unit="s", low=0.1, high=1)
    max_interval_s: float = parameter(1.1, "The greatest time between steps of one walk.", unit="s", low=0.4, high=3)
    min_peak_mps2: float = parameter(
        0.35, "λmin; higher takes soft steps for perturbations.", unit="m/s²", low=0, high=10
    )
    max_peak_mps2: float = parameter(12.0, "λmax; higher takes knocks for steps.", unit="m/s²", low=1, high=100)
    window_s: float = parameter(2.0, "Ts; higher needs a longer walk to begin counting.", unit="s", low=1, high=10)
    min_correlation: float = parameter(0.6, "How regular the signal must be for a walk to begin.", low=-1, high=1)
    state_machine: bool = parameter(True, "Count candidates only while walking.")

    def detect(self, motion: Motion) -> Steps:
        signals = motion.signals
        size_mps2 = smooth_magnitude_mps2(motion, self.cutoff_hz)
        crossings = list(self._crossings(size_mps2, signals))
        is_step = np.array([not crossing.is_perturbation for crossing in crossings], dtype=bool)
        if self.state_machine:
            is_step &= self._walking(crossings, size_mps2, signals)
        time_s = signals.time_s[[crossing.peak for crossing in crossings]]
        thresholds_mps2 = np.array([crossing.threshold_mps2 for crossing in crossings])
        traces = (
            Trace("acceleration", "filtered magnitude", "m/s²", signals.time_s, size_mps2),
            Trace("acceleration", "threshold", "m/s²", time_s, thresholds_mps2),
        )
        return Steps(time_s[is_step], time_s[~is_step], traces=traces)

    def _crossings(self, size_mps2: Floats, signals: Signals) -> Iterator[Crossing]:
        least, most = signals.samples(self.min_interval_s), signals.samples(self.max_interval_s)
        resting_mps2 = moving_mean(size_mps2, signals.samples(self.window_s))
        last, search_from, threshold_mps2 = None, 0, float(resting_mps2[0])
        while search_from < len(size_mps2) - 1:
            is_above = size_mps2[search_from : search_from + max(most - least, 1) + 1] > threshold_mps2
            rises = np.flatnonzero(is_above[1:] & ~is_above[:-1])
            if len(rises) == 0:
                search_from += len(is_above) - 1
                last, threshold_mps2 = None, float(resting_mps2[search_from])
                continue
            start = search_from + int(rises[0]) + 1
            phase_mps2 = size_mps2[start : start + most] - threshold_mps2
            above_mps2 = phase_mps2[: np.argmax(np.append(phase_mps2, 0.0) <= 0)]
            is_perturbation = not self.min_peak_mps2 <= above_mps2.max() <= self.max_peak_mps2
            yield Crossing(start, start + int(above_mps2.argmax()), threshold_mps2, is_perturbation)
            if is_perturbation:
                last, search_from = None, start + len(above_mps2)
                threshold_mps2 = float(resting_mps2[start])
                continue
            threshold_mps2 = float(resting_mps2[start] if last is None else size_mps2[last:start].mean())
            last, search_from = start, start + max(least, len(above_mps2))

    def _walking(self, crossings: list[Crossing], size_mps2: Floats, signals: Signals) -> np.ndarray:
        window, most = signals.samples(self.window_s), signals.samples(self.max_interval_s)
        walking = np.zeros(len(crossings), dtype=bool)
        first = 0  # of the unbroken run of candidates that ends here
        for index, crossing in enumerate(crossings):
            if crossing.is_perturbation:
                first = index + 1
            elif index > first and crossing.start - crossings[index - 1].start > most:
                first = index
            elif index > first and walking[index - 1]:
                walking[index] = True
            elif index > first:
                opens = crossing.peak - window
                inside = [k for k in range(max(0, index - 20), index + 1) if crossings[k].start >= opens]
                is_clean = not any(crossings[k].is_perturbation for k in inside)
                if (
                    is_clean
                    and self._correlation(size_mps2[max(0, opens) : crossing.peak], signals) > self.min_correlation
                ):
                    walking[max(first, inside[0] - 1 if inside else index) : index + 1] = True
        return walking

    def _correlation(self, size_mps2: Floats, signals: Signals) -> float:
        """The best autocorrelation at a lag of one step or one stride."""
        centred = size_mps2 - size_mps2.mean()
        lags = np.arange(signals.samples(self.min_interval_s), int(0.65 * len(centred)))
        energy = np.append(0.0, np.cumsum(centred**2))
        products = np.correlate(centred, centred, "full")[len(centred) - 1 + lags]
        scale = np.sqrt(energy[len(centred) - lags] * (energy[-1] - energy[lags]))
        return float(np.max(products / (scale + 1e-9), initial=-1.0))
