"""Wi-Fi readings, grouped into scans."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.model import WifiScan

Readings = Iterable[tuple[str, str, str]]  # time, BSSID and level, as the file spells them
_SCAN_S = 0.3  # one scan's lines are written within moments


class WifiScans(Sequence[WifiScan]):
    """Read when first looked at, since they can be most of a log and few methods use them."""

    def __init__(self, read: Callable[[], Readings], unit_s: float = 1.0, origin_s: float = 0.0) -> None:
        self._read, self._unit_s, self._origin_s = read, unit_s, origin_s

    def __len__(self) -> int:
        return len(self._scans)

    def __getitem__(self, index: Any) -> Any:
        return self._scans[index]

    def __iter__(self) -> Iterator[WifiScan]:
        return iter(self._scans)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._scans == tuple(other)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A copy, as for another process, is the scans themselves."""
        return tuple, (self._scans,)

    @cached_property
    def _scans(self) -> tuple[WifiScan, ...]:
        number = cache(lambda cell: parse_number(cell) if is_number(cell) else math.nan)
        readings = [(number(time), bssid.strip().lower(), number(level)) for time, bssid, level in self._read()]
        scans: list[tuple[float, dict[str, float]]] = []
        for time, bssid, level_dbm in sorted(each for each in readings if math.isfinite(each[0]) and each[1]):
            if -150 < level_dbm < 0:
                time_s = time * self._unit_s - self._origin_s
                if not scans or time_s - scans[-1][0] > _SCAN_S:
                    scans.append((time_s, {}))
                scans[-1][1][bssid] = level_dbm
        return tuple(WifiScan(*scan) for scan in scans)
