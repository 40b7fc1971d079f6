"""The pooled CDF and the error of each walk, over the walks that the table shows."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.replay.cdf_panel import cdf_corners, cdf_plot
from pdrstudio.gui.replay.legend import Legend, LegendEntry
from pdrstudio.gui.study.table import WalkTable
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.runs.batches.outcomes import Outcome, pooled_mean

SHOWN_SHARE = 0.95  # of each run's errors, so that one lost walk does not squeeze the curves into the axis


class StudyCharts(QWidget):
    """Simulated walks are never pooled with real ones. Stale results count, and the legend says how many there are."""

    picked = Signal(int, int, bool)  # a walk's row, a run, and whether by a double click

    def __init__(self, table: WalkTable) -> None:
        super().__init__()
        self._table = table
        self.cdf, self.per_walk = cdf_plot(), Plot()
        self.cdf.setLabel("bottom", "Position error (m), pooled")
        self.per_walk.setLabel("bottom", "Walks, in the table's order")
        self.per_walk.showGrid(y=True, alpha=0.25)
        self.per_walk.setMouseEnabled(x=False, y=False)
        self.per_walk.getAxis("bottom").setStyle(maxTickLevel=0)
        self.per_walk.getAxis("left").setStyle(maxTickLevel=0)
        self.per_walk.getPlotItem().setContentsMargins(2, 6, 8, 2)
        self.legend = Legend(self.per_walk, one_a_line=True)
        self.cdf_page, self.per_walk_page = EmptyState(self.cdf), EmptyState(self.per_walk)
        self._marker = pg.InfiniteLine()
        self._points = np.empty((0, 3))  # place, value and run
        self.setLayout(vbox((self.cdf_page, 4), (self.per_walk_page, 5), margins=0, spacing=0))
        self.per_walk.scene().sigMouseClicked.connect(self._pick)
        table.rearranged.connect(self._draw)
        theme.changed.connect(self._draw)

    def mark(self, row: int | None) -> None:
        self._marker.setVisible(row is not None)
        self._marker.setPos(1 + (row or 0))

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        table, entries, reaches_m = self._table, [], []
        self.cdf.clear()
        for run in table.shown_runs:
            for is_simulated in (False, True):
                cells = [walk.cells[run] for walk in table.rows if walk.spec.simulated == is_simulated]
                cells = [cell for cell in cells if cell.is_wanted]
                if outcomes := [cell.outcome for cell in cells if cell.outcome]:
                    pen = theme.pen(table.role_of(run), 2, dashed=is_simulated)
                    reaches_m += self._add_curve(outcomes, pen)
                    marks = ["simulated"] * is_simulated + _shortfall(
                        len(cells), len(outcomes), sum(bool(cell.stale) for cell in cells)
                    )
                    entries.append(LegendEntry(self._caption(table.runs[run], outcomes, marks), pen))
        self.legend.show_entries(entries)
        if reaches_m:
            self.cdf_page.show_content()
            self.cdf.setRange(xRange=(0, 1.15 * max(0.1, *reaches_m)), yRange=(0, 1.02), padding=0)
        else:
            waiting = "The pooled position errors appear here as the walks are run."
            self.cdf_page.show_message("None of these walks has true positions." if entries else waiting)
        self._draw_walks()

    def _caption(self, title: str, outcomes: list[Outcome], marks: list[str]) -> str:
        metric, mean = METRICS[self._table.metric], pooled_mean(outcomes, self._table.metric)
        figure = "" if mean is None else f": {metric.text(mean)} {metric.unit}".rstrip()
        if self._table.metric == "step_f1":
            beside = {word: pooled_mean(outcomes, f"step_f1_{word}") for word in ("strict", "chance")}
            figure += "".join(f", {word} {metric.text(value)}" for word, value in beside.items() if value is not None)
        return ", ".join([f"{title}{figure}", *marks, *_coverage(outcomes)])

    def _add_curve(self, outcomes: list[Outcome], pen: Any) -> list[float]:
        """Returns the error up to which the axis must reach, or nothing if there is no curve."""
        scored = [outcome for outcome in outcomes if outcome.errors_m]
        if not scored:
            return []
        counts = [len(outcome.errors_m) for outcome in scored]
        weights = np.repeat([each.metrics["position_points"] for each in scored], counts) / np.repeat(counts, counts)
        errors_m, shares = cdf_corners(np.array([error_m for each in scored for error_m in each.errors_m]), weights)
        self.cdf.addItem(pg.PlotCurveItem(errors_m, shares, pen=pen))
        return [float(errors_m[np.searchsorted(shares, SHOWN_SHARE)])]

    def _draw_walks(self) -> None:
        table, plot = self._table, self.per_walk
        values = [
            (row + 1, table.value_of(walk.cells[run]), run)
            for row, walk in enumerate(table.rows)
            for run in table.shown_runs
        ]
        self._points = np.array([point for point in values if point[1] is not None], dtype=float).reshape(-1, 3)
        plot.clear()
        if not len(self._points):
            return self.per_walk_page.show_message("Each walk's error appears here, once it has truth and is run.")
        self.per_walk_page.show_content()
        self._marker.setPen(theme.pen("muted"))
        plot.addItem(self._marker)
        size_px = 7 if len(table.rows) <= 60 else 4
        for run in reversed(table.shown_runs):  # the first run is drawn on top
            x, y, _ = self._points[self._points[:, 2] == run].T
            plot.addItem(pg.ScatterPlotItem(x, y, size=size_px, pen=None, brush=theme.colour(table.role_of(run), 0.8)))
        plot.getAxis("bottom").setTickSpacing(*((1, 1) if len(table.rows) <= 12 else (None, None)))
        plot.setLabel("left", METRICS[table.metric].title)
        low, high = min(0, self._points[:, 1].min()), max(1e-3, self._points[:, 1].max())
        plot.setRange(xRange=(0.5, len(table.rows) + 0.5), yRange=(low, high), padding=0.03)

    def _pick(self, click: Any) -> None:
        box = self.per_walk.getViewBox()
        if len(self._points) and box.sceneBoundingRect().contains(click.scenePos()):
            place = box.mapSceneToView(click.scenePos())
            away_px = (self._points[:, :2] - (place.x(), place.y())) / box.viewPixelSize()
            row, _, run = self._points[np.hypot(*away_px.T).argmin()]
            self.picked.emit(int(row) - 1, int(run), click.double())


def _shortfall(walks: int, tracked: int, stale: int) -> list[str]:
    return [f"{tracked} of {walks}"] * (tracked < walks) + [f"{stale} stale"] * (stale > 0)


def _coverage(outcomes: list[Outcome]) -> list[str]:
    if unplaced := pooled_mean(outcomes, "unplaced_pct"):
        return [f"{max(unplaced, 1):.0f}% unplaced"]
    share = pooled_mean(outcomes, "coverage_pct")
    return [f"covers {min(share, 99):.0f}%"] if share is not None and share < 100 else []
