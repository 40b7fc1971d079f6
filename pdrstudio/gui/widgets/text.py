"""Showing users' text as text. Left alone, Qt takes anything that looks like HTML for markup."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QWidget

from pdrstudio.gui.theme import theme

RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def set_bold(widget: QWidget, bold: bool = True) -> None:
    font = widget.font()
    font.setBold(bold)
    widget.setFont(font)


def plain_tooltip(text: str) -> str:
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """For menus, buttons and tabs, where an ampersand would mark a key."""
    return text.replace("&", "&&")


class PlainLabel(QLabel):
    """`muted` follows a change of theme. The colour of a `role` is taken once."""

    def __init__(
        self,
        text: str = "",
        *,
        muted: bool = False,
        role: str = "",
        bold: bool = False,
        wrap: bool = False,
        selectable: bool = False,
    ) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self.setText(text)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        if role:
            self.set_role(role)
        if bold:
            set_bold(self)
        if wrap:
            self.setMinimumWidth(100)  # a long path cannot wrap, and would widen the window
        if selectable:
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def set_role(self, role: str) -> None:
        palette = self.palette()
        palette.setColor(QPalette.ColorRole.WindowText, theme.colour(role))
        self.setPalette(palette)


class ElidedLabel(PlainLabel):
    """One line that is cut short rather than widen its panel."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, self.alignment(), shown)
