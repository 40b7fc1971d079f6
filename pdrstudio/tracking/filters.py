"""Filters that the algorithms share. None of them delays its signal, and all accept very short input."""

from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from pdrstudio.common.arrays import Floats, Ints


def low_pass(values: Floats, cutoff_hz: float, rate_hz: float, order: int = 2) -> Floats:
    return _forwards_and_back(values, _butterworth(order, None, cutoff_hz, rate_hz), rate_hz / cutoff_hz)


def band_pass(values: Floats, low_hz: float, high_hz: float, rate_hz: float, order: int = 2) -> Floats:
    return _forwards_and_back(values, _butterworth(order, low_hz, high_hz, rate_hz), rate_hz / low_hz)


def moving_mean(values: Floats, samples: int) -> Floats:
    return ndimage.uniform_filter1d(values, samples, axis=0, mode="nearest")


def window_means(values: Floats, first: Ints, last: Ints) -> Floats:
    """The mean of `values[first[i] : last[i] + 1]` for each i."""
    total = np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])
    counts = (last - first + 1).reshape(-1, *[1] * (values.ndim - 1))
    return (total[last + 1] - total[first]) / counts


@lru_cache(maxsize=128)
def _butterworth(order: int, low_hz: float | None, high_hz: float, rate_hz: float) -> Floats:
    high_hz = min(high_hz, 0.45 * rate_hz)
    if low_hz is None:
        return signal.butter(order, high_hz, fs=rate_hz, output="sos")
    return signal.butter(order, (min(low_hz, 0.9 * high_hz), high_hz), "bandpass", fs=rate_hz, output="sos")


def _forwards_and_back(values: Floats, sections: Floats, settling_samples: float) -> Floats:
    padding = min(len(values) - 1, int(settling_samples))
    return signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
