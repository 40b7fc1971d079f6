"""Excel workbooks as CSV text, so that the same readers serve both."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from pdrstudio.common.errors import InputError

XLS_MARK = b"\xd0\xcf\x11\xe0"
_Worksheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def worksheets_as_csv(path: Path, content: bytes) -> dict[str, bytes]:
    tables = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, rows in _xls(content) if content.startswith(XLS_MARK) else _xlsx(content):
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(rows)
                tables[name] = text.getvalue().encode()
    except Exception as error:  # both libraries raise anything at all on a damaged file
        raise InputError(path, "not a readable Excel workbook", "export it again, or save it as CSV") from error
    return tables


def _xls(content: bytes) -> _Worksheets:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=content, logfile=io.StringIO()).sheets():
        yield sheet.name, map(sheet.row_values, range(sheet.nrows))


def _xlsx(content: bytes) -> _Worksheets:
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # exporters often declare a wrong size
        yield sheet.title, sheet.iter_rows(values_only=True)
