"""The time of each row of a table."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.recording import checks
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.tabular.dates import parse_timestamps
from pdrstudio.recording.tabular.references import describe_columns, find_column, references_to
from pdrstudio.recording.tabular.titles import time_columns, time_step_columns, unit_named
from pdrstudio.recording.tabular.units import FACTORS, UNIX_TIMES_S, factor_of, guess_time_unit
from pdrstudio.recording.tabular.untitled import rising_columns

_GIVE_UNIT = "give --time-unit s, ms, us or ns, or --rate HZ if the column only counts rows"
_COUNTER_SPANS = (2.0**16, 2.0**24, 2.0**32)
_WRAP_SLACK_ROWS = 20
_RATE = re.compile(r"(?:rate|freq\w*|odr|fs)\W{1,6}(\d{1,5}(?:[.,]\d+)?)\W{0,2}hz", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row. `is_text` marks dates and times of day, which count from the first sample.

    `findings` apply only if the clock is used. `flag` is the one that sets its speed, with its present value.
    """

    time_s: Floats
    columns: tuple[int, ...] = ()
    is_text: bool = False
    is_unix: bool = False
    findings: tuple[Finding, ...] = ()
    flag: tuple[str, float] | None = None


def read_clock(sheet: Sheet, mapping: ColumnMapping, usual_unit: str | None, column: int | None = None) -> Clock:
    """`usual_unit` is what the format uses when the title does not say. `column` is a sensor's own time column."""
    if mapping.rate_hz:
        return _at_rate(sheet, mapping.rate_hz)
    if mapping.time_step_column:
        return _from_steps(sheet, find_column(sheet, mapping.time_step_column, "time step")[0], mapping.time_unit)
    if mapping.time_column:
        column = find_column(sheet, mapping.time_column, "time")[0]
    elif column is None:
        column = _best_of(sheet, [at for at in time_columns(sheet.names) if any(sheet.cells_of(at))])
    if column is None:
        return _untitled(sheet, mapping.time_unit)
    return _from_times(sheet, column, mapping.time_unit, usual_unit)


def rate_in_header_hz(sheet: Sheet) -> float | None:
    found = _RATE.search(sheet.preamble)
    return (float(found[1].replace(",", ".")) or None) if found else None


def _at_rate(sheet: Sheet, rate_hz: float) -> Clock:
    return Clock(np.arange(len(sheet.numbers(0))) / rate_hz, flag=("--rate", rate_hz))


def _untitled(sheet: Sheet, unit: str | None) -> Clock:
    """With no titled time column, tries time steps, then a rising column, then a rate above the table."""
    if steps := time_step_columns(sheet.names):
        return _from_steps(sheet, steps[0], unit)
    rising = rising_columns(sheet)
    timelike = [at for at in rising if unit or sheet.holds_text(at) or guess_time_unit(sheet.numbers(at))]
    if (column := _best_of(sheet, timelike)) is not None:
        clock = _from_times(sheet, column, unit, None)
        if not sheet.has_header:
            return clock
        message = f"'{sheet.titles[column]}' was taken as the time, since it keeps rising."
        return replace(
            clock, findings=(checks.COLUMNS_INFERRED.found(message, "--time-column overrides that."), *clock.findings)
        )
    if rate_hz := rate_in_header_hz(sheet):
        return _at_rate(sheet, rate_hz)
    cause = f"no column is a time in a clear unit ({describe_columns(sheet)})"
    fix = "name it with --time-column and --time-unit, or its steps with --time-step-column, or give --rate HZ"
    raise NeedsMapping(sheet.path, cause, fix)


def _from_times(sheet: Sheet, column: int, given_unit: str | None, usual_unit: str | None) -> Clock:
    if sheet.holds_text(column):
        if given_unit and factor_of("time", given_unit) != 1:
            raise NeedsMapping(sheet.path, f"'{sheet.titles[column]}' holds dates, in no unit", "leave out --time-unit")
        time_s, is_unix = parse_timestamps(sheet.texts(column))
        if not np.isfinite(time_s).any():
            cause = f"'{sheet.titles[column]}' holds neither numbers nor dates"
            raise NeedsMapping(sheet.path, cause, "name another column with --time-column, or give --rate HZ")
        return Clock(time_s, (column,), is_text=True, is_unix=is_unix)
    times = sheet.numbers(column)
    changes = np.diff(times[:2000])
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    if (
        min(rises, falls) > max(10, 0.6 * max(rises, falls))
        and np.nanmedian(np.abs(changes)) > np.nanstd(times[:2000]) / 4
    ):
        cause = f"'{sheet.titles[column]}' falls as often as it rises, so it is no time"
        steps = references_to(sheet, [column], with_source=False)
        raise NeedsMapping(sheet.path, cause, f"give --time-step-column {steps} if it holds steps, or else --rate HZ")
    return _in_seconds(sheet, column, _unwrapped(times), given_unit, usual_unit)


