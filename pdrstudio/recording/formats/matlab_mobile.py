"""MATLAB Mobile: a timetable for each sensor, in SI units and µT, with Android's sign on every phone."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "MATLAB Mobile"
TAKES_COLUMNS = True


def recognises(export: Export) -> bool:
    return export.folder.suffix.lower() == ".mat" and any(map(_is_acceleration, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    return TableReader(export, mapping, SI_UNITS).read(export.sheets)


def _is_acceleration(sheet: Sheet) -> bool:
    return sheet.label == "acceleration" and sheet.names == ("time (s)", "x", "y", "z")
