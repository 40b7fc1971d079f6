"""The strip that says why the last action failed. Findings have a list of their own."""

import time

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import tool_button
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window

READING_TIME_S = 5.0


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown_at_s = 0.0
        self._problem = ""
        self.label = PlainLabel(wrap=True, selectable=True)
        self.details_button = tool_button("Details", self._show_details)
        self.close_button = tool_button("Dismiss", self.dismiss, theme.icon("close"))
        self.setLayout(hbox((self.label, 1), self.details_button, self.close_button, margins=(14, 5, 6, 5)))
        self.hide()

    def show_problem(self, problem: str) -> None:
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

    def _show_details(self) -> None:
        self.label.setText(self._problem)
        self.details_button.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("error", 0.16))
            painter.fillRect(0, 0, 4, self.height(), theme.colour("error"))
