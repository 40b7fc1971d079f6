"""One length for every step."""

import numpy as np

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Lengths


@algorithm("length", "constant")
class ConstantLength:
    """The pedometer baseline of Lan and Shih (Sensors, 2013), table 1: distance = step count × one length.

    Departure: the paper gives no length. The default is a round figure for adults.
    """

    length_m: float = parameter(0.7, "The length of every step.", unit="m", low=0.1, high=2)

    def measure(self, gait: Gait) -> Lengths:
        return Lengths(np.full(len(gait.steps.time_s), self.length_m), relative_sd=0.15)
