"""Heel strikes as the anchor points of WalkCompass."""

import numpy as np
from scipy import ndimage, signal

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.context.roy2014 import placements_at
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import low_pass, moving_mean
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.track import Trace

BASELINE_S = 1.2  # about a stride


def smooth_vertical_mps2(motion: Motion, cutoff_hz: float) -> Floats:
    """The variation along gravity."""
    varying_mps2 = motion.vertical_mps2 - moving_mean(motion.vertical_mps2, motion.signals.samples(BASELINE_S))
    return low_pass(varying_mps2, cutoff_hz, motion.signals.rate_hz)


@algorithm("steps", "roy2014")
class HeelStrikeAnchors:
    """Roy, Wang and Roy Choudhury, WalkCompass (MobiSys 2014), sections 4.1 and 4.2.1.

    1. Tell where the phone is, once a second.
    2. In a pocket, add the three axes of the acceleration and take the envelope of the sum. The tall peaks are the
       heel strikes of the leg with the phone, and the smaller ones those of the other leg.
    3. In the palm or a swinging hand, take the variation along gravity instead.
    4. Pick the peaks.

    Departures:
    - The paper does not define the envelope or the peak detector. The envelope is the upper one, a running maximum
      that is then low-passed. The thresholds were chosen on the `oxford` walks.
    - Each axis is added with the sign that it has along gravity. A plain sum cancels the jolt in some orientations.
    """

    placement: str = parameter(
        "auto", "Where the phone is, or auto to recognise it.", choices=("auto", "pocket", "hand")
    )
    cutoff_hz: float = parameter(3.0, "The low-pass; higher lets jolts count as steps.", unit="Hz", low=1, high=10)
    envelope_s: float = parameter(0.08, "The running maximum; higher blurs the jolt.", unit="s", low=0, high=0.5)
    min_peak_mps2: float = parameter(0.35, "The least peak; higher misses soft steps.", unit="m/s²", low=0, high=10)
    min_interval_s: float = parameter(0.35, "The least time between steps.", unit="s", low=0.1, high=1)

    def detect(self, motion: Motion) -> Steps:
        signals = motion.signals
        in_pocket = np.full(len(signals.time_s), float(self.placement == "pocket"))
        if self.placement == "auto":
            seconds_s = signals.time_s[:: signals.samples(1.0)]
            in_pocket = np.interp(signals.time_s, seconds_s, placements_at(motion, seconds_s) == "pocket")
        anchor_mps2 = in_pocket * self._envelope_mps2(motion) + (1 - in_pocket) * smooth_vertical_mps2(
            motion, self.cutoff_hz
        )
        candidates, _ = signal.find_peaks(anchor_mps2, height=self.min_peak_mps2)
        peaks, _ = signal.find_peaks(
            anchor_mps2, height=self.min_peak_mps2, distance=signals.samples(self.min_interval_s)
        )
        trace = Trace("acceleration", "heel-strike anchor", "m/s²", signals.time_s, anchor_mps2)
        return Steps(signals.time_s[peaks], signals.time_s[np.setdiff1d(candidates, peaks)], traces=(trace,))

    def _envelope_mps2(self, motion: Motion) -> Floats:
        signals = motion.signals
        stride = signals.samples(BASELINE_S)
        varying_mps2 = signals.acceleration_mps2 - moving_mean(signals.acceleration_mps2, stride)
        total_mps2 = np.sum(varying_mps2 * np.sign(moving_mean(motion.up, 3 * stride)), axis=1)
        envelope_mps2 = ndimage.maximum_filter1d(total_mps2, signals.samples(self.envelope_s) | 1)
        return low_pass(envelope_mps2 - moving_mean(envelope_mps2, stride), self.cutoff_hz, signals.rate_hz)
