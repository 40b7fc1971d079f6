"""Any other table, or folder of tables with one sensor each."""

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader

NAME = "table"
TAKES_COLUMNS = True


def recognises(export: Export) -> bool:
    return bool(export.sheets)


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    raw = TableReader(export, mapping).read(export.sheets)
    mean_mps2 = raw.mean_acceleration_mps2()
    is_face_down = mean_mps2 is not None and mean_mps2[2] < -0.5 * GRAVITY_MPS2
    titles = " ".join(name.replace("_", "") for sheet in export.sheets for name in sheet.names)
    if "useracc" in titles or "accelerometeracceleration" in titles:
        raw.has_apple_sign = True
        raw.sign_doubt = "The column names are Core Motion's, so acceleration was negated to Android's sign."
    elif _is_sensor_loggers(export) and "totalacceleration" not in titles:  # which only Android writes
        raw.has_apple_sign = bool(is_face_down)
        phone = "an iPhone's, and negated" if is_face_down else "having Android's sign"
        raw.sign_doubt = f"This looks like Sensor Logger's data, rearranged. Its acceleration was taken as {phone}."
    elif is_face_down:
        raw.sign_doubt = "The phone reads as face down. If it was not, the table has Apple's sign, which is opposite."
    return raw


def _is_sensor_loggers(export: Export) -> bool:
    return any("seconds_elapsed" in sheet.names for sheet in export.sheets)
