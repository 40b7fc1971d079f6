"""Infers from their values which untitled columns are times, and which three may belong together."""

from collections.abc import Collection, Iterator
from itertools import groupby

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.tabular.dates import parse_timestamps
from pdrstudio.recording.tabular.titles import is_not_needed, time_columns

_ROWS_TESTED = 5000
_Triple = tuple[int, ...]


def rising_columns(sheet: Sheet) -> list[int]:
    """The columns that keep rising, and so could be a time. Row counters come last."""
    rising = []
    for column in range(min(len(sheet.titles), 64)):
        if sheet.holds_text(column):
            values = (
                parse_timestamps(sheet.texts(column)[:_ROWS_TESTED])[0] if ":" in sheet.cells_of(column)[0] else None
            )
        else:
            values = sheet.numbers(column)[:_ROWS_TESTED]
        steps = np.empty(0) if values is None else np.diff(values[np.isfinite(values)])
        if (
            column not in sheet.uses
            and np.count_nonzero(steps > 0) > 20 * np.count_nonzero(steps < 0) + len(steps) / 500
        ):
            rising.append((bool(np.mean(steps == 1) > 0.9), column))
    return [column for _, column in sorted(rising)]


def value_columns(sheet: Sheet) -> list[int]:
    """The numeric columns after any leading times, judged by the `sample` rows alone."""
    times, columns = time_columns(sheet.names), []
    for column in range(len(sheet.titles)):
        numbers = [parse_number(cell) for cell in sheet.cells_of(column) if is_number(cell)]
        if numbers and not (column in times or column in sheet.uses or sheet.holds_text(column)):
            columns.append((column, bool(np.all(np.diff(numbers) >= 0) and numbers[-1] > numbers[0])))
    spare = len(columns) - (3 if len(columns) > 3 else 1)
    while spare > 0 and columns[0][1] and (not times or len(columns) % 3):
        del columns[0]
        spare -= 1
    return [column for column, _ in columns]


def unnamed_columns(sheet: Sheet, taken: Collection[int]) -> list[int]:
    """The columns that vary and that nothing else explains."""
    explained = {*taken, *sheet.uses, *time_columns(sheet.names)}
    columns = [at for at, name in enumerate(sheet.names) if at not in explained and not is_not_needed(name)]
    columns = [at for at in columns if not sheet.holds_text(at) and _varies(sheet.numbers(at))]
    rising = rising_columns(sheet) if columns else []
    return [column for column in columns if column not in rising]


def triples_among(sheet: Sheet, columns: list[int]) -> tuple[list[_Triple], bool]:
    """Groups adjacent columns in threes, without quaternions and near-constants. Also says if none was left over."""
    triples: list[_Triple] = []
    is_exact = True
    for run in _runs(_without_quaternions(sheet, columns)):
        if len(run) % 3:
            run = _without_near_constant(sheet, run)
        is_exact &= len(run) % 3 == 0 or len(run) < 3
        triples += [tuple(run[start : start + 3]) for start in range(0, len(run) - 2, 3)]
    return triples, is_exact


def _varies(values: Floats) -> bool:
    """Whether a column takes more values than a flag or an accuracy code does."""
    values = values[:: 1 + len(values) // _ROWS_TESTED]
    distinct = np.unique(values[np.isfinite(values)])
    return len(distinct) > 4 or (len(distinct) > 1 and bool(np.any(distinct % 1)))


def _runs(columns: list[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
        yield [column for _, column in run]


def _without_quaternions(sheet: Sheet, columns: list[int]) -> list[int]:
    kept = list(columns)
    for start in range(len(columns) - 3):
        squares = sheet.block(four := columns[start : start + 4])[:500] ** 2
        miss, *misses_of_three = (
            np.nanmean(np.abs(part.sum(axis=1) - 1)) for part in (squares, squares[:, 1:], squares[:, :3])
        )
        if set(four) <= set(kept) and miss < min(1e-3, *misses_of_three):  # three alone would be gravity in g
            kept = [column for column in kept if column not in four]
    return kept


def _without_near_constant(sheet: Sheet, run: list[int]) -> list[int]:
    """Drops near-constant columns, such as temperature or pressure, that lie between whole triples."""
    run = list(run)
    for _ in range(len(run) % 3):
        places = [at for at in range(len(run)) if at % 3 == 0 or at == len(run) - 1]
        samples = [sheet.numbers(run[at])[:_ROWS_TESTED] for at in places]
        spreads = [np.nanstd(values) / (np.abs(np.nanmean(values)) + 1e-9) for values in samples]
        if not min(spreads) < 0.01:
            break
        del run[places[int(np.argmin(spreads))]]
    return run
