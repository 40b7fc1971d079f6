"""A look at the top of a log, for choosing its columns."""

from dataclasses import dataclass, field
from pathlib import Path

from pdrstudio.recording.files.export import open_exports
from pdrstudio.recording.options import Sensor
from pdrstudio.recording.recognition import recognise
from pdrstudio.recording.tabular.choice import sensor_of, suggested_channels

_ROWS = 6


@dataclass(frozen=True)
class LogPreview:
    """`titles` is empty unless the log is one table whose columns can be chosen."""

    format_name: str
    takes_units: bool
    titles: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    suggested: dict[Sensor, tuple[int, ...]] = field(default_factory=dict)


def preview_log(path: Path) -> LogPreview:
    with open_exports(path) as exports:
        export, log_format = recognise(path, exports)
        if not log_format.TAKES_COLUMNS or len(export.sheets) != 1:
            return LogPreview(log_format.NAME, log_format.TAKES_COLUMNS)
        (sheet,) = export.sheets
    channels = [channel for channel in suggested_channels(sheet) if channel.kind not in (None, "gravity")]
    suggested: dict[Sensor, tuple[int, ...]] = {}
    for channel in sorted(channels, key=lambda channel: channel.kind == "linear acceleration"):
        suggested.setdefault(sensor_of(channel.kind), channel.columns)
    return LogPreview(log_format.NAME, True, sheet.titles, tuple(map(tuple, sheet.sample[:_ROWS])), suggested)
