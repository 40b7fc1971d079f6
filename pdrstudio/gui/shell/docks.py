"""The docked panels: which of them are shown, and where."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QToolBar, QWidget

from pdrstudio.gui.actions import make_action
from pdrstudio.gui.layouts import AS_NEEDED, LAYOUTS, Column
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.widgets.dock_title import DockTitle

_HORIZONTAL, _VERTICAL = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class Docks(QMainWindow):
    """A panel is shown while it is open in the layout and has something in it.

    The layout sets their sizes until the user moves something. That is remembered for this set of panels.

    Attributes:
        switches: The checkable actions that open and close the panels.
    """

    layout_changed = Signal(str)

    def __init__(self) -> None:
        super().__init__(dockNestingEnabled=True, animated=False)
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.docks: dict[str, QDockWidget] = {}
        self.switches: dict[str, QAction] = {}
        self.layout_name = self.enlarged = ""
        self._open: set[str] = set()
        self._empty: set[str] = set()
        self._columns: list[Column] = []
        self._key = ""
        self._is_arranged_by_user = self._is_arranging = False

    def add(self, name: str, title: str, panel: QWidget, tools: QToolBar | None = None) -> None:
        dock = self.docks[name] = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setTitleBarWidget(DockTitle(dock, tools, partial(self.set_open, name, False), partial(self.enlarge, name)))
        dock.setWidget(panel)
        dock.hide()
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        dock.dockLocationChanged.connect(self._note_moved)
        dock.topLevelChanged.connect(self._note_moved)
        self.switches[name] = make_action(self, title, partial(self.set_open, name), checked=False)

    def use_layout(self, name: str) -> None:
        stored = preferences().value(f"panels/{name}")
        self._open = _open_by_default(name) if stored is None else set(str(stored).split()) & set(self.docks)
        self.layout_name, self.enlarged = name, ""
        self._show()
        self.layout_changed.emit(name)

    def reset_layout(self) -> None:
        for group in ("panels", "arrangements"):
            preferences().remove(f"{group}/{self.layout_name}")
        self._key = ""
        self.use_layout(self.layout_name)

    def hide_all(self) -> None:
        """Hides the panels, floating ones too, until a layout is next used."""
        self._save_arrangement()
        self.layout_name = self._key = ""
        for dock in self.docks.values():
            dock.hide()

    def set_empty(self, names: set[str]) -> None:
        self._empty = names
        self._show()
        self._resize_docks()  # a panel may ask for another height

    def set_open(self, name: str, is_open: bool) -> None:
        if self.layout_name and is_open != (name in self._open):
            self._open ^= {name}
            self.enlarged = ""
            preferences().setValue(f"panels/{self.layout_name}", " ".join(sorted(self._open)))
            self._show()

    def enlarge(self, name: str) -> None:
        """The panel takes all the room, or gives it back."""
        self.enlarged = "" if self.enlarged == name else name
        self._show()

    def reveal(self, name: str) -> None:
        """Brings a panel into view. If it has no place here, another layout is used, of the same phase if possible."""
        if not self.layout_name:
            return
        if name not in self._open | LAYOUTS[self.layout_name].panels:
            phase = LAYOUTS[self.layout_name].phase
            homes = [key for key, layout in LAYOUTS.items() if name in layout.panels]
            self.use_layout(min(homes, key=lambda home: LAYOUTS[home].phase != phase))
        if self.enlarged not in ("", name):
            self.enlarge(self.enlarged)
        self.set_open(name, True)
        self.docks[name].raise_()

    def event(self, event: QEvent) -> bool:
        is_press = isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress
        if is_press and self.isSeparator(event.position().toPoint()):  # type: ignore[attr-defined]
            self._note_moved()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resize_docks()

    def _note_moved(self, *_: object) -> None:
        self._is_arranged_by_user |= not self._is_arranging

    def _save_arrangement(self) -> None:
        if self._key and self._is_arranged_by_user:
            preferences().setValue(self._key, self.saveState())

    def _show(self) -> None:
        if not self.layout_name:
            return
        shown = self._open - self._empty
        if self.enlarged not in shown:
            self.enlarged = ""
        shown = {self.enlarged} if self.enlarged else shown
        for name, switch in self.switches.items():
            switch.setChecked(name in self._open)
            switch.setEnabled(name not in self._empty)
            if isinstance(title := self.docks[name].titleBarWidget(), DockTitle):
                title.show_enlarged(name == self.enlarged)
        key = f"arrangements/{self.layout_name}/with {' '.join(sorted(shown))}"
        if key == self._key:
            return
        self._save_arrangement()
        self._key, self._columns, self._is_arranging = key, LAYOUTS[self.layout_name].columns_of(shown), True
        self._arrange(shown)
        state = preferences().value(key)
        self._is_arranged_by_user = isinstance(state, QByteArray) and self.restoreState(state)
        self._resize_docks()
        self._force_layout()
        self._is_arranging = False

    def _arrange(self, shown: set[str]) -> None:
        focus = self.window().focusWidget()
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)

        def split(names: Sequence[str], direction: Qt.Orientation) -> None:
            for first, second in pairwise(self.docks[name] for name in names):
                self.splitDockWidget(first, second, direction)
                second.show()

        columns = [[list(row) for _, row in rows] for _, rows in self._columns]
        for rows in columns:
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.docks[rows[0][0]], _HORIZONTAL)
            self.docks[rows[0][0]].show()
        for rows in columns:
            split([row[0] for row in rows], _VERTICAL)
            for row in rows:
                split(row, _HORIZONTAL)
        for name in self.docks.keys() - shown:  # a stored state names every panel
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.docks[name])
        if focus is not None:  # or Qt would hand the keys to some field
            (focus if focus.isVisible() else self).setFocus()

    def _resize_docks(self) -> None:
        if self._is_arranged_by_user or not self._key:
            return
        docks, widths_px, heights_px = [], [], []
        for column_share, rows in self._columns:
            column_px = self.width() * column_share / sum(share for share, _ in self._columns)
            asked_px = [self.docks[next(iter(row))].sizeHint().height() * (share == AS_NEEDED) for share, row in rows]
            px_per_share = (self.height() - sum(asked_px)) / (sum(share for share, _ in rows) or 1)
            for (row_share, row), own_px in zip(rows, asked_px, strict=True):
                for name, share in row.items():
                    docks.append(self.docks[name])
                    widths_px.append(max(1, round(column_px * share / sum(row.values()))))
                    heights_px.append(max(1, round(own_px or row_share * px_per_share)))
        self.resizeDocks(docks, widths_px, _HORIZONTAL)
        self.resizeDocks(docks, heights_px, _VERTICAL)

    def _force_layout(self) -> None:
        """Until the next resize, Qt leaves the panels their old sizes, and a new tab bar hidden."""
        size = self.size()
        self.resize(size.width(), size.height() + 1)
        self.resize(size)
        if layout := self.layout():
            layout.activate()


def _open_by_default(layout_name: str) -> set[str]:
    return LAYOUTS[layout_name].panels - set(LAYOUTS[layout_name].closed_by_default)
