"""The likelihood of a drift, and the direction of north, from the magnetometer.

It reads the Earth's field, an offset that turns with the phone, and the building's field, which changes with the
distance walked rather than with time. No drift can change the field's size or dip, so those say how far to trust it.
"""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.angles import heading_of
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.heading.north import _loops as loops
from pdrstudio.tracking.heading.north.drift import Drift, normal_draws
from pdrstudio.tracking.heading.north.epochs import Epochs, since_row_before

CREEP_MPS = 0.01  # someone who stands still moves the phone a little
FAIR_SAMPLE_M = 20.0  # a shorter walk may miss a disturbance that covers all of it
NOISE_UT = 0.4
TURN_NOISE_UT = 1.5  # per radian, from soft iron and from sensors that are out of step
# A building that disturbs size and dip this much may turn the field over the whole walk, which then says less of drift.
SWEEPING_UT, SWEEPING_SHARE, SWEEPING_WEIGHT = 5.0, 0.3, 0.2
OFFSET_SHARES, OFFSET_SIZES = np.array([(0.97, 1.0), (0.03, 7.0)]).T


@dataclass(frozen=True, eq=False)
class Compass:
    """
    Attributes:
        north_rad, hypotheses_rad: North's heading in the level frame, for the best drift and for each hypothesis.
        reading_rad: Where the field points, less the offset. NaN where it was not read.
        departure_ut: How far that field is from the Earth's.
    """

    north_rad: Floats
    hypotheses_rad: Floats
    reading_rad: Floats
    departure_ut: Floats
    offset_ut: Floats


