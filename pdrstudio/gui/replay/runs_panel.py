"""The runs side by side, with their metrics."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QToolButton, QVBoxLayout, QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.actions import action_button, tool_bar
from pdrstudio.gui.replay.run_actions import RunActions
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.text import plain_tooltip
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.lineup import Run

LEADING_METRICS = ("position_mean_m", "position_p75_m", "position_p95_m", "step_f1", "step_f1_strict", "step_f1_chance")
MOST_COLUMNS = 2  # with more runs than this, each gets a row, so that all stay in view
WIDEST_NAME_PX = 90
WIDEST_ROW_NAME_PX = 150
WIDEST_TITLE_PX = 135


class RunsPanel(QWidget):
    """Clicking a run makes it the current one; its box shows or hides it."""

    def __init__(self, workspace: Workspace, actions: RunActions) -> None:
        super().__init__()
        self._runs, self._actions = workspace.runs, actions
        self.table = QTableWidget()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setCornerButtonEnabled(False)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        rows, columns = self.table.verticalHeader(), self.table.horizontalHeader()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(0)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 5)
        rows.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        columns.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        columns.setMinimumSectionSize(0)
        rows.sectionClicked.connect(lambda row: self._choose(row) if self._is_by_row else None)
        columns.sectionClicked.connect(lambda column: None if self._is_by_row else self._choose(column))
        self.table.cellClicked.connect(self._cell_clicked)
        self.pages = EmptyState(self.table)
        self.estimate_button: QToolButton = action_button(actions.live)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        tools = [actions.next_worst, None, actions.run_all, actions.rerun_stale, None, actions.import_trajectory]
        column.addWidget(tool_bar([self.estimate_button, *tools, actions.delete, actions.save_profile]))
        column.addWidget(self.pages)
        self._runs.changed.connect(self._fill)
        theme.changed.connect(self._fill)
        self._fill()

    def cell_of(self, run: Run, field: int) -> QTableWidgetItem | None:
        place = (self._runs.all.index(run), field)
        return self.table.item(*(place if self._is_by_row else place[::-1]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._bring_current_into_view()

    @property
    def _is_by_row(self) -> bool:
        return len(self._runs.all) > MOST_COLUMNS

    def _fill(self) -> None:
        runs, table = self._runs.all, self.table
        if not runs:
            return self.pages.show_message("Runs appear here side by side, with their metrics.", self._actions.run)
        self.pages.show_content()
        keys = [
            key for key in dict.fromkeys([*LEADING_METRICS, *METRICS]) if any(key in run.result.metrics for run in runs)
        ]
        titles = [_item(METRICS[key].title, METRICS[key].definition) for key in keys]
        titles.insert(0, _item("" if self._is_by_row else "Shown", "Tick the runs to draw and to report."))
        titles.insert(2, _item("Estimate", "Smoothed uses the later steps too. Live uses only the steps so far."))
        titles.insert(3, _item("Looks ahead", "Whether any stage uses what came later, which a phone could not."))
        name_runs, name_fields = table.setHorizontalHeaderItem, table.setVerticalHeaderItem
        if self._is_by_row:
            name_runs, name_fields = name_fields, name_runs
        table.verticalHeader().setMaximumWidth(WIDEST_ROW_NAME_PX + 40 if self._is_by_row else WIDEST_TITLE_PX)
        table.setRowCount(len(runs if self._is_by_row else titles))
        table.setColumnCount(len(titles if self._is_by_row else runs))
        for field, title in enumerate(titles):
            name_fields(field, title)
        for number, run in enumerate(runs):
            name_runs(number, self._title_of(run))
            for field, cell in enumerate(self._cells_of(run, keys)):
                table.setItem(*((number, field) if self._is_by_row else (field, number)), cell)
        self._bring_current_into_view()

    def _bring_current_into_view(self) -> None:
        """Without moving along the metrics."""
        if self._runs.current is not None and (cell := self.cell_of(self._runs.current, 0)):
            along = self.table.horizontalScrollBar() if self._is_by_row else self.table.verticalScrollBar()
            place = along.value()
            self.table.scrollToItem(cell)
            along.setValue(place)

    def _title_of(self, run: Run) -> QTableWidgetItem:
        swatch = QPixmap(10, 10)
        swatch.fill(theme.colour(run.role))
        lines, room_px = (
            ([run.name], WIDEST_ROW_NAME_PX) if self._is_by_row else (run.name.split(" ", 1), WIDEST_NAME_PX)
        )
        name = "\n".join(self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideMiddle, room_px) for line in lines)
        title = _item(name, "\n".join([run.caption, *run.result.evaluation.notes]), bold=run is self._runs.current)
        title.setIcon(QIcon(swatch))
        return title

    def _cells_of(self, run: Run, keys: list[str]) -> list[QTableWidgetItem]:
        result, cells = run.result, []
        for key in keys:
            value = result.metrics.get(key)
            text = "–" if value is None else METRICS[key].text(value)
            cells.append(_item(text, bold=value is not None and self._is_best(key, value)))
        is_imported = result.provenance.imported
        cells.insert(1, _item("imported" if is_imported else result.estimate))
        cells.insert(2, _item("unknown" if is_imported else "yes" if result.looks_ahead else "no"))
        for cell in cells:
            cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            cell.setForeground(theme.colour("muted" if run.stale else "text"))
        shown = _item(
            "stale" if run.stale else "trial" if run.trial else "", run.stale and f"{run.stale} Run it again."
        )
        shown.setCheckState(Qt.CheckState.Checked if run.visible else Qt.CheckState.Unchecked)
        shown.setForeground(theme.colour("warning" if run.stale else "muted"))
        if run is self._runs.current and len(self._runs.all) > 1:
            for cell in (shown, *cells):
                cell.setBackground(theme.colour("selection", 0.16))
        return [shown, *cells]

    def _is_best(self, key: str, value: float) -> bool:
        """To the digits that are shown."""
        digits = METRICS[key].decimals
        values = {round(run.result.metrics[key], digits) for run in self._runs.all if key in run.result.metrics}
        best = {"lower": min(values), "higher": max(values)}.get(METRICS[key].better)
        return len(values) > 1 and round(value, digits) == best

    def _cell_clicked(self, row: int, column: int) -> None:
        number, field = (row, column) if self._is_by_row else (column, row)
        if field > 0:
            return self._choose(number)
        run = self._runs.all[number]
        self._runs.set_visible(run, not run.visible)

    def _choose(self, number: int) -> None:
        self._runs.all[number].visible = True
        self._runs.set_current(self._runs.all[number])


def _item(text: str, tip: str = "", *, bold: bool = False) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    item.setToolTip(plain_tooltip(tip))
    font = item.font()
    font.setBold(bold)
    item.setFont(font)
    return item
