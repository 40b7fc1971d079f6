"""AndroSensor: one wide table that is sampled on a timer, with the time in its last two columns."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "AndroSensor"
TAKES_COLUMNS = True
_TIME = "time since start in ms"


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only_sheet(_has_own_titles)
    return TableReader(export, mapping.with_time(_TIME), SI_UNITS).read([sheet])


def _has_own_titles(sheet: Sheet) -> bool:
    return _TIME in sheet.names
