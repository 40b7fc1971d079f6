"""How far the phone has turned about the vertical, however it is held."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.filters import window_means
from pdrstudio.tracking.stages import Motion


def world_turns_rad(motion: Motion) -> Floats:
    """The rotation since the sample before, about the level frame's axes: the gyroscope, less its bias."""
    turns_rad = np.zeros((len(motion.signals.time_s), 3))
    if motion.attitude.to_world is not None and motion.attitude.has_yaw:
        quaternions = motion.attitude.to_world.as_quat()
        (old, old_w), (new, new_w) = ((part[:, :3], part[:, 3:]) for part in (quaternions[:-1], quaternions[1:]))
        sign = np.sign(np.sum(quaternions[:-1] * quaternions[1:], axis=1, keepdims=True))
        turns_rad[1:] = 2 * sign * (old_w * new - new_w * old + np.cross(old, new))
    return turns_rad


def turned_rad(motion: Motion) -> Floats:
    """Per sample, the clockwise turn since the log began. It does not wrap."""
    return -np.cumsum(world_turns_rad(motion)[:, 2])


def stride_turned_rad(motion: Motion, time_s: Floats, step_s: Floats) -> Floats:
    """`turned_rad` averaged over the stride around each time, which takes out the swing of an arm or a leg."""
    first, last = motion.signals.index_at(time_s - step_s), motion.signals.index_at(time_s + step_s)
    return window_means(turned_rad(motion), first, last)
