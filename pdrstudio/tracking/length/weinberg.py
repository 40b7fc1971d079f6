"""Step length from the range of the vertical acceleration."""

import numpy as np

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import low_pass
from pdrstudio.tracking.length.personal import Term, summed_m
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Lengths


@algorithm("length", "weinberg")
class WeinbergLength:
    """Weinberg (2002), as Lan and Shih (Sensors, 2013) give it in table 1.

    1. Low-pass the vertical acceleration.
    2. Length = gain × the fourth root of its range within the step.

    Departure: the gain is meant to be trained for each walker, which `pdrstudio fit` does. The default lies between the
    best gains for the `ljubljana` and the `ilc` walks.
    """

    gain: float = parameter(0.4, "Scales every step.", low=0.1, high=1.5)
    cutoff_hz: float = parameter(8.0, "The filter's cut-off; higher gives longer steps.", unit="Hz", low=1, high=20)
    personal: bool = parameter(True, "Use the profile's gain, if it has one.")

    def measure(self, gait: Gait) -> Lengths:
        return Lengths(summed_m(self.terms(gait), gait.profile.models.get("weinberg", {}) if self.personal else {}))

    def terms(self, gait: Gait) -> dict[str, Term]:
        signals, steps = gait.motion.signals, gait.steps
        vertical_mps2 = low_pass(gait.motion.vertical_mps2, self.cutoff_hz, signals.rate_hz)
        first, last = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
        range_mps2 = np.array([np.ptp(vertical_mps2[a : b + 1]) for a, b in zip(first, last, strict=True)])
        return {"gain": Term(self.gain, range_mps2**0.25)}
