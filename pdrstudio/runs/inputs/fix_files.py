"""A table of position fixes, in map metres or in degrees."""

import dataclasses
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.common.tables import Table, parse_table
from pdrstudio.common.text import read_text
from pdrstudio.recording.location import ACCURACY_PER_SD, NAMES_TRUTH
from pdrstudio.recording.tabular.titles import find_channels
from pdrstudio.runs.checks import FIXES_ROWS_LEFT_OUT
from pdrstudio.tracking.fixes import Fixes

_COLUMN_NAMES = {  # the best first
    "t": ("t", "time_s", "seconds_elapsed", "time", "timestamp"),
    "x": ("x", "x_m"),
    "y": ("y", "y_m"),
    "lat": ("lat", "latitude", "lat_deg", "latitude_deg"),
    "lon": ("lon", "longitude", "lng", "long", "lon_deg", "longitude_deg"),
    "sd_m": ("sd_m", "sd"),
    "accuracy": ("accuracy_m", "horizontal_accuracy", "horizontalaccuracy", "accuracy"),
    "floor": ("floor",),
}
_OWN_UNIT = re.compile(r"\s*[\[(](s|m|deg|°)[\])]$")


class GivenFixes(NamedTuple):
    """With `is_degrees`, `fixes.xy_m` still holds latitudes and longitudes."""

    fixes: Fixes
    is_degrees: bool
    findings: tuple[Finding, ...] = ()


def read_fixes(path: Path) -> GivenFixes:
    table = _table_of(read_text(path), path)
    if not (table.has("t") and (axes := _axes_of(table))):
        cause = f"not a table of fixes (its header is: {', '.join(table.titles)[:100]})"
        raise InputError(path, cause, "give it the columns t,x,y in seconds and metres, or t,lat,lon")
    rows = np.column_stack([table.numbers(column) for column in ("t", *axes)])
    is_whole, is_degrees = np.isfinite(rows).all(axis=1), axes[0] == "lat"
    if is_degrees:
        _refuse(
            table,
            (np.abs(rows[:, 1:]) > (90, 180)).any(axis=1),
            "it is no place on Earth",
            "give lat and lon in degrees, each under its own name",
        )
        is_whole &= rows[:, 1:].any(axis=1)  # a receiver writes zeros until it has a fix
    if not is_whole.any():
        raise InputError(path, f"no row gives t, {' and '.join(axes)}", "fill it in, or track without fixes")
    sd_m = _optional(table, "sd_m") if table.has("sd_m") else _optional(table, "accuracy") / ACCURACY_PER_SD
    _refuse(
        table,
        is_whole & (sd_m <= 0),
        "the standard deviation or accuracy is not above zero",
        "give metres, or leave the cell empty",
    )
    floor = _optional(table, "floor")
    floor[floor % 1 > 0] = np.nan  # a landing between two floors is on neither
    findings = table.findings
    if not is_whole.all():
        count, line = counted(int((~is_whole).sum()), "row"), table.line_of(int(is_whole.argmin()))
        findings += (
            FIXES_ROWS_LEFT_OUT.found(f"{path.name}: left out {count} with no time or place, from line {line}."),
        )
    # Sorts by time, and counts a repeated row once.
    kept = np.flatnonzero(is_whole)[np.unique(rows[is_whole], axis=0, return_index=True)[1]]
    return GivenFixes(Fixes(rows[kept, 0], rows[kept, 1:], sd_m[kept], floor[kept]), is_degrees, findings)


def looks_like_fixes(path: Path, head: str) -> bool:
    """Judged by the file's name and first lines. A bare t,x,y is more often the truth."""
    try:
        table = _table_of(head.rpartition("\n")[0] or head, path)
    except InputError:
        return False
    name, axes = path.name.lower(), _axes_of(table)
    has_sensor = any(channel.kind for channel in find_channels(tuple(title.lower() for title in table.titles)))
    if has_sensor or NAMES_TRUTH.search(name) or not (table.has("t") and axes):
        return False
    return "fix" in name or "lat" in axes or table.has("sd_m")


def _table_of(text: str, path: Path) -> Table:
    """With each column under its standard name."""
    table = parse_table(text, path, [each for aliases in _COLUMN_NAMES.values() for each in aliases])
    names = [_OWN_UNIT.sub("", column).replace(" ", "_") for column in table.columns]
    meanings = {next((each for each in aliases if each in names), None): key for key, aliases in _COLUMN_NAMES.items()}
    return dataclasses.replace(table, columns=tuple(meanings.get(name, "") for name in names))


def _axes_of(table: Table) -> tuple[str, ...]:
    return next((axes for axes in (("x", "y"), ("lat", "lon")) if all(map(table.has, axes))), ())


def _optional(table: Table, column: str) -> Floats:
    return table.numbers(column) if table.has(column) else np.full(len(table), np.nan)


def _refuse(table: Table, is_invalid: Bools, cause: str, fix: str) -> None:
    if is_invalid.any():
        raise InputError(table.path, f"line {table.line_of(int(is_invalid.argmax()))}: {cause}", fix)
