"""The strip that names a docked panel and holds its tools, and by which it is dragged."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QToolBar, QToolButton, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import tool_button
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel


class DockTitle(QWidget):
    def __init__(
        self,
        dock: QDockWidget,
        tools: QToolBar | None,
        close: Callable[[], object],
        enlarge: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(dock)
        self._enlarge = enlarge
        self.label = PlainLabel(dock.windowTitle(), bold=True)
        row = hbox(self.label, 10, (tools or QWidget(), 1), margins=(8, 1, 2, 1), spacing=0)
        row.addStrut(self.fontMetrics().height() + 12)
        self.setLayout(row)
        if enlarge is not None:
            self.label.setToolTip("Double-click to enlarge this panel, and again to restore it. Drag to move it.")
            self._enlarge_button = _button("fullscreen", "Enlarge or restore", enlarge)
            row.addWidget(self._enlarge_button)
        self.close_button = _button("close", "Close. The View menu brings it back.", close)
        row.addWidget(self.close_button)

    def show_enlarged(self, is_enlarged: bool) -> None:
        self._enlarge_button.setIcon(theme.icon("fullscreen-exit" if is_enlarged else "fullscreen", "muted"))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._enlarge is not None:
            self._enlarge()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("grid", 0.6))


def _button(icon: str, tip: str, run: Callable[[], object]) -> QToolButton:
    button = tool_button(tip, run, theme.icon(icon, "muted"))
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setIconSize(QSize(14, 14))
    button.setFixedSize(20, 20)
    return button
