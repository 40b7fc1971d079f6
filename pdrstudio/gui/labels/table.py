"""The table of labels, which follows the playhead."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import RIGHT, plain_tooltip
from pdrstudio.session.labels import IntervalLabel, Label, NoteLabel, PositionLabel, StepLabel

COLUMNS = ("Log, s", "Label", "Frame", "Video, s", "Length", "Origin")
PAGE_TURN_MS = 120  # nobody reads faster, and the signals scroll more smoothly without it
_NUMBER_COLUMNS = (0, 2, 3, 4)
_ICONS = {PositionLabel: "map-marker", NoteLabel: "note-text-outline", IntervalLabel: "arrow-expand-horizontal"}
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
# Looked up once: Qt asks for several roles of every cell in view at each scroll.
_TEXT, _ICON, _TIP, _COLOUR, _ALIGN = (
    role.value
    for role in (
        _Role.DisplayRole,
        _Role.DecorationRole,
        _Role.ToolTipRole,
        _Role.ForegroundRole,
        _Role.TextAlignmentRole,
    )
)


class LabelRows(QAbstractTableModel):
    """A label made on the signals shows, in grey, the frame that it falls in."""

    def __init__(self, labeller: Labeller, parent: QTableView) -> None:
        super().__init__(parent)
        self._labeller, self._cameras = labeller, labeller.workspace.cameras
        self.labels = labeller.index
        self._texts: dict[int, tuple[str, ...]] = {}
        self._pictures: dict[tuple[str, str, str], QPixmap] = {}

    def refresh(self) -> None:
        self.beginResetModel()
        self.labels, self._texts = self._labeller.index, {}
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.labels.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        return COLUMNS[section] if role == _TEXT and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: _Index, role: int = _TEXT) -> Any:
        if role == _TEXT:
            row = index.row()
            if row not in self._texts:
                self._texts[row] = self._texts_of(self.labels.rows[row])
            return self._texts[row][index.column()]
        if role == _ALIGN:
            return RIGHT if index.column() in _NUMBER_COLUMNS else None
        if role == _ICON and index.column() == 1:
            label = self.labels.rows[index.row()]
            name, colour = self._icon_of(label)
            return self._picture(name, "background" if label is self._labeller.current else colour)
        if role == _COLOUR and index.column() in (2, 3):
            return None if self.labels.rows[index.row()].mark else theme.colour("muted")
        return (
            plain_tooltip(self.labels.tooltip_of(self.labels.rows[index.row()], self._labeller.playhead))
            if role == _TIP
            else None
        )

    def _texts_of(self, label: Label) -> tuple[str, ...]:
        frame = video_time = ""
        if label.mark is not None:
            frame, video_time = str(label.mark.frame), f"{label.mark.video_time_s:.3f}"
        elif self._cameras.active is not None and (mark := self._cameras.mark_at(label.time_s)) is not None:
            frame, video_time = str(mark.frame), f"{self._cameras.active.sync.to_video_s(label.time_s):.3f}"
        length_m = self.labels.length_m(label)
        length = "" if np.isnan(length_m) else f"{length_m:.2f} m"
        log_time = f"{label.time_s - self._labeller.playhead.origin_s:z.3f}"
        return log_time, self.labels.name_of(label), frame, video_time, length, label.origin

    def _picture(self, name: str, colour: str) -> QPixmap:
        """Kept, since an icon from a font is slow to paint."""
        key = (name, colour, theme.name)
        if key not in self._pictures:
            self._pictures[key] = theme.icon(name, colour).pixmap(16)
        return self._pictures[key]

    def _icon_of(self, label: Label) -> tuple[str, str]:
        if not isinstance(label, StepLabel):
            return _ICONS[type(label)], "muted"
        if self.labels.is_suggestion(label):
            return ("help-circle", "warning") if label.needs_review else ("help-circle-outline", "suggestion")
        return ("shoe-print", label.foot) if self.labels.mistake_at(label) is None else ("alert", "error")


class LabelTable(QTableView):
    """The highlighted row is the label that the keys act on."""

    def __init__(self, labeller: Labeller) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self._labeller, self._following = labeller, False
        self._is_behind = False
        self._scroll_pause = QTimer(self, singleShot=True, interval=PAGE_TURN_MS)
        self._scroll_pause.timeout.connect(self._catch_up)
        self.rows = LabelRows(labeller, self)
        self.setModel(self.rows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAutoScroll(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().selectionChanged.connect(self._go_to_selected)
        self.clicked.connect(self._go_to_selected)
        self.doubleClicked.connect(self._edit_selected)
        labeller.changed.connect(self._refresh)
        labeller.workspace.cameras.changed.connect(self._refresh)
        labeller.playhead.range_changed.connect(self._refresh)
        labeller.playhead.moved.connect(self._follow)
        labeller.current_changed.connect(self._follow)
        self._fit_columns()

    @property
    def selected(self) -> Label | None:
        rows = self.selectionModel().selectedRows()
        return self.rows.labels.rows[rows[0].row()] if rows else None

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()
        self._follow()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._edit_selected()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Letters and digits are for labelling, and a stray one must not move the playhead."""

    def _width_of(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + 10

    def _fit_columns(self) -> None:
        """Hides the empty columns, and those that do not fit, whose values the tooltips repeat."""
        playhead = self._labeller.playhead
        self.setColumnWidth(0, self._width_of(f"{playhead.end_s - playhead.origin_s:07.3f}"))
        has_video, labels = bool(self._labeller.workspace.cameras.all), self.rows.labels.labels
        has_floors = any(position.floor is not None for position in labels.positions[:1])
        longest = f"{'Floor 0 at' if has_floors else 'At'} 00.00, 00.00 m"
        spare_px = self.viewport().width() - self.columnWidth(0) - self._width_of(longest) - 16
        wanted = {2: has_video, 4: bool(labels.steps and labels.positions), 3: has_video, 5: True}
        for column, is_wanted in wanted.items():
            width_px = self._width_of(COLUMNS[column]) + (max(0, spare_px - 50) // 2 if column == 5 else 0)
            spare_px -= width_px * is_wanted
            self.setColumnHidden(column, not is_wanted or spare_px < 0)
            self.setColumnWidth(column, width_px)

    def _refresh(self) -> None:
        self._following = True
        self.rows.refresh()
        self._following = False
        self._fit_columns()
        self._follow()

    def _follow(self) -> None:
        labels, current = self.rows.labels, self._labeller.current
        if not self.isVisible() or not labels.rows or labels is not self._labeller.index:
            return
        row = None if current is None else labels.row_of(current)
        self._following = True
        if row is None:
            self.clearSelection()
            row = min(int(np.searchsorted(labels.row_times_s, self._labeller.playhead.time_s)), len(labels.rows) - 1)
        elif not self.selectionModel().isRowSelected(row):
            self.setCurrentIndex(self.rows.index(row, 0))
        self._following = False
        # By the page, as the signals turn: scrolling by the row would repaint the whole table at every step.
        bar = self.verticalScrollBar()
        if bar.value() <= row < bar.value() + bar.pageStep():
            return
        if self._scroll_pause.isActive():
            self._is_behind = True
        else:
            self._scroll_pause.start()
            self.updateGeometries()
            bar.setValue(row - (1 if row > bar.value() else max(0, bar.pageStep() - 2)))

    def _catch_up(self) -> None:
        if self._is_behind:
            self._is_behind = False
            self._follow()

    def _go_to_selected(self) -> None:
        if not self._following and (label := self.selected) is not None:
            self._labeller.go_to(label)

    def _edit_selected(self) -> None:
        if (label := self.selected) is not None:
            self._labeller.edit_wanted.emit(label)
