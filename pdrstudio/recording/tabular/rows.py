"""Tables whose rows take turns between sensors or devices."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Words
from pdrstudio.common.errors import InputError
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.raw import Stream
from pdrstudio.recording.tabular.choice import sensor_of
from pdrstudio.recording.tabular.titles import Channel, find_channels, kind_named

_SENSOR_COLUMN = re.compile(r"(sensor|event)?[ _]?(type|name)?|sensor[ _]?id|tag|source")
_DEVICE_COLUMN = re.compile(r"device[ _]?(name|id)?")


def split_by_sensor(sheet: Sheet, channel: Channel, stream: Stream) -> Iterator[tuple[Channel, Stream]]:
    """Takes apart a table whose rows say which sensor their x, y and z belong to."""
    titled = {column for found in find_channels(sheet.names) if found.kind for column in found.columns}
    # Where there is only one triple, its title may be that of the first sensor alone.
    is_bare = channel.kind != "barometer" and (titled.isdisjoint(channel.columns) or titled == set(channel.columns))
    for column, title in enumerate(sheet.names):
        is_sensor_column = bool(title and _SENSOR_COLUMN.fullmatch(title))
        if is_bare and (is_sensor_column or _names_sensors(sheet, column)):
            labels = _labels(sheet, column)
            kinds = {name: kind_named(name) for name in np.unique(labels)[:100].tolist()}
            if len(kinds) > 1 and len(set(kinds.values()) - {None}) >= (1 if is_sensor_column else 2):
                for name, kind in kinds.items():
                    if kind and kind != "barometer" and (not channel.signs or sensor_of(kind) == channel.kind):
                        part = replace(channel, kind=kind, is_uncalibrated="uncal" in name)
                        yield part, stream.select(labels == name)
                return
            _check_one_source(sheet, column, labels, stream)
        elif _DEVICE_COLUMN.fullmatch(title):
            _check_one_source(sheet, column, _labels(sheet, column), stream)
    yield channel, stream


def _names_sensors(sheet: Sheet, column: int) -> bool:
    return sheet.holds_text(column) and any(kind_named(row[column]) for row in sheet.sample if column < len(row))


def _labels(sheet: Sheet, column: int) -> Words:
    return np.char.lower(np.array([label[:60] for label in sheet.texts(column)], dtype=str))


def _check_one_source(sheet: Sheet, column: int, labels: Words, stream: Stream) -> None:
    """A label that changes only now and then marks a stretch of the walk, not another source."""
    labels = labels[np.isfinite(stream.values).all(axis=1)]
    if np.count_nonzero(labels[1:] != labels[:-1]) > len(labels) / 20:
        cause = f"its rows take turns between several sources (see '{sheet.titles[column]}')"
        raise InputError(sheet.path, cause, "keep one device's rows, and label its sensors by name, as acc or gyro")
