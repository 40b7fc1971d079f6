"""Steps from the heel-touching-ground event."""

import numpy as np
from scipy import signal

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import low_pass
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.track import Trace


def waist_acceleration_mps2(motion: Motion, cutoff_hz: float | None, on_the_spot_mps2: float) -> Floats:
    """Upward acceleration without gravity, low-passed, and zero wherever the phone barely moves in any direction."""
    acceleration = motion.signals.acceleration_mps2
    level = acceleration - np.einsum("ij,ij->i", acceleration, motion.up)[:, None] * motion.up
    both = np.column_stack([motion.vertical_mps2, np.linalg.norm(level, axis=1)])
    if cutoff_hz is not None:
        both = low_pass(both, cutoff_hz, motion.signals.rate_hz)
    return np.where((np.abs(both) < on_the_spot_mps2).all(axis=1), 0.0, both[:, 0])


@algorithm("steps", "lan2013")
class HeelTouchSteps:
    """Lan and Shih (Sensors, 2013), sections 3.2 to 3.4 and 3.5.4.

    1. Take gravity out of the vertical acceleration, and low-pass it at 8 Hz.
    2. Set it to zero wherever the acceleration is under 1 m/s² in every direction: moving on the spot.
    3. A heel touches the ground at the strongest upward acceleration in a sliding window, 0.33 s from any other.

    Departures:
    - Vertical is along gravity, as the attitude gives it. Dividing one axis by cos θ (eq. 3.4) fails as it comes level.
    - The paper's sensor reads gravity as negative, so its minima are maxima here.
    - The forward and sideways accelerations are tested together by their size, since forward is not yet known.
    - The paper sets no least height for the event. Here it must itself pass the on-the-spot threshold.
    """

    cutoff_hz: float = parameter(8.0, "The filter's cut-off; higher lets more noise by.", unit="Hz", low=1, high=20)
    min_interval_s: float = parameter(
        0.33, "The least time between heel strikes; higher finds fewer.", unit="s", low=0.1, high=1
    )
    on_the_spot_mps2: float = parameter(
        1.0, "Acceleration below this is not walking; higher drops gentle steps.", unit="m/s²", low=0.05, high=10
    )

    def detect(self, motion: Motion) -> Steps:
        signals = motion.signals
        vertical_mps2 = waist_acceleration_mps2(motion, self.cutoff_hz, self.on_the_spot_mps2)
        candidates = signal.find_peaks(vertical_mps2, height=self.on_the_spot_mps2)[0]
        window = signals.samples(self.min_interval_s)
        heels = signal.find_peaks(vertical_mps2, height=self.on_the_spot_mps2, distance=window)[0]
        trace = Trace("acceleration", "vertical", "m/s²", signals.time_s, vertical_mps2)
        return Steps(signals.time_s[heels], signals.time_s[np.setdiff1d(candidates, heels)], traces=(trace,))
