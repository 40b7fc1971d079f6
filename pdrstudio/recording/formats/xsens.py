"""Xsens MT Manager and DOT: a packet counter, time columns that may be empty, and a field in arbitrary units."""

import re

import numpy as np

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.clock import rate_in_header_hz, read_clock
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "Xsens"
TAKES_COLUMNS = True
_FINE_TIME = "sampletimefine"
_COUNTERS = ("packetcounter", "counter")
_INCREMENTS = re.compile(r"dv\[[123]\]|(dv|velinc)_[xyz]"), re.compile(r"dq_[xyz]|oriinc_q[123]")
_MIN_DOT_TICKS = 4000  # MT Manager's clock runs at 10 kHz. DOT's runs at 1 MHz, and samples at up to 120 Hz.


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet, units = export.only_sheet(_has_own_titles), SI_UNITS | {"magnetometer": "a.u."}
    ticks = np.nanmedian(np.diff(sheet.numbers(sheet.names.index(_FINE_TIME)))) if _FINE_TIME in sheet.names else np.nan
    if ticks > _MIN_DOT_TICKS:
        mapping, units = mapping.with_time(_FINE_TIME, "us"), units | {"gyroscope": "deg/s"}
    elif ticks > 0:
        mapping = mapping.with_time(_FINE_TIME, "0.0001")
    elif sheet.names[0] in _COUNTERS and (rate_hz := rate_in_header_hz(sheet)):
        mapping = mapping.with_time("1", repr(1 / rate_hz))  # the counter shows where packets were lost
    if "acc_x" not in sheet.names and (increments := _increments(sheet)):
        columns, rates = increments
        interval_s = np.nanmedian(np.diff(read_clock(sheet, mapping, None).time_s))
        # A rotation's quaternion holds half of its angle.
        factors = {"accelerometer": f"{1 / interval_s:.6g}", "gyroscope": f"{2 / interval_s:.6g}"}
        named = {"accelerometer": columns} | ({"gyroscope": rates} if rates and "gyr_x" not in sheet.names else {})
        named = {sensor: titles for sensor, titles in named.items() if sensor not in mapping.columns}
        mapping = mapping.replace(
            columns=named | mapping.columns, units={sensor: factors[sensor] for sensor in named} | mapping.units
        )
    return TableReader(export, mapping, units).read([sheet])


def _increments(sheet: Sheet) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """The columns of the change of velocity since the row before, and those of the change of attitude."""
    velocity, attitude = (tuple(sorted(filter(pattern.fullmatch, sheet.names))) for pattern in _INCREMENTS)
    return (velocity, attitude) if len(velocity) == 3 else None


def _has_own_titles(sheet: Sheet) -> bool:
    is_own = sheet.names[0] == "packetcounter" or _FINE_TIME in sheet.names
    is_early = sheet.names[0] == "counter" and sheet.preamble.startswith("//")
    return (is_own or is_early) and bool({"acc_x", "freeacc_x", "freeacc_e"} & set(sheet.names) or _increments(sheet))
