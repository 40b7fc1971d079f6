"""The default heading."""

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Floats, Words
from pdrstudio.common.bundled import trained_model
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.heading.cues import combine, direction_cues, reading_direction
from pdrstudio.tracking.heading.north import FieldModel, find_north
from pdrstudio.tracking.heading.phone import heading_trace, no_headings
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings
from pdrstudio.tracking.strides import Strides, strides_of
from pdrstudio.tracking.track import Trace

# How far off the angle between phone and walker tends to be for a whole spell in each mode.
DOUBT_DEG = {"texting": 3.0, "calling": 10.0, "swinging": 12.0, "pocket": 8.0, "bag": 35.0}


@algorithm("heading", "studio")
class StudioHeading:
    """The walking direction in the gyroscope's frame, turned onto north as found over the whole walk.

    The direction is a sum of cues with weights learned for each carrying mode: where the phone points, the phase of
    the surge against the bounce, the axis that a thigh or an arm swings about, and the acceleration felt in turns. An
    unknown mode counts as texting.
    """

    use_compass: bool = parameter(True, "Tie the heading to magnetic north. When off, it is relative to the start.")
    disturbance_ut: float = parameter(
        5.0, "How far the building bends the field; higher trusts the gyroscope more.", unit="µT", low=0.5, high=50
    )
    hard_iron_ut: float = parameter(
        6.0, "The offset that may be left in the magnetometer; higher corrects more.", unit="µT", low=0.01, high=50
    )

    def orient(self, gait: Gait) -> Headings:
        motion, time_s = gait.motion, gait.steps.time_s
        if not motion.attitude.has_yaw:
            return no_headings(gait)
        if len(time_s) == 0:
            return Headings(np.empty(0), "arbitrary" if motion.signals.magnetic_ut is None else "north")
        strides = strides_of(motion, gait.steps)
        mode = np.where(gait.context.mode == "", "texting", gait.context.mode)
        heading_rad = walking_direction_rad(strides, mode, trained_model("studio_heading")["weights"])
        doubt_rad = np.radians([DOUBT_DEG[name] for name in mode])
        model = FieldModel(disturbance_ut=self.disturbance_ut, hard_iron_ut=self.hard_iron_ut)
        north = find_north(motion, time_s, model) if self.use_compass else None
        if north is None:
            return Headings(heading_rad, "arbitrary", doubt_rad)

        north_rad = np.interp(time_s, north.time_s, np.unwrap(north.heading_rad))
        pointing = reading_direction(strides)
        compass_rad = np.arctan2(pointing.real, pointing.imag) - np.interp(time_s, north.time_s, north.compass_rad)
        traces = (
            heading_trace("compass", time_s, compass_rad),
            heading_trace("gyroscope", time_s, heading_rad - north_rad[0]),
            Trace("magnetic disturbance", "departure from the fitted field", "µT", north.time_s, north.disturbance_ut),
        )
        return Headings(wrap_rad(heading_rad - north_rad), "north", doubt_rad, traces=traces)


def walking_direction_rad(strides: Strides, mode: Words, weights: dict[str, list[float]]) -> Floats:
    """The heading of each step in the level frame."""
    cues = direction_cues(strides, mode)
    step_weights = (mode[:, None] == np.array(MODES)) @ np.array([weights[name] for name in MODES])
    return np.arctan2(*combine(cues.vectors, cues.axes, step_weights))
