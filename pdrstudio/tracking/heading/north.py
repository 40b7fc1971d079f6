"""Finding north in the gyroscope's drifting frame, from the compass over the whole walk.

The compass error is split into three parts by one Bayesian regression: the gyroscope's slow drift, a hard-iron offset
that turns with the phone, and the building's own field, which changes with the distance walked rather than with time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdrstudio.common.angles import heading_of, wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.stages import Motion

INTERVAL_S = 0.5
MAX_KNOTS = 150
KNOT_SPACING_S = 15.0


@dataclass(frozen=True)
class FieldModel:
    """What is expected of the field and the gyroscope before the walk is seen."""

    disturbance_ut: float = 5.0
    disturbance_steps: float = 3.0
    disturbance_s: float = 100.0
    noise_ut: float = 0.6
    hard_iron_ut: float = 6.0
    # Per kind of gyroscope: its share among phones, its bias in °/s, and its wander in °/√s.
    gyroscopes: tuple[tuple[float, float, float], ...] = ((0.9, 0.03, 0.1), (0.09, 0.3, 0.5), (0.01, 2.0, 2.0))


@dataclass(frozen=True, eq=False)
class North:
    """North's heading in the level frame: as fitted, and as the compass has it from moment to moment (unwrapped)."""

    time_s: Floats
    heading_rad: Floats
    compass_rad: Floats
    disturbance_ut: Floats


def find_north(motion: Motion, step_times_s: Floats, model: FieldModel) -> North | None:
    signals, to_world = motion.signals, motion.attitude.to_world
    if signals.magnetic_ut is None or to_world is None:
        return None
    stride = signals.samples(INTERVAL_S)
    time_s = signals.time_s[::stride]
    field_ut = moving_mean(motion.in_world(signals.magnetic_ut), stride)[::stride]
    rotation = moving_mean(to_world.as_matrix(), stride)[::stride]
    field_ut = field_ut - rotation @ _gross_hard_iron_ut(field_ut, rotation)
    level_ut = float(np.median(np.hypot(field_ut[:, 0], field_ut[:, 1])))
    if level_ut < 1.0:
        return None
    steps_between = np.diff(np.searchsorted(step_times_s, time_s)).astype(float)
    turned = np.linalg.norm(np.diff(rotation, axis=0), axis=(1, 2))
    # How much of the local disturbance is still the same half a second later.
    memory = np.exp(
        -moving_mean(steps_between, 3) / model.disturbance_steps - np.diff(time_s) / model.disturbance_s - turned / 10
    )

    north_rad = np.unwrap(heading_of(gaussian_filter1d(field_ut, 15 / INTERVAL_S, axis=0, mode="constant")))
    for _ in range(2):
        north_rad, disturbance_ut = _refine(north_rad, time_s, field_ut, rotation, memory, level_ut, model)
    return North(time_s, wrap_rad(north_rad), np.unwrap(heading_of(field_ut)), disturbance_ut)


def _gross_hard_iron_ut(field_ut: Floats, rotation: Floats) -> Floats:
    """The offset of a magnetometer that was never calibrated, which is too large for the linearised fit; else zero."""
    window = round(30 / INTERVAL_S)
    turning = (rotation - moving_mean(rotation, window)).reshape(-1, 3)
    change_ut = (field_ut - moving_mean(field_ut, window)).ravel()
    offset_ut = np.linalg.solve(turning.T @ turning + 0.5 * np.eye(3), turning.T @ change_ut)
    explains_most = np.sum((change_ut - turning @ offset_ut) ** 2) < 0.3 * np.sum(change_ut**2)
    return offset_ut * float(explains_most)


def _refine(
    north_rad: Floats,
    time_s: Floats,
    field_ut: Floats,
    rotation: Floats,
    memory: Floats,
    level_ut: float,
    model: FieldModel,
) -> tuple[Floats, Floats]:
    """One linearised fit around `north_rad`, on the field's east, north and upward components."""
    count, sin, cos = len(time_s), np.sin(north_rad), np.cos(north_rad)
    zero = np.zeros(count)
    axes = np.array([[cos, -sin, zero], [sin, cos, zero], [zero, zero, zero + 1]])
    observed = np.einsum("ajn,nj->an", axes, field_ut)
    observed[0] += level_ut * north_rad
    drift = _drift_basis(time_s)
    design = np.zeros((3, count, 6 + drift.shape[1]))
    design[:, :, :3] = np.eye(3)[:, None, :]
    design[:, :, 3:6] = np.einsum("ajn,njk->ank", axes, rotation)
    design[0, :, 6:] = level_ut * drift

    innovation_ut = np.hypot(model.disturbance_ut * np.sqrt(1 - np.pad(memory, (1, 0)) ** 2), model.noise_ut)
    both = np.concatenate([design, observed[:, :, None]], axis=2)
    both[:, 1:] -= memory[:, None] * both[:, :-1].copy()
    both /= innovation_ut[:, None]
    weight = np.ones(count)
    for _ in range(2):
        rows = (both * np.sqrt(weight)[:, None]).reshape(3 * count, -1)
        fitted = _solve(rows.T @ rows, model)
        weight = 1 / (1 + ((both[:, :, -1] - both[:, :, :-1] @ fitted) ** 2).mean(axis=0) / 4)
    return fitted[0] / level_ut + drift @ fitted[6:], np.linalg.norm(observed - design @ fitted, axis=0)


def _drift_basis(time_s: Floats) -> Floats:
    """A steady drift in seconds, then ramps that add up to a random walk of unit variance per second."""
    elapsed_s = time_s - time_s[0]
    spacing_s = max(KNOT_SPACING_S, elapsed_s[-1] / MAX_KNOTS)
    ramps = np.clip(elapsed_s[:, None] / spacing_s - np.arange(int(elapsed_s[-1] / spacing_s) + 1), 0, 1)
    return np.column_stack([elapsed_s, ramps * np.sqrt(spacing_s)])


def _solve(products: Floats, model: FieldModel) -> Floats:
    """The coefficients, averaged over the kinds of gyroscope by how well each explains the walk."""
    normal, right = products[:-1, :-1], products[:-1, -1]
    solutions, evidence = [], []
    for share, bias_degps, wander_deg in model.gyroscopes:
        prior_sd = np.full(len(right), np.radians(wander_deg))
        prior_sd[:7] = [1e4] * 3 + [model.hard_iron_ut] * 3 + [np.radians(bias_degps)]
        precision = normal + np.diag(prior_sd**-2.0)
        solutions.append(np.linalg.solve(precision, right))
        fit = 0.5 * (right @ solutions[-1] - np.linalg.slogdet(precision)[1])
        evidence.append(np.log(share) + fit - np.log(prior_sd).sum())
    return np.average(solutions, axis=0, weights=np.exp(np.array(evidence) - max(evidence)))
