"""Excel workbooks as CSV text, so that the same readers serve both."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import MOST_LOG_WORKBOOK_MB, check_megabytes

XLS_MARK = b"\xd0\xcf\x11\xe0"
Worksheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def worksheets_as_csv(path: Path, content: bytes, most_mb: int = MOST_LOG_WORKBOOK_MB) -> dict[str, bytes]:
    return workbook_as_csv(path, content, _xls if content.startswith(XLS_MARK) else _xlsx, most_mb)


def workbook_as_csv(path: Path, content: bytes, read: Callable[[bytes], Worksheets], most_mb: int) -> dict[str, bytes]:
    """`most_mb` bounds the workbook unpacked, and its text too, since one cell can stand for many."""
    tables, size_bytes = {}, 0
    try:
        check_megabytes(path, _unpacked_bytes(content), most_mb)
        with warnings.catch_warnings(action="ignore"):
            for name, rows in read(content):
                writer = csv.writer(text := io.StringIO(), lineterminator="\n")
                for row in rows:
                    check_megabytes(path, size_bytes := size_bytes + writer.writerow(row), most_mb)
                tables[name] = text.getvalue().encode()
    except InputError:
        raise
    except Exception as error:  # the libraries raise many exception types on a damaged file
        raise InputError(
            path, "not a readable Excel or OpenDocument workbook", "export it again, or save it as CSV"
        ) from error
    return tables


def _unpacked_bytes(content: bytes) -> int:
    if content.startswith(XLS_MARK):
        return len(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(entry.file_size for entry in archive.filelist)


def _xls(content: bytes) -> Worksheets:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=content, logfile=io.StringIO()).sheets():
        yield sheet.name, map(sheet.row_values, range(sheet.nrows))


def _xlsx(content: bytes) -> Worksheets:
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # exporters often declare a wrong size
        yield sheet.title, sheet.iter_rows(values_only=True)
