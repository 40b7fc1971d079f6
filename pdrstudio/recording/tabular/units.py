"""Units, and what the size of the values says about them. A guess is None where two units are plausible."""

import math
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.raw import Kind, Stream

FACTORS = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0},
    "accelerometer": {"m/s2": 1.0, "g": GRAVITY_MPS2, "mg": GRAVITY_MPS2 / 1000, "ft/s2": 0.3048},
    "gyroscope": {"rad/s": 1.0, "deg/s": math.pi / 180, "mdps": math.pi / 180_000},
    "magnetometer": {"uT": 1.0, "nT": 1e-3, "mT": 1e3, "T": 1e6, "gauss": 100.0, "mG": 0.1, "a.u.": 50.0},
    "barometer": {"hPa": 1.0, "kPa": 10.0, "Pa": 0.01},
}
UNIX_TIMES_S = (1e9, 4e9)
_ENOUGH_SAMPLES = 20_000
# The usual range of each sensor's magnitude in the plain log's units. In any other unit it lies outside.
_USUAL_SIZES: dict[Kind, tuple[float, float]] = {
    "accelerometer": (0.2 * GRAVITY_MPS2, 4 * GRAVITY_MPS2),
    "gyroscope": (0.0, 10.0),
    "magnetometer": (5.0, 150.0),
    "barometer": (300.0, 1200.0),
}


def factor_of(quantity: str, unit: str) -> float | None:
    """What one `unit` is in the plain log's unit. A positive number stands for itself."""
    spelling = unit.lower().replace("^", "").replace("²", "2").replace("µ", "u").replace("μ", "u").replace("°", "deg")
    for name, factor in FACTORS[quantity].items():
        if name.lower() == spelling:
            return factor
    try:
        return float(unit) if 0 < float(unit) < math.inf else None
    except ValueError:
        return None


