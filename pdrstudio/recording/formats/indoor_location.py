"""Traces of the Indoor Location Competition: `Unix ms, TYPE_…, values`, with waypoints in the floor's metres."""

import re

import numpy as np

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.records import Records
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.scans import WIFI_SCAN_S, Scans

NAME = "Indoor Location Competition"
TAKES_COLUMNS = False
_RECORD = re.compile(r'^"?\d{13}"?([\t;,]) ?"?TYPE_[A-Z]', re.IGNORECASE | re.MULTILINE)
_JOINED_LINE = re.compile(rb"(?<=[^\n\"])(?=\d{13}\tTYPE_)")
_FLOOR = re.compile(r"FloorName:(?:([BF])(\d+)|(\d+)F)\b", re.IGNORECASE)
_TAGS: dict[Kind, str] = {
    "accelerometer": "TYPE_ACCELEROMETER",
    "gyroscope": "TYPE_GYROSCOPE",
    "magnetometer": "TYPE_MAGNETIC_FIELD",
    "barometer": "TYPE_PRESSURE",
}


def recognises(export: Export) -> bool:
    return bool(export.matching(_RECORD))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    member = export.only(export.matching(_RECORD))
    separator = next(_RECORD.finditer(member.head))[1]
    text, raw = member.utf8(), RawLog()
    records = Records(member, separator, tag_column=1, text=text)
    if text.count(b"\tTYPE_") > len(records):  # some published traces lack line ends
        records = Records(member, separator, tag_column=1, text=_JOINED_LINE.sub(b"\n", text))
    for kind, tag in _TAGS.items():
        for name in (tag, f"{tag}_UNCALIBRATED"):
            rows = records.numbers(name, (0, 2) if kind == "barometer" else (0, 2, 3, 4))
            if len(rows):
                raw.streams[kind] = Stream(rows[:, 0] / 1000, rows[:, 1:])
                break
    raw.truth_positions = records.numbers("TYPE_WAYPOINT", (0, 2, 3)) / (1000, 1, 1)
    if (floor := _floor(member.head)) is not None:
        raw.truth_floors = np.full(len(raw.truth_positions), float(floor))
    wifi, beacons = records.texts_later("TYPE_WIFI"), records.texts_later("TYPE_BEACON")
    raw.wifi = Scans(
        lambda: ((row[0], row[-4], row[-3], row[-1]) for row in wifi() if len(row) >= 7), WIFI_SCAN_S, unit_s=1e-3
    )
    raw.bluetooth = Scans(
        lambda: ((row[0], row[8], row[6], "".join(row[9:10])) for row in beacons() if len(row) >= 9), unit_s=1e-3
    )
    plans = [folder / "geojson_map.json" for folder in (export.folder, export.folder.parent)]
    raw.plan_path = next((plan for plan in plans if plan.is_file()), None)
    return raw


def _floor(head: str) -> int | None:
    """As the competition numbers them: B1 is -1, and F1 or 1F is 0."""
    if not (found := _FLOOR.search(head)):
        return None
    return -int(found[2]) if found[1] in ("B", "b") else int(found[2] or found[3]) - 1
