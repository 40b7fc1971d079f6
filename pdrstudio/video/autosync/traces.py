"""Uniformly sampled signals with gaps, and the filters that prepare them for correlation."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter, minimum_filter1d

from pdrstudio.common.arrays import Bools, Floats, interpolate_columns
from pdrstudio.recording.signals import GAP_S

RATE_HZ = 50.0


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` has a column for each channel, and is 0 wherever it is not `is_valid`."""

    start_s: float
    values: Floats
    is_valid: Bools

    @classmethod
    def sampled(cls, time_s: Floats, values: Floats) -> "Trace":
        """Resamples to `RATE_HZ`. Runs of NaN up to `GAP_S` are interpolated, and longer ones are invalid."""
        values = values[:, None] if values.ndim == 1 else values
        finite = np.isfinite(values).all(axis=1)
        time_s, values = time_s[finite], values[finite]
        if len(time_s) < 2:
            return cls(0.0, np.zeros((1, values.shape[1])), np.zeros(1, bool))
        even_s = time_s[0] + np.arange(int((time_s[-1] - time_s[0]) * RATE_HZ) + 1) / RATE_HZ
        interval = np.minimum(np.searchsorted(time_s, even_s, "right"), len(time_s) - 1) - 1
        is_valid = np.diff(time_s)[interval] <= GAP_S
        return cls(float(time_s[0]), interpolate_columns(even_s, time_s, values) * is_valid[:, None], is_valid)

    @property
    def time_s(self) -> Floats:
        return self.start_s + np.arange(len(self.is_valid)) / RATE_HZ

    def with_values(self, values: Floats) -> "Trace":
        return replace(self, values=values * self.is_valid[:, None])

    def smoothed(self, sigma_s: float) -> "Trace":
        share = gaussian_filter1d(self.is_valid.astype(float), sigma_s * RATE_HZ, mode="constant")
        total = gaussian_filter1d(self.values, sigma_s * RATE_HZ, axis=0, mode="constant")
        return self.with_values(total / np.maximum(share, 1e-9)[:, None])

    def detrended(self, sigma_s: float) -> "Trace":
        return self.with_values(self.values - self.smoothed(sigma_s).values)

    def trimmed(self, margin_s: float) -> "Trace":
        """Invalidates the samples next to gaps and ends, where filters have edge effects."""
        is_valid = minimum_filter1d(self.is_valid, 2 * round(margin_s * RATE_HZ) + 1, mode="constant")
        return Trace(self.start_s, self.values * is_valid[:, None], is_valid)

    def local_power(self, sigma_s: float) -> Floats:
        return gaussian_filter1d(np.sum(self.values**2, axis=1), sigma_s * RATE_HZ, mode="reflect")

    def usual_power(self, sigma_s: float) -> float:
        """The median local power while there is motion, however little of the time that is."""
        power = self.local_power(sigma_s)[self.is_valid]
        if not power.any():
            return 1.0
        return float(np.median(power[power >= 0.01 * np.percentile(power, 95)])) or float(power.max())

    def normalised(self, least_power: float = 0.0) -> "Trace":
        """Divides by the local RMS, so that the walker's distance does not matter. A floor keeps stillness small."""
        floor = max(0.1 * self.usual_power(1.0), least_power)
        return self.with_values(self.values / np.sqrt(self.local_power(1.0) + floor)[:, None])

    def at(self, time_s: Floats) -> tuple[Floats, Bools]:
        is_valid = np.interp(time_s, self.time_s, self.is_valid, left=0, right=0) > 0.999
        return interpolate_columns(time_s, self.time_s, self.values), is_valid


def without_spikes(values: Floats) -> Floats:
    """Replaces outliers from a running median by NaN, as when the flow briefly follows the wrong object."""
    finite = np.flatnonzero(np.isfinite(values))
    if len(finite) < 7:
        return values
    apart = np.abs(values[finite] - median_filter(values[finite], 7, mode="mirror"))
    usual = median_filter(np.abs(np.diff(values[finite], prepend=values[finite[1]])), 31, mode="mirror")
    cleaned = values.copy()
    cleaned[finite[apart > 5 * usual + 1e-9]] = np.nan
    return cleaned
