"""HyperIMU: `@` lines, then columns named after the chips. Without a timestamp, an `@` line gives the period."""

import re

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS
from pdrstudio.recording.tabular.titles import find_channels, time_columns

NAME = "HyperIMU"
TAKES_COLUMNS = True
_PERIOD = re.compile(r"sampling ?(?:time|rate)\W*([1-9]\d{0,5}) ?ms", re.IGNORECASE)
_SENSORS = re.compile(r"@ ?sensors:(.*)", re.IGNORECASE)


def recognises(export: Export) -> bool:
    return any(map(_has_banner, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = _with_titles(export.only_sheet(_has_banner))
    period = _PERIOD.search(sheet.preamble)
    if period and not (time_columns(sheet.names) or mapping.names_the_clock):
        mapping = mapping.replace(rate_hz=1000 / int(period[1]))
    return TableReader(export, mapping, SI_UNITS).read([sheet])


def _with_titles(sheet: Sheet) -> Sheet:
    """Early versions have no header, but an `@` line that lists the sensors. Each has three columns."""
    listed = _SENSORS.search(sheet.preamble)
    if not listed or (sheet.has_header and find_channels(sheet.names)):
        return sheet
    titles = [f"{sensor.strip(' ,;')}.{axis}" for sensor in listed[1].split(" - ") for axis in "xyz"]
    spare = sum(map(bool, sheet.sample[0])) - len(titles)
    if spare in (0, 1):
        sheet.retitle(("timestamp",) * spare + tuple(titles))
    return sheet


def _has_banner(sheet: Sheet) -> bool:
    return "hyperimu" in sheet.preamble.lower()
