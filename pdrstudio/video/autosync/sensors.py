"""The log's signals for the cues. None depends on which way the sensor's axes point."""

from typing import Literal

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats, runs_of
from pdrstudio.common.orientation import orient
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import resample
from pdrstudio.video.autosync.traces import RATE_HZ, Trace

_MIN_FLIGHT_S = 0.14
_MIN_SWING_RADPS = 0.28
_THIGH_HIGH_FREQUENCY_SHARE = 0.185  # the share of the swing that is faster than 4 Hz or so
_MIN_PUSH_MPS2 = 0.3
_MAX_STRIDE_S = 1.8


class Sensors:
    """Signals derived from a recording, all on one clock.

    Attributes:
        turn_rate: The gyroscope, if there is one.
        sway: Velocity along the phone's axes, high-pass filtered to remove drift.
        upward_speed: The same for the vertical.
        acceleration_size: The magnitude of the linear acceleration.
        flights_s: The middle of each free fall.
        carried_on: What the phone moves with, mostly. A bag, and a hand held still, move with the trunk.
        swing_rate: How fast it turns about the axis on which that thigh or wrist swings.
        steps_s: When each step lands.
    """

    def __init__(self, recording: Recording) -> None:
        signals = resample(recording, RATE_HZ)
        measured = ~signals.in_gap(signals.time_s)
        acceleration, gyroscope = signals.acceleration_mps2, signals.gyroscope_radps
        strength = np.linalg.norm(acceleration, axis=1)

        def trace(values: Floats) -> Trace:
            return Trace.sampled(signals.time_s[measured], values[measured])

        if signals.has_gravity and gyroscope is not None and len(strength) >= RATE_HZ:
            to_world = Rotation.from_quat(orient(gyroscope, acceleration, RATE_HZ).quaternion, scalar_first=True)
            linear = _high_passed(to_world.apply(acceleration))
            upward, sway = linear[:, 2], to_world.apply(_velocity(linear), inverse=True)
        else:
            linear = _high_passed(acceleration)
            upward = _high_passed(strength) if signals.has_gravity else _along_main_axis(linear)
            sway = _velocity(linear)
        self.turn_rate = None if gyroscope is None else trace(gyroscope)
        self.sway = trace(sway)
        self.upward_speed = trace(_velocity(upward))
        self.acceleration_size = trace(np.linalg.norm(linear, axis=1))
        self.carried_on, self.swing_rate = self._carrying(trace(acceleration).smoothed(0.5).values)
        self.steps_s = self._steps_s(trace(upward))
        falls = runs_of((strength < 0.35 * GRAVITY_MPS2) & signals.has_gravity)
        self.flights_s = tuple(
            float(signals.time_s[first:end].mean()) for first, end in falls if end - first >= _MIN_FLIGHT_S * RATE_HZ
        )

    def _carrying(self, up: Floats) -> tuple[Literal["trunk", "thigh", "wrist"], Trace | None]:
        """Classifies the carrying position. A limb swings about a horizontal axis, and a thigh has sharp impacts."""
        walking = self.acceleration_size.is_valid & (
            self.acceleration_size.local_power(0.5) > 0.3 * self.acceleration_size.usual_power(0.5)
        )
        if self.turn_rate is None or walking.sum() < RATE_HZ:
            return "trunk", None
        up = up / np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-9)
        turning = self.turn_rate.detrended(0.4).values
        turning = turning - up * np.sum(turning * up, axis=1, keepdims=True)
        axis = np.linalg.eigh(turning[walking].T @ turning[walking])[1][:, -1:]
        swing = self.turn_rate.with_values(turning @ axis)
        if np.median(np.abs(swing.smoothed(0.1).values[walking])) < _MIN_SWING_RADPS:
            return "trunk", None
        high_frequency_share = swing.detrended(0.05).values[walking].std() / swing.values[walking].std()
        return "thigh" if high_frequency_share > _THIGH_HIGH_FREQUENCY_SHARE else "wrist", swing

    def _steps_s(self, upward: Trace) -> Floats:
        """Peaks of vertical acceleration. On a thigh: that leg's impacts, with the other's steps halfway between."""
        if self.carried_on != "thigh":
            push = upward.smoothed(0.07)
            least = np.maximum(_MIN_PUSH_MPS2, 0.6 * np.sqrt(push.local_power(0.5)))
            return push.time_s[find_peaks(push.values[:, 0], height=least, distance=0.3 * RATE_HZ)[0]]
        shocks = self.acceleration_size.detrended(0.08)
        least = 2 * np.sqrt(np.maximum(shocks.local_power(0.5), 0.3 * shocks.usual_power(0.5)))
        own_s = shocks.time_s[find_peaks(shocks.values[:, 0], height=least, distance=0.75 * RATE_HZ)[0]]
        return np.sort(np.append(own_s, ((own_s[1:] + own_s[:-1]) / 2)[np.diff(own_s) < _MAX_STRIDE_S]))


def _high_passed(values: Floats) -> Floats:
    return values - gaussian_filter1d(values, 2.0 * RATE_HZ, axis=0)


def _velocity(acceleration: Floats) -> Floats:
    return _high_passed(cumulative_trapezoid(acceleration, dx=1 / RATE_HZ, axis=0, initial=0))


def _along_main_axis(linear: Floats) -> Floats:
    """Without gravity, up is the principal axis of the acceleration, signed so that its skewness is positive."""
    along = linear @ np.linalg.eigh(linear.T @ linear)[1][:, -1]
    return along * np.copysign(1, np.sum(along**3))
