"""Any other table, or folder of tables with one sensor each."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.formats import sensor_logger
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog, SignHint
from pdrstudio.recording.tabular.reader import TableReader

NAME = "table"
TAKES_COLUMNS = True


def recognises(export: Export) -> bool:
    return bool(export.sheets)


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    raw = TableReader(export, mapping).read(export.sheets)
    raw.is_layout_known = False
    raw.sign = _sign_by_titles(export) or SignHint.from_units(raw.units)
    return raw


def _sign_by_titles(export: Export) -> SignHint | None:
    titles = " ".join(name.replace("_", "") for sheet in export.sheets for name in sheet.names)
    if "useracc" in titles or "accelerometeracceleration" in titles:
        return SignHint(-6.0, "The column names are Core Motion's.")
    if "includinggravity" in titles:
        return SignHint(0.0, "The column names are a browser's, whose sign depends on the phone.")
    if "secondselapsed" not in titles:
        return None
    if stated := sensor_logger.stated_sign(export):
        return stated
    if "totalacceleration" in titles:  # which only Android writes
        return SignHint(6.0)
    return SignHint(0.0, "This looks like Sensor Logger's data, rearranged.")
