"""What the default method's mode and activity networks are shown of each step."""

import numpy as np

from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.tracking.strides import Strides


def mode_features(strides: Strides) -> Floats:
    """Posture, and how the shaking is shared between axes and harmonics. From the accelerometer alone."""
    posture, size = strides.posture, strides.magnitude_mps2
    bands = [_bands(_power(size)), _bands(_power(strides.across_mps2).sum(axis=2)), _bands(_power(strides.along_mps2))]
    by_axis = _power(strides.acceleration_mps2[:, 1:]).sum(axis=1)
    smooth = strides.smooth(np.hstack([*bands, by_axis, _facing(strides), _waveform(size)]), 1.5)
    powers, by_axis, shapes = smooth[:, :15], smooth[:, 15:18], smooth[:, 18:]
    overall = np.log(powers[:, :10].sum(axis=1, keepdims=True) + 1e-3)
    return np.column_stack(
        [
            np.abs(posture),
            posture[:, 1:],
            np.log(powers + 1e-3) - overall,
            overall,
            by_axis / (by_axis.sum(axis=1, keepdims=True) + 1e-6),
            shapes,
            np.log(strides.period_s),
            np.log(strides.smooth(strides.posture_change_rad, 3) + 0.003),
        ]
    )


def _facing(strides: Strides) -> Floats:
    """How the screen faces against the forward and sideways acceleration. One that is read faces back at any tilt."""
    posture, across = strides.posture, strides.across_mps2[:, 1:3]
    across = across / (np.sqrt(_power(across).sum(axis=2, keepdims=True)) + 0.1)
    ahead = across[:, :, 1] * posture[:, 2:] - across[:, :, 2] * posture[:, 1:2]
    forward = np.column_stack([ahead[:, 1], across[:, 1, 2]]) * _phase(strides.along_mps2[:, 2:3]).conj()
    return np.hstack([forward.view(float), _power(np.hstack([ahead, across[:, :, 0], across[:, :, 2]]))])


def activity_features(strides: Strides) -> Floats:
    """The shape of the stride in the level frame, whichever way round the phone is."""
    vertical, horizontal = strides.vertical_mps2, strides.horizontal_mps2
    pitching, yawing = strides.rotation_radps[:, :, :2], strides.rotation_radps[:, :, 2]
    powers = [np.abs(vertical) ** 2, (np.abs(horizontal) ** 2).sum(axis=2), (np.abs(pitching) ** 2).sum(axis=2)]
    levels = np.log(strides.smooth(np.hstack([_bands(power) for power in [*powers, np.abs(yawing) ** 2]]), 1) + 1e-3)
    # The axis about which the thigh swings is known only up to its sign, which these products do not depend on.
    spread = strides.smooth(np.einsum("si,sj->sij", pitching[:, 1], pitching[:, 1].conj()).real, 1)
    axis = np.linalg.eigh(spread)[1][:, :, -1]
    pitch = np.einsum("shj,sj->sh", pitching, axis)
    forward = np.einsum("shj,sj->sh", horizontal, axis[:, ::-1] * [1, -1])
    step = _phase(vertical[:, 2])
    swing = _phase(pitch[:, 1])
    products = [
        *(_phase(pitch[:, harmonic] * forward[:, harmonic].conj()) for harmonic in (1, 2, 3)),
        swing**2 * step.conj(),
        _phase(pitch[:, 3]) * (swing * step).conj(),
        _phase(pitch[:, 2]) ** 2 * step.conj() ** 2,
        _phase(forward[:, 2]) ** 2 * step.conj() ** 2,
        _phase(pitch[:, 2]) * step.conj() * (swing * _phase(vertical[:, 1]).conj()),
        _phase(pitch[:, 2]) * swing.conj() ** 2 * (forward[:, 2] * step.conj()).imag / (np.abs(forward[:, 2]) + 0.1),
    ]
    shape = np.hstack([_waveform(vertical), np.column_stack(products).view(float)])
    return np.column_stack([levels, strides.smooth(shape, 1), np.log(strides.period_s), np.abs(strides.posture)])


def _power(harmonics: Complexes) -> Floats:
    return harmonics.real**2 + harmonics.imag**2


def _bands(power: Floats) -> Floats:
    return np.column_stack([power[:, 1:5], power[:, 5:].sum(axis=1)])


def _phase(harmonic: Complexes) -> Complexes:
    return harmonic / (np.abs(harmonic) + 0.05)


def _waveform(harmonics: Complexes) -> Floats:
    """The phases of the harmonics against each other, the same for the left and the right foot."""
    first, second, third, fourth = _phase(harmonics[:, 1:5]).T
    products = [first**2 * second.conj(), third * (first * second).conj(), fourth * second.conj() ** 2]
    return np.column_stack(products).view(float)
