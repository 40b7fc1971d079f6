"""Makes one sensor's samples finite and strictly ordered in time, and counts the faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.recording import checks
from pdrstudio.recording.batched_times import respace_batches, spread_over_ticks
from pdrstudio.recording.clock_steps import ClockStep, correct_clock_steps, find_clock_steps
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.raw import UNIT_SYMBOLS, Kind, Stream
from pdrstudio.recording.signals import GAP_S

_MAX_VALUE = 1e5
_MAX_TIME_S = 1e10
_OUTLIER_TIME_S = 60.0
_MOVING_MPS2 = 1.0
# No phone's range is narrower, so a repeated extreme below these is not clipping.
_MIN_RANGE: dict[Kind, float] = {"accelerometer": 15.0, "linear acceleration": 15.0, "gyroscope": 4.0}
# The widest ranges of phones' chips, on one axis: 32 g, 2000°/s, 4900 µT, and 260 to 1260 hPa.
_RANGE: dict[Kind, tuple[float, float]] = {
    "accelerometer": (-320.0, 320.0),
    "linear acceleration": (-330.0, 330.0),
    "gravity": (-320.0, 320.0),
    "gyroscope": (-41.0, 41.0),  # some chips report a sixth beyond their nominal range
    "magnetometer": (-5000.0, 5000.0),
    "barometer": (250.0, 1270.0),
}
# A spike is one sample that differs by this much from both neighbours, while they agree with each other.
_MIN_SPIKE: dict[Kind, float] = {
    "accelerometer": 60.0,
    "linear acceleration": 60.0,
    "gravity": 8.0,
    "gyroscope": 15.0,
    "magnetometer": 200.0,
    "barometer": 3.0,
}


@dataclass(frozen=True, eq=False)
class Cleaned:
    stream: Stream
    health: SensorHealth
    clock_steps: Sequence[ClockStep]
    findings: list[Finding]


def clean(kind: Kind, stream: Stream, repeats_values: bool, clock_steps: Sequence[ClockStep] | None = None) -> Cleaned:
    """Pass the accelerometer's `clock_steps`, so that all sensors are corrected alike. None searches for them."""
    if not (repeats_values or clock_steps) and (untouched := _if_clean(kind, stream)):
        return untouched
    zeros_s = stream.time_s[_all_axes(stream.values == 0)]
    stream, unreadable = _readable(kind, stream, repeats_values)
    trailing_zeros_s = zeros_s[zeros_s > stream.time_s.max(initial=-np.inf)] if kind == "accelerometer" else zeros_s[:0]
    clock_steps = find_clock_steps(stream) if clock_steps is None else clock_steps
    stream = Stream(correct_clock_steps(stream.time_s, clock_steps), stream.values)
    backwards = int(np.count_nonzero(np.diff(stream.time_s) < 0))
    if backwards:
        stream = stream.select(np.argsort(stream.time_s, kind="stable"))
    impossible = _impossible_rows(kind, stream.values)
    findings = [_impossible_finding(kind, stream, impossible)] if len(impossible) else []
    if len(impossible):
        stream = stream.select(np.delete(np.arange(len(stream)), impossible))
    if len(trailing_zeros_s) and np.ptp(trailing_zeros_s) > GAP_S:
        message = f"The accelerometer reads zero for the last {np.ptp(trailing_zeros_s):.1f} s, which were left out."
        findings.append(checks.GAP.found(message, span_s=trailing_zeros_s[[0, -1]]))
    is_stale = _is_stale(stream.values)
    if repeats_values:
        stream = stream.select(~_short_repeats(is_stale, stream.time_s))
    repeated = int(np.count_nonzero(np.diff(stream.time_s) == 0))
    if repeated:
        stream = stream.select(~(_is_stale(stream.values) & (np.diff(stream.time_s, prepend=np.nan) == 0)))
    if (even := respace_batches(stream)) is not stream:
        stream = even
    elif repeated:
        stream = _one_sample_a_time(stream)
    health = SensorHealth(
        sensor=kind,
        samples=len(stream),
        rate_hz=round(_rate_hz(stream.time_s), 2),
        backwards_timestamps=backwards + len(clock_steps),
        clock_restarts=len(clock_steps),
        repeated_timestamps=repeated,
        unreadable_samples=unreadable,
        stale_fraction=_stale_fraction(kind, is_stale),
        clipped_samples=_clipped_samples(stream.values, _MIN_RANGE.get(kind, np.inf)),
        impossible_samples=len(impossible),
    )
    return Cleaned(stream, health, clock_steps, findings)


