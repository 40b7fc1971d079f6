"""Which of a table's time columns go with each sensor."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.tabular.clock import Clock, read_clock
from pdrstudio.recording.tabular.dates import parse_timestamps
from pdrstudio.recording.tabular.titles import Channel, kind_named, time_columns, unit_named
from pdrstudio.recording.tabular.units import FACTORS


def clocks_of(sheet: Sheet, channels: Sequence[Channel], mapping: ColumnMapping, usual_unit: str | None) -> list[Clock]:
    """One for each channel."""
    if not mapping.names_the_clock and (clock := _in_two_parts(sheet)):
        return [clock] * len(channels)
    own = _own_columns(sheet.names, channels)
    columns = [own.get(channel) for channel in channels]
    clocks = {column: read_clock(sheet, mapping, usual_unit, column) for column in dict.fromkeys(columns)}
    return [clocks[column] for column in columns]


def _own_columns(names: Sequence[str], channels: Sequence[Channel]) -> Mapping[Channel, int]:
    """A sensor's own time comes before its axes, after them, or is named after it: whichever fits most sensors."""
    times = time_columns(names)
    before = {channel: at for channel in channels if (at := min(channel.columns) - 1) in times}
    after = {channel: at for channel in channels if (at := max(channel.columns) + 1) in times}
    named = {
        channel: min(alike, key=lambda at: abs(at - channel.columns[0]))
        for channel in channels
        if channel.kind and (alike := [at for at in times if kind_named(names[at]) == channel.kind])
    }
    own = max(named, before, after, key=lambda found: len(set(found.values())))
    return own if len(set(own.values())) > 1 else {}


def _in_two_parts(sheet: Sheet) -> Clock | None:
    """Whole seconds, then a column for the part of a second, as ROS writes `sec` and `nanosec`."""
    for first, second in pairwise(time_columns(sheet.names)):
        unit = unit_named(sheet.name_and_unit(second), "time")
        if unit not in ("ms", "us", "ns") or sheet.holds_text(second):
            continue
        part_s = sheet.numbers(second) * FACTORS["time"][unit]
        if np.any(part_s >= 1) or not np.any(np.diff(part_s) < -0.5):
            continue
        is_text = sheet.holds_text(first)
        whole_s, is_unix = parse_timestamps(sheet.texts(first)) if is_text else (sheet.numbers(first), False)
        if np.any(np.diff(whole_s) == 1) and not np.any(whole_s % 1 > 0):
            return Clock(whole_s + part_s, (first, second), is_text, is_unix)
    return None
