"""Senslogs for Android: a text file for each sensor, with a description above its titles."""

import re

import numpy as np

from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.model import Mark
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "Senslogs"
TAKES_COLUMNS = True
_TIME = "elapsed-time-sensor"  # the other is when the row was written


def recognises(export: Export) -> bool:
    return any(_TIME in sheet.names for sheet in export.sheets)


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheets = [sheet for sheet in export.sheets if _TIME in sheet.names]
    raw = TableReader(export, mapping.with_time(_TIME), SI_UNITS).read(sheets)
    _add_references(raw, _text_of(export, "references.txt"))
    properties = _text_of(export, "record.properties")
    if found := re.search(r"(?im)^StartTime *= *(\d+\.?\d*)$", properties):
        raw.wall_clock_s = np.array([[0.0, float(found[1])]])
    if len(videos := export.videos()) == 1:
        raw.video = videos[0]
        if found := re.search(r"(?im)^VideoOffset *= *(\d+\.?\d*(e-?\d)?)$", properties):
            raw.video_start_guess_s = float(found[1])
    return raw


def _text_of(export: Export, name: str) -> str:
    member = export.companion(name)
    return member.utf8().decode() if member else ""


def _add_references(raw: RawLog, text: str) -> None:
    """A row is the time of a tap. A latitude, a longitude and a level follow if the tap was on a map, and else -1."""
    lines = [line.split() for line in text.split("\n")]
    rows = [[*map(parse_number, cells), *[np.nan] * 3][:4] for cells in lines if cells and all(map(is_number, cells))]
    taps = np.array(rows).reshape(-1, 4)
    is_placed = np.isfinite(taps[:, :3]).all(axis=1) & ~np.isin(taps[:, 1:3], (0, -1)).all(axis=1)
    raw.marks = tuple(Mark(at_s, f"Mark {count}") for count, at_s in enumerate(taps[~is_placed, 0].tolist(), 1))
    raw.truth_lat_lon = taps[is_placed, :3]
    raw.truth_floors = taps[is_placed, 3] if np.isfinite(taps[is_placed, 3]).all() else None
