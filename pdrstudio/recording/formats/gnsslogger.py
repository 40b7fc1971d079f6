"""Google's GnssLogger: `Tag, Unix ms, nanoseconds since boot, values`. An uncalibrated row ends with its bias."""

import re

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.records import Records
from pdrstudio.recording.location import rough_location_deg
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.scans import number_or_nan

NAME = "GnssLogger"
TAKES_COLUMNS = False
_MARK = re.compile(
    r'^"?(?:# ?(?:Uncal)?(?:Accel|Gyro)"?([,;\t]) ?"?utcTimeMillis\W+elapsedRealtime'
    r'|(?:Uncal)?(?:Accel|Gyro)"?([,;\t]) ?"?1\d{12}\W+\d{10,16}"?\2)',
    re.IGNORECASE | re.MULTILINE,
)
_TAGS: dict[Kind, str] = {"accelerometer": "ACCEL", "gyroscope": "GYRO", "magnetometer": "MAG", "barometer": "PRESSURE"}


def recognises(export: Export) -> bool:
    return bool(export.matching(_MARK))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    member = export.only(export.matching(_MARK))
    records, raw = Records(member, "".join(_MARK.findall(member.head)[0]), tag_column=0), RawLog()
    for kind, tag in _TAGS.items():
        rows = records.numbers(tag, range(1, 4 if kind == "barometer" else 6))
        if not len(rows):
            rows = records.numbers(f"UNCAL{tag}", range(1, 6))
            if len(bias := records.numbers(f"UNCAL{tag}", range(6, 9))) == len(rows) > 0:
                rows[:, 2:] -= np.nan_to_num(bias)
        if len(rows):
            raw.streams[kind] = Stream(rows[:, 1] / 1e9, rows[:, 2:])
            if raw.wall_clock_s is None and np.isfinite(lead_s := np.nanmedian(rows[:, 0] / 1e3 - rows[:, 1] / 1e9)):
                raw.wall_clock_s = np.array([[0.0, lead_s]])
    raw.location_deg = rough_location_deg(records.numbers("FIX", (2, 3)))
    raw.gnss = _gnss(records.texts_later("FIX")(), np.nan if raw.wall_clock_s is None else raw.wall_clock_s[0, 1])
    return raw


def _gnss(fixes: list[list[str]], lead_s: float) -> Floats:
    """Network and fused fixes are used only if the receiver gave none."""
    fixes = [cells for cells in fixes if cells[1].strip().lower() in ("gps", "gnss")] or fixes
    rows = np.array([[number_or_nan("".join(cells[at : at + 1])) for at in (11, 8, 2, 3, 6)] for cells in fixes])
    boot_ns, unix_ms, *place = rows.reshape(-1, 5).T
    return np.column_stack([np.where(boot_ns > 0, boot_ns / 1e9, unix_ms / 1e3 - lead_s), *place])
