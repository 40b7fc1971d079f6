"""The compiled loops of `orientation`. Quaternions are tuples of w, x, y, z. The constants are the paper's."""

import math

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.compiled import compiled

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

REST_SMOOTHING_S = 0.5
REST_AFTER_S = 1.5
REST_RATE_RADPS = math.radians(2.0)
REST_FORCE_MPS2 = 0.5
LARGEST_BIAS_RADPS = math.radians(2.0)
# Variances of the bias: at first, as gained each second, and as they settle at rest and in motion.
FIRST_VARIANCE = math.radians(0.5) ** 2
VARIANCE_PER_S = math.radians(0.1) ** 2 / 100.0
REST_VARIANCE = math.radians(0.03) ** 2
MOTION_VARIANCE = math.radians(0.1) ** 2
VERTICAL_TRUST = 1e-4  # gravity says nothing of the bias about the vertical, which is only drawn slowly to zero
NO_TURN = (1.0, 0.0, 0.0, 0.0)

_allocating = compiled(error_model="numpy")
_small = compiled(error_model="numpy", _nrt=False, forceinline=True)


@_small
def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    return (
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
        a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
        a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
    )


@_small
def _unit(q: Quaternion) -> Quaternion:
    scale = 1 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return q[0] * scale, q[1] * scale, q[2] * scale, q[3] * scale


@_small
def _matrix(q: Quaternion) -> tuple[float, ...]:
    """Row by row."""
    w, x, y, z = q
    return (
        1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y),
        2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x),
        2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y),
    )  # fmt: skip


@_small
def _rotated(q: Quaternion, x: float, y: float, z: float) -> Vector:
    m = _matrix(q)
    return m[0] * x + m[1] * y + m[2] * z, m[3] * x + m[4] * y + m[5] * z, m[6] * x + m[7] * y + m[8] * z


@_small
def _turned(q: Quaternion, x: float, y: float, z: float, step_s: float) -> Quaternion:
    """After turning at the rates x, y, z for one step."""
    rate = math.sqrt(x * x + y * y + z * z)
    if rate < 1e-15:
        return q
    along = math.sin(rate * step_s / 2) / rate
    return _unit(_product(q, (math.cos(rate * step_s / 2), along * x, along * y, along * z)))


@_small
def _levelled(tilt: Quaternion, x: float, y: float, z: float) -> tuple[Quaternion, float, float]:
    """The tilt that makes this gravity point up, and how far along x and y it leant before."""
    x, y, z = _rotated(tilt, x, y, z)
    size = math.sqrt(x * x + y * y + z * z)
    if size < 1e-15:
        return tilt, 0.0, 0.0
    x, y = x / size, y / size
    w = math.sqrt(max(0.0, (z / size + 1) / 2))
    correction = (w, y / (2 * w), -x / (2 * w), 0.0) if w > 1e-6 else (0.0, 1.0, 0.0, 0.0)
    return _unit(_product(correction, tilt)), x, y


@_small
def _butterworth(time_s: float, step_s: float) -> Vector:
    """b0, a1 and a2 of the second-order low pass that responds in `time_s`. b1 is twice b0, and b2 equals it."""
    if time_s < step_s / 2:
        return 1.0, 2.0, 1.0  # passes everything
    warped = math.tan(step_s / (math.sqrt(2) * time_s))
    squared, damping = warped * warped, math.sqrt(2) * warped
    scale = 1 / (squared + damping + 1)
    return squared * scale, 2 * (squared - 1) * scale, (squared - damping + 1) * scale


@_small
def _smooth(values: Floats, state: Floats, design: Vector, count: int, settling: int) -> None:
    """Replaces the `count`th values. The first `settling` of them get their mean so far, which starts the filter."""
    b0, a1, a2 = design
    for i in range(len(values)):
        value = values[i]
        if count <= settling:
            state[i, 0] += value
            values[i] = mean = state[i, 0] / count
            if count == settling:
                state[i, 0], state[i, 1] = mean * (1 - b0), mean * (b0 - a2)
        else:
            values[i] = smoothed = b0 * value + state[i, 0]
            state[i, 0] = 2 * b0 * value - a1 * smoothed + state[i, 1]
            state[i, 1] = b0 * value - a2 * smoothed


