"""GetSensorData, the IPIN competition's logger. The log's clock is the app's, which the `POSI` truth shares."""

import re
from datetime import datetime

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.records import Records
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream, wifi_scans

NAME = "GetSensorData"
TAKES_COLUMNS = False
_RECORD = re.compile(r'^"?(?:ACCE|GYRO|MAGN)"?([;,\t])(?:\s*"?-?\d[\d.,]*"?\1){5}', re.IGNORECASE | re.MULTILINE)
_CREATED = re.compile(r"creation: \w+ (\w+) (\d+) (\d\d:\d\d:\d\d) GMT([+-]\d\d:\d\d) (\d{4})", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_BSSID = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}", re.IGNORECASE)
_TAGS: dict[Kind, str] = {"accelerometer": "ACCE", "gyroscope": "GYRO", "magnetometer": "MAGN", "barometer": "PRES"}


def recognises(export: Export) -> bool:
    return bool(export.matching(_RECORD))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    member = export.only(export.matching(_RECORD))
    separator = _RECORD.findall(member.head)[0]
    records, raw, shared_lag_s = Records(member.utf8(), separator, tag_column=0), RawLog(), None
    for kind, tag in _TAGS.items():
        rows = records.numbers(tag, range(1, 4 if kind == "barometer" else 6))
        rows = rows[np.isfinite(rows[:, :2]).all(axis=1)]
        if len(rows):
            # Sensor time is the even one. Sensors share it, and so one lag, except on phones that give each its own.
            app_s, sensor_s = rows[:, 0], rows[:, 1]
            lag_s = float(np.median(app_s - sensor_s))
            shared_lag_s = lag_s if shared_lag_s is None else shared_lag_s
            time_s = np.round(sensor_s + (shared_lag_s if abs(lag_s - shared_lag_s) < 0.5 else lag_s), 6)
            keeps_time = np.quantile(np.abs(time_s - app_s), 0.8) < 1 + 0.002 * np.ptp(app_s)
            raw.streams[kind] = Stream(time_s if keeps_time else app_s, rows[:, 2:])
    raw.wifi = wifi_scans(filter(None, map(_wifi_reading, records.texts("WIFI"))))
    positions = records.numbers("POSI", (1, 3, 4))
    raw.truth_lat_lon = positions[positions[:, 1:].any(axis=1)]  # a mark with no coordinates reads 0, 0
    raw.wall_clock_s = _created(member.head)
    return raw


def _wifi_reading(cells: list[str]) -> tuple[str, str, str] | None:
    """The level comes last, with or without a frequency before it, and the name may hold separators."""
    cells = cells[: max(index for index, cell in enumerate(cells) if cell) + 1]
    if len(cells) < 6:
        return None
    return cells[1], next((cell for cell in reversed(cells) if _BSSID.fullmatch(cell)), cells[4]), cells[-1]


def _created(head: str) -> Floats | None:
    if not (found := _CREATED.search(head)):
        return None
    month, day, time, zone, year = found.groups()
    try:
        moment = datetime.fromisoformat(f"{year}-{_MONTHS.index(month.lower()) + 1:02}-{int(day):02}T{time}{zone}")
    except ValueError:
        return None
    return np.array([[0.0, moment.timestamp()]])
