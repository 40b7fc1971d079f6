"""The distribution of position errors, growing with the playhead."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.positions import PositionErrors
from pdrstudio.gui.replay.legend import Key, Legend
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.lineup import Run

MOST_STAIRS = 400
NARROWEST_PX = 260


class _Curve:
    """One run: its whole distribution faintly, and in full the errors up to the playhead."""

    def __init__(self, run: Run, errors: PositionErrors) -> None:
        self.run, self.errors = run, errors
        self.count = -1
        self.whole = pg.PlotCurveItem(*stairs(errors.error_m), pen=theme.pen(run.role, alpha=0.4))
        self.so_far = pg.PlotCurveItem(pen=theme.pen(run.role, 2))

    def show_until(self, time_s: float) -> bool:
        """Whether that changed anything."""
        count, before = int(np.searchsorted(self.errors.time_s, time_s + 1e-6)), self.count
        if count != before:
            self.count = count
            self.so_far.setData(*stairs(self.errors.error_m[:count]))
        return count != before

    @property
    def key(self) -> Key:
        mean = f": {self.errors.error_m[: self.count].mean():.2f} m" if self.count else ""
        return Key(f"{self.run.caption}{mean}", theme.pen(self.run.role, 2))


class CdfPanel(EmptyState):
    def __init__(self, workspace: Workspace) -> None:
        self.plot = cdf_plot()
        super().__init__(self.plot)
        self._workspace = workspace
        self.curves: list[_Curve] = []
        self.setMinimumWidth(NARROWEST_PX)
        self.legend = Legend(self.plot, one_a_line=True)
        workspace.runs.changed.connect(self._rebuild)
        theme.changed.connect(self._recolour)
        workspace.playhead.moved.connect(self._grow)
        self._rebuild()

    def figure_widget(self) -> QWidget:
        return self.plot

    def showEvent(self, event: QShowEvent) -> None:
        self._grow()

    def _rebuild(self) -> None:
        runs = self._workspace.runs
        self.plot.clear()
        self.curves = [_Curve(run, errors) for run in runs.shown if (errors := run.result.evaluation.position)]
        if not runs.shown:
            return self.show_message("Run a method (F5) to see how its position errors are spread.")
        if not self.curves and not any(np.isfinite(run.result.track.live_xy_m).any() for run in runs.shown):
            return self.show_message("No positions were estimated, so there are no position errors.")
        if not self.curves:
            return self.show_message("No position could be scored. Label true positions on the plan (P).")
        self.show_content()
        for curve in self.curves:
            self.plot.addItem(curve.whole)
            self.plot.addItem(curve.so_far)
        largest_m = max(0.1, *(curve.errors.error_m.max() for curve in self.curves))
        self.plot.setRange(xRange=(0, 1.05 * largest_m), yRange=(0, 1.02), padding=0)
        self._grow()

    def _recolour(self) -> None:
        shown = self.plot.getViewBox().viewRect()
        self._rebuild()
        self.plot.setRange(shown, padding=0)

    def _grow(self) -> None:
        runs = self._workspace.runs
        if self.isVisible() and sum(curve.show_until(self._workspace.playhead.time_s) for curve in self.curves):
            self.legend.show_keys([curve.key for curve in self.curves])
            counted = next((curve for curve in self.curves if curve.run is runs.current), self.curves[0])
            self.plot.setLabel("bottom", f"Position error (m), {counted.count} of {len(counted.errors.error_m)}")


def cdf_plot() -> Plot:
    plot = Plot()
    plot.setMouseEnabled(x=True, y=False)
    plot.showGrid(x=True, y=True, alpha=0.25)
    plot.getPlotItem().setContentsMargins(2, 6, 8, 2)
    plot.getAxis("left").setTicks([[(share, f"{share:.0%}") for share in (0, 0.25, 0.5, 0.75, 0.95)]])
    plot.getAxis("bottom").setStyle(maxTickLevel=0)
    return plot


def stairs(errors_m: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """The corners of the errors' cumulative distribution."""
    order = np.argsort(errors_m)
    counts = np.cumsum(np.ones(len(order)) if weights is None else weights[order])
    kept = np.linspace(0, len(order) - 1, min(len(order), MOST_STAIRS)).astype(int)
    share = counts[kept] / counts.max(initial=1e-9)
    return np.repeat(errors_m[order[kept]], 2), np.repeat(np.r_[0.0, share], 2)[1:-1]
