"""Reading and writing label files of any of the formats."""

import gzip
import io
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Literal

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import MOST_TEXT_MB, check_megabytes, read_bytes
from pdrstudio.common.outputs import OutputKind, head_of
from pdrstudio.common.tables import parse_table
from pdrstudio.common.text import decode
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.exchange import boris, plain
from pdrstudio.session.exchange.boris_project import read_boris_project
from pdrstudio.session.exchange.context import ExchangeContext, Imported
from pdrstudio.session.exchange.elan import SYNC_PROPERTY, read_elan, write_elan
from pdrstudio.session.exchange.events import events_of, import_events
from pdrstudio.session.exchange.spreadsheets import WORKBOOK_SUFFIXES, is_workbook, sheets_as_csv
from pdrstudio.session.labels import LabelSet

LabelFormat = Literal["csv", "elan", "boris"]
_GZIP_MARK = b"\x1f\x8b"
_CHOOSE_ANOTHER = "choose a table, an ELAN file, or a project or events from BORIS"


def _is_our_export(path: Path) -> bool:
    """Whether this program wrote the file. ELAN adds a URN when it saves, and the file then holds the user's work."""
    head = head_of(path)
    text = _texts_in(path)[0] if is_workbook(head) else decode(head)
    headers = (plain.HEADER[:-1], *boris.HEADERS)
    return text.startswith(tuple(map(",".join, headers))) or (SYNC_PROPERTY in text and 'NAME="URN"' not in text)


EXPORTED_LABELS = OutputKind("an export of labels", _is_our_export)


def format_for(path: Path) -> LabelFormat:
    """What a file of this name is most likely meant to hold."""
    suffix = path.suffix.lower()
    return "elan" if suffix == ".eaf" else "boris" if suffix in (*WORKBOOK_SUFFIXES, ".boris") else "csv"


def export_labels(path: Path, labels: LabelSet, context: ExchangeContext, label_format: LabelFormat) -> list[str]:
    """Writes the labels without the suggestions, and returns warnings for the user."""
    suffix = path.suffix.lower()
    if suffix in (".boris", ".xls") or (label_format == "elan" and suffix in WORKBOOK_SUFFIXES):
        fix = "end the name in .eaf" if label_format == "elan" else "end the name in .xlsx, which BORIS imports"
        raise InputError(path, f"these labels cannot be written as a {suffix} file", fix)
    if label_format == "csv":
        plain.write_plain(path, labels, context)
        return list(context.warnings)
    write = write_elan if label_format == "elan" else boris.write_boris
    return [*context.warnings, *write(path, events_of(labels, context))]


def import_labels(path: Path, context: ExchangeContext, strike_names: Collection[str] = ()) -> Imported:
    """The format is recognised from the content. `strike_names` are tiers or behaviours to take as heel strikes."""
    sheets = _texts_in(path)
    first_character = sheets[0].lstrip()[:1]
    if first_character == "<":
        imported = import_events(path, [read_elan(path)], context, strike_names)
    elif first_character == "{":
        imported = import_events(path, read_boris_project(path, sheets[0], context), context, strike_names)
    else:
        imported = _import_tables(path, sheets, context, strike_names)
    if all(labels.is_empty for labels in imported.label_sets):
        raise InputError(path, "it holds no labels", _CHOOSE_ANOTHER)
    warnings = [*context.warnings, *imported.warnings, *_outside_the_log(imported, context)]
    imported.warnings = list(dict.fromkeys(warnings))
    return imported


def with_imported(session: Session, label_sets: list[LabelSet], *, merge: bool = False) -> Session:
    """Each becomes a new set, and the last is made active. `merge` adds them to the active set instead."""
    for labels in label_sets:
        if merge:
            session = edits.with_labels(session, labels.in_time_order())
            session = edits.with_route(session, session.labels.route_m or labels.route_m)
        elif session.labels.is_empty and not session.labels.locked:
            session = edits.with_empty_set_filled(session, labels)
        else:
            session = edits.with_label_set(session, labels)
    return session


def _import_tables(path: Path, sheets: list[str], context: ExchangeContext, strike_names: Collection[str]) -> Imported:
    tables = [parse_table(sheet, path, (*plain.COLUMNS, *boris.COLUMNS)) for sheet in sheets]
    if from_boris := [pair for pair in zip(tables, sheets, strict=True) if boris.is_boris(pair[0])]:
        lists = [events for table, sheet in from_boris for events in boris.read_boris(table, sheet)]
        imported = import_events(path, lists, context, strike_names)
    else:
        imported = plain.read_plain(tables[0], context)
        imported.warnings += ["Only the first sheet was read."] if len(tables) > 1 else []
    imported.warnings += [warning for table in tables for warning in table.warnings]
    return imported


def _texts_in(path: Path) -> list[str]:
    """The file's text, or each sheet of a workbook as CSV."""
    content = read_bytes(path)
    if content.startswith(_GZIP_MARK):  # BORIS can compress its projects
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read((MOST_TEXT_MB << 20) + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(path, "its compressed content is damaged", "copy or save it again") from error
        check_megabytes(path, len(content), MOST_TEXT_MB)
    texts = sheets_as_csv(path, content) if is_workbook(content) else [decode(content)]
    if not any(map(str.strip, texts)):
        raise InputError(path, "the file is empty", _CHOOSE_ANOTHER)
    return texts


def _outside_the_log(imported: Imported, context: ExchangeContext) -> list[str]:
    if context.log_span_s is None:
        return []
    first_s, last_s = context.log_span_s
    times_s = [label.time_s for labels in imported.label_sets for label in (*labels.steps, *labels.positions)]
    outside = sum(not first_s - 1 <= time_s <= last_s + 1 for time_s in times_s)
    span = f"which runs from {first_s:.1f} s to {last_s:.1f} s"
    return [f"{outside} labels lie outside the log, {span}. Check the file's clock and the sync."] if outside else []
