"""Which way the phone points, for the heading algorithms to build on."""

import numpy as np

from pdrstudio.common.angles import heading_of, wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.filters import window_means
from pdrstudio.tracking.stages import Gait, Headings, Motion
from pdrstudio.tracking.track import Trace

STEADY_STEPS = 6
STEADY_RAD = np.radians(12)


def forward_axis(motion: Motion) -> Floats:
    """Per sample, in the phone's axes: its top edge, giving way to its back as it is held upright."""
    upright = motion.up[:, 1]
    return np.column_stack([np.zeros_like(upright), np.ones_like(upright), -(upright**3)])


def forward_heading_rad(motion: Motion) -> Floats:
    """Per sample, where the phone points in the level frame, which follows the gyroscope."""
    return heading_of(motion.in_world(forward_axis(motion)))


def north_heading_rad(motion: Motion) -> Floats | None:
    """Per sample, where the measured field points in the level frame. None with no magnetometer or no gravity."""
    if motion.signals.magnetic_ut is None or motion.attitude.to_world is None:
        return None
    return heading_of(motion.in_world(motion.signals.magnetic_ut))


def set_off_s(gait: Gait) -> float:
    """The first of several steps through which the phone keeps its tilt. Waving it about can pass for steps too."""
    signals, time_s = gait.motion.signals, gait.steps.time_s
    samples = signals.index_at(time_s)
    for step in range(len(time_s) - STEADY_STEPS):
        up = gait.motion.up[samples[step] : samples[step + STEADY_STEPS]]
        if np.all(up @ up[:1].T > np.cos(STEADY_RAD)):
            return float(time_s[step])
    return float(time_s[0] if len(time_s) else signals.time_s[0])


def step_means_rad(gait: Gait, heading_rad: Floats) -> Floats:
    """The circular mean of a per-sample heading over each step."""
    signals, steps = gait.motion.signals, gait.steps
    first, last = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
    return np.angle(window_means(np.exp(1j * heading_rad), first, last))


def no_headings(gait: Gait) -> Headings:
    """The answer of an algorithm that lacks its sensors."""
    return Headings(np.full(len(gait.steps.time_s), np.nan), "none")


def headings_of_no_steps(motion: Motion) -> Headings:
    return Headings(np.empty(0), "arbitrary" if motion.signals.magnetic_ut is None else "north")


def heading_trace(name: str, time_s: Floats, heading_rad: Floats) -> Trace:
    return Trace("heading", name, "°", time_s, np.degrees(wrap_rad(heading_rad)) % 360)
