"""Heading from the gyroscope, set off by the compass."""

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.heading.phone import (
    first_north_rad,
    forward_heading_rad,
    heading_trace,
    no_headings,
    step_means_rad,
)
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings


@algorithm("heading", "gyroscope")
class GyroscopeHeading:
    """The integrated gyroscope: the heading of Lan and Shih (2013), and a baseline of Kang and Han (2015).

    1. Follow the phone's forward axis in the attitude's level frame, whose yaw is the gyroscope's alone.
    2. Read the first direction from the compass, over the first seconds of walking. Never read it again.
    3. Take the circular mean over each step.

    Departure: Lan and Shih do not say where the first direction comes from, only that it may be wrong. A start
    heading that the user gives outranks the compass. The walker is taken to go where the phone points.
    """

    compass_window_s: float = parameter(
        10.0, "How long the compass is read for the first direction; 0 never reads it.", unit="s", low=0, high=3600
    )

    def orient(self, gait: Gait) -> Headings:
        motion, steps = gait.motion, gait.steps
        if not motion.attitude.has_yaw:
            return no_headings(gait)
        set_off_s = steps.time_s[0] if len(steps.time_s) else motion.signals.time_s[0]
        north_rad = first_north_rad(motion, set_off_s, self.compass_window_s) if self.compass_window_s else None
        heading_rad = forward_heading_rad(motion) - (north_rad or 0.0)
        trace = heading_trace("gyroscope", motion.signals.time_s, heading_rad)
        per_step_rad = step_means_rad(gait, heading_rad)
        return Headings(per_step_rad, "arbitrary" if north_rad is None else "north", traces=(trace,))
