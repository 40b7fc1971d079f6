"""The docked panels, and their arrangements for each part of the job."""

from itertools import pairwise

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from pdrstudio.gui.layouts import LAYOUTS
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.widgets.dock_title import DockTitle

WITHOUT_VIDEO = "replay_without_video"
LEAST_WIDTH_PX = {"cdf": 300, "runs": 320}  # a remembered layout may come from a narrower window


class Docks(QMainWindow):
    """Whatever the user does to a layout is remembered under that layout's name."""

    layout_changed = Signal(str)

    def __init__(self) -> None:
        super().__init__(dockNestingEnabled=True, animated=False)
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.docks: dict[str, QDockWidget] = {}
        self.layout_name = ""
        self.expects_video = True  # if not, the plan takes the video's place in the replay
        self._key = ""

    def add(self, name: str, title: str, panel: QWidget) -> None:
        dock = self.docks[name] = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setTitleBarWidget(DockTitle(dock))
        dock.setWidget(panel)
        dock.hide()
        self.addDockWidget(Qt.DockWidgetArea.TopDockWidgetArea, dock)

    def use_layout(self, name: str) -> None:
        key = name if self.expects_video or name != "replay" else WITHOUT_VIDEO
        if key != self._key:
            self.remember()
            self.layout_name, self._key = name, key
            self._arrange()
            state = preferences().value(f"layouts/{key}")
            if isinstance(state, QByteArray):
                self.restoreState(state, LAYOUTS[name].version)
                self._widen_the_cramped()
            self._show_tabs()
        self.layout_changed.emit(name)

    def reset_layout(self) -> None:
        self._arrange()
        self._show_tabs()
        self.remember()

    def remember(self) -> None:
        if self._key:
            preferences().setValue(f"layouts/{self._key}", self.saveState(LAYOUTS[self.layout_name].version))

    def put_away(self) -> None:
        """Hides the panels, floating ones too, until a layout is next used."""
        self.remember()
        self.layout_name = self._key = ""
        for dock in self.docks.values():
            dock.hide()

    def reveal(self, name: str) -> None:
        """Brings a panel into view, by going to a layout that has a place for it if this one has none."""
        if self.docks[name].isHidden():
            homes = [key for key, layout in LAYOUTS.items() if name in layout.panels]
            if self.layout_name not in homes:
                self.use_layout(homes[-1])
        self.docks[name].show()
        self.docks[name].raise_()

    def _arrange(self) -> None:
        rows, side = LAYOUTS[self.layout_name].rows, LAYOUTS[self.layout_name].side
        if self._key == WITHOUT_VIDEO:
            rows = ((rows[0][0], {"plan": 73, "method": 27}), *rows[1:])
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        leaders = [self.docks[next(iter(row))] for _, row in rows]
        for leader in leaders:
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, leader, Qt.Orientation.Vertical)
            leader.show()
        for _, row in rows:
            for left, right in pairwise(self.docks[name] for name in row):
                self.splitDockWidget(left, right, Qt.Orientation.Horizontal)
                right.show()
        for _, (front, *behind) in side:
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.docks[front], Qt.Orientation.Vertical)
            for name in behind:
                self.tabifyDockWidget(self.docks[front], self.docks[name])
        placed = {name for _, names in (*rows, *side) for name in names}
        for name, dock in self.docks.items():
            if name not in placed:
                self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.setVisible(name in placed)
        fronts = [self.docks[names[0]] for _, names in side]
        for dock in fronts:
            dock.raise_()
        heights = [self.height() * share // 100 for share, _ in (*rows, *side)]
        self.resizeDocks([*leaders, *fronts], heights, Qt.Orientation.Vertical)
        beside = {names[0]: 100 - sum(rows[0][1].values()) for _, names in side}
        for row in filter(None, [*(row for _, row in rows), beside]):
            widths = [self.width() * share // 100 for share in row.values()]
            self.resizeDocks([self.docks[name] for name in row], widths, Qt.Orientation.Horizontal)

    def _show_tabs(self) -> None:
        """Qt leaves a new tab bar hidden until the next resize, and the panels behind it out of reach."""
        if layout := self.layout():
            layout.activate()
        size = self.size()
        self.resize(size.width(), size.height() + 1)
        self.resize(size)

    def _widen_the_cramped(self) -> None:
        if layout := self.layout():
            layout.activate()
        docked = [dock for dock in self.docks.values() if not (dock.isHidden() or dock.isFloating())]
        for top in {dock.y() for dock in docked if dock.objectName() in LEAST_WIDTH_PX}:
            row = [dock for dock in docked if dock.y() == top]
            widths = [max(d.width(), min(LEAST_WIDTH_PX.get(d.objectName(), 0), self.width() // 4)) for d in row]
            widths[widths.index(max(widths))] -= sum(widths) - sum(dock.width() for dock in row)  # the widest gives way
            self.resizeDocks(row, widths, Qt.Orientation.Horizontal)
