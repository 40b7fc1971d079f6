"""A legend under a plot, where it covers nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.plot import Plot

MARK_PX = 20
GAP_PX = 10
MOST_OF_PLOT = 0.4


@dataclass(frozen=True)
class Key:
    """A line in this pen, or a cross, or with `dots` that many dots."""

    words: str
    pen: QPen
    dots: int = 0
    is_cross: bool = False


class Legend(pg.GraphicsWidget):
    """Its keys flow like text, or with `one_a_line` keep their places while their words change."""

    def __init__(self, plot: Plot, *, one_a_line: bool = False) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()
        self._plot, self._one_a_line = plot, one_a_line
        self._font = QFont(QApplication.font())
        self._font.setPointSizeF(self._font.pointSizeF() * 0.9)
        self._placed: list[tuple[QPointF, Key, str]] = []
        self.setFixedHeight(0)
        plot.getPlotItem().layout.addItem(self, 4, 0, 1, 3)
        plot.getPlotItem().geometryChanged.connect(self._arrange)

    def show_keys(self, keys: Sequence[Key]) -> None:
        self.keys = keys
        self._arrange()

    def boundingRect(self) -> QRectF:
        return self.rect()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setFont(self._font)
        measure = QFontMetricsF(self._font)
        for corner, key, words in self._placed:
            middle = corner + QPointF(0, measure.height() / 2)
            painter.setPen(key.pen)
            if key.dots:
                for place in range(1, key.dots + 1):
                    painter.drawPoint(middle + QPointF((MARK_PX - 4) * place / (key.dots + 1), 0))
            elif key.is_cross:
                for rise_px in (-4, 4):
                    painter.drawLine(middle + QPointF(4, rise_px), middle + QPointF(12, -rise_px))
            else:
                painter.drawLine(middle, middle + QPointF(MARK_PX - 5, 0))
            painter.setPen(theme.colour("text"))
            painter.drawText(corner + QPointF(MARK_PX, measure.ascent()), words)

    def _arrange(self) -> None:
        measure, room = QFontMetricsF(self._font), self._plot.viewport().size()
        width_px, row_px = room.width() - GAP_PX, measure.height()
        most_rows = max(2, int(MOST_OF_PLOT * room.height() / row_px))
        self._placed, x_px, row = [], 0.0, 0
        for done, key in enumerate(self.keys):
            words = measure.elidedText(key.words, Qt.TextElideMode.ElideMiddle, width_px - MARK_PX)
            needed_px = MARK_PX + measure.horizontalAdvance(words)
            if x_px and (self._one_a_line or x_px + needed_px > width_px):
                x_px, row = 0.0, row + 1
            if row == most_rows:
                rest = Key("", QPen(Qt.PenStyle.NoPen))
                self._placed[-1] = self._placed[-1][0], rest, f"and {len(self.keys) - done + 1} more"
                row -= 1
                break
            self._placed.append((QPointF(4 + x_px, 2 + row * row_px), key, words))
            x_px += needed_px + GAP_PX
        if (height_px := round((row + 1) * row_px + 4) if self.keys else 0) != self.maximumHeight():
            self.setFixedHeight(height_px)
        self.update()
