"""What a lane can hold."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.gui.signals.series import Series
from pdrstudio.gui.theme import series_role
from pdrstudio.truth import Span

Shape = Literal["dot", "ring", "cross", "wedge"]
DEGREES = "°"


@dataclass(frozen=True, eq=False)
class Line:
    """`role` is a colour of the theme. `dotted` marks each sample, for values that are known only now and then."""

    name: str
    role: str
    series: Series
    dotted: bool = False


@dataclass(frozen=True, eq=False)
class Marks:
    name: str
    role: str
    shape: Shape
    time_s: Floats


@dataclass(frozen=True, eq=False)
class Row:
    """A named strip of marks or of coloured time spans."""

    name: str
    marks: tuple[Marks, ...] = ()
    spans: tuple[Span, ...] = ()


@dataclass(frozen=True, eq=False)
class Lane:
    """Either lines on one scale, or rows. The title is also what the user's choice of lanes remembers."""

    title: str
    unit: str = ""
    lines: tuple[Line, ...] = ()
    rows: tuple[Row, ...] = ()
    from_zero: bool = False
    share: int = 1  # of the spare height, for a lane of lines

    def reading(self, value: float) -> float:
        """A value as the user reads it: an angle is from 0 to 360."""
        return value % 360 if self.unit == DEGREES else value


def merged(lanes: Iterable[Lane]) -> list[Lane]:
    """Lanes with one title and unit become one. Empty ones are dropped."""
    by_title: dict[str, Lane] = {}
    for lane in lanes:
        if not (lane.lines or lane.rows):
            continue
        earlier = by_title.get(lane.title)
        if earlier is not None and (earlier.unit != lane.unit or bool(earlier.rows) != bool(lane.rows)):
            lane = replace(lane, title=f"{lane.title} ({lane.unit})")
            earlier = by_title.get(lane.title)
        if earlier is not None:
            lane = replace(earlier, lines=earlier.lines + lane.lines, rows=earlier.rows + lane.rows)
        by_title[lane.title] = lane
    return [_unwrapped(lane) if lane.unit == DEGREES and lane.lines else lane for lane in by_title.values()]


def _unwrapped(lane: Lane) -> Lane:
    """Unwraps the first line's angles, and keeps the other lines within 180° of it, so that 359° lies beside 1°."""
    first = lane.lines[0].series
    known = np.isfinite(first.values)
    guide_s, guide_deg = first.time_s[known], np.unwrap(first.values[known], period=360)

    def near_guide(line: Line) -> Line:
        time_s, values = line.series.time_s, line.series.values
        values = values - 360 * np.round((values - np.interp(time_s, guide_s, guide_deg)) / 360)
        return replace(line, series=Series(time_s, values).broken_after(np.flatnonzero(np.abs(np.diff(values)) > 180)))

    return replace(lane, lines=tuple(map(near_guide, lane.lines)))


def role_of_class(name: str) -> str:
    """The colour of a carrying mode or an activity."""
    for names in (MODES, ACTIVITIES[1:]):
        if name in names:
            return series_role(names.index(name))
    return "unknown"
