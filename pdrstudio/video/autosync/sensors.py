"""The log's side of the cues. Nothing here depends on which way the sensor's axes point."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from pdrstudio.common.arrays import Floats, runs_of
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import resample
from pdrstudio.video.autosync.traces import RATE_HZ, Trace

_LEAST_FLIGHT_S = 0.14


class Sensors:
    """The traces share one clock.

    Attributes:
        turn_rate: The gyroscope, if there is one.
        sway: Velocity along the phone's axes, without the steady part that an accelerometer cannot know.
        upward_speed: The same for the vertical.
        shaking: The strength of the acceleration, without gravity.
        flights_s: The middle of each free fall.
    """

    def __init__(self, recording: Recording) -> None:
        signals = resample(recording, RATE_HZ)
        measured = ~signals.in_gap(signals.time_s)
        acceleration, gyroscope = signals.acceleration_mps2, signals.gyroscope_radps
        strength = np.linalg.norm(acceleration, axis=1)

        def trace(values: Floats) -> Trace:
            return Trace.sampled(signals.time_s[measured], values[measured])

        if signals.has_gravity and gyroscope is not None and len(strength) >= RATE_HZ:
            found = offlineVQF(np.ascontiguousarray(gyroscope), np.ascontiguousarray(acceleration), None, 1 / RATE_HZ)
            to_world = Rotation.from_quat(found["quat6D"], scalar_first=True)
            linear = _varying(to_world.apply(acceleration))
            upward, sway = linear[:, 2], to_world.apply(_velocity(linear), inverse=True)
        else:
            linear = _varying(acceleration)
            upward = _varying(strength) if signals.has_gravity else _along_main_axis(linear)
            sway = _velocity(linear)
        self.turn_rate = None if gyroscope is None else trace(gyroscope)
        self.sway = trace(sway)
        self.upward_speed = trace(_velocity(upward))
        self.shaking = trace(np.linalg.norm(linear, axis=1))
        falls = runs_of((strength < 0.35 * GRAVITY_MPS2) & signals.has_gravity)
        self.flights_s = tuple(
            float(signals.time_s[first:end].mean()) for first, end in falls if end - first >= _LEAST_FLIGHT_S * RATE_HZ
        )


def _varying(values: Floats) -> Floats:
    return values - gaussian_filter1d(values, 2.0 * RATE_HZ, axis=0)


def _velocity(acceleration: Floats) -> Floats:
    return _varying(cumulative_trapezoid(acceleration, dx=1 / RATE_HZ, axis=0, initial=0))


def _along_main_axis(linear: Floats) -> Floats:
    """Without gravity, up is taken as the axis of most motion, pointing the way of the sharper peaks."""
    along = linear @ np.linalg.eigh(linear.T @ linear)[1][:, -1]
    return along * np.copysign(1, np.sum(along**3))
