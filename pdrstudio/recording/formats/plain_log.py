"""The plain log: `t,ax,ay,az`, then whichever other sensors exist."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import SI_UNITS, TableReader
from pdrstudio.recording.tabular.titles import find_channels

NAME = "plain log"
TAKES_COLUMNS = True
_COLUMNS = {"pressure", *(sensor + axis for sensor in "algm" for axis in "xyz")}


def recognises(export: Export) -> bool:
    return any(map(is_plain, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheet = export.only_sheet(is_plain)
    return TableReader(export, mapping, SI_UNITS).read([sheet])


def is_plain(sheet: Sheet) -> bool:
    """Other columns may come along, unless they are sensors too."""
    if "t" not in (names := sheet.names) or not {"ax", "lx"}.intersection(names):
        return False
    return all(names[column] in _COLUMNS for channel in find_channels(names) for column in channel.columns)
