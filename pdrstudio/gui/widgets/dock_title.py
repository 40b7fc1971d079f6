"""The strip that names a docked panel, and by which it is dragged."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QToolButton, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import ElidedLabel

_MOVING = "Drag to move this panel. Double-click to float it."


class DockTitle(QWidget):
    def __init__(self, dock: QDockWidget) -> None:
        super().__init__(
            dock, toolTip=_MOVING if dock.features() & QDockWidget.DockWidgetFeature.DockWidgetMovable else ""
        )
        title = ElidedLabel(dock.windowTitle())
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        close = QToolButton(autoRaise=True)
        close.setIcon(theme.icon("close", "muted"))
        close.setIconSize(QSize(14, 14))
        close.setToolTip("Close. The View menu brings it back.")
        close.setFixedSize(18, 18)
        close.clicked.connect(dock.close)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 1, 2, 1)
        row.addWidget(title, 1)
        row.addWidget(close)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("grid"))
