"""Which columns of a table to read: those the user named, and else those that the titles or the file's name suggest."""

from dataclasses import replace
from typing import Literal

import numpy as np

from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.mapping import COLUMN_FLAGS, NeedsMapping
from pdrstudio.recording.options import ColumnMapping, Role, Sensor
from pdrstudio.recording.raw import Kind, Stream
from pdrstudio.recording.tabular.references import find_column
from pdrstudio.recording.tabular.titles import Channel, calibration_rank_of, find_channels, kind_named
from pdrstudio.recording.tabular.units import guess_pressure_unit
from pdrstudio.recording.tabular.untitled import value_columns

_NAMED_KINDS: tuple[Sensor | Literal["gravity"], ...] = (
    "accelerometer",
    "gravity",
    "gyroscope",
    "magnetometer",
    "barometer",
)


def sensor_of(kind: Kind | None) -> Sensor:
    """The sensor whose units and flags apply to this kind of stream."""
    return "accelerometer" if kind is None or kind == "gravity" or kind == "linear acceleration" else kind


def role_of(kind: Kind) -> Role:
    """The key of the column flag that names this kind of stream."""
    return "gravity" if kind == "gravity" else sensor_of(kind)


def suggested_channels(sheet: Sheet) -> list[Channel]:
    """The channels that the titles and file name suggest. Calibrated ones come before uncalibrated ones."""
    channels = list(find_channels(sheet.names, sheet.label)) if sheet.has_header else []
    kind = kind_named(sheet.label) if len(sheet.label) > 2 else None
    if sheet.rows is not None and len(channels) == 1:
        # Where rows share one triple, its title may be that of the first sensor alone.
        channels = [replace(channels[0], kind=kind, calibration_rank=calibration_rank_of(sheet.label))]
        channels = [Channel(kind, channels[0].columns[:1])] if kind == "barometer" else channels
    elif kind and not channels:
        channels = _by_file_name(sheet, kind)
    elif not sheet.has_header and len(columns := value_columns(sheet)) == 3:
        channels = [Channel(None, tuple(columns))]
    return sorted(channels, key=lambda channel: channel.calibration_rank)


def chosen_channels(sheet: Sheet, mapping: ColumnMapping) -> list[Channel]:
    named = [Channel(kind, *found) for kind in _NAMED_KINDS if (found := named_columns(sheet, mapping, kind))]
    taken = {column for channel in named for column in channel.columns}
    suggested = [
        channel
        for channel in suggested_channels(sheet)
        if taken.isdisjoint(channel.columns) and (channel.kind is None or role_of(channel.kind) not in mapping.columns)
    ]
    return named + suggested


def named_columns(sheet: Sheet, mapping: ColumnMapping, role: Role) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
    """The columns that the user gave for this role, and their signs."""
    if not (references := mapping.columns.get(role)):
        return None
    if len(references) != (1 if role == "barometer" else 3):
        cause = f"{len(references)} columns were named for the {role}"
        raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[role]} one column for each axis")
    columns, signs = zip(*(find_column(sheet, reference, role) for reference in references), strict=True)
    if len(set(columns)) < len(columns):
        cause = f"one column was named for two axes of the {role}"
        raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[role]} three different columns")
    return columns, signs


def _by_file_name(sheet: Sheet, kind: Kind) -> list[Channel]:
    """The channel of a file that is named after a sensor. Android writes the bias after uncalibrated axes."""
    columns, calibration_rank = value_columns(sheet), calibration_rank_of(sheet.label)
    if kind == "barometer":
        cells = enumerate(sheet.sample[0][1:], 1)
        firsts = {at: Stream(np.zeros(1), np.array([[parse_number(cell)]])) for at, cell in cells if is_number(cell)}
        return [Channel(kind, (at,)) for at, first in firsts.items() if guess_pressure_unit(first)][-1:]
    axes, rest = tuple(columns[:3]), tuple(columns[3:])
    is_steady = all(len({row[at] for row in sheet.sample[:6] if at < len(row)}) <= 2 for at in rest)
    if len(axes) < 3 or not is_steady:
        return []
    return [
        Channel(kind, axes, calibration_rank=2, bias=rest[:3])
        if len(rest) >= 3
        else Channel(kind, axes, calibration_rank=calibration_rank)
    ]
