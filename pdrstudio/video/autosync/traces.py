"""Signals on one even clock, with holes, ready to be slid along each other."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter, minimum_filter1d

from pdrstudio.common.arrays import Bools, Floats, interpolate_columns
from pdrstudio.recording.signals import GAP_S

RATE_HZ = 50.0


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` has a column for each channel, and is 0 wherever it is not `known`."""

    start_s: float
    values: Floats
    known: Bools

    @classmethod
    def sampled(cls, time_s: Floats, values: Floats) -> "Trace":
        """Rows with NaN are bridged if they last less than a step, and are holes otherwise."""
        values = values[:, None] if values.ndim == 1 else values
        finite = np.isfinite(values).all(axis=1)
        time_s, values = time_s[finite], values[finite]
        if len(time_s) < 2:
            return cls(0.0, np.zeros((1, values.shape[1])), np.zeros(1, bool))
        even_s = time_s[0] + np.arange(int((time_s[-1] - time_s[0]) * RATE_HZ) + 1) / RATE_HZ
        interval = np.minimum(np.searchsorted(time_s, even_s, "right"), len(time_s) - 1) - 1
        known = np.diff(time_s)[interval] <= GAP_S
        return cls(float(time_s[0]), interpolate_columns(even_s, time_s, values) * known[:, None], known)

    @property
    def time_s(self) -> Floats:
        return self.start_s + np.arange(len(self.known)) / RATE_HZ

    def with_values(self, values: Floats) -> "Trace":
        return replace(self, values=values * self.known[:, None])

    def smoothed(self, sigma_s: float) -> "Trace":
        share = gaussian_filter1d(self.known.astype(float), sigma_s * RATE_HZ, mode="constant")
        total = gaussian_filter1d(self.values, sigma_s * RATE_HZ, axis=0, mode="constant")
        return self.with_values(total / np.maximum(share, 1e-9)[:, None])

    def detrended(self, sigma_s: float) -> "Trace":
        return self.with_values(self.values - self.smoothed(sigma_s).values)

    def trimmed(self, margin_s: float) -> "Trace":
        """Without the samples next to holes and ends, where filters see only one side."""
        known = minimum_filter1d(self.known, 2 * round(margin_s * RATE_HZ) + 1, mode="constant")
        return Trace(self.start_s, self.values * known[:, None], known)

    def local_power(self, sigma_s: float) -> Floats:
        return gaussian_filter1d(np.sum(self.values**2, axis=1), sigma_s * RATE_HZ, mode="reflect")

    def usual_power(self, sigma_s: float) -> float:
        """The power while something is going on, whatever share of the time that takes."""
        power = self.local_power(sigma_s)[self.known]
        if not power.any():
            return 1.0
        return float(np.median(power[power >= 0.01 * np.percentile(power, 95)])) or float(power.max())

    def levelled(self, least_power: float = 0.0) -> "Trace":
        """Equally strong whether the walker is near or far. Stillness stays small."""
        floor = max(0.1 * self.usual_power(1.0), least_power)
        return self.with_values(self.values / np.sqrt(self.local_power(1.0) + floor)[:, None])

    def at(self, time_s: Floats) -> tuple[Floats, Bools]:
        known = np.interp(time_s, self.time_s, self.known, left=0, right=0) > 0.999
        return interpolate_columns(time_s, self.time_s, self.values), known


def without_spikes(values: Floats) -> Floats:
    """NaN where a value stands far from its neighbours, as when the flow briefly follows the wrong thing."""
    finite = np.flatnonzero(np.isfinite(values))
    if len(finite) < 7:
        return values
    apart = np.abs(values[finite] - median_filter(values[finite], 7, mode="mirror"))
    usual = median_filter(np.abs(np.diff(values[finite], prepend=values[finite[1]])), 31, mode="mirror")
    cleaned = values.copy()
    cleaned[finite[apart > 5 * usual + 1e-9]] = np.nan
    return cleaned
