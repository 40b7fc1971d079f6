"""Cues to the walking direction, each a horizontal vector written as x + iy in the level frame.

Every cue turns with the walker and mirrors with them, so a weighted sum of cues does too: what is learned for one
direction and one hand holds for all directions and for the other hand. No cue knows which edge of the phone is its top.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.fft import fft, ifft, next_fast_len

from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.heading.grip import Grip, find_grip
from pdrstudio.tracking.strides import Strides

NEAR_STEPS = 1.5
FAR_STEPS = 10.0
BLUR_S = np.array([0.35, 0.8, 2.5])  # the edges of the two bands in which the body's own motion is read
BLOCK_S = 0.1
TEXTING_TILT = (0.3, 0.55)
SWINGING_RADPS = (0.7, 1.2)
IN_HAND_RADPS = (0.3, 0.4)
UPRIGHT_TILT = (0.25, 0.4)  # how far the screen faces up while the phone is aimed like a camera, and once it is read
UPRIGHT_FORWARD_WEIGHT = 4.0
WANDER_STEPS, MOUNTING_STEPS, LARGEST_WANDER_RAD = 7.0, 60.0, np.radians(30.0)
CURVE_RAD = (0.15, 0.3)  # per step
FORWARD_NOISE_RAD = np.radians(8.0)


@dataclass(frozen=True, eq=False)
class Cues:
    """
    Attributes:
        vectors: Cues that point somewhere, shape (step, cue). The first is where a phone that is read points.
        axes: Cues that give a line but not which way along it, with their angle doubled.
        features: How the phone is carried, as the features from which the cues' weights follow.
        forward: Each step's own forward acceleration.
        texting: From 1 for a phone that is steady with its screen up, as when it is read, to 0 for any other.
    """

    vectors: Complexes
    axes: Complexes
    features: Floats
    grip: Grip
    forward: Complexes
    texting: Floats


def combine(vectors: Complexes, axes: Complexes, weights: Any) -> tuple[Any, Any]:
    """The x and y of the weighted cues, pulled onto the weighted axes. In operators alone, for the training script."""
    count = vectors.shape[1]
    x, y = ((weights[:, :count] * part).sum(axis=1) for part in (vectors.real, vectors.imag))
    cos, sin = ((weights[:, count:] * part).sum(axis=1) for part in (axes.real, axes.imag))
    limit = (1 + cos * cos + sin * sin) ** 0.5
    return x + (cos * x + sin * y) / limit, y + (sin * x - cos * y) / limit


@lru_cache(maxsize=1)
def direction_cues(strides: Strides) -> Cues:
    """The length and the heading stage ask for the same cues."""
    from pdrstudio.tracking.heading._cues import FORWARD, SWAY, VECTORS, gait_cues

    harmonics = (strides.vertical_mps2, strides.horizontal_mps2, strides.rotation_radps)
    gait = gait_cues(*map(np.ascontiguousarray, harmonics))
    turned_rad = np.cumsum(strides.turned_rad)
    facing = np.exp(1j * turned_rad)[:, None]
    # Averaged as the phone sees them, so that turns are not blurred.
    frames = np.where(np.arange(gait.shape[1]) < VECTORS, facing, facing * facing)
    seen, quick = gait * frames.conj(), [0, 1, 2, 3, VECTORS, SWAY]
    far = strides.smooth(seen, FAR_STEPS) * frames
    near = strides.smooth(seen[:, quick], NEAR_STEPS) * frames[:, quick]
    grip = find_grip(strides, gait)
    features, steady = _features(strides, grip, far[:, FORWARD]), _steady_share(strides)
    texting = (np.interp(strides.smooth(strides.posture[:, 2], 3), TEXTING_TILT, (0.0, 1.0)) * steady)[:, None]
    turning, velocity = _body_cues(strides, turned_rad)

    # Each hand skews the gait's cues by an angle of its own. A phone that is read needs only their changes.
    near -= texting * far[:, quick]
    far *= 1 - texting
    turning *= 1 - texting[:, 0]
    turns_rad = np.concatenate([[0.0], strides.turned_rad, [0.0]])
    lead = 0.5j * np.tanh((turns_rad[:-2] + turns_rad[1:-1]) / 2 + turns_rad[2:])
    leading = [lead * grip.pointing, lead * far[:, FORWARD], lead * turning]
    pointing = grip.pointing[:, None] * np.hstack([texting, 1 - texting])
    vectors = np.column_stack([pointing, far[:, :VECTORS], turning, near[:, :4], velocity, *leading])
    axes = np.column_stack([pointing[:, 1] ** 2, far[:, VECTORS:], near[:, 4:]])
    return Cues(vectors, axes, features, grip, gait[:, FORWARD], texting[:, 0])


def _steady_share(strides: Strides) -> Floats:
    swing_radps = strides.smooth(np.linalg.norm(strides.rotation_radps[:, 1, :2], axis=1), 3)
    return np.interp(swing_radps, SWINGING_RADPS, (1.0, 0.0))


def _features(strides: Strides, grip: Grip, forward: Complexes) -> Floats:
    """How the screen faces, whether the phone points along the gait, and how much of its motion is a limb's."""
    agreement = forward * grip.pointing.conj() / (np.abs(forward) + 0.1)
    vertical, horizontal, rotation = (
        (np.abs(each[:, 1:5].reshape(len(each), 4, -1)) ** 2).sum(axis=2)
        for each in (strides.vertical_mps2, strides.horizontal_mps2, strides.rotation_radps[:, :, :2])
    )
    powers = [vertical[:, 1], vertical[:, 0], horizontal[:, 0], horizontal[:, 2:].sum(axis=1), 10 * rotation[:, 0]]
    levels = np.log(strides.smooth(np.column_stack(powers), 3) + 0.02)
    screen_up = strides.posture[:, 2]
    facing = [np.minimum(screen_up, 0.6), grip.side_tilt, agreement.real, np.abs(agreement.imag)]
    return np.column_stack([*facing, levels[:, 1:4] - levels[:, :1], levels[:, 4], strides.running_share])


