"""The distribution of position errors, growing with the playhead."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.positions import PositionErrors
from pdrstudio.evaluation.statistics import cdf
from pdrstudio.gui.runs import Run
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.workspace import Workspace

MOST_STAIRS = 400


class _Curve:
    """One run: its whole distribution faintly, and in full the errors up to the playhead."""

    def __init__(self, run: Run, errors: PositionErrors) -> None:
        self.run, self.errors = run, errors
        self.count = -1
        self.whole = pg.PlotCurveItem(*_stairs(errors.error_m), pen=theme.pen(run.role, alpha=0.4))
        self.so_far = pg.PlotCurveItem(pen=theme.pen(run.role, 2))

    def show_until(self, time_s: float) -> bool:
        """Whether that changed anything."""
        count, before = int(np.searchsorted(self.errors.time_s, time_s + 1e-6)), self.count
        if count != before:
            self.count = count
            self.so_far.setData(*_stairs(self.errors.error_m[:count]))
        return count != before

    @property
    def caption(self) -> str:
        mean = f"mean {self.errors.error_m[: self.count].mean():.2f} m, " if self.count else ""
        words = (
            f"{self.run.name}{' (stale)' if self.run.stale else ''}: {mean}{self.count} of {len(self.errors.error_m)}"
        )
        return f'<span style="color:{theme.colour(self.run.role).name()}">■</span> {html.escape(words)}'


class CdfPanel(EmptyState):
    def __init__(self, workspace: Workspace) -> None:
        self.plot = Plot()
        super().__init__(self.plot)
        self._workspace = workspace
        self.curves: list[_Curve] = []
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.showGrid(x=True, y=True, alpha=0.25)
        self.plot.getPlotItem().setContentsMargins(2, 6, 8, 2)
        self.plot.getAxis("left").setTicks([[(share, f"{share:.0%}") for share in (0, 0.25, 0.5, 0.75, 0.95)]])
        self.plot.getAxis("bottom").setStyle(maxTickLevel=0)
        self._legend = pg.LabelItem(justify="left")
        self.plot.getPlotItem().layout.addItem(self._legend, 4, 0, 1, 2)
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
        estimates = " and ".join(sorted({curve.run.result.estimate for curve in self.curves}))
        self.plot.setLabel("bottom", f"Position error (m), {estimates}")
        largest_m = max(0.1, *(curve.errors.error_m.max() for curve in self.curves))
        self.plot.setRange(xRange=(0, 1.05 * largest_m), yRange=(0, 1.02), padding=0)
        self._grow()

    def _recolour(self) -> None:
        shown = self.plot.getViewBox().viewRect()
        self._rebuild()
        self.plot.setRange(shown, padding=0)

    def _grow(self) -> None:
        if self.isVisible() and sum(curve.show_until(self._workspace.playhead.time_s) for curve in self.curves):
            self._legend.setText("<br>".join(curve.caption for curve in self.curves), color=theme.colour("text"))
            self._legend.setMinimumWidth(0)  # a long name is cut off rather than stretch the plot
            self._legend.setMaximumHeight(self._legend.itemRect().height())


def _stairs(errors_m: Floats) -> tuple[Floats, Floats]:
    error_m, share = cdf(errors_m)
    kept = np.linspace(0, len(error_m) - 1, min(len(error_m), MOST_STAIRS)).astype(int)
    return np.repeat(error_m[kept], 2), np.repeat(np.r_[0.0, share[kept]], 2)[1:-1]
