"""SensorLog for iOS: one wide table, or the same as JSON, with a clock for each sensor, in g with Apple's sign."""

import csv
import io
import re

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.json_records import json_records
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.location import gnss_rows, located_sheets
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import APPLE, Kind, RawLog, Stream
from pdrstudio.recording.tabular.dates import parse_timestamps

NAME = "SensorLog"
TAKES_COLUMNS = False
_JSON = re.compile(r'\A\s*\[\s*\{.*"(accelerometer|motion)Timestamp_sinceReboot"', re.IGNORECASE | re.DOTALL)
# Each kind's sources, best first: the calibrated `motion` values come before the raw gyroscope and magnetometer.
_SOURCES: tuple[tuple[Kind, str, str], ...] = (
    ("accelerometer", "accelerometer", "accelerometeracceleration"),
    ("linear acceleration", "motion", "motionuseracceleration"),
    ("gravity", "motion", "motiongravity"),
    ("gyroscope", "motion", "motionrotationrate"),
    ("gyroscope", "gyro", "gyrorotation"),
    ("magnetometer", "motion", "motionmagneticfield"),
    ("magnetometer", "magnetometer", "magnetometer"),
    ("barometer", "altimeter", "altimeterpressure"),
)


def recognises(export: Export) -> bool:
    return bool(export.matching(_JSON)) or any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    is_table = any(map(_has_own_titles, export.sheets))
    sheet = export.only_sheet(_has_own_titles) if is_table else _as_sheet(export.only(export.matching(_JSON)))
    columns = _columns(sheet)
    raw = RawLog(sign=APPLE, units={"accelerometer": "g", "barometer": "kPa"})
    for kind, clock, prefix in _SOURCES:
        names = [f"{clock}timestampsincereboot", *(prefix + axis for axis in ([""] if kind == "barometer" else "xyz"))]
        if kind not in raw.streams and all(name in columns for name in names):
            rows = sheet.block([columns[name] for name in names])
            rows = rows[(rows[:, 0] > 0) & np.nan_to_num(rows[:, 1:]).any(axis=1)]  # zero until a sensor reports
            rows = rows[np.diff(rows, axis=0, prepend=0).any(axis=1)]  # a slower sensor's sample is written again
            if len(rows):
                sheet.note_use([columns[names[0]]], "time")
                sheet.note_use([columns[name] for name in names[1:]], kind)
                raw.streams[kind] = Stream(rows[:, 0], rows[:, 1:])
    clocks = [columns[name] for name in columns if name.startswith(("accelerometertime", "motiontime"))]
    if "loggingtime" in columns and clocks:
        written_s, is_unix = parse_timestamps(sheet.texts(columns["loggingtime"])[:200])
        pairs = np.column_stack([sheet.numbers(clocks[0])[:200], written_s])
        pairs = pairs[np.isfinite(pairs).all(axis=1) & (pairs[:, 0] > 0)]
        if is_unix and len(pairs):
            raw.wall_clock_s = pairs[[np.argmin(pairs[:, 1] - pairs[:, 0])]]  # the row that was written soonest
    for _, place in located_sheets([sheet]) if clocks else ():
        time_s = sheet.numbers(clocks[0])
        if raw.wall_clock_s is not None and (own := columns.get("locationtimestampsince1970")) is not None:
            time_s = sheet.numbers(own) - np.diff(raw.wall_clock_s[0])
        raw.gnss = gnss_rows(sheet, place, time_s)
    return raw


def _as_sheet(member: Member) -> Sheet:
    """A record leaves out the sensors that have not reported yet."""
    records, text = json_records(member), io.StringIO()
    starts = ("loggingtime", "location", *(clock for _, clock, _ in _SOURCES))
    titles = [key for key in dict.fromkeys(key for row in records for key in row) if key.lower().startswith(starts)]
    writer = csv.DictWriter(text, titles, restval="nan", extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    if sheet := Member.in_memory(member.path, member.file, text.getvalue().encode(errors="replace")).sheet:
        return sheet
    raise InputError(member.path, "its JSON holds no sensor samples", "export the recording again")


def _columns(sheet: Sheet) -> dict[str, int]:
    return {re.sub(r"\(.*|[ _]", "", name): index for index, name in enumerate(sheet.names)}


def _has_own_titles(sheet: Sheet) -> bool:
    columns = _columns(sheet)
    return "accelerometertimestampsincereboot" in columns or "motiontimestampsincereboot" in columns
