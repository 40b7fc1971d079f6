"""Small tables that people type or export: manifests, truth and labels."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from pdrstudio.common import checks
from pdrstudio.common.arrays import Floats
from pdrstudio.common.atomic import replacing
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, sentences_of
from pdrstudio.common.numerals import decimal_mark_of, is_number, parse_number
from pdrstudio.common.text import looks_binary, read_text

SEPARATORS = (",", ";", "\t", "|", " ")
DAMAGED = "holds a byte that is no letter in the file's encoding"
_ROWS_SEARCHED = 40
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_OWN_UNIT = re.compile(r"[\[(]?(s|m|deg|°|-|)[\])]?")
_NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text. `columns` are lower-cased, and `titles` are the same names as the file spells them.

    `cut_line` is a last line that was never finished, and is not among the rows.
    """

    path: Path
    titles: tuple[str, ...]
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    cut_line: int | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def findings(self) -> tuple[Finding, ...]:
        name = self.path.name
        lines = [self.line_of(row) for row in range(len(self)) if self.is_damaged(row)][:1]
        found = [checks.TABLE_DAMAGED.found(f"{name}: line {line} {DAMAGED}.", subject=name) for line in lines]
        if self.cut_line:
            message = f"{name}: line {self.cut_line} is cut short and was left out."
            found.append(checks.TABLE_CUT_SHORT.found(message, subject=name))
        return tuple(found)

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)

    def is_damaged(self, row: int) -> bool:
        return any("\ufffd" in cell for cell in self.rows[row])

    def has(self, column: str) -> bool:
        return column in self.columns

    def line_of(self, row: int) -> int:
        """Where a row starts in the file, counting lines from 1."""
        return self.lines[row]

    def texts(self, column: str) -> list[str]:
        if not self.has(column):
            cause = f"it has no column '{column}' (its header is: {', '.join(self.titles)[:120]})"
            raise InputError(self.path, cause, f"add a header row that names '{column}'")
        if self.columns.count(column) > 1:
            raise InputError(self.path, f"two columns are named '{column}'", "rename or remove one")
        index = self.columns.index(column)
        return [row[index] for row in self.rows]

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is empty."""
        cells = self.texts(column)
        mark = decimal_mark_of(cells[:200]) or self._decimal_mark
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = parse_number(cell, mark)
            except ValueError:
                values[row] = math.inf
        for row in np.flatnonzero(np.isinf(values))[:1].tolist():
            cause = f"line {self.line_of(row)}: {column} is '{cells[row][:40]}', which is not a number"
            raise InputError(self.path, cause, "correct it or leave the cell empty")
        return values

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark_of(cell for row in self.rows[:200] for cell in row)


def read_table(path: Path, expected: Sequence[str] = ()) -> Table:
    """The header is the row that names most of the `expected` columns; none of them is required until it is read."""
    return parse_table(read_text(path), path, expected)


def parse_table(text: str, path: Path, expected: Sequence[str] = ()) -> Table:
    """`path` only names the table in messages."""
    text = text.rstrip("\0\x1a")
    if looks_binary(text):
        raise InputError(path, "this is not a text table", "save it as CSV")
    try:
        separator, header_line = _find_header(text, expected)
        rows = [row for row in _split(text, separator) if row[0] >= header_line]
    except csv.Error as error:
        raise InputError(path, f"not a readable table ({error})", "look for an unclosed quote") from error
    if not rows:
        raise InputError(path, "the table is empty", "choose another file")
    (_, header), *body = rows
    titles = [_without_guard(title.lstrip("# ")) for title in _trimmed(header)]
    body = [(line, cells) for line, cells in body if cells != header and not _is_comment(cells, len(titles))]
    if len(body) > 1 and all(map(_OWN_UNIT.fullmatch, body[0][1])):
        del body[0]  # a row of other units stays, and is refused as not numbers
    is_cut = not text.endswith(("\n", "\r")) and _is_cut_short([cells for _, cells in body], len(titles))
    cut_line = body.pop()[0] if is_cut else None
    for line, cells in body:
        if len(_trimmed(cells)) > len(header):
            cause = f"line {line} has {len(_trimmed(cells))} cells under a header of {len(titles)}"
            raise InputError(path, cause, f"put quotes around cells that contain '{separator}'")
    padding = [""] * len(titles)
    return Table(
        path=path,
        titles=tuple(titles),
        columns=tuple(_column_name(title, expected) for title in titles),
        rows=tuple(tuple(map(_without_guard, (cells + padding)[: len(titles)])) for _, cells in body),
        lines=tuple(line for line, _ in body),
        cut_line=cut_line,
    )


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """None and NaN become empty cells. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        _write_rows(file, header, rows)


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """What `write_csv` would write."""
    _write_rows(text := io.StringIO(), header, rows)
    return text.getvalue()


def _write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell_of, header))
    # Only NaN differs from itself. Most cells are other floats, which need no call.
    writer.writerows([cell if type(cell) is float and cell == cell else _cell_of(cell) for cell in row] for row in rows)


def _cell_of(value: object) -> object:
    if isinstance(value, str):
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text
    return None if isinstance(value, float | np.floating) and math.isnan(value) else value


def _without_guard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _column_name(title: str, expected: Sequence[str]) -> str:
    name = title.lstrip("# ").lower()
    joined = re.sub(r"[\s-]+", "_", name)
    return joined if joined in expected else name


def _split(text: str, separator: str) -> Iterator[_NumberedRow]:
    """The rows that are not blank, each with the line it starts on."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    for row in reader:
        cells = [cell.strip().strip("\u200b\ufeff") for cell in row]
        if any(cells):
            yield line, cells
        line = reader.line_num + 1


def _find_header(text: str, expected: Sequence[str]) -> tuple[str, int]:
    """The separator and line that name most expected columns, and then fit most of the rows below."""
    best_score, best = (-1, 0.0, 0), (",", 1)
    head = text[:100_000]
    absent = [separator for separator in SEPARATORS if separator not in head]  # which all split alike
    for separator in (each for each in SEPARATORS if each not in absent[1:]):
        rows = list(islice(_split(head, separator), _ROWS_SEARCHED))
        widths_below = Counter(len(cells) for _, cells in rows)
        for line, cells in rows:
            widths_below[len(cells)] -= 1
            named = len({_column_name(cell, expected) for cell in cells}.intersection(expected))
            fitting = widths_below[len(cells)] / len(rows)
            splits = len(cells) > 1 and separator != " "
            score = (named, fitting, int(splits)) if named else (0, splits + fitting, 0)
            if score > best_score:
                best_score, best = score, (separator, line)
    return best


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _is_comment(cells: list[str], width: int) -> bool:
    if _SPREADSHEET_ERROR.fullmatch(cells[0]):
        return False
    return cells[0].startswith("#") and (len(_trimmed(cells)) == 1 or (len(cells) != width and cells[0][1:2] == " "))


def _is_cut_short(rows: list[list[str]], width: int) -> bool:
    return len(rows) > 1 and len(rows[-1]) < width and all(len(cells) >= width for cells in rows[:-1])
