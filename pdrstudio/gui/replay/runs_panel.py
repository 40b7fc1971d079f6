"""The runs side by side, with their metrics."""

from itertools import accumulate

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.actions import button_text, tool_bar
from pdrstudio.gui.replay.run_actions import RunActions
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import swatch
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import RIGHT, plain_tooltip
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.lineup import Run
from pdrstudio.runs.results.naming import estimate_words

LEADING_METRICS = ("position_mean_m", "position_p75_m", "position_p95_m", "step_f1", "step_f1_strict", "step_f1_chance")
TALL_PX = 360  # from this height on, each run has a column and every metric a row
MAX_ROWS = 8
MAX_PADDING_PX = 60
WIDEST_NAME_SHARE = 0.45


class RunsPanel(QWidget):
    """A row for each run, with as many metrics as fit. Clicking a run makes it the current one; its box hides it."""

    def __init__(self, workspace: Workspace, actions: RunActions, method: QAction) -> None:
        super().__init__()
        self._runs = workspace.runs
        self._is_by_row = True
        self.table = QTableWidget()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setFrameShape(QTableWidget.Shape.NoFrame)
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
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setMinimumSectionSize(0)
        rows.sectionClicked.connect(lambda row: self._choose(row) if self._is_by_row else None)
        columns.sectionClicked.connect(lambda column: None if self._is_by_row else self._choose(column))
        self.table.cellClicked.connect(self._cell_clicked)
        self.bar = tool_bar([actions.run, method, actions.live, button_text(actions.next_worst, "Worst error")])
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([actions.rename, actions.align, actions.restore, actions.save_profile, actions.delete])
        self.setLayout(vbox(self.bar, self.table, margins=0, spacing=0))
        self._runs.changed.connect(self._fill)
        theme.changed.connect(self._fill)
        self._fill()

    def cell_of(self, run: Run, field: int) -> QTableWidgetItem | None:
        place = (self._runs.all.index(run), field)
        return self.table.item(*(place if self._is_by_row else place[::-1]))

    def sizeHint(self) -> QSize:
        rows = min(len(self._runs.all), MAX_ROWS)
        titles_px = 2 * self.fontMetrics().lineSpacing() + 12
        return QSize(300, titles_px + rows * self.table.verticalHeader().defaultSectionSize())

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 50)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fill()

    def _fill(self) -> None:
        runs, table = self._runs.all, self.table
        if not runs:  # the window hides the panel
            return table.setRowCount(0)
        keys = [
            key for key in dict.fromkeys([*LEADING_METRICS, *METRICS]) if any(key in run.result.metrics for run in runs)
        ]
        self._is_by_row = self.height() < TALL_PX
        fields = [(METRICS[key].title, METRICS[key].definition) for key in keys]
        fields.insert(0, ("" if self._is_by_row else "Shown", "Tick the runs to draw and to report."))
        fields.insert(2, ("Looks ahead", "Whether any stage uses what came later, which a phone could not."))
        titles = [_item(_in_two_lines(title) if self._is_by_row else title, tip) for title, tip in fields]
        name_runs, name_fields = table.setHorizontalHeaderItem, table.setVerticalHeaderItem
        if self._is_by_row:
            name_runs, name_fields = name_fields, name_runs
        table.setRowCount(len(runs if self._is_by_row else titles))
        table.setColumnCount(len(titles if self._is_by_row else runs))
        for field, title in enumerate(titles):
            name_fields(field, title)
        for number, run in enumerate(runs):
            name_runs(number, self._title_of(run))
            for field, cell in enumerate(self._cells_of(run, keys)):
                table.setItem(*((number, field) if self._is_by_row else (field, number)), cell)
        self._fit_columns()
        self._bring_current_into_view()
        self.updateGeometry()

    def _fit_columns(self) -> None:
        """Hides the metrics that would be cut off. The rest share the width."""
        table, columns = self.table, self.table.horizontalHeader()
        room_px = self.width() - table.verticalHeader().sizeHint().width()
        if columns.sizeHint().height() + table.verticalHeader().length() > self.height():
            room_px -= table.verticalScrollBar().sizeHint().width()
        for column in range(table.columnCount()):
            table.showColumn(column)
        widths_px = [max(table.sizeHintForColumn(n), columns.sectionSizeHint(n)) for n in range(table.columnCount())]
        if self._is_by_row:
            widths_px = widths_px[: max(2, sum(edge_px <= room_px for edge_px in accumulate(widths_px)))]
        spare_px = min(max(0, room_px - sum(widths_px)) // len(widths_px), MAX_PADDING_PX)
        for column in range(table.columnCount()):
            if column < len(widths_px):
                table.setColumnWidth(column, widths_px[column] + spare_px)
            else:
                table.hideColumn(column)

    def _bring_current_into_view(self) -> None:
        """Without moving along the metrics."""
        if self._runs.current is not None and (cell := self.cell_of(self._runs.current, 0)):
            along = self.table.horizontalScrollBar() if self._is_by_row else self.table.verticalScrollBar()
            place = along.value()
            self.table.scrollToItem(cell)
            along.setValue(place)

    def _title_of(self, run: Run) -> QTableWidgetItem:
        room_px = round(WIDEST_NAME_SHARE * self.width())
        name = self.fontMetrics().elidedText(run.name, Qt.TextElideMode.ElideMiddle, room_px)
        title = _item(
            name,
            "\n".join([run.name, estimate_words(run.result.estimate_label), *run.result.evaluation.notes]),
            bold=run is self._runs.current,
        )
        title.setIcon(swatch(run.role, 10))
        return title

    def _cells_of(self, run: Run, keys: list[str]) -> list[QTableWidgetItem]:
        result, cells = run.result, []
        for key in keys:
            value = result.metrics.get(key)
            text = "–" if value is None else METRICS[key].text(value)
            cells.append(_item(text, bold=value is not None and self._is_best(key, value)))
        is_imported = result.provenance.imported
        cells.insert(1, _item("unknown" if is_imported else "yes" if result.looks_ahead else "no"))
        for cell in cells:
            cell.setTextAlignment(RIGHT)
            cell.setForeground(theme.colour("muted" if run.stale else "text"))
        states = {
            "stale": run.stale,
            "trial": run.trial,
            "imported": is_imported,
            "live only": not is_imported and result.estimate != self._runs.estimate,
        }
        state = ", ".join(word for word, holds in states.items() if holds)
        shown = _item(state, run.stale and f"{run.stale} Run it again.")
        shown.setCheckState(Qt.CheckState.Checked if run.visible else Qt.CheckState.Unchecked)
        shown.setForeground(theme.colour("warning" if run.stale else "muted"))
        if run is self._runs.current and len(self._runs.all) > 1:
            for cell in (shown, *cells):
                cell.setBackground(theme.colour("selection", 0.16))
        return [shown, *cells]

    def _is_best(self, key: str, value: float) -> bool:
        """The values are compared as rounded for display."""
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


def _in_two_lines(title: str) -> str:
    """Broken at the space nearest to its middle."""
    spaces = [place for place, letter in enumerate(title) if letter == " "]
    place = min(spaces, key=lambda place: abs(2 * place - len(title)), default=None)
    return title if place is None else f"{title[:place]}\n{title[place + 1 :]}"


def _item(text: str, tip: str = "", *, bold: bool = False) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    item.setToolTip(plain_tooltip(tip))
    font = item.font()
    font.setBold(bold)
    item.setFont(font)
    return item