def _from_steps(sheet: Sheet, column: int, unit: str | None) -> Clock:
    steps = np.nan_to_num(sheet.numbers(column))
    return _in_seconds(sheet, column, np.cumsum(steps) - steps[:1], unit, None)


def _in_seconds(sheet: Sheet, column: int, times: Floats, given_unit: str | None, usual_unit: str | None) -> Clock:
    factor, findings = _time_factor(sheet, column, times, given_unit, usual_unit)
    time_s = times / round(1 / factor) if factor in (1e-3, 1e-6, 1e-9) else times * factor
    return Clock(time_s, (column,), findings=findings, flag=("--time-unit", factor))


def _unwrapped(ticks: Floats) -> Floats:
    """Unwraps a counter that overflows, as 32 bits of microseconds do every 71 minutes."""
    rows = np.flatnonzero(np.isfinite(ticks))
    changes = np.diff(ticks[rows])
    if not np.any(changes < -_COUNTER_SPANS[0] / 2):
        return ticks
    usual = np.median(changes)
    for span in _COUNTER_SPANS:
        wraps = np.abs(changes + span) <= min(_WRAP_SLACK_ROWS * max(usual, 1), span / 50)
        if wraps.any() and np.ptp(ticks[rows]) < span:
            ticks = ticks.copy()
            ticks[rows[1:]] += span * np.cumsum(wraps)
            break
    return ticks


def _time_factor(
    sheet: Sheet, column: int, times: Floats, given: str | None, usual: str | None
) -> tuple[float, tuple[Finding, ...]]:
    if given:
        if (factor := factor_of("time", given)) is None:
            raise NeedsMapping(sheet.path, f"'{given}' is not a unit of time", _GIVE_UNIT)
        return factor, ()
    stated, guessed = unit_named(sheet.name_and_unit(column), "time"), guess_time_unit(times)
    if stated and guessed and FACTORS["time"][stated] < FACTORS["time"][guessed]:
        cause = f"'{sheet.titles[column]}' says {stated}, but its values look like {guessed}"
        raise NeedsMapping(sheet.path, cause, _GIVE_UNIT)
    if (unit := stated or guessed or usual) is None:
        interval = np.nanmedian(np.diff(times))
        cause = f"the unit of '{sheet.titles[column]}' is unclear (it rises by {interval:g} a row)"
        raise NeedsMapping(sheet.path, cause, _GIVE_UNIT)
    if unit not in (stated, usual, "s") and not UNIX_TIMES_S[0] < np.nanmedian(times) * FACTORS["time"][unit]:
        what = f"'{sheet.titles[column]}'" if sheet.has_header else "The time"
        message = f"{what} was read as {unit}, going by its values."
        return FACTORS["time"][unit], (
            checks.UNIT_INFERRED.found(message, "--time-unit overrides that.", subject="time"),
        )
    return FACTORS["time"][unit], ()


def _best_of(sheet: Sheet, columns: list[int]) -> int | None:
    """The first time column with nearly the finest resolution. Numeric columns come before text."""
    if len(columns) < 2:
        return next(iter(columns), None)
    columns = sorted(columns, key=sheet.holds_text)
    ticks = [_ticks(sheet, column) for column in columns]
    return next(column for column, count in zip(columns, ticks, strict=True) if count >= 0.9 * max(ticks))


def _ticks(sheet: Sheet, column: int) -> int:
    """How often the column rises in its first rows, less how often it falls."""
    times = (
        parse_timestamps(sheet.texts(column)[:2000])[0] if sheet.holds_text(column) else sheet.numbers(column)[:2000]
    )
    return max(0, int(np.nansum(np.sign(np.diff(times)))))
