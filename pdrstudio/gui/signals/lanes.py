"""What a lane can hold."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from pdrstudio.common.arrays import Floats
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.gui.signals.series import Series
from pdrstudio.gui.theme import series_role
from pdrstudio.truth import Span

Shape = Literal["dot", "ring", "cross", "wedge"]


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
    """A named strip of marks or of coloured stretches."""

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


def merged(lanes: Iterable[Lane]) -> list[Lane]:
    """Lanes with one title and unit become one. Empty ones are dropped."""
    by_title: dict[str, Lane] = {}
    for lane in lanes:
        if not (lane.lines or lane.rows):
            continue
        earlier = by_title.get(lane.title)
        if earlier is not None and (earlier.unit != lane.unit or bool(earlier.rows) != bool(lane.rows)):
            lane = Lane(f"{lane.title} ({lane.unit})", lane.unit, lane.lines, lane.rows)
            earlier = by_title.get(lane.title)
        lines, rows = (earlier.lines, earlier.rows) if earlier else ((), ())
        by_title[lane.title] = Lane(lane.title, lane.unit, lines + lane.lines, rows + lane.rows)
    return list(by_title.values())


def role_of_word(word: str) -> str:
    """The colour of a carrying mode or an activity."""
    for words in (MODES, ACTIVITIES[1:]):
        if word in words:
            return series_role(words.index(word))
    return "unknown"