def _if_clean(kind: Kind, stream: Stream) -> Cleaned | None:
    """The fast path for a stream without faults. None if it needs the full cleaning."""
    time_s, values = stream.time_s, stream.values
    if (
        len(stream) < 3
        or not abs(time_s[0]) < _MAX_TIME_S
        or _all_axes(values == 0).any()
        or respace_batches(stream) is not stream
    ):
        return None
    intervals_s, least, most = time_s[1:] - time_s[:-1], values.min(), values.max()
    if not (
        0 < intervals_s.min() <= intervals_s.max() <= GAP_S and _RANGE[kind][0] <= least <= most <= _RANGE[kind][1]
    ):
        return None
    if most - least > _MIN_SPIKE[kind] and len(_impossible_rows(kind, values)):
        return None
    smallest_range = _MIN_RANGE.get(kind, np.inf)
    health = SensorHealth(
        sensor=kind,
        samples=len(stream),
        rate_hz=round(float(len(intervals_s) / (time_s[-1] - time_s[0])), 2),
        stale_fraction=_stale_fraction(kind, _is_stale(values)),
        clipped_samples=_clipped_samples(values, smallest_range) if max(most, -least) >= smallest_range else 0,
    )
    return Cleaned(stream, health, (), [])


def _stale_fraction(kind: Kind, is_stale: Bools) -> float:
    """Pressure and fused gravity may truly stay the same."""
    return 0.0 if kind in ("barometer", "gravity") else round(np.count_nonzero(is_stale) / max(1, len(is_stale)), 4)


def _all_axes(holds: Bools) -> Bools:
    return reduce(np.logical_and, holds.T)


def _readable(kind: Kind, stream: Stream, repeats_values: bool) -> tuple[Stream, int]:
    """Drops unusable rows, and counts those that are faults. Blanks and placeholder zeros only mean "no sample"."""
    is_good = _all_axes(np.abs(stream.values) < _MAX_VALUE) & (np.abs(stream.time_s) < _MAX_TIME_S)
    unreadable = 0 if is_good.all() else int(np.count_nonzero(~is_good & ~_all_axes(np.isnan(stream.values))))
    is_zero = _all_axes(stream.values == 0)
    if kind in ("accelerometer", "gravity", "magnetometer"):
        is_good &= ~is_zero
    elif repeats_values or kind == "barometer":
        is_good &= np.logical_or.accumulate(~is_zero)
    stream = stream if is_good.all() else stream.select(is_good)
    jumps = np.abs(np.diff(stream.time_s)) > _OUTLIER_TIME_S
    if len(stream) > 10 and 0 < jumps.sum() < len(stream) / 10:
        is_outlier = np.append(jumps, True) & np.append(True, jumps)
        stream, unreadable = stream.select(~is_outlier), unreadable + int(is_outlier.sum())
    return stream, unreadable


def _impossible_rows(kind: Kind, values: Floats) -> Ints:
    (lowest, highest), spike = _RANGE[kind], _MIN_SPIKE[kind]
    if len(values) < 3 or (lowest <= (least := values.min()) and values.max() <= min(highest, least + spike)):
        return np.empty(0, dtype=np.int64)
    is_impossible = np.zeros(len(values), dtype=bool)
    for axis in values.T:
        is_impossible |= (axis < lowest) | (axis > highest)
        rows = np.flatnonzero(np.abs(np.diff(axis[:-1])) > spike) + 1
        is_impossible[rows] |= np.abs(axis[rows + 1] - axis[rows - 1]) < np.abs(axis[rows] - axis[rows - 1]) / 8
    return np.flatnonzero(is_impossible)


