"""Tables as CSV, Excel or OpenDocument files, so that a file is what its name says."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.limits import MOST_LABEL_WORKBOOK_MB
from pdrstudio.common.tables import write_csv
from pdrstudio.recording.files.workbook import XLS_MARK, Worksheets, workbook_as_csv, worksheets_as_csv

WORKBOOK_SUFFIXES = (".xlsx", ".ods")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_OFFICE, _TABLE, _TEXT, _MANIFEST = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "manifest")
)
_MOST_REPEATS = 256  # a sheet ends in one empty cell that is repeated to its edge
_MOST_COLUMNS = 1024
_Rows = list[list[object]]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """A workbook under a name in `WORKBOOK_SUFFIXES`, and otherwise CSV."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return write_csv(path, header, rows)
    cells = [list(map(_cell_of, row)) for row in (header, *rows)]
    write_atomically(path, _as_ods(cells) if path.suffix.lower() == ".ods" else _as_xlsx(cells))


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", XLS_MARK))


def sheets_as_csv(path: Path, content: bytes) -> list[str]:
    """Those that hold anything."""
    if _ODS_TYPE.encode() in content[:256]:
        sheets = workbook_as_csv(path, content, _ods, MOST_LABEL_WORKBOOK_MB)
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
    document = Element(f"{_OFFICE}document-content", {f"{_OFFICE}version": "1.2"})
    body = SubElement(SubElement(document, f"{_OFFICE}body"), f"{_OFFICE}spreadsheet")
    sheet = SubElement(body, f"{_TABLE}table", {f"{_TABLE}name": "Labels"})
    SubElement(sheet, f"{_TABLE}table-column", {f"{_TABLE}number-columns-repeated": str(len(rows[0]))})
    for row in rows:
        line = SubElement(sheet, f"{_TABLE}table-row")
        for value in row:
            cell = SubElement(line, f"{_TABLE}table-cell")
            if value is not None:
                cell.set(f"{_OFFICE}value-type", "string" if isinstance(value, str) else "float")
                SubElement(cell, f"{_TEXT}p").text = str(value)
            if isinstance(value, int | float):
                cell.set(f"{_OFFICE}value", str(value))
    manifest = Element(f"{_MANIFEST}manifest", {f"{_MANIFEST}version": "1.2"})
    for name, kind in (("/", _ODS_TYPE), ("content.xml", "text/xml")):
        SubElement(manifest, f"{_MANIFEST}file-entry", {f"{_MANIFEST}full-path": name, f"{_MANIFEST}media-type": kind})
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _ODS_TYPE, zipfile.ZIP_STORED)
        for name, root in (("META-INF/manifest.xml", manifest), ("content.xml", document)):
            archive.writestr(name, tostring(root, encoding="UTF-8", xml_declaration=True))
    return file.getvalue()


def _ods(content: bytes) -> Worksheets:
    def rows_of(sheet: Element) -> Iterator[list[str]]:
        for row in sheet.iter(f"{_TABLE}table-row"):
            cells = (each for cell in row for each in [_text_in(cell)] * _repeats(cell, "columns"))
            yield from [list(islice(cells, _MOST_COLUMNS))] * _repeats(row, "rows")

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        document = fromstring(archive.read("content.xml"))
    for number, sheet in enumerate(document.iter(f"{_TABLE}table")):
        yield str(number), rows_of(sheet)


def _text_in(cell: Element) -> str:
    return cell.get(f"{_OFFICE}value") or "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))


def _repeats(element: Element, what: str) -> int:
    return min(int(element.get(f"{_TABLE}number-{what}-repeated", "1")), _MOST_REPEATS)
