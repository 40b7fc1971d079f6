"""phyphox: a table for each sensor, as CSV files or worksheets. Every platform writes Android's sign."""

import re

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.formats.plain_log import is_plain
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "phyphox"
TAKES_COLUMNS = True
_X_AXIS = re.compile(r"((linear )?acceleration |gyroscope |magnetic field )?x \((m/s\^?2|rad/s|.t)\)")


def recognises(export: Export) -> bool:
    names = {f"{member.path.parent.name.lower()}/{member.stem}" for member in export.members}
    has_meta = any(name in ("meta/device", "meta/time") or name.endswith("/metadata device") for name in names)
    return any(map(_has_own_titles, export.sheets)) or (has_meta and bool(_sensor_sheets(export)))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    raw = TableReader(export, mapping, SI_UNITS).read(_sensor_sheets(export))
    raw.wall_clock_s = _starts(export)
    return raw


def _has_own_titles(sheet: Sheet) -> bool:
    return sheet.names[0] == "time (s)" and bool(_X_AXIS.fullmatch(sheet.names[1]))


def _sensor_sheets(export: Export) -> list[Sheet]:
    sheets = [sheet for sheet in export.sheets if sheet.path.parent.name != "meta" and not is_plain(sheet)]
    return [sheet for sheet in sheets if "experiment time" not in sheet.names]


def _starts(export: Export) -> Floats | None:
    """Pairs of experiment time and Unix time, one for each START event, since a pause stops experiment time."""
    member = export.companion("meta/time.csv", "Metadata Time")
    if not (table := member and member.table(("event", "experiment time", "system time"))):
        return None
    try:
        rows = np.column_stack([table.numbers("experiment time"), table.numbers("system time")])
    except InputError:
        return None
    rows = rows[np.array([event.upper() == "START" for event in table.texts("event")]) & np.isfinite(rows).all(axis=1)]
    return rows if len(rows) else None
