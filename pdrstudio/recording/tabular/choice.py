"""Which columns of a table to read: those the user named, and else those that the titles suggest."""

import re
from dataclasses import replace

from pdrstudio.recording.files.sheet import Sheet, name_of
from pdrstudio.recording.mapping import COLUMN_FLAGS, NeedsMapping
from pdrstudio.recording.options import ColumnMapping, Sensor
from pdrstudio.recording.raw import Kind
from pdrstudio.recording.tabular.titles import Channel, find_channels


def sensor_of(kind: Kind | None) -> Sensor:
    """Whose units and flags a kind of stream shares."""
    return "accelerometer" if kind is None or kind == "gravity" or kind == "linear acceleration" else kind


def suggested_channels(sheet: Sheet) -> list[Channel]:
    """A calibrated sensor comes before its uncalibrated twin."""
    if not sheet.has_header:
        return [Channel(None, (1, 2, 3))] if len(sheet.titles) == 4 else []
    channels = find_channels(sheet.names, re.sub(r"(\.[a-z]{2,4})+$", "", sheet.path.name.lower()))
    return sorted(channels, key=lambda channel: channel.is_uncalibrated)


def chosen_channels(sheet: Sheet, mapping: ColumnMapping) -> list[Channel]:
    named = []
    for sensor, references in mapping.columns.items():
        if len(references) not in (0, 1 if sensor == "barometer" else 3):
            cause = f"{len(references)} columns were named for the {sensor}"
            raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[sensor]} one column for each axis")
        found = [find_column(sheet, reference, sensor) for reference in references]
        if len({column for column, _ in found}) < len(found):
            cause = f"one column was named for two axes of the {sensor}"
            raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[sensor]} three different columns")
        if found:
            named.append(Channel(sensor, tuple(column for column, _ in found), signs=tuple(sign for _, sign in found)))
    taken = {column for channel in named for column in channel.columns}
    suggested = [
        channel
        for channel in suggested_channels(sheet)
        if taken.isdisjoint(channel.columns)
        and (channel.kind == "gravity" or sensor_of(channel.kind) not in mapping.columns)
    ]
    if "accelerometer" in mapping.units:
        suggested = [replace(channel, kind=channel.kind or "accelerometer") for channel in suggested]
    return named + suggested


def find_column(sheet: Sheet, reference: str, quantity: str) -> tuple[int, int]:
    """The index of a column given by title or number, and -1 if it is to be negated."""
    name = name_of(reference)
    for wanted, sign in ((name, 1), (name.removeprefix("-"), -1)):
        if wanted in sheet.names:
            return sheet.names.index(wanted), sign
        if wanted.isdecimal() and 1 <= int(wanted) <= len(sheet.names):
            return int(wanted) - 1, sign
    cause = f"it has no column '{reference}' ({describe_columns(sheet)})"
    raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[quantity]} titles, or numbers from 1")


def describe_columns(sheet: Sheet) -> str:
    if not sheet.has_header:
        return f"it has {len(sheet.titles)} columns and no header"
    titles = ", ".join(filter(None, sheet.titles))
    return f"its columns are {titles[:100]}{'…' if len(titles) > 100 else ''}"
