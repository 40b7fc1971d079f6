"""GetSensorData, the IPIN competition's logger. The log's clock is the app's, which the `POSI` truth shares."""

import re
from datetime import datetime
from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.records import Records
from pdrstudio.recording.location import rough_location_deg
from pdrstudio.recording.model import Mark
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.scans import WIFI_SCAN_S, Reading, Scans

NAME = "GetSensorData"
TAKES_COLUMNS = False
_RECORD = re.compile(r'^"?ACCE"?([;,\t])(?:\s*"?-?\d[\d.,]*"?\1){5}', re.IGNORECASE | re.MULTILINE)
_CREATED = re.compile(r"creation: \w+ (\w+) (\d+) (\d\d:\d\d:\d\d) ([a-z]{3,4})([+-]\d\d:\d\d)? (\d{4})", re.IGNORECASE)
_EARLY_FIX = re.compile(r"GNSS\WAppTimestamp\(s\)\WLatit", re.IGNORECASE)
# Java's short names, by their hours from UTC. Those that name two zones, such as CST and IST, are left out.
_ZONES = {
    -8: "PST",
    -7: "PDT MST",
    -6: "MDT",
    -5: "EST CDT",
    -4: "EDT",
    -3: "BRT ART",
    0: "GMT UTC WET",
    1: "CET MEZ WEST BST",
    2: "CEST MESZ EET SAST",
    3: "EEST MSK",
    8: "HKT SGT AWST",
    9: "JST KST",
    10: "AEST",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_BSSID = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}", re.IGNORECASE)
_TAGS: dict[Kind, str] = {"accelerometer": "ACCE", "gyroscope": "GYRO", "magnetometer": "MAGN", "barometer": "PRES"}


def recognises(export: Export) -> bool:
    return bool(export.matching(_RECORD))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    member = export.only(export.matching(_RECORD))
    separator = _RECORD.findall(member.head)[0]
    records, raw, shared_lag_s = Records(member, separator, tag_column=0), RawLog(), None
    for kind, tag in _TAGS.items():
        rows = records.numbers(tag, range(1, 4 if kind == "barometer" else 6))
        rows = rows[np.isfinite(rows[:, :2]).all(axis=1)]
        if len(rows):
            # Sensor time is evenly spaced. Its offset from app time is shared, unless each sensor has its own clock.
            app_s, sensor_s = rows[:, 0], rows[:, 1]
            lag_s = float(np.median(app_s - sensor_s))
            shared_lag_s = lag_s if shared_lag_s is None else shared_lag_s
            time_s = np.round(sensor_s + (shared_lag_s if abs(lag_s - shared_lag_s) < 0.5 else lag_s), 6)
            keeps_time = np.quantile(np.abs(time_s - app_s), 0.8) < 1 + 0.002 * np.ptp(app_s)
            raw.streams[kind] = Stream(time_s if keeps_time else app_s, rows[:, 2:])
    wifi, classic, low_energy = map(records.texts_later, ("WIFI", "BLUE", "BLE4"))
    raw.wifi = Scans(
        lambda: filter(None, map(_wifi_reading, wifi())), WIFI_SCAN_S, last_seen_offset_s=shared_lag_s or 0.0
    )
    raw.bluetooth = Scans(lambda: filter(None, map(_bluetooth_reading, classic() + low_energy())))
    time_s, count, *_ = (marks := records.numbers("POSI", (1, 2, 3, 4))).T
    is_placed = marks[:, 2:].any(axis=1)  # a mark without coordinates has 0, 0
    floors = records.numbers("POSI", (5,))[:, 0]
    raw.truth_lat_lon = marks[is_placed][:, [0, 2, 3]]
    raw.truth_floors = floors[is_placed] if len(floors) == len(marks) else None
    is_bare = ~is_placed & np.isfinite(time_s)
    raw.marks = tuple(Mark(float(at_s), f"Mark {n:g}") for at_s, n in zip(time_s[is_bare], count[is_bare], strict=True))
    # Early versions write no sensor time before the latitude.
    latitude = 2 if _EARLY_FIX.search(member.head) else 3
    fixes, accuracy_m = records.numbers("GNSS", (1, latitude, latitude + 1)), records.numbers("GNSS", (latitude + 4,))
    raw.gnss = np.column_stack([fixes, accuracy_m if len(accuracy_m) == len(fixes) else np.full(len(fixes), np.nan)])
    raw.location_deg = rough_location_deg(fixes[:, 1:])
    raw.wall_clock_s = _created(member.head)
    return raw


def _wifi_reading(cells: list[str]) -> Reading | None:
    """The level comes last, with or without a frequency before it, and the name may hold separators."""
    cells = [cell.strip() for cell in cells]
    cells = cells[: max(index for index, cell in enumerate(cells) if cell) + 1]
    if len(cells) < 6:
        return None
    return cells[1], next((cell for cell in reversed(cells) if _BSSID.fullmatch(cell)), cells[4]), cells[-1], cells[2]


def _bluetooth_reading(cells: list[str]) -> Reading | None:
    """The level follows the address. Early versions give a beacon's major and minor numbers in its place."""
    for address, level in pairwise(cells):
        if _BSSID.fullmatch(address.strip()):
            return cells[1], address, level, cells[1]
    return (cells[1], f"{cells[2].strip()}:{cells[3].strip()}", cells[4], cells[1]) if len(cells) >= 5 else None


def _created(head: str) -> Floats | None:
    if not (found := _CREATED.search(head)):
        return None
    month, day, time, name, zone, year = found.groups()
    if not zone:
        hours = next((hours for hours, names in _ZONES.items() if name.upper() in names.split()), None)
        if hours is None:
            return None
        zone = f"{hours:+03}:00"
    try:
        moment = datetime.fromisoformat(f"{year}-{_MONTHS.index(month.lower()) + 1:02}-{int(day):02}T{time}{zone}")
    except ValueError:
        return None
    return np.array([[0.0, moment.timestamp()]])
