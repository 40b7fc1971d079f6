"""Distinguishes a table of labels or ground truth from a sensor log."""

from pathlib import Path

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.common.tables import parse_table
from pdrstudio.recording.tabular.titles import find_channels
from pdrstudio.session.exchange import boris, plain


def is_table_of_labels(path: Path, head: str) -> bool:
    """Judges by the file's name and the start of its text."""
    try:
        table = parse_table(head.rpartition("\n")[0] or head, path, (*plain.COLUMNS, *boris.COLUMNS))
        names = tuple(title.strip().lower() for title in table.titles)
        channels = find_channels(names, path.name.lower().partition(".")[0])
        if any(channel.kind for channel in channels) or not any(map(table.has, plain.TIMES)):
            return boris.is_boris(table)
        if all(map(table.has, "xyz")) and len(table) > 20:
            # Noise makes a sensor's axes change direction all the time, and a path's coordinates seldom do.
            changes = np.diff([table.numbers(axis) for axis in "xyz"])
            return bool((changes[:, 1:] * changes[:, :-1] < 0).mean(axis=1).min() < 0.03)
    except InputError:
        return False
    is_mostly_known = 2 * sum(map(table.has, plain.COLUMNS)) > len(names)
    return boris.is_boris(table) or all(map(table.has, "xy")) or is_mostly_known
