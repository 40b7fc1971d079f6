"""Reads and writes tables as CSV, Excel or OpenDocument files."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.limits import MOST_LABEL_WORKBOOK_MB, check_megabytes
from pdrstudio.common.tables import write_csv
from pdrstudio.recording.files.workbook import XLS_MARK, Worksheets, workbook_as_csv, worksheets_as_csv

WORKBOOK_SUFFIXES = (".xlsx", ".ods")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_ODS_CELL_BYTES = 64  # what a repeated cell would take if it were written out
_Rows = list[list[Any]]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """A workbook under a name in `WORKBOOK_SUFFIXES`, and otherwise CSV."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return write_csv(path, header, rows)
    cells = [list(map(_cell_of, row)) for row in (header, *rows)]
    write_atomically(path, _as_ods(cells) if path.suffix.lower() == ".ods" else _as_xlsx(cells))


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", XLS_MARK))


def sheets_as_csv(path: Path, content: bytes) -> list[str]:
    """The text of each sheet that is not empty."""
    if _ODS_TYPE.encode() in content[:256]:
        sheets = workbook_as_csv(path, content, partial(_ods, path), MOST_LABEL_WORKBOOK_MB)
    else:
        sheets = worksheets_as_csv(path, content, MOST_LABEL_WORKBOOK_MB)
    return [sheet.decode() for sheet in sheets.values() if sheet.strip(b',"\r\n')]


def _cell_of(value: object) -> object:
    if isinstance(value, str):
        return NOT_XML.sub("", value) or None
    return None if isinstance(value, float) and math.isnan(value) else value


def _as_xlsx(rows: _Rows) -> bytes:
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title = "Labels"
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column, value)
            if isinstance(value, str):
                cell.data_type = "s"  # or a note that starts with = would be a formula
    book.save(file)
    return file.getvalue()


def _as_ods(rows: _Rows) -> bytes:
    from odfdo import Document, Row, Table

    document, sheet, file = Document("spreadsheet"), Table("Labels"), io.BytesIO()
    lines = [Row() for _ in rows]
    for line, row in zip(lines, rows, strict=True):
        line.set_values(row)
    document.body.clear()
    document.body.append(sheet)
    sheet.extend_rows(lines)  # last, since moving a full sheet takes quadratic time
    document.save(file)
    return file.getvalue()


def _ods(path: Path, content: bytes) -> Worksheets:
    from odfdo import Document

    size_bytes = 0
    for number, sheet in enumerate(Document(io.BytesIO(content)).body.tables):
        sheet.rstrip(aggressive=True)  # a sheet ends in empty cells that are repeated to its edge
        size_bytes += sheet.width * sheet.height * _ODS_CELL_BYTES
        check_megabytes(path, size_bytes, MOST_LABEL_WORKBOOK_MB)
        yield str(number), (map(_text_in, row.cells) for row in sheet.iter_rows())


def _text_in(cell: Any) -> str:
    """A number in full, and anything else as it is shown. odfdo's own `value` takes a time of 2.5 s for 25 s."""
    lines = (line.inner_text for line in cell.get_elements("text:p"))
    return cell.get_attribute_string("office:value") or "\n".join(lines)
