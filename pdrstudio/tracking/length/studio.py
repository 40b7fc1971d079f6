"""The default step length."""

import numpy as np

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.stages import Gait, Lengths


@algorithm("length", "studio")
class StudioLength:
    """Length from cadence."""

    def measure(self, gait: Gait) -> Lengths:
        return Lengths(0.68 * np.sqrt(0.54 / gait.steps.duration_s))
