"""The view of the table: selecting, sorting and editing walks."""

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyledItemDelegate, QTableView, QWidget

from pdrstudio.gui.study.table import FIRST_RUN, NAME, Index, WalkTable
from pdrstudio.gui.theme import theme
from pdrstudio.runs.studies.study import StudyWalk

WIDEST_NAME_PX = 175
WIDEST_COLUMN_PX = 200
ROWS_MEASURED = 40


class _Header(QHeaderView):
    """Each run's title is underlined in its colour."""

    def __init__(self, table: WalkTable) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._table = table
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)
        self.setSectionsClickable(True)

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        painter.save()
        super().paintSection(painter, rect, column)
        painter.restore()
        if column >= FIRST_RUN:
            painter.fillRect(
                rect.adjusted(2, rect.height() - 3, -2, 0), theme.colour(self._table.role_of(column - FIRST_RUN))
            )


class _Typing(QStyledItemDelegate):
    """What is being typed outlasts the table's filling in, and a cell that was only opened changes nothing."""

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not (isinstance(editor, QLineEdit) and editor.isModified()):
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            super().setModelData(editor, model, index)


class WalkList(QTableView):
    replay_wanted = Signal()

    def __init__(self, table: WalkTable) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setItemDelegate(_Typing(self))
        self._table = table
        self.setHorizontalHeader(_Header(table))
        self.setModel(table)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setResizeContentsPrecision(ROWS_MEASURED)
        self.horizontalHeader().setResizeContentsPrecision(ROWS_MEASURED)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.doubleClicked.connect(self._replay_unless_editing)
        self._headings: list[str] = []
        table.headerDataChanged.connect(self._fit_columns)

    @property
    def current_walk(self) -> StudyWalk | None:
        return (
            self._table.rows[self.currentIndex().row()]
            if self.selectionModel().hasSelection() and self.currentIndex().isValid()
            else None
        )

    @property
    def current_run(self) -> int:
        """That of the current cell, or else of the sorted column, or else the first."""
        columns = (self.currentIndex().column(), self.horizontalHeader().sortIndicatorSection())
        shown = self._table.shown_runs
        return next((run for run in (*(column - FIRST_RUN for column in columns), *shown) if run in shown), 0)

    @property
    def selected_walks(self) -> list[StudyWalk]:
        selection = self.selectionModel().selection()
        parts = map(selection.at, range(selection.count()))
        rows = {row for part in parts for row in range(part.top(), part.bottom() + 1)}
        return [self._table.rows[row] for row in sorted(rows) if row >= 0]

    def go_to(self, row: int, run: int) -> None:
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(
            self._table.index(row, FIRST_RUN + run), flags.ClearAndSelect | flags.Rows
        )

    def select_too(self, rows: list[int]) -> None:
        flags = QItemSelectionModel.SelectionFlag
        for row in rows:
            self.selectionModel().select(self._table.index(row, NAME), flags.Select | flags.Rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != QTableView.State.EditingState:
            return self.replay_wanted.emit()
        super().keyPressEvent(event)

    def _replay_unless_editing(self, index: QModelIndex) -> None:
        if not self._table.flags(index) & Qt.ItemFlag.ItemIsEditable:
            self.replay_wanted.emit()

    def _fit_columns(self) -> None:
        """Columns only grow while the runs stay the same, so that the table keeps still as it fills in."""
        is_new, self._headings = self._table.runs != self._headings, self._table.runs
        for column in range(self._table.columnCount()):
            self.setColumnHidden(column, column >= FIRST_RUN and self._table.variants[column - FIRST_RUN].hidden)
            title = self._table.headerData(column, Qt.Orientation.Horizontal)
            title_px = max(map(self.horizontalHeader().fontMetrics().horizontalAdvance, title.split("\n"))) + 12
            needed_px = max(title_px, self.sizeHintForColumn(column) + 4)
            width_px = min(needed_px, WIDEST_NAME_PX if column == NAME else WIDEST_COLUMN_PX)
            self.setColumnWidth(column, width_px if is_new else max(width_px, self.columnWidth(column)))
