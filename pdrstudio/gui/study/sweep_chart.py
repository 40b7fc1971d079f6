"""The error against a swept parameter, with its interval."""

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.study.table import WalkTable
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import set_items
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import hbox, vbox, widget_of
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.widgets.text import PlainLabel, menu_text
from pdrstudio.runs.batches.outcomes import pooled_with_interval
from pdrstudio.runs.batches.sweeps import Sweep, sweeps_among
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.walk import is_for_tuning


class SweepChart(QWidget):
    """Over the tuning walks in the table, or over all of them where none is marked."""

    value_chosen = Signal(int, str, object)  # the run to set, the key, and the value

    def __init__(self, table: WalkTable) -> None:
        super().__init__()
        self._table = table
        self._best: tuple[int, str, object] | None = None
        self.plot, self.which, self.scope = Plot(), QComboBox(), PlainLabel(muted=True, wrap=True)
        self.plot.showGrid(x=True, y=True, alpha=0.25)
        self.plot.setMouseEnabled(x=False, y=False)
        self.use = QPushButton()
        self.page = EmptyState(widget_of(vbox(hbox((self.which, 1), self.use), (self.plot, 1), self.scope)))
        self.setLayout(vbox(self.page))
        self.use.clicked.connect(lambda: self._best and self.value_chosen.emit(*self._best))
        for signal in (table.rearranged, theme.changed, self.which.activated):
            signal.connect(self._draw)

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        runs = self._table.variants
        sweeps = sweeps_among([(_kind_of(run), {**run.settings, "seed": run.seed}) for run in runs])
        if not sweeps:
            return self.page.show_message("Under Runs, choose a run and add a sweep of one of its parameters.")
        self.page.show_content()
        titles = [f"{runs[min(each.runs.values())].method}: {each.key.removeprefix('tracker.')}" for each in sweeps]
        if set_items(self.which, ((title, None) for title in titles)):
            self.which.setCurrentIndex(len(titles) - 1)
        self._draw_sweep(sweeps[self.which.currentIndex()])

    def _draw_sweep(self, sweep: Sweep) -> None:
        table, metric = self._table, METRICS[self._table.metric]
        tuning = [walk for walk in table.rows if is_for_tuning(walk.spec.columns)]
        walks = [walk for walk in tuning or table.rows if not walk.spec.simulated] or tuning or table.rows
        means = {}
        for value, run in sweep.runs.items():
            outcomes = [cell.outcome for walk in walks if (cell := walk.cells[run]).outcome and not cell.stale]
            if len(outcomes) == len(walks) and (
                mean := pooled_with_interval(list(filter(None, outcomes)), table.metric)
            ):
                means[value] = mean
        kind = "tuning walks" if tuning else "walks. None is marked for tuning, so a choice here is made on the test"
        simulated = "simulated " * any(walk.spec.simulated for walk in walks)
        self.scope.setText(f"The mean and its 95% interval over {len(walks)} {simulated}{kind}.")
        self.plot.clear()
        self.plot.setLabel("bottom", sweep.key.removeprefix("tracker."))
        self.plot.setLabel("left", metric.title)
        self.use.hide()
        if not means:
            return
        role, values = table.role_of(min(sweep.runs.values())), list(means)
        bounds = zip(*(mean.interval or (mean.value, mean.value) for mean in means.values()), strict=True)
        low, high = (pg.PlotCurveItem(values, list(each), pen=None) for each in bounds)
        self.plot.addItem(pg.FillBetweenItem(low, high, theme.colour(role, 0.2)))
        middle = [mean.value for mean in means.values()]
        self.plot.addItem(pg.PlotCurveItem(values, middle, pen=theme.pen(role, 2)))
        self.plot.addItem(pg.ScatterPlotItem(values, middle, size=8, pen=None, brush=theme.colour(role)))
        self.plot.autoRange(padding=0.08)
        best = (max if metric.better == "higher" else min)(values, key=lambda value: means[value].value)
        self._offer(table.variants[sweep.runs[best]], sweep.key)

    def _offer(self, best: Variant, key: str) -> None:
        """Offers the best value to the run that the sweep was made from. A seed is never offered."""
        for place, run in enumerate(self._table.variants):
            is_alike = _kind_of(run) == _kind_of(best) and {**run.settings, key: 0} == {**best.settings, key: 0}
            if is_alike and not run.is_trial and key != "seed" and run.settings.get(key) != best.settings[key]:
                self._best = place, key, best.settings[key]
                self.use.setText(menu_text(f"Use {best.settings[key]} for {run.full_title}"))
                return self.use.setVisible(best.is_trial)


def _kind_of(run: Variant) -> tuple[object, ...]:
    return run.method, run.trajectories, run.profile, run.leaves_subjects_out
