"""A line of samples that can be drawn quickly at any zoom without losing its peaks."""

from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Floats

_BLOCK = 32  # samples summarised by one entry of the coarse level


class Series:
    """Times rise. A NaN value breaks the line."""

    def __init__(self, time_s: Floats, values: Floats) -> None:
        self.time_s = np.ascontiguousarray(time_s, dtype=float)
        self.values = np.where(np.isfinite(values), values, np.nan).astype(float)

    def broken_after(self, indices: np.ndarray) -> "Series":
        """With no line from each of these samples to the next."""
        time_s = np.insert(self.time_s, indices + 1, self.time_s[indices])
        return Series(time_s, np.insert(self.values, indices + 1, np.nan))

    @cached_property
    def extent(self) -> tuple[float, float] | None:
        return extent_of(self.values)

    def value_at(self, time_s: float) -> float:
        """The nearest sample; NaN outside the line."""
        if not len(self.time_s) or not self.time_s[0] <= time_s <= self.time_s[-1]:
            return np.nan
        after = int(np.searchsorted(self.time_s, time_s))
        nearer_before = after > 0 and time_s - self.time_s[after - 1] < self.time_s[after] - time_s
        return float(self.values[after - nearer_before])

    def decimated(self, start_s: float, end_s: float, pixels: int) -> tuple[Floats, Floats]:
        """The samples in view and one beyond each side. Where they are dense, the minimum and maximum of each pixel."""
        first = max(0, int(np.searchsorted(self.time_s, start_s)) - 1)
        last = int(np.searchsorted(self.time_s, end_s)) + 1
        count = len(self.time_s[first:last])
        if count <= 2 * pixels:
            return self.time_s[first:last], self.values[first:last]
        if count > 2 * _BLOCK * pixels:
            time_s, lows, highs = (level[first // _BLOCK : -(-last // _BLOCK)] for level in self._coarse)
        else:
            time_s, lows, highs = self.time_s[first:last], self.values[first:last], self.values[first:last]
        # Pixel edges are fixed on the clock, not on the view, so that the line does not shimmer while it scrolls.
        pixel_s = (end_s - start_s) / pixels
        edges_s = (np.floor(start_s / pixel_s) + np.arange(pixels + 2)) * pixel_s
        edges_s[0] = -np.inf
        starts = np.searchsorted(time_s, edges_s)
        starts = starts[starts < np.append(starts[1:], len(time_s))]
        pairs = np.column_stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])
        pairs[1::2] = pairs[1::2, ::-1]  # alternating up and down halves the length to draw
        decimated_s, values = np.repeat(time_s[starts], 2), pairs.ravel()
        breaks = self._breaks_s[(self._breaks_s >= decimated_s[0]) & (self._breaks_s <= decimated_s[-1])]
        if not len(breaks):
            return decimated_s, values
        at = np.unique(np.searchsorted(decimated_s, breaks, "right"))
        return np.insert(decimated_s, at, decimated_s[at - 1]), np.insert(values, at, np.nan)

    @cached_property
    def _coarse(self) -> tuple[Floats, Floats, Floats]:
        starts = np.arange(0, len(self.values), _BLOCK)
        return self.time_s[starts], np.fmin.reduceat(self.values, starts), np.fmax.reduceat(self.values, starts)

    @cached_property
    def _breaks_s(self) -> Floats:
        return self.time_s[np.isnan(self.values)]


def extent_of(values: Floats) -> tuple[float, float] | None:
    """The lowest and highest value; None when there is none."""
    if not len(values) or np.isnan(low := np.fmin.reduce(values)):
        return None
    return float(low), float(np.fmax.reduce(values))
