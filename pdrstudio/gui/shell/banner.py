"""The strip that shows a problem until it is dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import PlainLabel

MOST_PROBLEMS = 3


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._problems: list[str] = []
        self.label = PlainLabel(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(100)  # or a long path would widen the window
        self.close_button = QToolButton(autoRaise=True)
        self.close_button.setIcon(theme.icon("close"))
        self.close_button.setToolTip("Dismiss")
        self.close_button.clicked.connect(self.dismiss)
        row = QHBoxLayout(self)
        row.setContentsMargins(14, 5, 6, 5)
        row.addWidget(self.label, 1)
        row.addWidget(self.close_button, alignment=Qt.AlignmentFlag.AlignTop)
        self.hide()

    def add(self, problem: str) -> None:
        self._problems = [*(shown for shown in self._problems if shown != problem), problem][-MOST_PROBLEMS:]
        self.label.setText("\n".join(self._problems))
        self.show()

    def dismiss(self) -> None:
        self._problems = []
        self.label.clear()
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("error", 0.16))
            painter.fillRect(0, 0, 4, self.height(), theme.colour("error"))
