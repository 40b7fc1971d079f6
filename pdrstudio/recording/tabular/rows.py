"""Tables whose rows belong to several sensors or devices, which a word or a number tells apart."""

import re

import numpy as np

from pdrstudio.common.arrays import Floats, Words
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.tabular.titles import find_channels, kind_named, time_columns

_SOURCE_TITLE = re.compile(r"(sensor|device)[ _]?(type|name|id)?")
_MAX_SOURCES = 40
_ROWS_TESTED = 5000


def parts_of(sheet: Sheet) -> list[Sheet]:
    """A table for each source, or the table itself if it has only one."""
    titled = {at for channel in find_channels(sheet.names) for at in channel.columns}.union(time_columns(sheet.names))
    for column in range(len(sheet.titles)):
        if column not in titled and _could_label(sheet, column) and _tells_sources_apart(sheet, column):
            whole = sheet.with_ragged_rows()
            labels = _labels(whole, column)
            names, counts = np.unique(labels, return_counts=True)
            sheet.parts = [whole.part(name, np.flatnonzero(labels == name)) for name in names[counts > 1].tolist()]
            for part in sheet.parts:
                part.note_use([column], "tells the sensors apart")
            return sheet.parts
    return [sheet]


def _could_label(sheet: Sheet, column: int) -> bool:
    cells = {row[column] for row in sheet.sample if column < len(row)} - {""}
    is_whole = all(is_number(cell) and abs(number := parse_number(cell)) < 1e6 and number % 1 == 0 for cell in cells)
    return 0 < len(cells) < max(2, len(sheet.sample)) and (is_whole or sheet.holds_text(column))


def _labels(sheet: Sheet, column: int) -> Words:
    if sheet.holds_text(column):
        return np.array([label[:60].lower() for label in sheet.texts(column)], dtype=str)
    values, rows = np.unique(sheet.numbers(column), return_inverse=True)
    return np.array([f"{value:g}" for value in values[: _MAX_SOURCES + 1]], dtype=str)[rows.clip(max=_MAX_SOURCES)]


def _tells_sources_apart(sheet: Sheet, column: int) -> bool:
    """Whether the column identifies each row's sensor. An activity label does not: values continue across it."""
    names, codes = np.unique(_labels(sheet, column), return_inverse=True)
    if not 1 < len(names) <= _MAX_SOURCES:
        return False
    if _SOURCE_TITLE.fullmatch(sheet.names[column]) or len({kind_named(name) for name in names.tolist()} - {None}) > 1:
        return True
    others = [at for at in range(len(sheet.titles)) if at != column and not sheet.holds_text(at)]
    if len(others) < 3:
        return False
    values = np.nan_to_num(sheet.block(others), posinf=0, neginf=0)
    if np.count_nonzero(np.diff(codes)) < len(names):
        return _are_blocks_of_sensors(values, codes)
    return _are_interleaved(values[:_ROWS_TESTED], codes[:_ROWS_TESTED])


def _are_interleaved(values: Floats, codes: np.ndarray) -> bool:
    """Whether a row resembles the last one with its label far more than the one above it."""
    order = np.argsort(codes, kind="stable")
    earlier, later = order[:-1], order[1:]
    is_return = (codes[earlier] == codes[later]) & (later - earlier > 1)
    earlier, later = earlier[is_return], later[is_return]
    if len(later) < 5:
        return False
    from_own, from_above = (np.median(np.abs(values[later] - values[rows]), axis=0) for rows in (earlier, later - 1))
    ratios = from_above[from_own > 0] / from_own[from_own > 0]
    return bool(np.count_nonzero(ratios > 2) >= 2 or np.any(ratios > 3))


def _are_blocks_of_sensors(values: Floats, codes: np.ndarray) -> bool:
    """Whether the time starts again with each label, and the three other columns change greatly in size."""
    starts = np.flatnonzero(np.diff(codes)) + 1
    sizes = [np.median(np.linalg.norm(block[:, -3:], axis=1)) for block in np.split(values, starts)]
    return values.shape[1] == 4 and bool(
        np.all(values[starts, 0] < values[starts - 1, 0]) and max(sizes) > 3 * min(sizes)
    )
