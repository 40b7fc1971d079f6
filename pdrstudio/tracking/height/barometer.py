"""Pressure as height, on a slow clock, beside the vertical speed from the accelerometer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage, signal

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.signals import Signals
from pdrstudio.tracking.stages import Motion

SCALE_HEIGHT_M = 8580.0  # of dry air at 20 °C: pressure falls by a factor of e over this height

_RATE_HZ = 5.0
_SMOOTHING_S = 1.2
_CHANGING_MPS = 0.15
_LONGEST_LAG_S = 4.0
_LEAST_AGREEMENT = 0.5


@dataclass(frozen=True, eq=False)
class Altitude:
    """Samples `interval_s` apart, but for the log's gaps. `height_m` has an arbitrary zero, and drifts."""

    time_s: Floats
    interval_s: float
    height_m: Floats
    vertical_mps2: Floats

    def samples(self, duration_s: float) -> int:
        return max(1, round(duration_s / self.interval_s))

    def smoothed(self, values: Floats, sigma_s: float, order: int = 0) -> Floats:
        """With `order` 1, the change per second."""
        sigma = sigma_s / self.interval_s
        return ndimage.gaussian_filter1d(values, sigma, order=order, mode="nearest") / self.interval_s**order

    @cached_property
    def steady_m(self) -> Floats:
        return self.smoothed(self.height_m, _SMOOTHING_S / 2)

    @cached_property
    def speed_mps(self) -> Floats:
        return self.smoothed(self.height_m - self.height_m[0], _SMOOTHING_S, order=1)

    @cached_property
    def inertial_speed_mps(self) -> Floats:
        """Smoothed as `speed_mps` is. The sensor's bias makes it run away, so it only holds for some seconds."""
        return np.cumsum(self.smoothed(self.vertical_mps2, _SMOOTHING_S)) * self.interval_s

    def misfit(self, first: int, last: int) -> float:
        """How unlike the two speeds are over these samples, bias apart: 0 if the same, and 1 or more if unrelated."""
        barometric_mps, inertial_mps = (
            signal.detrend(each[first : last + 1]) for each in (self.speed_mps, self.inertial_speed_mps)
        )
        return float(np.linalg.norm(inertial_mps - barometric_mps) / max(np.linalg.norm(barometric_mps), 1e-9))

    def without_lag(self) -> "Altitude":
        """Phones smooth the pressure, which makes it up to seconds late. The accelerometer shows each climb on time."""
        most = self.samples(_LONGEST_LAG_S)
        if len(self.time_s) < 4 * most:
            return self
        inertial = self.smoothed(self.vertical_mps2, 1.5 * _SMOOTHING_S)
        inertial -= self.smoothed(inertial, 8.0)
        barometric = self.smoothed(self.speed_mps, _SMOOTHING_S, order=1)
        # Only the starts and ends of climbs count, since the phone is waved about at other times.
        inertial *= ndimage.maximum_filter1d(np.abs(barometric), 2 * most) > 0.3 * np.abs(barometric).max()
        products = np.correlate(barometric, inertial[:-most])
        sizes = np.linalg.norm(barometric), np.linalg.norm(inertial)
        if products.max() <= _LEAST_AGREEMENT * sizes[0] * max(sizes[1], 0.6 * sizes[0]):
            return self
        lag = int(products.argmax())
        return replace(self, height_m=np.append(self.height_m[lag:], np.full(lag, self.height_m[-1])))


def altitude_of(motion: Motion) -> Altitude | None:
    """None with no barometer, or with one that is stuck."""
    signals, pressure_hpa = motion.signals, motion.signals.pressure_hpa
    if pressure_hpa is None:
        return None
    size = signals.samples(1 / _RATE_HZ)
    count = len(pressure_hpa) // size

    def slowed(values: Floats) -> Floats:
        return values[: count * size].reshape(count, size).mean(axis=1)

    time_s, pressure_hpa = slowed(signals.time_s), slowed(pressure_hpa)
    is_read = pressure_hpa > 0
    if is_read.any():
        # Some loggers write zeros until the first reading.
        is_read &= np.abs(pressure_hpa / np.median(pressure_hpa[is_read]) - 1) < 0.08
    if is_read.sum() < _RATE_HZ or np.ptp(pressure_hpa[is_read]) < 1e-9:
        return None
    height_m = np.interp(time_s, time_s[is_read], -SCALE_HEIGHT_M * np.log(pressure_hpa[is_read]))
    height_m = ndimage.median_filter(height_m - np.median(height_m), 5, mode="mirror")
    return Altitude(time_s, size / signals.rate_hz, height_m, slowed(motion.vertical_mps2))


def is_coarse(signals: Signals, altitude: Altitude) -> bool:
    """Whether the pressure keeps to tenths of a hectopascal, each nearly a metre, even while it changes."""
    assert signals.pressure_hpa is not None
    changing_hpa = signals.pressure_hpa[signals.index_at(altitude.time_s[np.abs(altitude.speed_mps) > _CHANGING_MPS])]
    return bool(np.sum(np.abs(changing_hpa - changing_hpa.round(1)) < 1e-4) > 0.4 * len(changing_hpa))
