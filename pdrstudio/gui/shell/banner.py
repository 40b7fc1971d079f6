"""The strip that says why the last action failed. Standing doubts are findings, and are not shown here."""

import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window

READING_TIME_S = 5.0


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown_at_s = 0.0
        self.label = PlainLabel(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(100)  # or a long path would widen the window
        self.close_button = QToolButton(autoRaise=True)
        self.close_button.setIcon(theme.icon("close"))
        self.close_button.setToolTip("Dismiss")
        self.close_button.clicked.connect(self.dismiss)
        self._problem = ""
        self.details_button = QToolButton(autoRaise=True)
        self.details_button.setText("Details")
        self.details_button.clicked.connect(self._tell_all)
        row = QHBoxLayout(self)
        row.setContentsMargins(14, 5, 6, 5)
        row.addWidget(self.label, 1)
        row.addWidget(self.details_button, alignment=Qt.AlignmentFlag.AlignTop)
        row.addWidget(self.close_button, alignment=Qt.AlignmentFlag.AlignTop)
        self.hide()

    def tell(self, problem: str) -> None:
        self._shown_at_s = time.monotonic()
        self._problem = problem
        self.label.setText(for_the_window(problem))
        self.details_button.setVisible(self.label.text() != problem)
        self.show()

    def dismiss_if_read(self) -> None:
        """The user has carried on working."""
        if time.monotonic() - self._shown_at_s > READING_TIME_S:
            self.dismiss()

    def dismiss(self) -> None:
        self.label.clear()
        self.hide()

    def _tell_all(self) -> None:
        self.label.setText(self._problem)
        self.details_button.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("error", 0.16))
            painter.fillRect(0, 0, 4, self.height(), theme.colour("error"))