def is_clearly_si(kind: Kind, values: Floats) -> bool:
    """A quick test that lets most logs skip the search for a unit. An accelerometer must show gravity."""
    sample, (least, most) = values[:: 1 + len(values) // 200], _USUAL_SIZES.get(kind, (0.0, 0.0))
    sizes = np.sort(np.sqrt((sample * sample).sum(axis=1)))
    if not least <= sizes[len(sizes) // 20] <= sizes[-1 - len(sizes) // 20] < most:
        return False
    return kind != "accelerometer" or bool(0.5 < np.linalg.norm(sample.mean(axis=0)) / GRAVITY_MPS2 < 1.2)


def guess_time_unit(times: Floats) -> str | None:
    """From the size of a Unix time, or else the one unit that gives a rate between about 1 and 800 Hz."""
    times = times[np.isfinite(times)][:_ENOUGH_SAMPLES]
    distinct, ordered, rows = np.unique(times), np.sort(times), min(500, 1 + len(times) // 4)
    if len(distinct) < 2:
        return "s"
    # Over many rows, since stamps may come in batches.
    interval = np.median(ordered[rows:] - ordered[:-rows]) / rows or np.ptp(distinct) / len(times)
    factors = {unit: factor for unit, factor in FACTORS["time"].items() if factor <= 1}
    for unit, factor in factors.items():
        if UNIX_TIMES_S[0] < np.median(distinct) * factor < UNIX_TIMES_S[1] and 1e-4 < interval * factor < 2:
            return unit
    return next((unit for unit, factor in factors.items() if 1.2e-3 < interval * factor < 0.9), None)


@dataclass(frozen=True)
class AccelerationSize:
    """The mean magnitude over a second, or over 25 samples if they take longer, in the file's own unit.

    With gravity no second averages much under 1 g, however the phone moves. Without it the calm seconds read
    near zero, even if a swinging arm makes the others read 7 m/s².
    """

    lowest: float
    low: float  # the 5th percentile
    high: float  # the 90th
    steadiness: float  # 1 if the vector keeps its direction through a second, 0 if it averages out

    @classmethod
    def of(cls, stream: Stream) -> "AccelerationSize":
        usable = np.isfinite(stream.time_s) & np.isfinite(stream.values.sum(axis=1)) & stream.values.any(axis=1)
        rows = np.flatnonzero(usable)
        if len(rows) < 2:
            return cls(0.0, 0.0, 0.0, 0.0)
        elapsed_s = np.cumsum(np.abs(np.diff(stream.time_s[rows], prepend=stream.time_s[rows[0]])).clip(1e-3, 0.04))
        seconds = np.arange(max(1, int(elapsed_s[-1])))
        bounds = np.append(np.searchsorted(elapsed_s, seconds), len(rows))
        values = stream.values[rows]
        sums = np.add.reduceat(np.sqrt(np.einsum("ij,ij->i", values, values)), bounds[:-1])
        steadiness = np.median(np.linalg.norm(np.add.reduceat(values, bounds[:-1]), axis=1) / sums)
        magnitudes = sums / np.diff(bounds)
        ordered = np.sort(magnitudes)
        return cls(ordered[0], ordered[len(ordered) // 20], ordered[len(ordered) * 9 // 10], float(steadiness))

    def includes_gravity(self, *, expected: bool) -> bool:
        """For values in m/s². Where gravity is not `expected`, it has to be unmistakable: a runner averages 1 g too."""
        lowest_g, low_g = self.lowest / GRAVITY_MPS2, self.low / GRAVITY_MPS2
        if expected:
            return lowest_g > 0.15 and low_g > 0.8 and self.steadiness > 0.4
        return lowest_g > 0.8 and 0.93 < low_g < 1.12 and self.steadiness > 0.8

    def unit_of_gravity(self) -> str | None:
        """The unit in which the values hold 1 g.

        A gyroscope or a linear acceleration can have a magnitude near 1 too, but is less steady than a swinging phone.
        """
        for unit, highest_g in (("m/s2", 2.2), ("g", 1.5), ("mg", 1.2), ("ft/s2", 1.2)):
            if 0.8 < self.low * FACTORS["accelerometer"][unit] / GRAVITY_MPS2 < highest_g:
                return unit if self.steadiness > (0.4 if unit == "m/s2" else 0.6) else None
        return None

    def guess_unit(self) -> str | None:
        """Without gravity, a walk's magnitude of a few units can only be m/s²."""
        return self.unit_of_gravity() or ("m/s2" if 1.0 < self.high < 25 else None)


def _subsampled(stream: Stream) -> Floats:
    values = stream.values[:: 1 + len(stream) // _ENOUGH_SAMPLES]
    return np.where(np.isfinite(values), values, np.nan)


def magnitudes_of(stream: Stream) -> Floats:
    """The magnitudes of up to `_ENOUGH_SAMPLES` finite, non-zero samples."""
    magnitudes = np.linalg.norm(_subsampled(stream), axis=1)
    magnitudes = magnitudes[np.isfinite(magnitudes) & (magnitudes > 0)]
    return magnitudes if len(magnitudes) else np.zeros(1)


def guess_gyroscope_unit(stream: Stream, acceleration: Stream | None) -> str | None:
    """A carried phone turns at up to 0.4 to 12 rad/s, which is 20 to 700 deg/s. At rest both read little.

    Only a phone that is shaken hard reaches 18 rad/s, and none can report more than 35 on an axis.
    """
    fast = np.quantile(magnitudes_of(stream), 0.98)
    if fast > 35 * math.sqrt(3):
        return "deg/s" if fast < 3500 else None
    motion_mps2 = 1.0 if acceleration is None else np.nanstd(_subsampled(acceleration), axis=0).max()
    if motion_mps2 > 3 or fast < (13 if motion_mps2 > 0.5 else 0.1):
        return "rad/s"
    return "deg/s" if fast > 18 else None


def could_be_field(stream: Stream, unit: str) -> bool:
    """Whether a phone's magnetometer, however badly calibrated, could read this."""
    return bool(5 < np.median(magnitudes_of(stream)) * FACTORS["magnetometer"][unit] < 5000)


def guess_magnetometer_unit(stream: Stream) -> str | None:
    """The Earth's field is 22 to 67 µT. An uncalibrated phone adds hundreds, but they do not turn with it."""
    magnitude = np.median(magnitudes_of(stream))
    if 150 < magnitude < 900 and np.nanmax(np.nanstd(stream.values, axis=0)) > 60:
        return "mG"
    if could_be_field(stream, "uT"):
        return "uT"
    units = ("nT", "gauss", "a.u.", "mT", "T")
    return next((unit for unit in units if 15 < magnitude * FACTORS["magnetometer"][unit] < 90), None)


def is_atmosphere(stream: Stream) -> bool:
    """Whether an untitled column stays within a narrow range of atmospheric pressure, in hPa or Pa."""
    values = magnitudes_of(stream)
    in_hpa = [values * factor for factor in (1.0, 0.01)]
    return any(750 < pressure.min() < pressure.max() < min(1085, pressure.min() + 15) for pressure in in_hpa)


def guess_pressure_unit(stream: Stream) -> str | None:
    magnitude = np.median(magnitudes_of(stream))
    return next((unit for unit, factor in FACTORS["barometer"].items() if 300 < magnitude * factor < 1200), None)


def is_gravity_alone(stream: Stream) -> bool:
    """A fused gravity vector has the same length throughout, which no accelerometer's noise allows."""
    magnitudes = magnitudes_of(stream)
    length = np.median(magnitudes)
    return bool(min(abs(length - 1), abs(length / GRAVITY_MPS2 - 1)) < 0.01 and magnitudes.std() < 2e-4 * length)
