"""A downsampled part of a log, of bounded size, so that a test is cheap however long the walk is."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.recording.raw import Stream
from pdrstudio.recording.signals import GAP_S

_RATE_HZ = 25.0
_WINDOW_S = 8.0
_LOG_PER_WINDOW_S = 20.0
_WINDOW_COUNT_RANGE = (3, 24)
_MIN_DURATION_S = 2.5


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Windows spread from the log's start to its end. A signal on them has the shape (3, windows, samples).

    Attributes:
        rows: The log's rows that each sample averages, with shape (rows, windows, samples).
    """

    rows: Ints
    row_time_s: Floats
    interval_s: Floats
    rate_hz: float

    @classmethod
    def of(cls, time_s: Floats) -> "Excerpt | None":
        """For rising times. None if the log is too short, slow or broken up to show anything."""
        intervals_s = np.diff(time_s[:: 1 + len(time_s) // 500]) / (1 + len(time_s) // 500)
        if len(intervals_s) < 20 or not 0 < (usual_s := np.sort(intervals_s)[len(intervals_s) // 2]) < 0.11:
            return None
        averaged = max(1, int(1.05 / (usual_s * _RATE_HZ)))
        # No window spans a gap, so frequent gaps shorten the windows.
        ends = np.append(np.flatnonzero(np.diff(time_s) > GAP_S) + 1, len(time_s))
        parts = np.diff(ends, prepend=0)
        usable = np.sort(parts[parts * usual_s > _MIN_DURATION_S + averaged * usual_s])
        if not len(usable):
            return None
        typical = usable[np.searchsorted(np.cumsum(usable), usable.sum() / 2)]
        samples = min(typical // averaged, round(_WINDOW_S / (usual_s * averaged)))
        fitting = np.flatnonzero(np.arange(len(time_s)) + samples * averaged <= np.repeat(ends, parts))
        wanted = min(max(len(time_s) * usual_s / _LOG_PER_WINDOW_S, _WINDOW_COUNT_RANGE[0]), _WINDOW_COUNT_RANGE[1])
        wanted *= _WINDOW_S / (samples * averaged * usual_s) if len(parts) > 1 else 1
        count = min(int(wanted), round(parts[parts >= samples * averaged].sum() / (samples * averaged)))
        starts = fitting[np.arange(count) * (len(fitting) - 1) // max(1, count - 1)]
        rows = np.arange(averaged)[:, None, None] + starts[:, None] + averaged * np.arange(samples)
        mean_s = time_s[rows].sum(axis=0) / averaged
        interval_s = np.empty_like(mean_s)
        interval_s[:, 1:] = mean_s[:, 1:] - mean_s[:, :-1]
        interval_s[:, 0] = interval_s[:, 1]
        return cls(rows, time_s[rows], interval_s, float(1 / (usual_s * averaged)))

    @property
    def duration_s(self) -> float:
        return float(self.interval_s.sum())

    def cut(self, values: Floats) -> Floats:
        """Extracts the windows from values that have a row for each of the log's times."""
        return np.ascontiguousarray(values.take(self.rows, axis=0).sum(axis=0).transpose(2, 0, 1)) / len(self.rows)

    def resample(self, stream: Stream) -> Floats | None:
        """Interpolates a clean stream to the windows. None unless it covers most of them."""
        if len(stream) < 2:
            return None
        if np.mean((self.row_time_s >= stream.time_s[0]) & (self.row_time_s <= stream.time_s[-1])) < 0.8:
            return None
        return np.stack([np.interp(self.row_time_s, stream.time_s, axis).mean(axis=0) for axis in stream.values.T])


def lengths(vectors: Floats) -> Floats:
    """The Euclidean norm along the first axis."""
    return np.sqrt((vectors * vectors).sum(axis=0))
