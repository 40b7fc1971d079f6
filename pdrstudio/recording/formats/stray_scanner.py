"""Stray Scanner: `imu.csv` from Core Motion, with the gyroscope as `alpha`, and frame times in `odometry.csv`."""

import numpy as np

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping, Role
from pdrstudio.recording.raw import APPLE, RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "Stray Scanner"
TAKES_COLUMNS = True
_GYROSCOPE: dict[Role, tuple[str, ...]] = {"gyroscope": ("alpha_x", "alpha_y", "alpha_z")}


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    mapping = mapping.replace(columns=_GYROSCOPE | mapping.columns)
    raw = TableReader(export, mapping, SI_UNITS | {"accelerometer": "g"}).read([export.only_sheet(_has_own_titles)])
    raw.sign = APPLE
    raw.video = next((video for video in export.videos() if video.name.lower() == "rgb.mp4"), None)
    if (odometry := export.companion("odometry.csv")) and odometry.sheet and odometry.sheet.names[0] == "timestamp":
        times_s = odometry.sheet.numbers(0)
        raw.video_frame_times_s = times_s if len(times_s) > 1 and np.all(np.diff(times_s) > 0) else None
    return raw


def _has_own_titles(sheet: Sheet) -> bool:
    return {"timestamp", "a_x", "alpha_x"} <= set(sheet.names)
