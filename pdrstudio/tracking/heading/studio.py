"""The default heading."""

import numpy as np

from pdrstudio.common.angles import heading_of
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.stages import Gait, Headings


@algorithm("heading", "studio")
class StudioHeading:
    """The gyroscope's heading, turned onto the walk's mean magnetic north."""

    def orient(self, gait: Gait) -> Headings:
        motion, signals = gait.motion, gait.motion.signals
        if not motion.attitude.has_yaw:
            return Headings(np.full(len(gait.steps.time_s), np.nan), "none")
        heading_rad = heading_of(motion.in_world(np.array([0.0, 1.0, 0.0])))[signals.index_at(gait.steps.time_s)]
        if signals.magnetic_ut is None:
            return Headings(heading_rad, "arbitrary")
        return Headings(heading_rad - heading_of(motion.in_world(signals.magnetic_ut).mean(axis=0)), "north")
