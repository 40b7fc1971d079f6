"""A large table of numbers: where its header is, how it is separated, and its columns on demand."""

import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, Severity
from pdrstudio.common.numerals import decimal_mark_of, is_number
from pdrstudio.recording import checks
from pdrstudio.recording.files.cells import Cells, split_line, without_cut_line

ANGLES = "roll, pitch and yaw"  # the one use of a column that makes it not needed
_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT_MARKS = "#%@/"
_MAX_COLUMNS = 2000
_UNIT_CELL = re.compile(r"[\[(].*[\])]|[mnuµμ]?s|sec|m?g|.*/s.*|dps|[uµμn]t|gauss|[hk]?pa|mbar|deg|rad|°|m|-|", re.I)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_FILLED = re.compile(r'[^\s,;|"]')
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/ T+Z'-]*([eE][-+]?\d+)?")


@dataclass(eq=False)
class Sheet:
    """`titles` are as the file spells them, or column numbers where it has no header; `names` are in lower case.

    Attributes:
        uses: By column index, what the column was used for.
        parts: What its rows were divided into, if they belong to several sensors or devices.
        rows: For a part, its rows of the whole table. `source` is then their label, and else the file's name.
    """

    path: Path
    preamble: str
    titles: tuple[str, ...]
    unit_row: tuple[str, ...]
    has_header: bool
    separator: str
    first_line: int
    sample: list[list[str]]
    read_text: Callable[[], bytes]
    findings: list[Finding]
    source: str
    uses: dict[int, str] = field(default_factory=dict)
    parts: list["Sheet"] = field(default_factory=list)
    rows: Ints | None = None
    is_ragged: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(name_of, self.titles))

    @cached_property
    def label(self) -> str:
        """The source in lower case, without any suffix."""
        return re.sub(r"(\.[a-z]{2,4})+$", "", name_of(self.source)) if self.rows is None else self.source

    @property
    def description(self) -> str:
        return self.source if self.rows is None else f"the rows marked '{self.source}'"

    def rename(self, source: str) -> None:
        self.source = source
        vars(self).pop("label", None)

    def retitle(self, titles: tuple[str, ...]) -> None:
        self.titles, self.has_header = titles, True
        vars(self).pop("names", None)

    def note_use(self, columns: Sequence[int], use: str) -> None:
        self.uses |= dict.fromkeys(columns, use)

    def with_ragged_rows(self) -> "Sheet":
        """Rows of another width are no fault where they belong to other sensors."""
        if not (self._cells.broken_rows or self._cells.is_ragged):
            return self
        self.findings[:] = [finding for finding in self.findings if finding.code != checks.BROKEN_LINES.code]
        lines = self.read_text().split(b"\n")[self.first_line :]
        widths = Counter(len(split_line(line.decode(errors="replace")[:2000], self.separator)) for line in lines)
        widest = max(width for width, count in widths.items() if count >= min(10, max(widths.values())))
        return replace(self, is_ragged=True, titles=(*self.titles, *map(str, range(len(self.titles) + 1, widest + 1))))

    def part(self, label: str, rows: Ints) -> "Sheet":
        columns = [self._cells.texts(column, rows[:12]) for column in range(self._cells.width)]
        part = replace(
            self, source=label, rows=rows, sample=list(map(list, zip(*columns, strict=True))), uses={}, parts=[]
        )
        vars(part)["_cells"] = self._cells
        return part

    def cells_of(self, column: int) -> list[str]:
        """Returns this column of the `sample` rows."""
        return [row[column] if column < len(row) else "" for row in self.sample]

    def name_and_unit(self, column: int) -> str:
        return self.names[column] + "".join(f" ({name_of(unit)})" for unit in self.unit_row[column : column + 1])

    def holds_text(self, column: int) -> bool:
        cells = [cell for cell in self.cells_of(column) if cell.lower() not in ("", "nan")]
        return 2 * sum(map(is_number, cells)) < len(cells)

    def numbers(self, column: int) -> Floats:
        values = self._cells.numbers(column)
        return values if self.rows is None else values[self.rows]

    def block(self, columns: Sequence[int]) -> Floats:
        return np.column_stack([self.numbers(column) for column in columns])

    def texts(self, column: int) -> list[str]:
        return self._cells.texts(column, self.rows)

    @cached_property
    def _cells(self) -> Cells:
        width = statistics.mode(map(len, self.sample))
        filled = statistics.mode(len(_trimmed(row)) for row in self.sample)
        if filled > len(self.titles):
            cause = f"its rows have {filled} cells under a header of {len(self.titles)}"
            fix = "if decimal commas clash with the separator, export it again with semicolons or decimal points"
            raise InputError(self.path, cause, fix)
        text, start, separator = self.read_text(), 0, self.separator
        if separator == " ":
            text, separator = re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", text)), "\t"
        for _ in range(self.first_line):
            start = text.find(b"\n", start) + 1
        whole_lines, was_cut = without_cut_line(text, separator)
        mark = decimal_mark_of(cell for row in self.sample for cell in row)
        if mark is None:
            mark = "," if any("," in cell and is_number(cell) for row in self.sample for cell in row) else "."
        numeric = [not self.holds_text(column) for column in range(max(width, len(_trimmed(self.titles))))]
        cells = Cells(whole_lines[start:], separator, mark, numeric, self.is_ragged)
        name = self.path.name
        if was_cut:
            message = f"The last line of {name} is cut short and was left out."
            self.findings.append(checks.CUT_SHORT.found(message, "", severity="note", subject=name))
        if cells.broken_rows:
            message = f"Broken lines left out of {name}: {cells.broken_rows}."
            severity: Severity = "note" if cells.broken_rows <= 2 else "doubt"
            self.findings.append(checks.BROKEN_LINES.found(message, severity=severity, subject=name))
        return cells


