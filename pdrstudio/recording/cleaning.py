"""Making one sensor's samples finite and strictly ordered, and counting what that took."""

from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, runs_of
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.raw import Kind, Stream
from pdrstudio.recording.signals import GAP_S

_LARGEST_VALUE = 1e5
_LARGEST_TIME_S = 1e10
_STRAY_S = 60.0
_RESTART_S = 1.0
# No phone's range is narrower, so a repeated extreme below these is chance.
_SMALLEST_RANGE: dict[Kind, float] = {"accelerometer": 15.0, "linear acceleration": 15.0, "gyroscope": 4.0}


def clean(kind: Kind, stream: Stream, repeats_values: bool) -> tuple[Stream, SensorHealth]:
    stream, unreadable = _readable(kind, stream, repeats_values)
    stream, restarts = _past_restarts(stream)
    backwards = int(np.count_nonzero(np.diff(stream.time_s) < 0))
    if backwards:
        stream = stream.select(np.argsort(stream.time_s, kind="stable"))
    is_stale = _is_stale(stream.values)
    stale_fraction = float(is_stale.mean()) if len(stream) and kind != "barometer" else 0.0
    if repeats_values:
        stream = stream.select(~_briefly(is_stale, stream.time_s))
    repeated = int(np.count_nonzero(np.diff(stream.time_s) == 0))
    if repeated:
        stream = _one_sample_a_time(stream)
    return stream, SensorHealth(
        sensor=kind,
        samples=len(stream),
        rate_hz=round(_rate_hz(stream.time_s), 2),
        backwards_timestamps=backwards + restarts,
        clock_restarts=restarts,
        repeated_timestamps=repeated,
        unreadable_samples=unreadable,
        stale_fraction=round(stale_fraction, 4),
        clipped_samples=_clipped_samples(stream.values, _SMALLEST_RANGE.get(kind, np.inf)),
    )


def _all_axes(holds: Bools) -> Bools:
    return np.logical_and.reduce(list(holds.T))


def _readable(kind: Kind, stream: Stream, repeats_values: bool) -> tuple[Stream, int]:
    """Rows where the sensor is blank, or zero before its first sample, belong to other sensors and are no fault."""
    is_good = _all_axes(np.abs(stream.values) < _LARGEST_VALUE) & (np.abs(stream.time_s) < _LARGEST_TIME_S)
    unreadable = 0 if is_good.all() else int(np.count_nonzero(~is_good & ~_all_axes(np.isnan(stream.values))))
    if (
        len(stream)
        and not stream.values[0].any()
        and (repeats_values or kind not in ("gyroscope", "linear acceleration"))
    ):
        is_good &= np.logical_or.accumulate(~_all_axes(stream.values == 0))
    stream = stream if is_good.all() else stream.select(is_good)
    jumps = np.abs(np.diff(stream.time_s)) > _STRAY_S
    if len(stream) > 10 and 0 < jumps.sum() < len(stream) / 10:
        is_stray = np.append(jumps, True) & np.append(True, jumps)
        stream, unreadable = stream.select(~is_stray), unreadable + int(is_stray.sum())
    return stream, unreadable


def _past_restarts(stream: Stream) -> tuple[Stream, int]:
    """Where the clock starts again, sorting would shuffle two walks together, so the later one is put after a gap."""
    starts = np.flatnonzero(np.diff(stream.time_s) < -_RESTART_S) + 1
    if not 0 < len(starts) <= min(100, len(stream) / 50):
        return stream, 0
    time_s, restarts = stream.time_s.copy(), 0
    for start, end in pairwise([*starts, len(stream)]):
        before_s, after_s = np.sort(time_s[:start]), time_s[start:end]
        nearest = np.searchsorted(before_s, after_s).clip(max=start - 1)
        overlaps = (np.abs(before_s[nearest] - after_s) < 0.1) & (after_s > before_s[0]) & (after_s < before_s[-1])
        is_copy = np.isin(stream.values[start:end][overlaps].sum(axis=1), stream.values[:start].sum(axis=1))
        if overlaps.sum() > 20 and is_copy.mean() < 0.95:
            time_s[start:] += before_s[-1] + _RESTART_S - time_s[start]
            restarts += 1
    return Stream(time_s, stream.values), restarts


def _is_stale(values: Floats) -> Bools:
    is_stale = np.zeros(len(values), dtype=bool)
    is_stale[1:] = _all_axes(values[1:] == values[:-1])
    return is_stale


def _briefly(is_stale: Bools, time_s: Floats) -> Bools:
    """Only the repeats that can go without leaving a gap: a phone at rest may truly read the same for long."""
    brief = is_stale.copy()
    runs = runs_of(is_stale)
    for start, end in runs[time_s[runs[:, 1].clip(max=len(time_s) - 1)] - time_s[runs[:, 0] - 1] > GAP_S]:
        brief[start:end] = False
    return brief


def _one_sample_a_time(stream: Stream) -> Stream:
    """A coarse clock's samples are spread over its tick. Otherwise the first sample of each time is kept."""
    stream = stream.select(~(_is_stale(stream.values) & (np.diff(stream.time_s, prepend=np.nan) == 0)))
    ticks_s, first, counts = np.unique(stream.time_s, return_index=True, return_counts=True)
    if len(ticks_s) < 3 or len(ticks_s) > 0.8 * len(stream):
        return stream.select(first)
    usual_s = np.median(np.diff(ticks_s))
    lengths_s = np.minimum(np.diff(ticks_s, append=ticks_s[-1] + usual_s), 2 * usual_s)
    places = np.arange(len(stream)) - np.repeat(first, counts)
    time_s = stream.time_s + places * np.repeat(lengths_s / counts, counts)
    return Stream(time_s, stream.values).select(np.diff(time_s, prepend=-np.inf) > 0)


def _rate_hz(time_s: Floats) -> float:
    """The mean rate outside gaps. The median interval would flatter a logger that writes in bursts."""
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
