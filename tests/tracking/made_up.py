"""Inputs built by formula, whose right answer is known without running anything."""

import numpy as np

from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import resample
from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import Context, DeadReckoning, Gait, Headings, Lengths, Motion, Steps

RATE_HZ = 100
TIME_S = np.arange(10 * RATE_HZ) / RATE_HZ


def bouncing(vertical_mps2, up=(0.0, 0.0, 1.0)):
    """A phone that only moves up and down, over `TIME_S`."""
    signals = resample(Recording(TIME_S, np.outer(GRAVITY_MPS2 + vertical_mps2, up)), RATE_HZ)
    return Motion(signals, VqfAttitude().estimate(signals))


def gait_with(motion, step_times_s, mode="", **profile):
    count = len(step_times_s)
    context = Context(np.full(count, mode), np.full(count, ""))
    return Gait(motion, Steps(np.asarray(step_times_s, dtype=float)), context, Profile(**profile))


def reckoning_along(legs, *, length_m=0.5, lengths=None, heading_source="compass", start_xy_m=(0.0, 0.0), **more):
    """Two steps a second. Each leg is a heading in degrees and a number of steps."""
    heading_rad = np.radians(np.repeat(*np.array(legs).T.astype(int)))
    count = len(heading_rad)
    gait = gait_with(None, 0.5 * np.arange(1, count + 1))
    lengths = lengths or Lengths(np.full(count, length_m))
    tracked = np.ones(count, dtype=bool)
    return DeadReckoning(gait, lengths, Headings(heading_rad, "north"), tracked, heading_source, start_xy_m, **more)


def outline(*corners):
    """The walls of a closed shape."""
    points = np.array(corners, dtype=float)
    return np.hstack([points, np.roll(points, -1, axis=0)])


def box(left, bottom, right, top):
    return outline((left, bottom), (right, bottom), (right, top), (left, top))


def ring_corridor(width=20.0, height=10.0):
    """Two metres wide, with its centre line through (0, 0) and (width, height)."""
    return np.vstack([box(-1, -1, width + 1, height + 1), box(1, 1, width - 1, height - 1)])
