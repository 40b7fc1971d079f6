"""How a gyroscope's frame may drift, and which drift the evidence supports.

A drift is the clockwise turn of north in the level frame, per row of the epochs, less its mean.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.tracking.heading.north.epochs import Epochs

HYPOTHESES = 64
FASTEST_RADPS = np.radians(3.0)
LEAST_BIAS_RADPS = np.radians(0.02)
# Gravity shows the bias about the level axes, and the vertical axis is seldom much better or worse.
BIAS_PER_LEVEL_BIAS = 0.4
WANDER_RAD = np.radians(0.1)  # per root second
TURN_WANDER_RAD = np.radians(0.4)  # per root radian turned
KNOT_SPACING_S = 15.0
MOST_KNOTS = 25
MOST_REFINEMENTS, SETTLED_RAD = 4, np.radians(2.5)
# Per kind of gyroscope: its share among phones, and how many times the usual bias and wander it has.
SHARES, BIASES, WANDERS = np.array([(0.85, 1, 1), (0.13, 4, 3), (0.02, 10, 5), (2e-5, 40, 12)]).T


class Evidence(Protocol):
    def log_likelihood(self, drifts_rad: Floats) -> Floats:
        """For each of several drifts, up to a constant."""

    def equations(self, drift_rad: Floats, columns: Floats) -> Floats:
        """The normal equations near one drift, as [A b]'[A b], with the evidence's own unknowns eliminated.

        The drift sought is `drift_rad + columns[:, :-1] @ x - columns[:, -1]`.
        """


@dataclass(frozen=True, eq=False)
class Drift:
    """The likeliest drift, and others drawn by how well they fit, shape (hypothesis, row)."""

    best_rad: Floats
    hypotheses_rad: Floats


def fit_drift(epochs: Epochs, evidence: Sequence[Evidence]) -> Drift:
    """Tries every steady rate, since a disturbed field or a right angle can fit several, and then refines the best."""
    prior = _Prior(epochs)
    rates_radps, log_chance = prior.rates()
    candidates_rad = prior.expected_rad + rates_radps[:, None] * prior.elapsed_s
    for each in evidence:
        log_chance += each.log_likelihood(candidates_rad)
    best = int(log_chance.argmax())

    drift_rad = candidates_rad[best]
    for _ in range(MOST_REFINEMENTS):
        columns = np.column_stack([prior.basis, drift_rad - prior.expected_rad])
        products = sum((each.equations(drift_rad, columns) for each in evidence), np.zeros((columns.shape[1],) * 2))
        coefficients, precision = prior.solve(products)
        drift_rad, before_rad = prior.expected_rad + prior.basis @ coefficients, drift_rad
        if np.abs(drift_rad - before_rad).max() < SETTLED_RAD:
            break

    near = np.linalg.solve(np.linalg.cholesky(precision).T, normal_draws()[: len(precision)])
    far_radps = rates_radps[_rival_peaks(log_chance, best)] - rates_radps[best]
    return Drift(drift_rad, drift_rad + (prior.basis @ near).T + far_radps[:, None] * prior.elapsed_s)


@cache
def normal_draws() -> Floats:
    """One column for each hypothesis, in opposite pairs. They are fixed, so that the heading needs no seed."""
    half = np.random.default_rng(0).standard_normal((MOST_KNOTS + 6, HYPOTHESES // 2))
    half /= np.sqrt(np.mean(half**2, axis=1, keepdims=True))
    return np.hstack([half, -half])


class _Prior:
    """A bias along each of the phone's axes, and a random walk.

    Gravity cannot show the bias about the vertical, so what the attitude filter took off there is mostly the work of
    shaking. It is expected to come back as drift.
    """

    def __init__(self, epochs: Epochs) -> None:
        up, duration_s = epochs.rotation[:, 2], epochs.duration_s
        variance = np.cumsum(WANDER_RAD**2 * duration_s + TURN_WANDER_RAD**2 * epochs.moved_rad)
        knots = min(MOST_KNOTS, int(duration_s.sum() / KNOT_SPACING_S) + 1)
        per_knot = variance[-1] / knots
        ramps = (variance[:, None] / per_knot - np.arange(knots)).clip(0, 1) * np.sqrt(per_knot)
        self._bias_radps = np.hypot(LEAST_BIAS_RADPS, BIAS_PER_LEVEL_BIAS * np.linalg.norm(epochs.bias_radps.mean(0)))
        rates = np.column_stack([np.ones(len(up)), np.einsum("ij,ij->i", up, epochs.bias_radps), up * self._bias_radps])
        columns = np.hstack([np.cumsum(rates * duration_s[:, None], axis=0), ramps])
        columns -= columns.mean(axis=0)
        self.elapsed_s, self.expected_rad, self.basis = columns[:, 0], columns[:, 1], columns[:, 2:]
        self._span_s, self._wander_rad = duration_s.sum(), np.sqrt(variance[-1])

    def rates(self) -> tuple[Floats, Floats]:
        """Steady rates so close together that no peak falls between them, and the log of each one's chance."""
        spacing = min(np.radians(8.0) / self._span_s, np.radians(0.25))
        each_way = int(FASTEST_RADPS / spacing)
        rates_radps = np.arange(-each_way, each_way + 1) * spacing
        variance = (BIASES * self._bias_radps) ** 2 + (WANDERS * self._wander_rad / self._span_s) ** 2 + spacing**2 / 9
        density = np.exp(-0.5 * rates_radps[:, None] ** 2 / variance) @ (SHARES / np.sqrt(variance))
        return rates_radps, np.log(density + 1e-300)

    def solve(self, products: Floats) -> tuple[Floats, Floats]:
        """The coefficients, averaged over the kinds of gyroscope by how well each fits, and the best's precision."""
        normal, right = products[:-1, :-1], products[:-1, -1]
        sd = np.where(np.arange(len(right)) < 3, BIASES[:, None], WANDERS[:, None])
        precisions = normal + np.eye(len(right)) / sd[:, None] ** 2
        solutions = np.linalg.solve(precisions, right[None, :, None])[:, :, 0]
        fit = np.log(SHARES) + 0.5 * (solutions @ right - np.linalg.slogdet(precisions)[1]) - np.log(sd).sum(axis=1)
        weight = np.exp(fit - fit.max())
        return weight @ solutions / weight.sum(), precisions[fit.argmax()]


def _rival_peaks(log_chance: Floats, best: int) -> Ints:
    """For each hypothesis, a rate drawn by its chance. Those on the slopes of the best peak count as the best."""
    total = np.cumsum(np.exp(log_chance - log_chance[best]))
    drawn = np.searchsorted(total, (np.arange(HYPOTHESES) + 0.5) / HYPOTHESES * total[-1])
    is_dip = (log_chance[1:-1] < log_chance[:-2]) & (log_chance[1:-1] < log_chance[2:])
    peak = np.searchsorted(np.flatnonzero(is_dip) + 1, np.append(drawn, best))
    return np.where(peak[:-1] == peak[-1], best, drawn)
