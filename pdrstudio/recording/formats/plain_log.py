"""The plain log: `t,ax,ay,az`, then whichever other sensors exist."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import SI_UNITS, TableReader

NAME = "plain log"
TAKES_COLUMNS = True
_COLUMNS = {"", "t", "pressure", *(sensor + axis for sensor in "algm" for axis in "xyz")}


def recognises(export: Export) -> bool:
    return any(map(_is_plain, export.members))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only(list(filter(_is_plain, export.members))).sheet
    assert sheet
    return TableReader(export, mapping, SI_UNITS).read([sheet])


def _is_plain(member: Member) -> bool:
    names = set(member.sheet.names) if member.sheet else set()
    return "t" in names and bool(names & {"ax", "lx"}) and names <= _COLUMNS
