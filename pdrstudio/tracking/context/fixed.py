"""A context that is stated rather than recognised."""

import numpy as np

from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Context, Motion, Steps


@algorithm("context", "fixed")
class FixedContext:
    """Gives every step the same carrying mode and no activity, for methods that recognise neither."""

    mode: str = parameter("unknown", "How the phone was carried throughout.", choices=("unknown", *MODES))

    def classify(self, motion: Motion, steps: Steps) -> Context:
        count = len(steps.time_s)
        return Context(np.full(count, "" if self.mode == "unknown" else self.mode), np.full(count, ""))
