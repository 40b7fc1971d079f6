"""The first rows of a log's tables, from which the user chooses columns."""

from dataclasses import dataclass, field
from pathlib import Path

from pdrstudio.recording.files.export import open_exports
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.fixed_layout import PLAIN_COLUMNS
from pdrstudio.recording.formats import sensor_logger
from pdrstudio.recording.options import Role
from pdrstudio.recording.recognition import recognise
from pdrstudio.recording.tabular.choice import role_of, suggested_channels
from pdrstudio.recording.tabular.references import reference_to
from pdrstudio.recording.tabular.rows import parts_of

_ROWS = 5


@dataclass(frozen=True)
class TablePreview:
    """`references` name the columns in a mapping, and `own_references` name them in any table that has them."""

    source: str
    titles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    references: tuple[str, ...]
    own_references: tuple[str, ...]


@dataclass(frozen=True)
class LogPreview:
    """There are no `tables` unless the log's columns can be chosen. `suggested` holds references."""

    format_name: str
    tables: tuple[TablePreview, ...] = ()
    suggested: dict[Role, tuple[str, ...]] = field(default_factory=dict)


def preview_log(path: Path) -> LogPreview:
    with open_exports(path) as exports:
        export, log_format = recognise(path, exports)
        sheets = export.sheets if log_format.TAKES_COLUMNS else []
        sheets = parts_of(sheets[0]) if len(sheets) == 1 else sheets
        if log_format is sensor_logger and len(walks := sensor_logger.walks_in(export)) > 1:
            titles = PLAIN_COLUMNS["accelerometer"]
            own = [TablePreview(walk, titles, (), tuple(f"{walk}:{title}" for title in titles), ()) for walk in walks]
            return LogPreview(log_format.NAME, tuple(own))
    tables = [_preview(sheet, is_one_of_several=len(sheets) > 1) for sheet in sheets]
    found = [
        (channel, table) for sheet, table in zip(sheets, tables, strict=True) for channel in suggested_channels(sheet)
    ]
    suggested: dict[Role, tuple[str, ...]] = {}
    for channel, table in sorted(
        found, key=lambda pair: (pair[0].kind == "linear acceleration", pair[0].calibration_rank)
    ):
        if channel.kind:
            suggested.setdefault(role_of(channel.kind), tuple(table.references[column] for column in channel.columns))
    return LogPreview(log_format.NAME, tuple(tables), suggested)


def _preview(sheet: Sheet, *, is_one_of_several: bool) -> TablePreview:
    def references(with_source: bool) -> tuple[str, ...]:
        return tuple(reference_to(sheet, column, with_source=with_source) for column in range(len(sheet.titles)))

    rows = tuple(map(tuple, sheet.sample[:_ROWS]))
    return TablePreview(sheet.source, sheet.titles, rows, references(is_one_of_several), references(False))
