"""The arrangements of the panels, for each part of the job."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """Rows from the top, each with its share of the height and its panels' shares of the width.

    Attributes:
        side: A column to the right of the rows, in the width that they leave. Each entry has its share of the height,
            and its panels are tabs, the first in front.
        version: Raise it to drop what users made of an earlier arrangement.
    """

    title: str
    icon: str
    tip: str
    rows: tuple[tuple[int, Mapping[str, int]], ...]
    side: tuple[tuple[int, tuple[str, ...]], ...] = ()
    version: int = 1

    @property
    def panels(self) -> set[str]:
        return {name for _, names in (*self.rows, *self.side) for name in names}


LAYOUTS = {
    "sync": Layout(
        "Sync",
        "link-variant",
        "Line the video up with the log.",
        ((60, {"video": 58}), (40, {"signals": 58})),
        side=((100, ("sync",)),),
    ),
    "label": Layout(
        "Label",
        "shoe-print",
        "Mark heel strikes and true positions.",
        ((100, {"video": 62}),),
        side=((55, ("labels", "plan")), (45, ("signals",))),
        version=2,
    ),
    "replay": Layout(
        "Replay",
        "map-marker-path",
        "Run a method and see where it goes wrong.",
        ((57, {"video": 26, "plan": 47, "method": 27}), (43, {"cdf": 26, "signals": 47, "runs": 27})),
    ),
}
