"""The runs side by side, with their metrics."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QToolButton, QVBoxLayout, QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.actions import action_button, tool_bar
from pdrstudio.gui.replay.run_actions import RunActions
from pdrstudio.gui.runs import Run
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.text import plain_tooltip
from pdrstudio.gui.workspace import Workspace

LEADING_METRICS = ("position_mean_m", "position_p75_m", "position_p95_m", "step_f1")  # in view without scrolling


class RunsPanel(QWidget):
    """A column for each run. Clicking one makes it the current run; its box shows or hides it."""

    def __init__(self, workspace: Workspace, actions: RunActions) -> None:
        super().__init__()
        self._runs, self._actions = workspace.runs, actions
        self.table = QTableWidget()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.table.setCornerButtonEnabled(False)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.table.verticalHeader().setMinimumSectionSize(0)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setMaximumSectionSize(140)
        self.table.horizontalHeader().sectionClicked.connect(self._choose)
        self.table.cellClicked.connect(self._cell_clicked)
        self.pages = EmptyState(self.table)
        self.estimate_button: QToolButton = action_button(actions.live)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        tools = [actions.next_worst, actions.warnings, None, actions.import_trajectory, actions.save_profile]
        column.addWidget(tool_bar([self.estimate_button, *tools, actions.delete]))
        column.addWidget(self.pages)
        self._runs.changed.connect(self._fill)
        theme.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        runs = self._runs.all
        if not runs:
            return self.pages.show_message("Runs appear here side by side, with their metrics.", self._actions.run)
        self.pages.show_content()
        keys = [
            key for key in dict.fromkeys([*LEADING_METRICS, *METRICS]) if any(key in run.result.metrics for run in runs)
        ]
        self.table.setRowCount(1 + len(keys))
        self.table.setColumnCount(len(runs))
        self.table.setVerticalHeaderItem(0, _item("Shown", "Tick the runs to draw and to report."))
        for row, key in enumerate(keys, 1):
            self.table.setVerticalHeaderItem(row, _item(METRICS[key].title, METRICS[key].definition))
        for column, run in enumerate(runs):
            self._fill_column(column, run, keys)

    def _fill_column(self, column: int, run: Run, keys: list[str]) -> None:
        bold = self.font()
        bold.setBold(True)
        swatch = QPixmap(10, 10)
        swatch.fill(theme.colour(run.role))
        title = _item(run.name, run.description)
        title.setIcon(QIcon(swatch))
        if run is self._runs.current:
            title.setFont(bold)
        self.table.setHorizontalHeaderItem(column, title)

        why = f"{run.stale} Run it again." if run.stale else run.description
        cells = [_item("stale" if run.stale else "trial" if run.trial else "", why)]
        cells[0].setCheckState(Qt.CheckState.Checked if run.visible else Qt.CheckState.Unchecked)
        cells[0].setForeground(theme.colour("warning" if run.stale else "muted"))
        for key in keys:
            value = run.result.metrics.get(key)
            cell = _item("–" if value is None else METRICS[key].text(value))
            cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            cell.setForeground(theme.colour("muted" if run.stale else "text"))
            if value is not None and self._is_best(key, value):
                cell.setFont(bold)
            cells.append(cell)
        for row, cell in enumerate(cells):
            if run is self._runs.current and len(self._runs.all) > 1:
                cell.setBackground(theme.colour("selection", 0.16))
            self.table.setItem(row, column, cell)

    def _is_best(self, key: str, value: float) -> bool:
        """To the digits that are shown."""
        digits = METRICS[key].decimals
        values = {round(run.result.metrics[key], digits) for run in self._runs.all if key in run.result.metrics}
        best = {"lower": min(values), "higher": max(values)}.get(METRICS[key].better)
        return len(values) > 1 and round(value, digits) == best

    def _cell_clicked(self, row: int, column: int) -> None:
        if row > 0:
            return self._choose(column)
        run = self._runs.all[column]
        self._runs.set_visible(run, not run.visible)

    def _choose(self, column: int) -> None:
        self._runs.all[column].visible = True
        self._runs.set_current(self._runs.all[column])


def _item(text: str, tip: str = "") -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    item.setToolTip(plain_tooltip(tip))
    return item