def _impossible_finding(kind: Kind, stream: Stream, rows: Ints) -> Finding:
    """A few isolated samples are only a note, since interpolation replaces them."""
    departures = np.abs(stream.values[rows] - np.median(stream.values[:: 1 + len(stream) // 1000], axis=0))
    row, axis = np.unravel_index(np.argmax(departures), departures.shape)
    at_s, unit = stream.time_s[rows[row]], UNIT_SYMBOLS[kind]
    message = (
        f"The {kind} has {counted(len(rows), 'sample')} that no phone can measure, left out: "
        f"{'the worst' if len(rows) > 1 else 'it'} reads {stream.values[rows[row], axis]:.4g} {unit} at {at_s:.2f} s."
    )
    if len(rows) <= max(3, len(stream) / 1000):
        return checks.IMPOSSIBLE.found(message, "", severity="note", span_s=(at_s, at_s), subject=kind)
    return checks.IMPOSSIBLE.found(message, span_s=stream.time_s[rows[[0, -1]]], subject=kind)


def _is_stale(values: Floats) -> Bools:
    is_stale = np.zeros(len(values), dtype=bool)
    is_stale[1:] = _all_axes(values[1:] == values[:-1])
    return is_stale


def _short_repeats(is_stale: Bools, time_s: Floats) -> Bools:
    """Marks the repeats that can be dropped without leaving a gap. A phone at rest may read the same for long."""
    brief = is_stale.copy()
    runs = runs_of(is_stale)
    for start, end in runs[time_s[runs[:, 1].clip(max=len(time_s) - 1)] - time_s[runs[:, 0] - 1] > GAP_S]:
        brief[start:end] = False
    return brief


def _one_sample_a_time(stream: Stream) -> Stream:
    """A coarse clock's samples are spread over its tick. Otherwise the first sample of each time is kept."""
    firsts = np.flatnonzero(np.diff(stream.time_s, prepend=-np.inf))
    return spread_over_ticks(stream) if 3 <= len(firsts) <= 0.8 * len(stream) else stream.select(firsts)


def _rate_hz(time_s: Floats) -> float:
    """The mean rate outside gaps. The median interval would overstate the rate of a logger that writes in bursts."""
    intervals_s = np.diff(time_s)
    if not len(intervals_s):
        return 0.0
    return float(1 / max(intervals_s[intervals_s <= max(GAP_S, 5 * np.median(intervals_s))].mean(), 1e-9))


def _clipped_samples(values: Floats, smallest_range: float) -> int:
    """Samples that sit at an axis's extreme next to another that does."""
    is_clipped = np.zeros(len(values), dtype=bool)
    for axis in values.T if len(values) else ():
        for extreme in (axis.min(), axis.max()):
            if abs(extreme) >= smallest_range:
                at_extreme = np.abs(axis - extreme) <= 2e-4 * abs(extreme)
                if at_extreme.sum() >= 3 and (at_extreme[1:] & at_extreme[:-1]).any():
                    is_clipped |= at_extreme
    return int(is_clipped.sum())


def frozen_rows(time_s: Floats, values: Floats) -> Bools:
    """Marks rows where the logger kept repeating its last values. Unlike a rest, that begins or ends abruptly."""
    is_stale, is_frozen = _is_stale(values), np.zeros(len(time_s), dtype=bool)
    runs = runs_of(is_stale)
    for start, end in runs[time_s[runs[:, 1] - 1] - time_s[runs[:, 0] - 1] > GAP_S]:
        first, last = np.searchsorted(time_s, [time_s[start] - 0.5, time_s[end - 1] + 0.5])
        sides = [rows for rows in (slice(first, start), slice(end, last)) if len(values[rows]) > 1]
        is_frozen[start:end] = start > 1 and any(
            np.ptp(values[rows, :3], axis=0).max() > _MOVING_MPS2 or not is_stale[rows].any() for rows in sides
        )
    is_frozen[-1] = False  # so that a frozen end is a gap too
    return is_frozen
