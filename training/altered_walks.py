"""Real walks altered into kinds that no public set has enough of: slow, careless, swinging, a few steps at a time.

Each function takes a walk and the times of its steps, and gives both back altered.
"""

import dataclasses

import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import resample
from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.filters import band_pass, moving_mean
from pdrstudio.tracking.stages import Attitude, Motion
from pdrstudio.tracking.strides import Strides

ARM_M = 0.6
X_AXIS = np.array([1.0, 0.0, 0.0])


def slowed(motion: Motion, steps_s: Floats, random: np.random.Generator) -> tuple[Motion, Floats]:
    return _at_cadence(motion, steps_s, random.uniform(0.8, 1.2))


def careless(motion: Motion, steps_s: Floats, random: np.random.Generator) -> tuple[Motion, Floats]:
    """In a hand that wanders and jerks, out of time with the legs."""
    signals = motion.signals
    vertical_sd_mps2 = np.std(band_pass(motion.vertical_mps2, 1, 3, signals.rate_hz))
    turn = Rotation.from_rotvec(_noise(motion, 0.15, 1.2, random) * random.uniform(0.05, 0.25))
    jerks = (_noise(motion, 0.3, 1.5, random) + _noise(motion, 2, 8, random)) * random.uniform(0.2, 0.65)
    measured = dataclasses.replace(
        signals, acceleration_mps2=turn.apply(signals.acceleration_mps2 + vertical_sd_mps2 * jerks)
    )
    return Motion(measured, Attitude(motion.attitude.to_world * turn.inv(), has_yaw=False)), steps_s


def in_short_bouts(motion: Motion, steps_s: Floats, random: np.random.Generator) -> tuple[Motion, Floats]:
    """Three to six gentle steps between stops, as into a lift or along a shelf."""
    motion, steps_s = _at_cadence(motion, steps_s, random.uniform(1.2, 1.7))
    signals, is_taken, first = motion.signals, np.zeros(len(steps_s), dtype=bool), 3
    while first < len(steps_s):
        count = random.integers(3, 7)
        is_taken[first : first + count] = True
        first += count + random.integers(5, 9)
    gain = np.interp(signals.time_s, steps_s, is_taken * random.uniform(0.25, 0.8, len(steps_s)))[:, None]
    shake_mps2 = gain * (signals.acceleration_mps2 - GRAVITY_MPS2 * motion.up)
    tremor_mps2 = _noise(motion, 0.3, 6, random) * random.uniform(0.05, 0.3)
    measured_mps2 = GRAVITY_MPS2 * moving_mean(motion.up, signals.samples(2)) + shake_mps2 + tremor_mps2
    return _motion_of(Recording(signals.time_s, measured_mps2)), steps_s[is_taken]


def on_a_swinging_arm(motion: Motion, steps_s: Floats, random: np.random.Generator) -> tuple[Motion, Floats]:
    """A hand-held walk stands for the shoulder, below which the phone hangs as a pendulum, gripped at any angle."""
    signals, up = motion.signals, moving_mean(motion.up, motion.signals.samples(2))
    ahead = np.cross(up, [1.0, 0.0, 0.0])
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    axes = (np.cross(ahead, up), ahead, up)
    shoulder_mps2 = np.column_stack([(signals.acceleration_mps2 * axis).sum(axis=1) for axis in axes])
    phase = np.pi * np.interp(signals.time_s, steps_s, np.arange(len(steps_s))) + random.normal(0, 0.5)
    swing = random.uniform(0.1, 0.7) * (1 + 0.15 * _noise(motion, 0.05, 0.4, random)[:, 0])
    angle_rad = moving_mean(swing * np.cos(phase), signals.samples(0.15))
    rate_radps = np.gradient(angle_rad) * signals.rate_hz
    pull_mps2 = ARM_M * np.column_stack([0 * phase, np.gradient(rate_radps) * signals.rate_hz, rate_radps**2])
    # The elbow bends on the way forward, so the phone turns further than the arm does.
    bend_rad = random.uniform(0, 0.6) * np.maximum(angle_rad, 0)
    arm, forearm = (Rotation.from_rotvec(-angle[:, None] * [1, 0, 0]) for angle in (angle_rad, bend_rad))
    measured_mps2 = (Rotation.random(rng=random) * forearm).apply(arm.apply(shoulder_mps2) + pull_mps2)
    return _motion_of(Recording(signals.time_s, measured_mps2)), steps_s


def without_gravity(motion: Motion) -> Motion:
    """As from a logger that keeps only the linear acceleration."""
    linear_mps2 = motion.signals.acceleration_mps2 - GRAVITY_MPS2 * motion.up
    return _motion_of(Recording(motion.signals.time_s, linear_mps2, has_gravity=False))


def held(strides: Strides, new_up: Floats, new_ahead: Floats) -> Rotation:
    """The turn of a phone that is read in portrait to another posture. Both directions are in the phone's axes."""
    up = np.median(strides.posture, axis=0)
    wanted = [new_up / np.linalg.norm(new_up), new_ahead]
    return Rotation.align_vectors(wanted, [up, np.cross(up, X_AXIS)], weights=[np.inf, 1])[0]


def read_at(strides: Strides, tilt_deg: float, random: np.random.Generator, askew: float = 0.15) -> Rotation:
    new_up = random.normal([0, np.sin(np.radians(tilt_deg)), np.cos(np.radians(tilt_deg))], 0.05)
    return held(strides, new_up, np.cross(new_up, X_AXIS) + random.normal(0, askew) * X_AXIS)


def _at_cadence(motion: Motion, steps_s: Floats, cadence_hz: float) -> tuple[Motion, Floats]:
    signals = motion.signals
    stretch = 1 / (cadence_hz * np.median(np.diff(steps_s)))
    time_s = np.arange(*signals.time_s[[0, -1]], 1 / (signals.rate_hz * stretch))
    gravity_mps2 = GRAVITY_MPS2 * motion.up
    measured_mps2 = gravity_mps2 + (signals.acceleration_mps2 - gravity_mps2) / stretch
    sensors = [measured_mps2] if signals.gyroscope_radps is None else [measured_mps2, signals.gyroscope_radps / stretch]
    stretched = (interpolate_columns(time_s, signals.time_s, values) for values in sensors)
    return _motion_of(Recording(time_s * stretch, *stretched)), steps_s * stretch


def _motion_of(recording: Recording) -> Motion:
    signals = resample(recording)
    return Motion(signals, VqfAttitude().estimate(signals))


def _noise(motion: Motion, low_hz: float, high_hz: float, random: np.random.Generator) -> Floats:
    signals, margin = motion.signals, motion.signals.samples(4)
    white = random.normal(size=(len(signals.time_s) + 2 * margin, 3))
    noise = band_pass(white, low_hz, high_hz, signals.rate_hz)[margin:-margin]
    return noise / noise.std()