def name_of(title: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", title).lower().split())


def find_sheet(path: Path, head: str, read_text: Callable[[], bytes], findings: list[Finding]) -> Sheet | None:
    """Looks at `head` alone. `read_text` is called once a column is wanted."""
    lines = head.split("\n", 400)
    lines = lines[:-1] if len(lines) > 3 else lines
    filled = [(number, line) for number, line in enumerate(lines) if _FILLED.search(line)]
    probes = [line for _, line in filled if line.lstrip()[0] not in _COMMENT_MARKS][-5:]
    separator = next((mark for mark in _SEPARATORS if _separates_numbers(probes, mark)), None)
    if separator is None or head.lstrip().startswith(("{", "[{", "[\n", "<?", "<!")):
        return None
    if separator == "," and all(line.endswith(";") for line in probes):  # a mark that ends each row
        return find_sheet(path, re.sub(r"(?m);+$", "", head), lambda: re.sub(rb"(?m);+$", b"", read_text()), findings)
    width = statistics.mode(len(split_line(line, separator)) for line in probes)
    first = next((at for at, (_, line) in enumerate(filled) if _is_data(line, separator, width)), None)
    if first is None or width > _MAX_COLUMNS:
        return None
    above = [
        (line.lstrip()[0] in _COMMENT_MARKS, split_line(line.lstrip(_COMMENT_MARKS), separator))
        for _, line in filled[:first]
    ]
    # A comment line, or any line of a space-separated table, is a header only if it has a word for each column.
    titles, units = _header(
        [row for is_comment, row in above if abs(len(row) - width) <= 1 or not (is_comment or separator == " ")], width
    )
    rows = [line for _, line in filled[first : first + 6] + filled[first + 6 :][-6:]]
    return Sheet(
        path=path,
        preamble="\n".join(line for _, line in filled[:first]),
        titles=tuple([_CONTROL.sub(" ", title) for title in titles] or map(str, range(1, width + 1))),
        unit_row=tuple(units),
        has_header=bool(titles),
        separator=separator,
        first_line=filled[first][0],
        sample=[split_line(line, separator) for line in rows],
        read_text=read_text,
        findings=findings,
        source=path.name,
    )


def _values_in(cells: list[str]) -> int:
    return sum(bool(_VALUE.fullmatch(cell)) or cell.lower() in ("nan", "null") for cell in cells)


def _separates_numbers(lines: list[str], separator: str) -> bool:
    fitting = sum(separator in line and _values_in(split_line(line, separator)) >= 2 for line in lines)
    return fitting > 0 and fitting >= len(lines) // 2


def _is_data(line: str, separator: str, width: int) -> bool:
    cells = split_line(line, separator)
    values = _values_in(cells)
    is_wide = len(cells) >= min(width - 1, 4)
    return is_wide and line.lstrip()[0] not in _COMMENT_MARKS and values >= max(2, 0.4 * sum(map(bool, cells)))


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _header(rows_above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """The nearest row above the numbers that names them, and the row of units under it if there is one."""
    headers = [row for row in rows_above if sum(map(bool, row)) >= max(2, width / 3) and _values_in(row) < len(row) / 3]
    headers = [row for row in headers if abs(len(row) - width) <= 1] or headers
    if len(headers) > 1 and all(map(_UNIT_CELL.fullmatch, headers[-1])):
        return headers[-2], [unit.strip("[]()") for unit in headers[-1]]
    return headers[-1] if headers else [], []
