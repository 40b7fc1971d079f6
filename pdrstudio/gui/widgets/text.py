"""Showing users' text as text. Left alone, Qt takes anything that looks like HTML for markup."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QWidget


def plain_tooltip(text: str) -> str:
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """For menus, buttons and tabs, where an ampersand would mark a key."""
    return text.replace("&", "&&")


class PlainLabel(QLabel):
    def __init__(self, text: str = "", *, muted: bool = False, wrap: bool = False, parent: QWidget | None = None):
        super().__init__(parent, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self.setText(text)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)


class ElidedLabel(PlainLabel):
    """One line that is cut short rather than widen its panel."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, self.alignment(), shown)
