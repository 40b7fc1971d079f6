"""Decides which folder at a path holds the log, and which logger wrote it."""

from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.recording.files.export import Export, several_logs
from pdrstudio.recording.files.layouts import tables_in
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.formats import FORMATS, LogFormat, any_table, plain_log
from pdrstudio.recording.raw import ACCELERATIONS
from pdrstudio.recording.tabular.choice import suggested_channels
from pdrstudio.recording.tabular.titles import kind_named


def recognise(path: Path, exports: list[Export]) -> tuple[Export, LogFormat]:
    if len(exports) == 1 and plain_log.has_exact_header(exports[0]):
        return exports[0], plain_log
    found = [(export, log_format) for export in exports if (log_format := _format_of(export))]
    if len(found) > 1 and (joined := _joined([export for export, log_format in found if log_format is any_table])):
        return joined, any_table
    if len(found) > 1:
        ranks = [_accelerometer_rank(*pair) for pair in found]
        found = [pair for pair, each in zip(found, ranks, strict=True) if each == max(ranks)]
        found = found if max(ranks) else found[:1]
    if len(found) > 1:
        raise several_logs(path, [export.folder for export, _ in found])
    if not found:
        raise _not_a_log(path, exports)
    return found[0]


def _accelerometer_rank(export: Export, log_format: LogFormat) -> int:
    """From 0 to 3, how likely a folder is to hold an accelerometer, judged by titles and file names."""
    if log_format is not any_table:
        return 3
    kinds = {channel.kind for sheet in export.sheets for channel in suggested_channels(sheet)}
    if kinds.intersection(ACCELERATIONS):
        return 2 if "truth" in export.folder.name.lower() else 3
    return int(None in kinds)


def _joined(exports: list[Export]) -> Export | None:
    """Joins the folders of a recording that has one for each sensor. None for any other."""
    kinds = [kind_named(export.folder.name) if len(export.folder.name) > 2 else None for export in exports]
    named = [export for export, kind in zip(exports, kinds, strict=True) if kind]
    if "accelerometer" not in kinds or not 1 < len(named) == len(set(kinds) - {None}):
        return None
    for export in named:
        for sheet in export.sheets:
            sheet.rename(f"{export.folder.name}/{sheet.source}")
    return Export(named[0].path, named[0].folder.parent, [member for export in named for member in export.members])


def _format_of(export: Export) -> LogFormat | None:
    """JSON and other layouts are converted to tables only if no known logger matches."""
    if known := next((log_format for log_format in FORMATS[:-1] if log_format.recognises(export)), None):
        return known
    is_alone = len(export.sheets) == 1 and len(suggested_channels(export.sheets[0])) < 2
    export.members = [part for member in export.members for part in _as_tables(member, is_alone)]
    return any_table if any_table.recognises(export) else None


def _as_tables(member: Member, may_have_sections: bool) -> list[Member]:
    tables = tables_in(member, may_have_sections=may_have_sections)
    return tables if any(table.sheet and suggested_channels(table.sheet) for table in tables) else [member]


def _not_a_log(path: Path, exports: list[Export]) -> InputError:
    members = [member for export in exports for member in export.members]
    fix = "choose a logger app's export, or a table with a time and three acceleration columns"
    if not any(member.first_bytes.strip() for member in members):
        return InputError(path, "the file is empty" if path.is_file() and members else "it holds no log", fix)
    if len(members) > 1:
        return InputError(path, "none of its files is a sensor log", fix)
    if not members[0].head:
        return InputError(path, "not a sensor log (it is not text)", fix)
    return InputError(path, "not a sensor log (it has no rows of numbers)", fix)
