"""From each sensor's own samples to the rows of a plain log. A row never changes, since the tracker has seen it."""

from collections.abc import Mapping

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.phone.messages import STREAMS
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import GAP_S

WARM_UP_S = 3.0  # by then every sensor has started, and there is enough to tell the acceleration's sign
WAIT_S = 1.0  # for a sensor that is behind the accelerometer
_BAROMETER_GAP_S = 30.0
_OTHER_SENSORS = {"gyroscope_radps": "Gyroscope", "magnetic_ut": "Magnetometer", "pressure_hpa": "Barometer"}


class Merger:
    """One thread adds, and any may read `recording`.

    Attributes:
        problem: Why the rows lack some of what the phone sent. It is empty if they are complete.
    """

    def __init__(self) -> None:
        self.problem = ""
        self.recording: Recording | None = None
        self._pending: dict[str, Floats] = {}
        self._main, self._adds_gravity, self._has_gravity, self._factor = "", False, True, 1.0
        self._others: dict[str, str] = {}  # the stream for each field of the recording
        self._columns: dict[str, Floats] = {}  # with room to grow
        self._count, self._last_s = 0, -np.inf

    @property
    def has_streams(self) -> bool:
        return bool(self._main)

    @property
    def has_warmed_up(self) -> bool:
        spans_s = [np.ptp(rows[:, 0]) for name, rows in self._pending.items() if name in STREAMS["Accelerometer"]]
        return bool(max(spans_s, default=0.0) >= WARM_UP_S)

    def add(self, samples: Mapping[str, Floats]) -> None:
        for name, rows in samples.items():
            if self.has_streams and name not in self._pending:
                self._report_late_stream(name)
                continue
            if name != "barometer" and rows[:, 0].min() < self._last_s:
                self.problem = "Some samples came too late for the live track."
            rows = np.vstack([self._pending.get(name, rows[:0]), rows])
            self._pending[name] = rows[np.unique(rows[:, 0], return_index=True)[1]]

    def choose_streams(self, read: Recording) -> None:
        """`read` is the log reader's result for the same samples."""
        names = set(self._pending)
        self._adds_gravity = "totalacceleration" not in names and {"accelerometer", "gravity"} <= names
        choices = ("totalacceleration", "accelerometeruncalibrated", "accelerometer")
        self._main = "accelerometer" if self._adds_gravity else next(name for name in choices if name in names)
        for field, sensor in _OTHER_SENSORS.items():
            if best := next((name for name in STREAMS[sensor] if name in names), None):
                self._others[field] = best
        used = {self._main, *self._others.values(), *["gravity"] * self._adds_gravity}
        self._pending = {name: rows for name, rows in self._pending.items() if name in used}
        # The reader has detected the sign and the unit, which differ between phones.
        received, detected = self._acceleration(read.time_s), read.acceleration_mps2
        factors = (1.0, -1.0, GRAVITY_MPS2, -GRAVITY_MPS2)
        self._factor = min(factors, key=lambda factor: np.abs(factor * received - detected).sum())
        self._has_gravity, self.problem = read.has_gravity, ""

    def merge(self, *, is_last: bool = False) -> None:
        """Makes the rows that no sample still to come would change. The barometer is too slow to wait for."""
        time_s = self._pending[self._main][:, 0]
        latest_s = min(rows[-1, 0] for name, rows in self._pending.items() if name != "barometer")
        until_s = np.inf if is_last else max(latest_s, time_s[-1] - WAIT_S)
        if not len(time_s := time_s[(time_s > self._last_s) & (time_s <= until_s)]):
            return
        values = {field: self._at(name, time_s) for field, name in self._others.items()}
        values["acceleration_mps2"] = self._factor * self._acceleration(time_s)
        self._append({"time_s": time_s} | {field: each.round(6) + 0.0 for field, each in values.items()})
        self._last_s = time_s[-1]
        for name, rows in self._pending.items():
            self._pending[name] = rows[max(0, np.searchsorted(rows[:, 0], self._last_s) - 1) :]

    def _report_late_stream(self, name: str) -> None:
        for field, sensor in _OTHER_SENSORS.items():
            if name in STREAMS[sensor] and field not in self._others:
                self.problem = f"The {sensor.lower()} began too late for the live track."
        if name in STREAMS["Gravity"] and not self._has_gravity:
            self.problem = "Gravity began too late for the live track."

    def _acceleration(self, time_s: Floats) -> Floats:
        return self._at(self._main, time_s) + (self._at("gravity", time_s) if self._adds_gravity else 0.0)

    def _at(self, name: str, time_s: Floats) -> Floats:
        own_s, values = self._pending[name][:, 0], self._pending[name][:, 1:]
        after = np.searchsorted(own_s, time_s)
        away_s = np.abs(own_s[np.clip([after - 1, after], 0, len(own_s) - 1)] - time_s).min(axis=0)
        if away_s.max() > (_BAROMETER_GAP_S if name == "barometer" else WAIT_S):
            self.problem = "A sensor was silent for a while."
        values = interpolate_columns(time_s, own_s, values)
        if name in STREAMS["Gyroscope"]:
            values[away_s > GAP_S] = 0.0  # a turn that nobody measured must not be integrated
        return values[:, 0] if name == "barometer" else values

    def _append(self, new: Mapping[str, Floats]) -> None:
        count = self._count + len(new["time_s"])
        for field, values in new.items():
            if len(column := self._columns.get(field, values[:0])) < count:
                self._columns[field] = np.empty((2 * count, *values.shape[1:]))
                self._columns[field][: self._count] = column[: self._count]
            self._columns[field][self._count : count] = values
        self._count = count
        filled: dict = {field: column[:count] for field, column in self._columns.items()}
        self.recording = Recording(**filled, has_gravity=self._has_gravity)
