"""A log in the one convention: SI units, Android's axes, seconds on the log's own clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pdrstudio.common.arrays import Floats

GRAVITY_MPS2 = 9.80665


@dataclass(frozen=True)
class RadioScan:
    """What Wi-Fi or Bluetooth reported at one moment, by each transmitter's address.

    `age_s` is how long before that each was last heard. It lacks those of which the log does not tell.
    """

    time_s: float
    rssi_dbm: Mapping[str, float]
    age_s: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Mark:
    """A moment that the walker marked in the logger, with no position."""

    time_s: float
    text: str


@dataclass(frozen=True, eq=False)
class Recording:
    """What the sensors measured, at the accelerometer's timestamps. It holds no truth and no file name.

    Times rise strictly and may be uneven. Values are finite. Three-axis sensors have shape (n, 3).
    `location_deg` is a rough latitude and longitude, from the phone's own fixes and never from true waypoints.
    """

    time_s: Floats
    acceleration_mps2: Floats
    gyroscope_radps: Floats | None = None
    magnetic_ut: Floats | None = None
    pressure_hpa: Floats | None = None
    has_gravity: bool = True
    wifi: Sequence[RadioScan] = ()
    location_deg: tuple[float, float] | None = None
    bluetooth: Sequence[RadioScan] = ()
