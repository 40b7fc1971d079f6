"""The arrangements of the panels, for each phase of the workflow."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

Row = tuple[int, Mapping[str, int]]
"""A row's share of its column's height, and its panels' shares of the column's width."""
Column = tuple[int, tuple[Row, ...]]
"""A column's share of the width, and its rows from the top."""

AS_NEEDED = 0  # in place of a row's share: as high as its panel asks to be
EXTRA_COLUMN_SHARE = 30


@dataclass(frozen=True)
class Layout:
    """
    Attributes:
        phase: What the keys may change in it: "sync", "label" or "replay".
        closed_by_default: The panels that have a place, but stay closed until they are wanted.
    """

    title: str
    icon: str
    tip: str
    phase: str
    columns: tuple[Column, ...]
    closed_by_default: tuple[str, ...] = ()

    @property
    def panels(self) -> set[str]:
        return {name for _, rows in self.columns for _, row in rows for name in row}

    def columns_of(self, shown: Collection[str]) -> list[Column]:
        """The columns with only these panels. Panels that the layout does not place share an extra column."""
        extra_rows = tuple((1, {name: 1}) for name in sorted(set(shown) - self.panels))
        columns = []
        for width, rows in (*self.columns, (EXTRA_COLUMN_SHARE, extra_rows)):
            kept = [(height, {name: share for name, share in row.items() if name in shown}) for height, row in rows]
            columns.append((width, tuple((height, row) for height, row in kept if row)))
        return [(width, rows) for width, rows in columns if rows]


LAYOUTS = {
    "sync": Layout(
        "Sync",
        "link-variant",
        "Line the video up with the log.",
        "sync",
        ((55, ((62, {"video": 1}), (38, {"signals": 1}))), (45, ((1, {"sync": 1}),))),
    ),
    "label": Layout(
        "Label",
        "shoe-print",
        "Mark heel strikes.",
        "label",
        ((62, ((1, {"video": 1}),)), (38, ((48, {"labels": 1}), (52, {"signals": 1})))),
    ),
    "replay": Layout(
        "Replay",
        "map-marker-path",
        "Run a method and see where it goes wrong.",
        "replay",
        (
            (64, ((1, {"method": 38, "plan": 62}),)),
            (36, ((AS_NEEDED, {"runs": 1}), (45, {"video": 55, "cdf": 45}), (55, {"signals": 1}))),
        ),
        closed_by_default=("method",),
    ),
    "positions": Layout(
        "Positions",
        "map-marker-outline",
        "Mark true positions, with the picture beside the plan.",
        "label",
        ((1, ((73, {"video": 1, "plan": 1}), (27, {"signals": 1}))),),
    ),
}
