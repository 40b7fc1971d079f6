"""The distribution of position errors, growing with the playhead."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.positions import PositionErrors
from pdrstudio.gui.replay.legend import Legend, LegendEntry
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.lineup import Run

MAX_CDF_POINTS = 400
LEGEND_FROM_PX = 260  # a lower plot has no legend, and the Runs panel shows the same colours


class _Curve:
    """One run: its whole distribution faintly, and in full the errors up to the playhead."""

    def __init__(self, run: Run, errors: PositionErrors) -> None:
        self.run, self.errors = run, errors
        self.count = -1
        self.whole = pg.PlotCurveItem(*cdf_corners(errors.error_m), pen=theme.pen(run.role, alpha=0.4))
        self.so_far = pg.PlotCurveItem(pen=theme.pen(run.role, 2))

    def show_until(self, time_s: float) -> None:
        count = int(np.searchsorted(self.errors.time_s, time_s + 1e-6))
        if count != self.count:
            self.count = count
            self.so_far.setData(*cdf_corners(self.errors.error_m[:count]))


class GrowingCdf:
    """The plot of some runs' errors, up to a moment."""

    def __init__(self) -> None:
        self.plot = cdf_plot()
        self.curves: list[_Curve] = []
        self.legend = Legend(self.plot)
        self.plot.setLabel("bottom", "Position error (m)")

    def show_runs(self, runs: Sequence[Run]) -> None:
        self.plot.clear()
        self.curves = [_Curve(run, errors) for run in runs if (errors := run.result.evaluation.position)]
        for curve in self.curves:
            self.plot.addItem(curve.whole)
            self.plot.addItem(curve.so_far)
        largest_m = max([0.1, *(curve.errors.error_m.max() for curve in self.curves)])
        self.plot.setRange(xRange=(0, 1.05 * largest_m), yRange=(0, 1.02), padding=0)

    def show_legend(self, is_shown: bool) -> None:
        curves = self.curves if is_shown else []
        self.legend.show_entries([LegendEntry(curve.run.caption, theme.pen(curve.run.role, 2)) for curve in curves])
        self.plot.getPlotItem().layout.activate()

    def show_until(self, time_s: float) -> None:
        for curve in self.curves:
            curve.show_until(time_s)


class CdfPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._cdf = workspace, GrowingCdf()
        self.plot = self._cdf.plot
        self.setLayout(vbox(self.plot, margins=0))
        workspace.runs.changed.connect(self._rebuild)
        theme.changed.connect(self._recolour)
        workspace.playhead.moved.connect(self._grow)
        self._rebuild()

    @property
    def curves(self) -> list[_Curve]:
        return self._cdf.curves

    def showEvent(self, event: QShowEvent) -> None:
        self._grow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_legend()

    def _show_legend(self) -> None:
        self._cdf.show_legend(self.height() >= LEGEND_FROM_PX or theme.is_exporting)

    def _rebuild(self) -> None:
        self._cdf.show_runs(self._workspace.runs.shown)
        self._show_legend()
        self._grow()

    def _recolour(self) -> None:
        shown = self.plot.getViewBox().viewRect()
        self._rebuild()
        self.plot.setRange(shown, padding=0)

    def _grow(self) -> None:
        if self.isVisible():
            self._cdf.show_until(self._workspace.playhead.time_s)


def cdf_plot() -> Plot:
    plot = Plot()
    plot.setMouseEnabled(x=True, y=False)
    plot.showGrid(x=True, y=True, alpha=0.25)
    plot.getPlotItem().setContentsMargins(2, 6, 8, 2)
    plot.getAxis("left").setTicks([[(share, f"{share:.0%}") for share in (0, 0.25, 0.5, 0.75, 0.95)]])
    plot.getAxis("bottom").setStyle(maxTickLevel=0)
    return plot


def cdf_corners(errors_m: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """The corners of the errors' cumulative distribution."""
    order = np.argsort(errors_m)
    counts = np.cumsum(np.ones(len(order)) if weights is None else weights[order])
    kept = np.linspace(0, len(order) - 1, min(len(order), MAX_CDF_POINTS)).astype(int)
    share = counts[kept] / counts.max(initial=1e-9)
    return np.repeat(errors_m[order[kept]], 2), np.repeat(np.r_[0.0, share], 2)[1:-1]
