"""The time span in view, shared by every strip of the panel."""

import math
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.playhead import Playhead

Time = TypeVar("Time", float, Floats)

GUTTER_PX = 64  # for the lanes' scales, left of the time axis
SHORTEST_SPAN_S = 0.1
_MARGIN = 0.08  # of the view, kept ahead of a moving playhead


class TimeAxis(QObject):
    """The view scrolls by a page before the playhead reaches its edge."""

    changed = Signal()

    def __init__(self, playhead: Playhead, parent: QObject) -> None:
        super().__init__(parent)
        self.start_s, self.span_s, self.width_px = 0.0, 1.0, 1
        self.held = False  # while the user drags, the view must not scroll under the pointer
        self.playhead = playhead
        self._shows_all = True
        self._last_time_s = playhead.time_s
        playhead.range_changed.connect(self._fit_range)
        playhead.moved.connect(self._follow)
        self._fit_range()

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    def x_of(self, time_s: Time) -> Time:
        return GUTTER_PX + (time_s - self.start_s) * (self.width_px / self.span_s)

    def time_at(self, x_px: float) -> float:
        return self.start_s + (x_px - GUTTER_PX) * self.span_s / self.width_px

    def set_width(self, width_px: int) -> None:
        self.width_px = max(1, width_px - GUTTER_PX)
        self.changed.emit()

    def show(self, start_s: float, span_s: float) -> None:
        """As near to that as the playhead's range allows."""
        first_s, whole_s = self.playhead.start_s, max(SHORTEST_SPAN_S, self.playhead.end_s - self.playhead.start_s)
        span_s = min(max(span_s, SHORTEST_SPAN_S), whole_s)
        start_s = min(max(start_s, first_s), first_s + whole_s - span_s)
        self._shows_all = span_s == whole_s
        if (start_s, span_s) != (self.start_s, self.span_s):
            self.start_s, self.span_s = start_s, span_s
            self.changed.emit()

    def show_all(self) -> None:
        self.show(self.playhead.start_s, math.inf)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Above 1 shows less time. `about_s` stays where it is; by default the playhead does."""
        span_s = max(self.span_s / factor, SHORTEST_SPAN_S)
        time_s = self.playhead.time_s if about_s is None else about_s
        share = (time_s - self.start_s) / self.span_s
        self.show(time_s - (share if 0 <= share <= 1 else 0.5) * span_s, span_s)

    def pan(self, by_px: float) -> None:
        self.show(self.start_s + by_px * self.span_s / self.width_px, self.span_s)

    def _fit_range(self) -> None:
        if self._shows_all:
            self.show_all()
        else:
            self.show(self.start_s, self.span_s)
            self._follow(self.playhead.time_s)

    def _follow(self, time_s: float) -> None:
        moved_s, self._last_time_s = time_s - self._last_time_s, time_s
        share = (time_s - self.start_s) / self.span_s
        if self.held:
            wanted = min(max(share, 0.0), 1.0)
        elif abs(moved_s) > self.span_s / 2:
            wanted = share if 0 <= share <= 1 else 0.5
        elif share < 0 or share > 1 or (share > 1 - _MARGIN if moved_s > 0 else share < _MARGIN):
            wanted = 2 * _MARGIN if moved_s > 0 else 1 - 2 * _MARGIN
        else:
            wanted = share
        if wanted != share:
            self.show(time_s - wanted * self.span_s, self.span_s)


def round_ticks(low: float, high: float, most: float) -> tuple[list[float], int]:
    """At most about `most` round values between the two, and the decimals that they need."""
    rough = (high - low) / max(most, 1.0)
    power = math.floor(math.log10(rough))
    step = next(multiple * 10.0**power for multiple in (1, 2, 5, 10) if multiple * 10.0**power >= rough)
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return values, max(0, -math.floor(math.log10(step) + 1e-9))
