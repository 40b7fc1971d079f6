"""Sensor calibration from the walk itself, after Qian et al. (2015), applied only where the data supports it.

The paper uses a separate calibration recording. A walk seldom has those motions, and a phone has mostly done it
already, so each correction has to be both well determined and clearly needed.
"""

from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import GAP_S

EARTH_FIELD_UT = (20.0, 70.0)
_STILL_ACCELERATION_MPS2 = 0.12
_STILL_ROTATION_RADPS = 0.02
_MAX_GYROSCOPE_BIAS_RADPS = 0.12
_FIT_SAMPLES = 1500
_MAX_CALIBRATED_UT = 75.0
_MAX_USABLE_UT = 150.0
_TURN_S = 0.25
_FIELD_CHANGE_UT = 3.0  # how much a building disturbs the field within `_TURN_S`
_OFFSET_PRIOR_SD_UT = 30.0  # the Earth's field along any one axis
_MAX_OFFSET_SD_UT = 6.0
_MIN_TILT_RAD = np.radians(15.0)
_MAX_FIT_SPREAD = 0.1  # the standard deviation of the field's magnitude, divided by its mean


@dataclass(frozen=True, eq=False)
class _Correction:
    offset: Floats
    matrix: Floats

    def apply(self, values: Floats) -> Floats:
        return (values - self.offset) @ self.matrix


def calibrate(recording: Recording) -> tuple[Recording, tuple[str, ...]]:
    """Returns the corrected recording, and a sentence for each correction."""
    done = []
    still = _still_seconds(recording)
    if recording.gyroscope_radps is not None and (bias := _gyroscope_bias(recording, still)) is not None:
        recording = replace(recording, gyroscope_radps=recording.gyroscope_radps - bias)
        done.append(f"Gyroscope bias of {_listed(bias, 4)} rad/s removed, from {len(still)} s at rest.")
    has_rests = recording.has_gravity and len(still) > 0
    if has_rests and (found := _accelerometer_correction(recording.acceleration_mps2[still].mean(axis=1))):
        recording = replace(recording, acceleration_mps2=found.apply(recording.acceleration_mps2))
        done.append(
            f"Accelerometer offset {_listed(found.offset, 2)} m/s², scale {_listed(found.matrix.diagonal(), 3)}."
        )
    if (field := recording.magnetic_ut) is not None:
        if found := _magnetometer_correction(recording) or _offset_from_turns(recording):
            recording = replace(recording, magnetic_ut=found.apply(field))
            soft_iron = "" if np.allclose(found.matrix, np.eye(3)) else " and soft iron"
            done.append(f"Magnetometer hard iron of {_listed(found.offset, 1)} µT{soft_iron} removed.")
        elif _typical_ut(field) > _MAX_USABLE_UT:
            recording = replace(recording, magnetic_ut=None)
            done.append("Magnetometer left out, as the phone turned too little to calibrate it: heading is relative.")
    return recording, tuple(done)


def looks_uncalibrated(recording: Recording) -> bool:
    """Whether the magnetic field is not the Earth's size, or its size changes as the phone turns."""
    if recording.magnetic_ut is None:
        return False
    typical_ut = _typical_ut(recording.magnetic_ut)
    return not 0.75 * EARTH_FIELD_UT[0] < typical_ut < _MAX_CALIBRATED_UT or bool(_magnetometer_correction(recording))


