"""SensorLog for iOS: one wide table with a clock for each sensor, in g with Apple's sign."""

import re

import numpy as np

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.tabular.dates import parse_moments

NAME = "SensorLog"
TAKES_COLUMNS = False
# Each kind's sources, best first: the calibrated `motion` values come before the raw gyroscope and magnetometer.
_SOURCES: tuple[tuple[Kind, str, str, float], ...] = (
    ("accelerometer", "accelerometer", "accelerometeracceleration", GRAVITY_MPS2),
    ("linear acceleration", "motion", "motionuseracceleration", GRAVITY_MPS2),
    ("gravity", "motion", "motiongravity", GRAVITY_MPS2),
    ("gyroscope", "motion", "motionrotationrate", 1.0),
    ("gyroscope", "gyro", "gyrorotation", 1.0),
    ("magnetometer", "motion", "motionmagneticfield", 1.0),
    ("magnetometer", "magnetometer", "magnetometer", 1.0),
    ("barometer", "altimeter", "altimeterpressure", 10.0),
)


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only_sheet(_has_own_titles)
    columns = _columns(sheet)
    raw = RawLog(has_apple_sign=True)
    for kind, clock, prefix, factor in _SOURCES:
        names = [f"{clock}timestampsincereboot", *(prefix + axis for axis in ([""] if kind == "barometer" else "xyz"))]
        if kind not in raw.streams and all(name in columns for name in names):
            rows = sheet.block([columns[name] for name in names])
            rows = rows[(rows[:, 0] > 0) & np.nan_to_num(rows[:, 1:]).any(axis=1)]  # zero until a sensor reports
            rows = rows[np.diff(rows[:, 0], prepend=0) != 0]  # a slower sensor's sample is written again
            if len(rows):
                raw.streams[kind] = Stream(rows[:, 0], rows[:, 1:] * factor)
    clocks = [columns[name] for name in columns if name.startswith(("accelerometertime", "motiontime"))]
    if "loggingtime" in columns and clocks:
        written_s, is_unix = parse_moments(sheet.texts(columns["loggingtime"])[:200])
        pairs = np.column_stack([sheet.numbers(clocks[0])[:200], written_s])
        pairs = pairs[np.isfinite(pairs).all(axis=1) & (pairs[:, 0] > 0)]
        if is_unix and len(pairs):
            raw.wall_clock_s = pairs[[np.argmin(pairs[:, 1] - pairs[:, 0])]]  # the row that was written soonest
    return raw


def _columns(sheet: Sheet) -> dict[str, int]:
    return {re.sub(r"\(.*|[ _]", "", name): index for index, name in enumerate(sheet.names)}


def _has_own_titles(sheet: Sheet) -> bool:
    columns = _columns(sheet)
    return "accelerometertimestampsincereboot" in columns or "motiontimestampsincereboot" in columns