def upright_share(strides: Strides, cues: Cues, direction: Complexes) -> Floats:
    """From 0 to 1 for a phone that is held upright with its back ahead, which a hand may pan like a camera.

    A phone on the chest or in a pocket may stand just so, but it turns with the trunk in every stride.
    """
    ahead = (cues.grip.pointing * direction.conj()).real / (np.abs(direction) + 1e-9)
    screen_up, ahead = strides.smooth(strides.posture[:, 2], NEAR_STEPS), strides.smooth(ahead, FAR_STEPS)
    stride_radps = strides.smooth(np.linalg.norm(strides.rotation_radps[:, 1], axis=1), FAR_STEPS)
    in_hand = np.interp(stride_radps, IN_HAND_RADPS, (1.0, 0.0))
    return np.interp(screen_up, UPRIGHT_TILT, (1.0, 0.0)) * np.interp(ahead, (0.6, 0.8), (0.0, 1.0)) * in_hand


def panned_rad(strides: Strides, forward: Complexes, direction_rad: Floats, upright: Floats) -> Floats:
    """How far an upright phone points to the right of the way walked, by the body's forward acceleration.

    That is skewed by an angle of each walker's own, so the phone is taken to point ahead on average.
    """
    if not upright.any():
        return np.zeros(len(upright))
    ahead = 1j * np.exp(-1j * direction_rad)
    forward = strides.smooth(forward * upright, 1.0) / ahead
    angle_rad = np.angle(1 + UPRIGHT_FORWARD_WEIGHT * forward * np.exp(-1j * np.angle(forward.sum())))
    return angle_rad**3 / (angle_rad**2 + FORWARD_NOISE_RAD**2)


def wander_rad(strides: Strides, direction_rad: Floats) -> Floats:
    """How far the cues stray from the usual angle between phone and walker, over some seconds.

    A phone that is worn keeps that angle until it is moved, so a small and slow change is the cues' own error. In a
    long curve it is not, since the body then leads or trails the path.
    """
    mounting = np.exp(1j * (direction_rad + np.cumsum(strides.turned_rad)))
    change_rad = np.angle(strides.smooth(mounting, WANDER_STEPS) * strides.smooth(mounting, MOUNTING_STEPS).conj())
    turn_rad = strides.smooth(np.abs(strides.smooth(strides.turned_rad, 1.0)), FAR_STEPS)
    return np.interp(turn_rad, CURVE_RAD, (1.0, 0.0)) * change_rad * np.exp(-((change_rad / LARGEST_WANDER_RAD) ** 4))


def _body_cues(strides: Strides, turned_rad: Floats) -> tuple[Complexes, Complexes]:
    """Turning, starting and stopping accelerate the whole body, along directions that reveal where forward is.

    The first cue compares that with what the phone's turns and the vertical acceleration predict. The others are the
    part of the velocity that changes within seconds, which is the part that an accelerometer can give.
    """
    motion, step_times_s = strides.motion, strides.steps.time_s
    block = motion.signals.samples(BLOCK_S)
    first = np.arange(0, len(motion.signals.time_s), block)
    time_s, block_s = motion.signals.time_s[first] + BLOCK_S / 2, block / motion.signals.rate_hz
    measured_mps2 = np.add.reduceat(motion.horizontal_mps2, first).view(complex)[:, 0] / block
    vertical_mps2 = np.add.reduceat(motion.vertical_mps2, first) / block
    vertical_power = moving_mean((vertical_mps2 - moving_mean(vertical_mps2, 9)) ** 2, 9)
    predicted_mps = np.tanh(np.sqrt(np.abs(vertical_power))) * np.exp(1j * np.interp(time_s, step_times_s, turned_rad))

    size = next_fast_len(len(first) + round(4 * BLUR_S[-1] / block_s))
    slow, bands = _band_responses(size, block_s)
    measured = fft(measured_mps2 - measured_mps2.mean(), size)
    predicted = fft(np.diff(predicted_mps), size)
    filtered = ifft(np.vstack([measured * slow, predicted * slow / block_s, measured * bands]))[:, : len(first)]
    measured_mps2, predicted_mps2 = filtered[:2, time_s[:-1].searchsorted(step_times_s - BLOCK_S / 2)]
    products = np.column_stack(
        [measured_mps2 * predicted_mps2.conj(), np.abs(predicted_mps2) ** 2, np.abs(measured_mps2) ** 2]
    )
    agreement, predicted_power, measured_power = strides.smooth(products, 2 * FAR_STEPS).T
    turning = (
        np.exp(1j * turned_rad) * agreement / np.sqrt((predicted_power.real + 0.02) * (measured_power.real + 0.005))
    )
    middle_s = step_times_s - strides.period_s / 2
    velocity_mps = np.column_stack([np.interp(middle_s, time_s, band) for band in filtered[2:]])
    return turning, 3 * velocity_mps / (np.abs(velocity_mps) + 1)


@lru_cache(maxsize=32)
def _band_responses(size: int, block_s: float) -> tuple[Floats, Complexes]:
    """The filter for slow acceleration, and the two that also integrate it."""
    radps = 2 * np.pi * np.fft.fftfreq(size, block_s)
    blurs = np.exp(-0.5 * (BLUR_S[:, None] * radps) ** 2)
    return blurs[0] - blurs[-1], (blurs[:-1] - blurs[1:]) / (1j * np.where(radps == 0, 1.0, radps))
