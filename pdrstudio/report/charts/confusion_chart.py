"""Confusion matrices of carrying mode and activity."""

from collections import Counter
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from pdrstudio.common.vocabulary import MODES, STEP_ACTIVITIES
from pdrstudio.report.charts.drawing import shortened
from pdrstudio.report.charts.palette import INK_COLOUR, SERIES_COLOURS
from pdrstudio.report.content.study import Study
from pdrstudio.report.document import COLUMN_WIDTH_IN, PAGE_WIDTH_IN, Chart

CONFUSION_ROWS_PER_CHART = 30


def confusion_charts(study: Study, what: Literal["mode", "activity"]) -> list[Chart]:
    """One row for each run and true class. A run that recognises nothing has no rows."""
    classes = MODES if what == "mode" else STEP_ACTIVITIES
    rows: list[tuple[str, list[int]]] = []
    for run in study.runs:
        counts: Counter[tuple[str, str]] = Counter()
        for evaluation in run.evaluations:
            counts.update(confusion.counts if (confusion := getattr(evaluation, what)) else {})
        if not any(recognised for _, recognised in counts):
            continue
        for true in dict.fromkeys([*classes, *(true for true, _ in counts)]):
            if total := sum(count for pair, count in counts.items() if pair[0] == true):
                named = [counts[true, recognised] for recognised in classes]
                title = _spaced(true) if len(study.runs) == 1 else f"{shortened(run.name, 2.0)}: {_spaced(true)}"
                rows.append((title, [*named, total - sum(named)]))
    title = "carrying mode" if what == "mode" else "activity"
    caption = f"Confusion of {title}: the share (%) of each row's steps, whose true {what} and number are on the left."
    return [
        _confusion_chart(
            f"{study.prefix}{what}-confusion" + (f"-{first // CONFUSION_ROWS_PER_CHART + 1}" if first else ""),
            study.caption(caption),
            [*map(_spaced, classes), "other"],
            rows[first : first + CONFUSION_ROWS_PER_CHART],
            COLUMN_WIDTH_IN if len(study.runs) == 1 else PAGE_WIDTH_IN,
        )
        for first in range(0, len(rows), CONFUSION_ROWS_PER_CHART)
    ]


def _confusion_chart(
    key: str, caption: str, classes: list[str], rows: list[tuple[str, list[int]]], width_in: float
) -> Chart:
    counts = np.array([row for _, row in rows])
    shown = len(classes) if counts[:, -1].any() else len(classes) - 1
    shares = (100 * counts / counts.sum(axis=1, keepdims=True))[:, :shown]

    def draw(axes: Axes) -> None:
        colours = LinearSegmentedColormap.from_list("share", ["#f6f8fa", SERIES_COLOURS[0]])
        axes.pcolormesh(shares, cmap=colours, vmin=0, vmax=100, edgecolors="white", linewidth=1)
        for row, column in np.argwhere(shares):
            share = shares[row, column]
            text, colour = f"{share:.0f}" if share >= 0.5 else "<1", "white" if share > 60 else INK_COLOUR
            axes.text(column + 0.5, row + 0.5, text, color=colour, ha="center", va="center_baseline")
        axes.set_xticks(np.arange(shown) + 0.5, classes[:shown], fontsize=7 if width_in > COLUMN_WIDTH_IN else 5.5)
        axes.set_yticks(np.arange(len(rows)) + 0.5, [f"{title} ({sum(row):,})" for title, row in rows])
        axes.set(xlabel="Recognised as", ylim=(len(rows), 0), frame_on=False)
        axes.tick_params(length=0)
        axes.grid(False)

    return Chart(key, caption, draw, width_in=width_in, height_in=0.21 * len(rows))


def _spaced(word: str) -> str:
    return shortened(word.replace("_", " "), 1.0)