def _listed(values: Floats, decimals: int) -> str:
    return f"({', '.join(f'{value:.{decimals}f}' for value in values)})"


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _subsampled(values: Floats) -> Floats:
    return values[:: 1 + len(values) // _FIT_SAMPLES]


def _typical_ut(field: Floats) -> float:
    sizes_ut = np.sort(_lengths(_subsampled(field)))
    return float(sizes_ut[len(sizes_ut) // 2])


def _samples_a_second(recording: Recording) -> int:
    intervals_s = np.diff(recording.time_s[:2000]).clip(max=GAP_S)
    return min(1000, max(4, round(1 / intervals_s.mean())))


def _still_seconds(recording: Recording) -> np.ndarray:
    """The sample indices of each second in which the phone lay still, one row a second."""
    length = _samples_a_second(recording)
    count = len(recording.time_s) // length
    is_still = np.ones(count, dtype=bool)
    limits = (recording.acceleration_mps2, _STILL_ACCELERATION_MPS2), (recording.gyroscope_radps, _STILL_ROTATION_RADPS)
    for values, limit in limits:
        for axis in () if values is None else values.T:
            if is_still.any():
                seconds = axis[: count * length].reshape(count, length)
                is_still[is_still] = seconds[is_still].std(axis=1) < limit
    return np.flatnonzero(is_still)[:, None] * length + np.arange(length)


def _gyroscope_bias(recording: Recording, still: np.ndarray) -> Floats | None:
    """The median rate at rest, if it is over five standard errors and the magnetometer shows no real turn."""
    assert recording.gyroscope_radps is not None
    if len(still) < 2:
        return None
    samples = recording.gyroscope_radps[still]
    means = samples.mean(axis=1)
    bias = np.median(means, axis=0)
    scatter = np.quantile(_lengths(means - bias), 0.8)
    noise = np.linalg.norm(samples.std(axis=1).mean(axis=0)) / np.sqrt(still.shape[1])
    size = np.linalg.norm(bias)
    if not max(0.001, 5 * max(scatter, noise) / np.sqrt(len(still))) < size < _MAX_GYROSCOPE_BIAS_RADPS:
        return None
    if recording.magnetic_ut is not None and size > 0.01:
        field, half = recording.magnetic_ut[still], still.shape[1] // 2
        seen = 2 * (field[:, half:].mean(axis=1) - field[:, :half].mean(axis=1))
        if_real = np.cross(field.mean(axis=1), bias)
        if np.sum(seen * if_real) > 0.7 * np.sum(if_real**2) > 0:
            return None
    return bias


def _accelerometer_correction(at_rest_mps2: Floats) -> _Correction | None:
    """Fits an offset and a scale for each axis. It needs rests with each axis pointing roughly up and down."""
    if (
        len(at_rest_mps2) < 6
        or min(at_rest_mps2.max(axis=0).min(), -at_rest_mps2.min(axis=0).max()) < 0.5 * GRAVITY_MPS2
    ):
        return None
    design = np.hstack([at_rest_mps2**2 / GRAVITY_MPS2**2, at_rest_mps2 / GRAVITY_MPS2])
    solution, _, _, spread = np.linalg.lstsq(design, np.ones(len(design)))
    if spread[-1] < 0.02 * spread[0] or solution[:3].min() <= 0:
        return None
    offset_g = -solution[3:] / (2 * solution[:3])
    scale = np.sqrt(solution[:3] / (1 + solution[:3] @ offset_g**2))
    found = _Correction(offset_g * GRAVITY_MPS2, np.diag(scale))
    before, after = (
        np.sqrt(np.mean((_lengths(a) - GRAVITY_MPS2) ** 2)) for a in (at_rest_mps2, found.apply(at_rest_mps2))
    )
    is_plausible = np.abs(offset_g).max() < 0.2 and np.abs(scale - 1).max() < 0.15
    return found if is_plausible and before > max(0.03, 3 * after) else None


def _magnetometer_correction(recording: Recording) -> _Correction | None:
    """Fits a sphere (hard iron) or an ellipsoid (soft iron too), if the field's directions cover enough of it."""
    if recording.magnetic_ut is None or len(field := _subsampled(recording.magnetic_ut)) < 50 or not _tilts(recording):
        return None
    best, spread_to_beat = None, _MAX_FIT_SPREAD if _typical_ut(field) > _MAX_CALIBRATED_UT else _spread(field) / 3
    for fit, least_coverage in ((_fit_sphere, 0.015), (_fit_ellipsoid, 0.1)):
        if (found := fit(field)) is None:
            continue
        corrected = found.apply(field)
        lengths, spread = _lengths(corrected), _spread(corrected)
        coverage = np.linalg.eigvalsh(np.cov((corrected / lengths.clip(min=1e-9)[:, None]).T))[0]
        # The fit is ill-conditioned unless the points leave any one plane by far more than their residual.
        is_determined = coverage > max(least_coverage, (3 * spread) ** 2)
        if is_determined and spread < spread_to_beat and EARTH_FIELD_UT[0] < np.median(lengths) < EARTH_FIELD_UT[1]:
            best, spread_to_beat = found, spread / 1.5
    return best


def _offset_from_turns(recording: Recording) -> _Correction | None:
    """Estimates a large hard-iron offset: the Earth's field rotates opposite to the gyroscope, and an offset does not.

    Rotation about the vertical alone gives the two horizontal components, which are all that a compass needs.

    Turns about the vertical alone give the two level axes, which are all that a compass needs.
    """
    field, rotation = recording.magnetic_ut, recording.gyroscope_radps
    if field is None or rotation is None or _typical_ut(field) <= _MAX_CALIBRATED_UT:
        return None
    length = max(1, round(_TURN_S * _samples_a_second(recording)))
    intervals_s = np.diff(recording.time_s, prepend=recording.time_s[0]).clip(max=GAP_S)
    turns = np.diff(np.cumsum(rotation * intervals_s[:, None], axis=0)[::length], axis=0)
    middle = np.median(field, axis=0)
    field = field[::length] - middle
    unexplained = np.diff(field, axis=0) + np.cross(turns, (field[1:] + field[:-1]) / 2)
    design = np.cross(turns[:, None], np.eye(3)).transpose(0, 2, 1)
    offset = np.zeros(3)
    for _ in range(3):
        weight = 1 / (_FIELD_CHANGE_UT**2 + _lengths(unexplained - design @ offset) ** 2)
        precision = np.einsum("n,nij,nik->jk", weight, design, design) + np.eye(3) / _OFFSET_PRIOR_SD_UT**2
        offset = np.linalg.solve(precision, np.einsum("n,nij,ni->j", weight, design, unexplained))
    is_determined = np.linalg.eigvalsh(precision)[1] > _MAX_OFFSET_SD_UT**-2
    is_plausible = np.median(_lengths(_subsampled(field) - offset)) < _MAX_CALIBRATED_UT
    return _Correction(middle + offset, np.eye(3)) if is_determined and is_plausible else None


def _tilts(recording: Recording) -> bool:
    """Whether the phone tilts. Without that the field traces a circle, which lies on many spheres."""
    if not recording.has_gravity:
        return True
    length = max(1, _samples_a_second(recording) // 4)
    quarters = recording.acceleration_mps2[: len(recording.time_s) // length * length].reshape(-1, length, 3)
    ups = np.ones(length) @ _subsampled(quarters)
    ups /= _lengths(ups).clip(min=1e-9)[:, None]
    return len(ups) > 0 and bool(np.linalg.norm(ups.mean(axis=0)) < np.cos(_MIN_TILT_RAD))


def _spread(field: Floats) -> float:
    lengths = _lengths(field)
    return float(lengths.std() / max(lengths.mean(), 1e-9))


def _fit_sphere(field: Floats) -> _Correction:
    mean = field.mean(axis=0)
    centred = field - mean
    squares = _lengths(centred) ** 2
    return _Correction(mean + np.linalg.lstsq(2 * centred, squares - squares.mean())[0], np.eye(3))


def _fit_ellipsoid(field: Floats) -> _Correction | None:
    """Finds the symmetric matrix that maps the points to a sphere of the same volume, so it adds no rotation."""
    centre = _fit_sphere(field).offset
    x, y, z = (field - centre).T / EARTH_FIELD_UT[1]
    design = np.column_stack([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z, 2 * x, 2 * y, 2 * z])
    solution = np.linalg.lstsq(design, np.ones(len(x)))[0]
    shape = solution[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    stretches, axes = np.linalg.eigh(shape)
    if stretches[0] <= 0 or stretches[2] > 3 * stretches[0]:
        return None
    matrix = axes * np.sqrt(stretches / np.cbrt(stretches.prod())) @ axes.T
    return _Correction(centre - np.linalg.solve(shape, solution[6:]) * EARTH_FIELD_UT[1], matrix)
