"""The output of a format's reader: each sensor on its own timestamps, not yet cleaned."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.recording.files.packed_video import PackedVideo
from pdrstudio.recording.model import Mark, RadioScan

Kind = Literal["accelerometer", "linear acceleration", "gravity", "gyroscope", "magnetometer", "barometer"]
ACCELERATIONS: tuple[Kind, ...] = ("accelerometer", "linear acceleration", "gravity")
UNIT_SYMBOLS: dict[Kind, str] = dict.fromkeys(ACCELERATIONS, "m/s²") | {
    "gyroscope": "rad/s",
    "magnetometer": "µT",
    "barometer": "hPa",
}


@dataclass(frozen=True, eq=False)
class Stream:
    """`values` has a row for each time, and three columns or one."""

    time_s: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def select(self, rows: np.ndarray) -> "Stream":
        return Stream(self.time_s[rows], self.values[rows])

    def scaled(self, factor: float) -> "Stream":
        return self if factor == 1 else Stream(self.time_s, self.values * factor)


@dataclass(frozen=True)
class SignHint:
    """The log-odds that an acceleration has Android's sign and not Apple's. Infinite where the format says."""

    log_odds: float
    reason: str = ""

    @classmethod
    def from_units(cls, units: Mapping[str, str]) -> "SignHint":
        """Core Motion gives g and rad/s, Android m/s² and rad/s, and a bare chip deg/s with Android's sign."""
        if units.get("gyroscope", "rad/s") != "rad/s" or units["accelerometer"] not in ("g", "m/s2"):
            return cls(2.5)
        if units["accelerometer"] == "m/s2":
            return cls(2.0)
        return cls(-1.0, "The values are in g, as an iPhone's are.") if "gyroscope" in units else cls(0.0)


ANDROID, APPLE = SignHint(math.inf), SignHint(-math.inf)


@dataclass(eq=False)
class RawLog:
    """See `LoadedLog` for the fields that it shares.

    Attributes:
        sign: What the format or the titles say of the sign of acceleration and gravity.
        is_layout_known: The format fixes the axes and units, so a test may report them but not change them.
        columns: Where each stream came from, as the column flags would name it.
        units: The unit that each sensor was read in.
        time_flag: The flag that sets the speed of the clock and its present value, if there is one.
        repeats_values: The logger writes a sensor's last value again whenever another sensor reports.
        gnss: Rows of time, latitude, longitude and stated accuracy in metres.
        truth_floors: One for each row of `truth_positions` or `truth_lat_lon`.
    """

    streams: dict[Kind, Stream] = field(default_factory=dict)
    sign: SignHint = ANDROID
    is_layout_known: bool = True
    columns: dict[Kind, tuple[str, ...]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    time_flag: tuple[str, float] | None = None
    repeats_values: bool = False
    findings: list[Finding] = field(default_factory=list)
    marks: tuple[Mark, ...] = ()
    location_deg: tuple[float, float] | None = None
    gnss: Floats | None = None
    wifi: Sequence[RadioScan] = ()
    bluetooth: Sequence[RadioScan] = ()
    truth_positions: Floats | None = None
    truth_lat_lon: Floats | None = None
    truth_floors: Floats | None = None
    wall_clock_s: Floats | None = None
    video: Path | PackedVideo | None = None
    video_frame_times_s: Floats | None = None
    video_start_guess_s: float | None = None
    plan_path: Path | None = None

    def expect_acceleration_unit(self, usual_unit: str) -> None:
        """Stops trusting the format's sign and axes if the unit differs, since another program then wrote the file."""
        if self.units.get("accelerometer", usual_unit) != usual_unit:
            self.is_layout_known, self.sign = False, SignHint.from_units(self.units)
