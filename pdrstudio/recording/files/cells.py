"""Parses the rows of a large table into columns with pyarrow."""

import csv
import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.common.numerals import parse_number

_DIGITS = re.compile(rb"\d")
_MAX_RAGGED_SHARE = 0.05
_PIECE_BYTES = 1 << 20


class Cells:
    """Rows of the wrong width are left out and counted in `broken_rows`, unless that is how the table is written."""

    def __init__(
        self,
        body: bytes | memoryview,
        separator: str,
        decimal_mark: str,
        numeric: Sequence[bool],
        is_ragged: bool = False,
    ) -> None:
        import pyarrow as pa

        self._decimal_mark = decimal_mark
        self.broken_rows, self.is_ragged = 0, False
        for is_numeric in () if is_ragged else (numeric, [False] * len(numeric)):
            with suppress(pa.ArrowInvalid):
                self._table = self._read(body, separator, is_numeric)
                if self.broken_rows <= 2 + _MAX_RAGGED_SHARE * len(self._table):
                    return
        self._table = self._read(_padded_to_width(bytes(body), separator, len(numeric)), ",", [False] * len(numeric))
        self.is_ragged = True

    def numbers(self, column: int) -> Floats:
        """NaN for whatever is not a number."""
        import pyarrow as pa

        if column >= self.width:
            return np.full(len(self._table), np.nan)
        values = self._table.column(column)
        if values.type == pa.float64():
            return _as_floats(values)
        from pyarrow import compute

        with suppress(pa.ArrowInvalid):
            if self._decimal_mark == ".":
                return _as_floats(compute.cast(values, pa.float64()))
        return np.array([self._number(cell) for cell in values.to_pylist()], dtype=float)

    @property
    def width(self) -> int:
        return int(self._table.num_columns)

    def texts(self, column: int, rows: Ints | None = None) -> list[str]:
        values = self._table.column(column)
        cells = values.to_pylist() if rows is None else [values[row].as_py() for row in rows.tolist()]
        return ["" if cell is None else str(cell).strip() for cell in cells]

    def _number(self, cell: str | None) -> float:
        try:
            return float(cell) if cell and self._decimal_mark == "." else parse_number(cell or "", ",")
        except ValueError:
            with suppress(ValueError):
                return parse_number(cell or "", self._decimal_mark)
        return math.nan

    def _read(self, body: bytes | memoryview, separator: str, numeric: Sequence[bool]) -> Any:
        import pyarrow as pa
        from pyarrow import csv as arrow_csv

        def skip(row: Any) -> str:
            self.broken_rows += bool(re.match(r'[\s"]*[^\s#%@/]', row.text) and re.search(r"\d", row.text))
            return "skip"

        self.broken_rows = 0
        names = [str(index) for index in range(len(numeric))]
        return arrow_csv.read_csv(
            pa.BufferReader(body if len(body) else b"\n"),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, invalid_row_handler=skip),
            arrow_csv.ConvertOptions(
                column_types={name: pa.float64() if numeric[int(name)] else pa.string() for name in names},
                decimal_point=self._decimal_mark,
                strings_can_be_null=True,
            ),
        )


def read_regular(body: memoryview, widths: Sequence[int]) -> list[Floats] | None:
    """Parses purely numeric CSV into arrays with `widths` columns each. None if it holds anything else.

    It is read in pieces, so that a long log is never in memory as text, as Arrow's columns and as arrays at once.
    """
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if bytes(body[-1:]) != b"\n":
        return None
    names = [str(index) for index in range(sum(widths))]
    reading = arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2 * _PIECE_BYTES)
    parsing = arrow_csv.ParseOptions(quote_char=False)
    converting = arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.float64()), null_values=[])
    pieces: list[list[Floats]] = [[] for _ in widths]
    while len(body):
        end = _PIECE_BYTES + bytes(body[_PIECE_BYTES : _PIECE_BYTES + 4096]).find(b"\n") + 1
        try:
            columns = iter(arrow_csv.read_csv(pa.BufferReader(body[:end]), reading, parsing, converting).columns)
        except pa.ArrowInvalid:
            return None
        for block, width in zip(pieces, widths, strict=True):
            block.append(np.column_stack([_as_floats(next(columns)) for _ in range(width)]))
        body = body[end:]
    del body
    return [np.concatenate(pieces.pop(0)) for _ in widths]


def without_cut_line(text: bytes, separator: str) -> tuple[memoryview, bool]:
    """Drops a last line that the logger never finished, and says whether it did.

    Such a line has no line end, and has fewer cells or a shorter last number than any of those before it.
    """
    start = text.rfind(b"\n") + 1
    last, mark = text[start:], separator.encode()
    if not last.strip() or not (before := text[max(0, start - 50_000) : start].split(b"\n")[1:-1]):
        return memoryview(text), False
    alike = [line for line in before if line.count(mark) == last.count(mark)]
    is_cut = not alike or _ending(last, mark) < min(_ending(line, mark) for line in alike)
    return memoryview(text)[: start if is_cut else None], is_cut


def _ending(line: bytes, separator: bytes) -> tuple[bool, int]:
    """Whether the last cell has a digit, and how long it is from its decimal mark on."""
    cell = line.rpartition(separator)[2].strip()
    fraction = re.search(rb"[.,].*", cell)
    return bool(_DIGITS.search(cell)), len(fraction[0].replace(b"-", b"")) if fraction else 0


def _padded_to_width(body: bytes, separator: str, width: int) -> bytes:
    """Pads or cuts each row to `width` cells. It goes line by line, so that a stray quote affects only one."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for line in body.decode(errors="replace").replace("\0", "").split("\n"):
        cells = split_line(line[:100_000], separator)
        if len(cells) > 1:
            writer.writerow([cell[:200] for cell in cells[:width]] + [""] * (width - len(cells)))
    return text.getvalue().encode()


def split_line(line: str, separator: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    else:
        cells = line.split() if separator == " " else line.split(separator)
    return [cell.strip() for cell in cells]


def _as_floats(column: Any) -> Floats:
    """Reads the buffers itself, because `to_numpy` imports pandas wherever that is installed."""
    if column.num_chunks == 1 and len(column) and not column.null_count:
        return np.frombuffer(column.chunk(0).buffers()[1], np.float64, len(column)).copy()
    values, start = np.empty(len(column)), 0
    for chunk in filter(len, column.chunks):
        validity, numbers = chunk.buffers()
        part = values[start : start + len(chunk)]
        part[:] = np.frombuffer(numbers, np.float64, len(chunk))
        if chunk.null_count:
            part[np.unpackbits(np.frombuffer(validity, np.uint8), count=len(chunk), bitorder="little") == 0] = np.nan
        start += len(chunk)
    return values
