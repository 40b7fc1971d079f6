"""Times that are written as text: ISO dates, other dates, and times of day."""

import re
from datetime import date
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Floats

_DAY_S = 86400.0
_TIMESTAMP = re.compile(
    r"(.*?)(?:(?<!\d)(\d{1,2}):)?(\d{1,2}):(\d\d)(?:([.,:_ ])(\d+))?"
    r"\s*([ap]m)?\s*(?:utc|gmt)?(z|[+-]\d\d:?\d\d|[+-]\d\d)?",
    re.IGNORECASE,
)
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")


def parse_timestamps(cells: list[str]) -> tuple[Floats, bool]:
    """Seconds (NaN where a cell is no time), and whether they are Unix time, which takes a date and a zone.

    Dates that could be day or month first are not needed: such times simply run on past midnight.
    """
    seconds, digits, widths = np.full(len(cells), np.nan), np.zeros(len(cells)), np.zeros(len(cells))
    has_hours = has_zone = has_date = has_colon = False
    for row, cell in enumerate(cells):
        if len(cell) > 60 or not (found := _TIMESTAMP.fullmatch(cell)):
            continue
        day, hours, minutes, whole, mark, fraction, half, zone = found.groups()
        hour = int(hours or 0) if not half else int(hours or 0) % 12 + 12 * (half.lower() == "pm")
        if fraction:
            digits[row], widths[row], has_colon = int(fraction), len(fraction), mark == ":"
        day_s = _midnight_s(day)
        seconds[row] = day_s - _zone_s(zone) + hour * 3600 + int(minutes) * 60 + int(whole)
        has_hours, has_zone, has_date = has_hours or bool(hours), has_zone or bool(zone), has_date or bool(day_s)
    # Some loggers count milliseconds with too few or too many leading zeros. As decimals, those can run backwards.
    decimal, counted = seconds + digits / 10**widths, seconds + digits / 1000
    is_counted = np.all(digits < 1000) and (has_colon or np.sum(np.diff(counted) < 0) < np.sum(np.diff(decimal) < 0))
    seconds = counted if is_counted else decimal
    known = np.isfinite(seconds)
    # A 12-hour clock with no AM or PM falls from 12:59 to 1:00.
    falls = np.abs(np.diff(seconds[known], prepend=seconds[known][:1]) + _DAY_S / 2) < 60
    seconds[known] += _DAY_S / 2 * np.cumsum(falls)
    if not has_date:
        period_s = _DAY_S if has_hours else 3600.0
        wraps = np.diff(seconds[known], prepend=seconds[known][:1]) < -0.9 * period_s
        seconds[known] += period_s * np.cumsum(wraps)
    return seconds, has_zone and has_date


@lru_cache(maxsize=64)
def _midnight_s(text: str) -> float:
    """Zero for anything but a year-first date."""
    try:
        found = _ISO_DATE.search(text)
        return (date(*map(int, found.groups())) - date(1970, 1, 1)).days * _DAY_S if found else 0.0
    except ValueError:
        return 0.0


@lru_cache(maxsize=64)
def _zone_s(zone: str | None) -> float:
    if not zone or zone in "zZ":
        return 0.0
    digits = zone[1:].replace(":", "")
    return (int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60) * (-1 if zone[0] == "-" else 1)
