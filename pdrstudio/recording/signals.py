"""Resamples a recording to a uniform rate, as filters need."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints, interpolate_columns
from pdrstudio.recording.model import Recording

GAP_S = 0.35  # a gap this long could hide a whole step
BRIDGE_S = 2.0  # filters see no more of a gap than this, so that a pause of hours costs no memory


@dataclass(frozen=True, eq=False)
class Signals:
    """Samples `1 / rate_hz` apart, except inside `gaps_s`, where they are filler. Read times from `time_s`."""

    time_s: Floats
    rate_hz: float
    acceleration_mps2: Floats
    gyroscope_radps: Floats | None
    magnetic_ut: Floats | None
    pressure_hpa: Floats | None
    has_gravity: bool
    gaps_s: Floats

    def samples(self, duration_s: float) -> int:
        """How many samples span a duration; at least one."""
        return max(1, round(duration_s * self.rate_hz))

    def index_at(self, time_s: Floats) -> Ints:
        """The sample nearest to each time."""
        return np.rint(np.interp(time_s, self.time_s, np.arange(len(self.time_s)))).astype(np.int64)

    def in_gap(self, time_s: Floats) -> Bools:
        edges_s = self.gaps_s.ravel()
        return (np.searchsorted(edges_s, time_s, "left") % 2 == 1) & (
            np.searchsorted(edges_s, time_s, "right") % 2 == 1
        )


def find_gaps_s(time_s: Floats) -> Floats:
    """The start and end of each gap, with shape (n, 2)."""
    before = np.flatnonzero(np.diff(time_s) > GAP_S)
    return np.column_stack([time_s[before], time_s[before + 1]])


def resample(recording: Recording, rate_hz: float = 50.0, kind: Literal["linear", "cubic"] = "linear") -> Signals:
    gaps_s = find_gaps_s(recording.time_s)
    time_s, is_filler = _even_clock(recording.time_s, gaps_s, rate_hz)

    on_clock = _resampler(recording.time_s, time_s, is_filler, rate_hz, kind)

    gyroscope = None if recording.gyroscope_radps is None else on_clock(recording.gyroscope_radps)
    if gyroscope is not None:
        gyroscope[is_filler] = 0.0  # do not integrate a rotation that was not measured
    return Signals(
        time_s=time_s,
        rate_hz=rate_hz,
        acceleration_mps2=on_clock(recording.acceleration_mps2),
        gyroscope_radps=gyroscope,
        magnetic_ut=None if recording.magnetic_ut is None else on_clock(recording.magnetic_ut),
        pressure_hpa=None if recording.pressure_hpa is None else on_clock(recording.pressure_hpa[:, None])[:, 0],
        has_gravity=recording.has_gravity,
        gaps_s=gaps_s,
    )


def _even_clock(time_s: Floats, gaps_s: Floats, rate_hz: float) -> tuple[Floats, Bools]:
    pieces, is_filler = [], []
    for index, (start_s, end_s) in enumerate(pairwise([time_s[0], *gaps_s.ravel(), time_s[-1]])):
        if index % 2:
            piece = np.linspace(start_s, end_s, int(min(end_s - start_s, BRIDGE_S) * rate_hz) + 1)[1:-1]
        else:
            piece = start_s + np.arange(int((end_s - start_s) * rate_hz + 1e-6) + 1) / rate_hz
        pieces.append(piece)
        is_filler.append(np.full(len(piece), bool(index % 2)))
    return np.concatenate(pieces), np.concatenate(is_filler)


def _resampler(
    time_s: Floats, new_time_s: Floats, is_filler: Bools, rate_hz: float, kind: str
) -> Callable[[Floats], Floats]:
    """What depends on the two clocks alone is worked out once, for all the sensors."""
    intervals_s = np.diff(time_s)

    def linear(values: Floats) -> Floats:
        return interpolate_columns(new_time_s, time_s, values)

    def cubic(values: Floats) -> Floats:
        from scipy.interpolate import CubicSpline

        resampled = linear(values)
        resampled[~is_filler] = CubicSpline(time_s, values)(new_time_s[~is_filler])
        return resampled

    if len(time_s) < 4:
        return linear
    if np.median(intervals_s) * rate_hz >= 0.75:
        return cubic if kind == "cubic" else linear

    # Averaging over each new interval stops aliasing and keeps the gyroscope's integral exact.
    intervals_s[intervals_s > GAP_S] = 0.0
    from_s, to_s = new_time_s - 0.5 / rate_hz, new_time_s + 0.5 / rate_hz

    def inside(areas: Floats) -> Floats:
        integral = np.concatenate([[0.0], np.cumsum(areas)])
        return np.interp(to_s, time_s, integral) - np.interp(from_s, time_s, integral)

    covered_s = inside(intervals_s)
    is_empty = is_filler | (covered_s <= 1e-6)
    covered_s[is_empty] = 1.0

    def averaged(values: Floats) -> Floats:
        means = np.column_stack([inside((each[1:] + each[:-1]) / 2 * intervals_s) / covered_s for each in values.T])
        if is_empty.any():
            means[is_empty] = interpolate_columns(new_time_s[is_empty], time_s, values)
        return means

    return averaged
