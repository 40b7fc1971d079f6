"""Changing cells of a manifest, or of a folder's table of details, and leaving the rest as it was written."""

import codecs
import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.numerals import decimal_mark_of
from pdrstudio.common.tables import DAMAGED, SEPARATORS, Table, parse_table
from pdrstudio.common.text import ENCODINGS, decode
from pdrstudio.runs.inputs.manifest import COLUMNS, ListedWalk, text_of_name

_EMPTY_TABLE = b"name,subject,group,height_m\n"


def set_detail(walks: Iterable[ListedWalk], column: str, value: str | float) -> None:
    """Adds the column, the rows or the table itself where they are missing."""
    names_in: dict[Path, list[str]] = {}
    for walk in walks:
        names_in.setdefault(walk.table, []).append(text_of_name(walk.listed_as))
    for path, names in names_in.items():
        _set_cells(path.resolve(), names, column, value)


def _set_cells(path: Path, names: list[str], column: str, value: str | float) -> None:
    try:
        content = path.read_bytes() if path.exists() else _EMPTY_TABLE
    except OSError as error:
        raise unreadable(path, error) from error
    text = decode(content)
    table = parse_table(text, path, COLUMNS)
    if "\ufffd" in text:
        raise InputError(path, f"it {DAMAGED}", "correct it, and save the file as UTF-8")
    if table.cut_line:
        raise InputError(path, f"line {table.cut_line} is cut short", "complete that line")
    listed = table.texts("name")
    added = [name for name in names if name not in listed]
    if added and (table.has("log") or table.has("session")):
        raise InputError(path, f"it lists no walk named {added[0]}", "give that row a name, and open the study again")
    if not isinstance(value, str):
        is_comma = decimal_mark_of(cell for row in table.rows for cell in row) == ","
        value = f"{value:g}".replace(".", "," if is_comma else ".")
    changes = {table.line_of(row): value for row, name in enumerate(listed) if name in names}
    edited = _edited(text, table, column, changes, dict.fromkeys(added, value))
    after = parse_table(edited, path, COLUMNS)
    if not (after.has(column) and after.texts("name") == [*listed, *added]):
        raise InputError(path, "its layout is too unusual to be changed from here", "edit it in a spreadsheet")
    encoding = _safe_encoding(content, text, "".join([value, *added]))
    if encoding is None:
        raise InputError(path, "it is not UTF-8, so this change could damage its letters", "save it as UTF-8 first")
    write_atomically(path, edited.encode(encoding), durable=True)


def _safe_encoding(content: bytes, text: str, new_text: str) -> str | None:
    """A code page is only ever guessed, so its bytes are kept as they are and nothing but ASCII is added to them."""
    if content == text.encode():
        return "utf-8" if new_text.isascii() else "utf-8-sig"  # or a few accented letters could be misread
    if content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)):
        return "utf-8-sig"  # with the mark that Excel looks for
    lossless = (each for each in ENCODINGS if text.encode(each, errors="ignore") == content)
    return next(lossless, None) if new_text.isascii() else None


def _edited(text: str, table: Table, column: str, changes: Mapping[int, str], added: Mapping[str, str]) -> str:
    """`changes` holds the new cells by their rows' lines, and `added` those of new rows by their names."""
    lines = io.StringIO(text.rstrip("\0\x1a"), newline="").readlines()
    line_end = "\r\n" if "\r\n" in text else "\n"
    header_line, separator = _header_of(lines, table)
    is_new = not table.has(column)
    place = len(table.titles) if is_new else table.columns.index(column)
    width = max(place + 1, len(table.titles))

    def line_of(cells: list[str], changed: Mapping[int, str]) -> str:
        cells = cells + [""] * (width - len(cells))
        for index, cell in changed.items():
            cells[index] = f"'{cell}" if cell.startswith(tuple("=+-@")) else cell  # or a spreadsheet would run it
        written = io.StringIO()
        csv.writer(written, delimiter=separator, lineterminator=line_end).writerow(cells)
        return written.getvalue()

    cells_at = dict.fromkeys(table.lines, "") | {header_line: column} | dict(changes) if is_new else changes
    for line, cell in sorted(cells_at.items(), reverse=True):
        reader = csv.reader(lines[line - 1 :], delimiter=separator, skipinitialspace=True)
        cells = next(reader)
        lines[line - 1 : line - 1 + reader.line_num] = [line_of(cells, {place: cell})]
    if not lines[-1].endswith(("\n", "\r")):
        lines[-1] += line_end
    return "".join(
        [*lines, *(line_of([], {table.columns.index("name"): name, place: cell}) for name, cell in added.items())]
    )


def _header_of(lines: list[str], table: Table) -> tuple[int, str]:
    """Its line, and the separator."""
    for number, line in enumerate(lines, 1):
        for separator in SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if tuple(cell.strip().lstrip("#' ") for cell in cells[: len(table.titles)]) == table.titles:
                return number, separator
    raise InputError(table.path, "its header is too unusual to be changed from here", "edit it in a spreadsheet")