class FieldEvidence:
    """A regression whose errors are correlated along the path."""

    def __init__(self, epochs: Epochs, disturbance_ut: float, hard_iron_ut: float) -> None:
        self._epochs = epochs
        self._offset_sd_ut = hard_iron_ut * OFFSET_SIZES
        table, self._trust, disturbance = _disturbance_model(epochs, disturbance_ut, hard_iron_ut)
        self._sweeping_share = SWEEPING_SHARE * (disturbance / (disturbance + SWEEPING_UT**2)) ** 2 + 1e-12
        self._measured = (table, epochs.rotation, epochs.field_ut)
        self._best_fit = -np.inf

    def log_likelihood(self, drifts_rad: Floats) -> Floats:
        fits = loops.field_fits(*self._measured, drifts_rad, self._offset_sd_ut)
        usual = np.logaddexp(*(fits[:, :, -1] + np.log(OFFSET_SHARES)).T)
        self._best_fit = usual.max()
        return np.logaddexp(*self._usual_and_sweeping(usual - self._best_fit))

    def equations(self, drift_rad: Floats, columns: Floats) -> Floats:
        (fit, products), own = self._products(drift_rad, columns), loops.UNKNOWNS
        usual, sweeping = self._usual_and_sweeping(min(0.0, fit[-1] - self._best_fit))
        weight = 1 if usual > sweeping else SWEEPING_WEIGHT
        explained = products[own:, :own] @ np.linalg.solve(products[:own, :own], products[:own, own:])
        return weight * (products[own:, own:] - explained)

    def compass(self, drift: Drift) -> Compass:
        epochs, best_rad = self._epochs, drift.best_rad
        unknowns, products = self._products(best_rad, np.zeros((len(best_rad), 1)))
        earth_ut, offset_ut = complex(*unknowns[:2]), unknowns[loops.OFFSET : -1]
        field_ut = np.where(epochs.has_field[:, None], epochs.field_ut - epochs.rotation @ offset_ut, np.nan)
        level_ut = (field_ut[:, 0] + 1j * field_ut[:, 1]) * np.exp(1j * best_rad)

        covariance = np.linalg.inv(products[:-1, :-1])[:2, :2]
        errors_ut = np.array([1, 1j]) @ np.linalg.cholesky(covariance) @ normal_draws()[-2:]
        turns_rad = np.angle(1 + errors_ut / earth_ut) + (drift.hypotheses_rad - best_rad) @ self._trust
        north_rad = np.arctan2(earth_ut.real, earth_ut.imag)
        return Compass(
            north_rad=best_rad + north_rad,
            hypotheses_rad=drift.hypotheses_rad + (north_rad - turns_rad)[:, None],
            reading_rad=heading_of(field_ut),
            departure_ut=np.hypot(np.abs(level_ut - earth_ut), field_ut[:, 2] - unknowns[2]),
            offset_ut=offset_ut,
        )

    def _usual_and_sweeping(self, below_best: Floats | float) -> tuple[Floats, Floats]:
        return np.log(1 - self._sweeping_share) + below_best, np.log(
            self._sweeping_share
        ) + SWEEPING_WEIGHT * below_best

    def _products(self, drift_rad: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """The fit to a drift, and the normal equations around it, for the likelier size of offset."""
        fits = loops.field_fits(*self._measured, drift_rad[None], self._offset_sd_ut)[0]
        size = (fits[:, -1] + np.log(OFFSET_SHARES)).argmax()
        white = loops.field_equations(*self._measured, drift_rad, fits[size, loops.OFFSET : -1], columns)
        products = white.T @ white
        for axis in range(loops.OFFSET, loops.UNKNOWNS):
            products[axis, axis] += self._offset_sd_ut[size] ** -2
        return fits[size], products


def _disturbance_model(epochs: Epochs, disturbance_ut: float, hard_iron_ut: float) -> tuple[Floats, Floats, float]:
    """Its whitening filter, each row's share in north, and its usual variance. All follow from the size and dip."""
    place_m = epochs.walked_m + CREEP_MPS * epochs.time_s
    share = (since_row_before(place_m) + 1e-6) * (epochs.has_field + 1e-9)
    share /= share.sum()
    x_ut, y_ut, z_ut = (epochs.field_ut - epochs.rotation @ _rough_offset_ut(epochs, hard_iron_ut)).T
    level_ut = np.hypot(x_ut, y_ut)
    disturbance = ((level_ut - share @ level_ut) ** 2 + (z_ut - share @ z_ut) ** 2) / 2
    usual = share @ disturbance
    unseen = disturbance_ut**2 * FAIR_SAMPLE_M / (FAIR_SAMPLE_M + place_m[-1] - place_m[0])
    variance = loops.local_means(disturbance, share, place_m) / 2 + (usual / 2 + unseen)

    turned = epochs.moved_rad**2 + (0.3 * epochs.spin_radps) ** 2
    spike_ut = np.maximum(np.sqrt(disturbance) - 2 * np.sqrt(usual), 0)
    noise = NOISE_UT**2 + TURN_NOISE_UT**2 * turned + spike_ut**2 + 1e6 * ~epochs.has_field
    # In a lift, or beside a motor, the field changes as if the walker had gone a long way.
    change = (since_row_before(level_ut) ** 2 + since_row_before(z_ut) ** 2) * epochs.has_field
    place_m = np.cumsum(np.maximum(since_row_before(place_m), loops.NEAR_M / 2 * (change - 4 * noise) / variance))
    trust = share / variance
    return loops.whitening_filter(place_m, np.sqrt(variance), noise), trust / trust.sum(), usual


def _rough_offset_ut(epochs: Epochs, hard_iron_ut: float) -> Floats:
    """From the changes between one row and the next, which drift hardly touches."""
    both = epochs.has_field[1:] & epochs.has_field[:-1]
    turns = (epochs.rotation[1:] - epochs.rotation[:-1])[both].reshape(-1, 3)
    change_ut = (epochs.field_ut[1:] - epochs.field_ut[:-1])[both].ravel()
    noise = change_ut @ change_ut / max(len(change_ut), 1) + NOISE_UT**2
    return np.linalg.solve(turns.T @ turns + np.eye(3) * noise / hard_iron_ut**2, turns.T @ change_ut)
