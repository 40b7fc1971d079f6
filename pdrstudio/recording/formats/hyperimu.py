"""HyperIMU: `@` lines, then columns named after the chips. Without a timestamp, an `@` line gives the period."""

import re

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import SI_UNITS, TableReader
from pdrstudio.recording.tabular.titles import time_columns

NAME = "HyperIMU"
TAKES_COLUMNS = True
_PERIOD = re.compile(r"sampling ?(?:time|rate)\W*([1-9]\d{0,5}) ?ms", re.IGNORECASE)


def recognises(export: Export) -> bool:
    return any(map(_has_banner, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only_sheet(_has_banner)
    period = _PERIOD.search(sheet.preamble)
    if not period or time_columns(sheet.names) or mapping.rate_hz or mapping.time_column:
        return TableReader(export, mapping, SI_UNITS).read([sheet])
    raw = TableReader(export, mapping.replace(rate_hz=1000 / int(period[1])), SI_UNITS).read([sheet])
    raw.warnings.append(f"The log has no timestamps, so rows were taken as {period[1]} ms apart, as its header says.")
    return raw


def _has_banner(sheet: Sheet) -> bool:
    return "hyperimu" in sheet.preamble.lower()
