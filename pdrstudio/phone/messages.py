"""What a phone sends, in the same terms for every app."""

from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import Mark
from pdrstudio.recording.tabular.units import UNIX_TIMES_S

# By Sensor Logger's names, in which "accelerometer" has gravity removed.
FIELDS = {
    "totalacceleration": ("x", "y", "z"),
    "accelerometer": ("x", "y", "z"),
    "gravity": ("x", "y", "z"),
    "accelerometeruncalibrated": ("x", "y", "z"),
    "gyroscope": ("x", "y", "z"),
    "gyroscopeuncalibrated": ("x", "y", "z"),
    "magnetometer": ("x", "y", "z"),
    "magnetometeruncalibrated": ("x", "y", "z"),
    "barometer": ("pressure",),
    "orientation": ("qx", "qy", "qz", "qw"),
}
# Each sensor's streams, the best first.
STREAMS = {
    "Accelerometer": ("totalacceleration", "accelerometer", "accelerometeruncalibrated"),
    "Gravity": ("gravity", "totalacceleration", "accelerometeruncalibrated"),
    "Gyroscope": ("gyroscope", "gyroscopeuncalibrated"),
    "Magnetometer": ("magnetometer", "magnetometeruncalibrated"),
    "Barometer": ("barometer",),
}


@dataclass(frozen=True, eq=False)
class Message:
    """
    Attributes:
        series, number: The number counts up within a series, which is one recording on the phone.
        samples: By a name in `FIELDS`, rows of Unix time in seconds and those fields. None is empty.
    """

    series: str
    number: int
    samples: Mapping[str, Floats]
    marks: tuple[Mark, ...] = ()


class Phone(Protocol):
    """
    Attributes:
        acceleration_sign: Set if the app writes the same one on every phone.
        address: What the user types on the phone, or where the phone is. Known once connected.
        problem: What is wrong with the connection, or what was last refused.
    """

    acceleration_sign: Literal["android"] | None
    address: str
    problem: str

    def connected(self, deliver: Callable[[Message], None]) -> AbstractAsyncContextManager[None]:
        """Messages are delivered for as long as the block lasts. Entering it may raise `InputError`."""


def usable_samples(rows_by_name: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """Without rows that lack a value or a real date, and with times in whole microseconds as a log has them."""
    samples = {}
    for name, given in rows_by_name.items():
        rows = np.array(given, dtype=float).reshape(-1, 1 + len(FIELDS[name]))
        rows = rows[np.isfinite(rows).all(axis=1) & is_a_date(rows[:, 0])]
        if len(rows):
            samples[name] = np.column_stack([rows[:, 0].round(6), rows[:, 1:]])
    return samples


def is_a_date(unix_s: Floats | float) -> np.ndarray:
    return np.greater(unix_s, UNIX_TIMES_S[0]) & np.less(unix_s, UNIX_TIMES_S[1])
