"""Heading of a phone in the hand or a trouser pocket, read once a step."""

import numpy as np

from pdrstudio.common.angles import direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import moving_mean, window_means
from pdrstudio.tracking.heading.phone import forward_heading_rad, heading_trace, no_headings, north_heading_rad
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings, Motion
from pdrstudio.tracking.steps.li2012 import smooth_magnitude_mps2

CUTOFF_HZ = 3.0
GRAVITY_WINDOW_S = 2.0
READING_S = 1.0  # the phone must face the walker for this long, or it is only passing through that pose
NEVER_READ = (
    "The phone was put away before it was seen in the hand, so which way it sits is a guess. Give a start heading."
)


@algorithm("heading", "li2012")
class InferencePointHeading:
    """Li et al. (UbiComp 2012), "User Heading Inference".

    1. While the walker reads the phone, it points the way they go.
    2. Find each step's inference point, where the acceleration falls through gravity from peak to valley. The legs
       pass each other then, so a phone in a pocket is turned the same way at every one.
    3. Once the phone is put away, note which of its axes has the last hand-held heading at the first inference point.
    4. That axis gives the heading at each later inference point.

    Departures:
    - The paper is told when the phone goes into the pocket. Here it counts as read while its screen faces up, and as
      put away otherwise, any number of times. A log that starts in a pocket needs a start heading, and says so.
    - The pocket's orientation is always taken at the first inference point, even if the walker stood still before.
    - The paper takes the orientation from Windows Phone's own filter. Here it is the attitude stage's, turned to the
      compass's mean over `compass_window_s`.
    - Gravity is the local mean of the acceleration's size, since a swinging leg keeps that above 1 g.
    """

    compass_window_s: float = parameter(
        60.0, "How long the compass is averaged; higher trusts the gyroscope more.", unit="s", low=0.1, high=600
    )
    reading_tilt_deg: float = parameter(
        40.0, "How far a phone that is being read may roll, or dip its top edge.", unit="°", low=5, high=90
    )

    def orient(self, gait: Gait) -> Headings:
        motion, to_world = gait.motion, gait.motion.attitude.to_world
        if to_world is None or not motion.attitude.has_yaw:
            return no_headings(gait)
        points = inference_points(gait)
        forward_rad, is_read = forward_heading_rad(motion), self._is_read(motion)
        heading_rad = forward_rad[points]
        warnings: tuple[str, ...] = ()
        for first, end in runs_of(~is_read[points]):
            away = points[first:end]
            read_before = np.flatnonzero(is_read[: away[0]])
            if len(read_before):
                # Half a second earlier, the hand has not yet begun to turn the phone.
                known_rad = forward_rad[max(0, read_before[-1] - motion.signals.samples(READING_S / 2))]
            else:
                known_rad, warnings = forward_rad[away[0]], (NEVER_READ,)
            axis = to_world[int(away[0])].apply([*direction_of(known_rad), 0.0], inverse=True)
            heading_rad[first:end] = heading_of(to_world[away].apply(axis))

        north_rad = self._north_rad(motion)
        heading_rad = wrap_rad(heading_rad if north_rad is None else heading_rad - north_rad[points])
        trace = heading_trace("at the inference points", motion.signals.time_s[points], heading_rad)
        return Headings(heading_rad, "arbitrary" if north_rad is None else "north", traces=(trace,), warnings=warnings)

    def _is_read(self, motion: Motion) -> Bools:
        limit = np.sin(np.radians(self.reading_tilt_deg))
        sideways, top, screen = motion.up.T
        faces_up = (np.abs(sideways) < limit) & (top > -limit) & (screen > 0.3)
        for first, end in runs_of(faces_up):
            if end - first < min(motion.signals.samples(READING_S), len(faces_up)) and first > 0:
                faces_up[first:end] = False
        return faces_up

    def _north_rad(self, motion: Motion) -> Floats | None:
        north_rad = north_heading_rad(motion)
        if north_rad is None:
            return None
        samples, reach = np.arange(len(north_rad)), motion.signals.samples(self.compass_window_s / 2)
        first, last = np.maximum(samples - reach, 0), np.minimum(samples + reach, samples[-1])
        return heading_of(window_means(direction_of(north_rad), first, last))


def inference_points(gait: Gait) -> Ints:
    """Per step, the sample at which the acceleration last fell through gravity, or else the middle of the step."""
    signals, steps = gait.motion.signals, gait.steps
    smooth_mps2 = smooth_magnitude_mps2(gait.motion, CUTOFF_HZ)
    above = smooth_mps2 > moving_mean(smooth_mps2, signals.samples(GRAVITY_WINDOW_S))
    falls = np.concatenate([[-1], np.flatnonzero(above[:-1] & ~above[1:]) + 1])
    begins, ends = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
    latest = falls[np.searchsorted(falls, ends, "right") - 1]
    return np.where(latest >= begins, latest, (begins + ends) // 2)
