"""AndroSensor: one wide table that is sampled on a timer, with the time in its last two columns."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import SI_UNITS, TableReader

NAME = "AndroSensor"
TAKES_COLUMNS = True
_TIME = "time since start in ms"


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.members))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only(list(filter(_has_own_titles, export.members))).sheet
    assert sheet
    return TableReader(export, mapping.replace(time_column=mapping.time_column or _TIME), SI_UNITS).read([sheet])


def _has_own_titles(member: Member) -> bool:
    return member.sheet is not None and _TIME in member.sheet.names
