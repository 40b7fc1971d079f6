"""Wi-Fi and Bluetooth readings, grouped into scans."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.model import RadioScan

Reading = tuple[str, str, str, str]  # time, transmitter, level and last-seen time, as text
WIFI_SCAN_S = 0.3  # one scan's lines are written within moments
_POSSIBLE_AGES_S = (-1.0, 3600.0)  # any other means that the two times are on different clocks


def number_or_nan(cell: str) -> float:
    return parse_number(cell) if is_number(cell) else math.nan


@dataclass(eq=False)
class Scans(Sequence[RadioScan]):
    """Radio scans that are parsed on first use, since they can be most of a log and few methods need them.

    Attributes:
        span_s: Readings within this time make one scan.
        last_seen_offset_s: What to add to the time at which a transmitter was last heard, to be on the readings' clock.
    """

    read: Callable[[], Iterable[Reading]]
    span_s: float = 0.0
    unit_s: float = 1.0
    origin_s: float = 0.0
    last_seen_offset_s: float = 0.0

    def __len__(self) -> int:
        return len(self._scans)

    def __getitem__(self, index: Any) -> Any:
        return self._scans[index]

    def __iter__(self) -> Iterator[RadioScan]:
        return iter(self._scans)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._scans == tuple(other)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process receives the parsed scans, as a tuple."""
        return tuple, (self._scans,)

    @cached_property
    def _scans(self) -> tuple[RadioScan, ...]:
        number = cache(number_or_nan)
        readings = [
            (number(at), name.strip().lower(), number(level), number(last_seen))
            for at, name, level, last_seen in self.read()
        ]
        scans: list[tuple[float, dict[str, float], dict[str, float]]] = []
        for time, name, level_dbm, last_seen in sorted(each for each in readings if math.isfinite(each[0]) and each[1]):
            if -150 < level_dbm < 0:
                time_s = time * self.unit_s - self.origin_s
                if not scans or time_s - scans[-1][0] > self.span_s:
                    scans.append((time_s, {}, {}))
                _, levels_dbm, ages_s = scans[-1]
                levels_dbm[name], age_s = level_dbm, (time - last_seen) * self.unit_s - self.last_seen_offset_s
                if _POSSIBLE_AGES_S[0] < age_s < _POSSIBLE_AGES_S[1]:
                    ages_s[name] = round(max(0.0, age_s), 3)
        return tuple(RadioScan(*scan) for scan in scans)