@_small
def _clipped(value: float) -> float:
    return min(LARGEST_BIAS_RADPS, max(-LARGEST_BIAS_RADPS, value))


@_small
def _measure(change: Floats, p: Floats, x: float, y: float, z: float, surprise: float, noise: float) -> None:
    """One scalar Kalman update along x, y, z. `change` gathers what a sample's updates add to the bias."""
    spread = (
        p[0, 0] * x + p[0, 1] * y + p[0, 2] * z,
        p[1, 0] * x + p[1, 1] * y + p[1, 2] * z,
        p[2, 0] * x + p[2, 1] * y + p[2, 2] * z,
    )
    weight = 1 / (noise + x * spread[0] + y * spread[1] + z * spread[2])
    left = _clipped(surprise) - x * change[0] - y * change[1] - z * change[2]
    for i in range(3):
        change[i] += spread[i] * weight * left
        for j in range(3):
            p[i, j] -= spread[i] * spread[j] * weight


@_allocating
def follow_bias(
    rates: Floats, forces: Floats, step_s: float, tilt_time_s: float, in_motion: bool, direction: int
) -> tuple[Floats, Floats, Bools]:
    """The bias, its covariance and the rest flag, from the samples so far. A `direction` of -1 runs backwards."""
    size = len(rates)
    biases, covariances, at_rest = np.empty((size, 3)), np.empty((size, 3, 3)), np.empty(size, np.bool_)
    bias, change, covariance = np.zeros(3), np.zeros(3), np.zeros((3, 3))
    low_passed, rest_state = np.zeros(6), np.zeros((6, 2))  # the rates, then the forces
    gravity, gravity_state = np.zeros(3), np.zeros((3, 2))
    seen, seen_state = np.zeros(11), np.zeros((11, 2))  # the rotation matrix, then the bias along level x and y
    rest_design, rest_settling = _butterworth(REST_SMOOTHING_S, step_s), math.ceil(REST_SMOOTHING_S / step_s)
    design, settling = _butterworth(tilt_time_s, step_s), math.ceil(tilt_time_s / step_s)
    gained = VARIANCE_PER_S * step_s
    rest_noise = REST_VARIANCE * (REST_VARIANCE / gained + 1)
    motion_noise = MOTION_VARIANCE * (MOTION_VARIANCE / gained + 1)
    for i in range(3):
        covariance[i, i] = FIRST_VARIANCE
    turn, tilt, rest_s = NO_TURN, NO_TURN, 0.0

    for count in range(1, size + 1):
        at = count - 1 if direction > 0 else size - count
        x, y, z = direction * rates[at, 0], direction * rates[at, 1], direction * rates[at, 2]
        low_passed[0], low_passed[1], low_passed[2], low_passed[3], low_passed[4], low_passed[5] = (
            x,
            y,
            z,
            forces[at, 0],
            forces[at, 1],
            forces[at, 2],
        )
        _smooth(low_passed, rest_state, rest_design, count, rest_settling)
        rate_deviation = (x - low_passed[0]) ** 2 + (y - low_passed[1]) ** 2 + (z - low_passed[2]) ** 2
        force_deviation = (
            (forces[at, 0] - low_passed[3]) ** 2
            + (forces[at, 1] - low_passed[4]) ** 2
            + (forces[at, 2] - low_passed[5]) ** 2
        )
        if (
            rate_deviation >= REST_RATE_RADPS**2
            or max(abs(low_passed[0]), abs(low_passed[1]), abs(low_passed[2])) > LARGEST_BIAS_RADPS
        ):
            rest_s = 0.0
        rest_s = rest_s + step_s if force_deviation < REST_FORCE_MPS2**2 else 0.0
        at_rest[at] = rest_s >= REST_AFTER_S

        turn = _turned(turn, x - bias[0], y - bias[1], z - bias[2], step_s)
        gravity[0], gravity[1], gravity[2] = _rotated(turn, forces[at, 0], forces[at, 1], forces[at, 2])
        _smooth(gravity, gravity_state, design, count, settling)
        tilt, lean_x, lean_y = _levelled(tilt, gravity[0], gravity[1], gravity[2])
        whole = _product(tilt, turn)
        for i, entry in enumerate(_matrix(whole)):
            seen[i] = entry
        seen[9], seen[10], _ = _rotated(whole, bias[0], bias[1], bias[2])
        _smooth(seen, seen_state, design, count, settling)

        for i in range(3):
            change[i] = 0.0
            if covariance[i, i] < FIRST_VARIANCE:
                covariance[i, i] += gained
        drifts = (seen[9] - lean_y / step_s, seen[10] + lean_x / step_s, 0.0)
        for i in range(3 if at_rest[at] or in_motion else 0):
            if at_rest[at]:
                x, y, z, measured, noise = 1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2), low_passed[i], rest_noise
            else:
                x, y, z, measured = seen[3 * i], seen[3 * i + 1], seen[3 * i + 2], drifts[i]
                noise = motion_noise / VERTICAL_TRUST if i == 2 else motion_noise
            _measure(change, covariance, x, y, z, measured - x * bias[0] - y * bias[1] - z * bias[2], noise)
        for i in range(3):
            bias[i] = _clipped(bias[i] + change[i])
            biases[at, i] = direction * bias[i]
            for j in range(3):
                covariances[at, i, j] = covariance[i, j]
    return biases, covariances, at_rest


