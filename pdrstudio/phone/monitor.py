"""Which sensors are arriving and how fast, and what the phone's clock reads now."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.phone.messages import STREAMS, Message

SILENT_S = 4.0
_RATE_SAMPLES, _CLOCK_MESSAGES = 200, 50


@dataclass(frozen=True)
class SensorState:
    """`rate_hz` is None for a sensor that has sent fewer than two samples."""

    sensor: str
    rate_hz: float | None
    is_arriving: bool

    @property
    def words(self) -> str:
        if not self.is_arriving:
            return "not arriving" if self.rate_hz is None else "stopped"
        return "arriving" if self.rate_hz is None else f"{self.rate_hz:.{int(self.rate_hz < 9.5)}f} Hz"


class SensorMonitor:
    """One thread adds messages, and any may read. `now_s` is on this computer's monotonic clock."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[Floats, float]] = {}  # the last sample times, and when they came
        self._clock_offsets_s: deque[float] = deque(maxlen=_CLOCK_MESSAGES)

    def add(self, message: Message, now_s: float) -> None:
        for name, rows in message.samples.items():
            before_s = self._latest[name][0] if name in self._latest else np.empty(0)
            self._latest[name] = np.union1d(before_s, rows[:, 0])[-_RATE_SAMPLES:], now_s
        if message.samples:
            self._clock_offsets_s.append(max(float(rows[:, 0].max()) for rows in message.samples.values()) - now_s)

    def phone_time_s(self, now_s: float) -> float | None:
        """Estimated from the least delayed recent message, so it is early by that delay. None before any sample."""
        offsets_s = self._clock_offsets_s.copy()
        return round(now_s + max(offsets_s), 3) if offsets_s else None

    def states(self, now_s: float) -> list[SensorState]:
        found = []
        for sensor, names in STREAMS.items():
            time_s, came_s = next(
                (self._latest[name] for name in names if name in self._latest), (np.empty(0), -np.inf)
            )
            intervals_s = np.diff(time_s)
            rate_hz = None
            if len(intervals_s):  # a gap is not a slower sensor
                rate_hz = float(1 / intervals_s[intervals_s <= 10 * np.median(intervals_s)].mean())
            found.append(SensorState(sensor, rate_hz, now_s - came_s < SILENT_S))
        return found
