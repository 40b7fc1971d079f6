"""What is worth knowing about a log before trusting it."""

from pdrstudio.common.model import Model


class SensorHealth(Model):
    sensor: str
    samples: int
    rate_hz: float
    backwards_timestamps: int = 0
    repeated_timestamps: int = 0
    unreadable_samples: int = 0
    stale_fraction: float = 0.0
    clipped_samples: int = 0


class Health(Model):
    """Times are on the log's clock. A pause is its time and how many seconds of real time the clock stood still."""

    duration_s: float = 0.0
    sensors: tuple[SensorHealth, ...] = ()
    gaps_s: tuple[tuple[float, float], ...] = ()
    pauses_s: tuple[tuple[float, float], ...] = ()
    has_gravity: bool = True
    magnetometer_looks_uncalibrated: bool = False
    calibration: tuple[str, ...] = ()