@_allocating
def merge_biases(bias: Floats, covariance: Floats, other: Floats, other_covariance: Floats) -> None:
    """Moves `bias` towards `other`: by P (P + Q)^-1 times their difference, where P and Q are their covariances."""
    for at in range(len(bias)):
        p, q = covariance[at], other_covariance[at]
        xx, xy, xz = p[0, 0] + q[0, 0], p[0, 1] + q[0, 1], p[0, 2] + q[0, 2]
        yy, yz, zz = p[1, 1] + q[1, 1], p[1, 2] + q[1, 2], p[2, 2] + q[2, 2]
        x, y, z = other[at, 0] - bias[at, 0], other[at, 1] - bias[at, 1], other[at, 2] - bias[at, 2]
        minor_xx, minor_xy, minor_xz = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
        minor_yy, minor_yz, minor_zz = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
        determinant = xx * minor_xx + xy * minor_xy + xz * minor_xz
        u = minor_xx * x + minor_xy * y + minor_xz * z
        v = minor_xy * x + minor_yy * y + minor_yz * z
        w = minor_xz * x + minor_yz * y + minor_zz * z
        for i in range(3):
            bias[at, i] += (p[i, 0] * u + p[i, 1] * v + p[i, 2] * w) / determinant


@_allocating
def level(rates: Floats, forces: Floats, step_s: float, tilt_time_s: float) -> Floats:
    """The orientations, from rates that have no bias. `forces` is used up."""
    size = len(rates)
    found, state = np.empty((size, 4)), np.zeros((3, 2))
    design, settling = _butterworth(tilt_time_s, step_s), math.ceil(tilt_time_s / step_s)
    turn, tilt = NO_TURN, NO_TURN
    for at in range(size):
        turn = _turned(turn, rates[at, 0], rates[at, 1], rates[at, 2], step_s)
        found[at, 0], found[at, 1], found[at, 2], found[at, 3] = turn
        forces[at, 0], forces[at, 1], forces[at, 2] = _rotated(turn, forces[at, 0], forces[at, 1], forces[at, 2])
        _smooth(forces[at], state, design, at + 1, settling)
    for i in range(3):
        last = forces[size - 1, i]
        state[i, 0], state[i, 1] = last * (1 - design[0]), last * (design[0] - design[2])
    for at in range(size - 1, -1, -1):
        _smooth(forces[at], state, design, settling + 1, settling)
    for at in range(size):
        tilt, _, _ = _levelled(tilt, forces[at, 0], forces[at, 1], forces[at, 2])
        turn = (found[at, 0], found[at, 1], found[at, 2], found[at, 3])
        found[at, 0], found[at, 1], found[at, 2], found[at, 3] = _product(tilt, turn)
    return found
