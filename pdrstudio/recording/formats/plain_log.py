"""The plain log: `t,ax,ay,az`, then whichever other sensors exist."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import SI_UNITS, TableReader
from pdrstudio.recording.tabular.titles import find_channels

NAME = "plain log"
TAKES_COLUMNS = True
_COLUMNS = {"pressure", *(sensor + axis for sensor in "algm" for axis in "xyz")}


def recognises(export: Export) -> bool:
    return any(map(_is_plain, export.members))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only(list(filter(_is_plain, export.members))).sheet
    assert sheet
    return TableReader(export, mapping, SI_UNITS).read([sheet])


def _is_plain(member: Member) -> bool:
    """Other columns may come along, unless they are sensors too."""
    if member.sheet is None or "t" not in (names := member.sheet.names) or not {"ax", "lx"}.intersection(names):
        return False
    return all(names[column] in _COLUMNS for channel in find_channels(names) for column in channel.columns)
