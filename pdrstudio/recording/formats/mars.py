"""MARS logger: `gyro_accel.csv`, a video, and a timestamp for each of its frames."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording import checks
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "MARS logger"
TAKES_COLUMNS = True


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    """The `Unix time` columns are left alone: they are when rows were written, and differ between the files."""
    sheet = export.only_sheet(_has_own_titles)
    raw = TableReader(export, mapping.with_time("1"), SI_UNITS).read([sheet])
    videos = export.videos()  # an iPhone's comes from its photo library, under any name
    named = (video for video in videos if video.name.lower().startswith("movie."))
    raw.video = next(named, videos[0] if len(videos) == 1 else None)
    frames_s, imu_s = _frame_times_s(export), next(iter(raw.streams.values())).time_s
    if frames_s is not None:
        for offset_s in (0.0, _boot_clock_lead_s(export)):
            if frames_s[0] + offset_s < np.nanmax(imu_s) and frames_s[-1] + offset_s > np.nanmin(imu_s):
                raw.video_frame_times_s = frames_s + offset_s
                break
        else:
            raw.findings.append(checks.FRAMES_OFF_CLOCK.found())
    return raw


def _has_own_titles(sheet: Sheet) -> bool:
    names = [name.replace(" ", "") for name in sheet.names]
    return "gx[rad/s]" in names and names[0].startswith("timestamp[")


def _first_column_s(member: Member | None) -> Floats:
    lines = member.utf8().split() if member else []
    cells = (line.replace(b";", b",").partition(b",")[0].strip(b'"') for line in lines)
    return np.array([float(cell) for cell in cells if cell.isdigit()]) / 1e9


def _frame_times_s(export: Export) -> Floats | None:
    member = export.companion("frame_timestamps.txt") or _iphone_frames(export)
    if member and member.sheet:
        times_s = member.sheet.numbers(0) / (1 if "[sec]" in member.sheet.names[0] else 1e9)
    else:
        times_s = _first_column_s(member)
    return times_s if len(times_s) > 1 and np.all(np.diff(times_s) > 0) else None


def _iphone_frames(export: Export) -> Member | None:
    """Android's file of this name has other columns, and rows for frames that are not in the video."""
    member = export.companion("movie_metadata.csv")
    return member if member and member.sheet and "cx[px]" in member.sheet.names else None


def _boot_clock_lead_s(export: Export) -> float:
    """Some cameras count time awake where the sensors count time since boot; `edge_epochs.txt` holds both."""
    member = export.companion("edge_epochs.txt")
    if not member or not member.sheet:
        return 0.0
    return float(np.nanmedian(member.sheet.numbers(0) - member.sheet.numbers(1))) / 1e9
