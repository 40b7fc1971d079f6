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
MAX_OF_PLOT = 0.4


@dataclass(frozen=True)
class LegendEntry:
    """A line in this pen, or a cross, or with `dots` that many dots."""

    text: str
    pen: QPen
    dots: int = 0
    is_cross: bool = False


class Legend(pg.GraphicsWidget):
    """Its entries wrap like text. With `one_a_line`, each keeps its place as its text changes."""

    def __init__(self, plot: Plot, *, one_a_line: bool = False) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        self._plot, self._one_a_line = plot, one_a_line
        self._font = QFont(QApplication.font())
        self._font.setPointSizeF(self._font.pointSizeF() * 0.9)
        self._placed: list[tuple[QPointF, LegendEntry, str]] = []
        self.setFixedHeight(0)
        plot.getPlotItem().layout.addItem(self, 4, 0, 1, 3)
        plot.getPlotItem().geometryChanged.connect(self._arrange)

    def show_entries(self, entries: Sequence[LegendEntry]) -> None:
        self.entries = entries
        self._arrange()

    def boundingRect(self) -> QRectF:
        return self.rect()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setFont(self._font)
        measure = QFontMetricsF(self._font)
        for corner, entry, text in self._placed:
            middle = corner + QPointF(0, measure.height() / 2)
            painter.setPen(entry.pen)
            if entry.dots:
                for place in range(1, entry.dots + 1):
                    painter.drawPoint(middle + QPointF((MARK_PX - 4) * place / (entry.dots + 1), 0))
            elif entry.is_cross:
                for rise_px in (-4, 4):
                    painter.drawLine(middle + QPointF(4, rise_px), middle + QPointF(12, -rise_px))
            else:
                painter.drawLine(middle, middle + QPointF(MARK_PX - 5, 0))
            painter.setPen(theme.colour("text"))
            painter.drawText(corner + QPointF(MARK_PX, measure.ascent()), text)

    def _arrange(self) -> None:
        measure, room = QFontMetricsF(self._font), self._plot.viewport().size()
        width_px, row_px = room.width() - GAP_PX, measure.height()
        most_rows = max(2, int(MAX_OF_PLOT * room.height() / row_px))
        self._placed, x_px, row = [], 0.0, 0
        for done, entry in enumerate(self.entries):
            text = measure.elidedText(entry.text, Qt.TextElideMode.ElideMiddle, width_px - MARK_PX)
            needed_px = MARK_PX + measure.horizontalAdvance(text)
            if x_px and (self._one_a_line or x_px + needed_px > width_px):
                x_px, row = 0.0, row + 1
            if row == most_rows:
                rest = LegendEntry("", QPen(Qt.PenStyle.NoPen))
                self._placed[-1] = self._placed[-1][0], rest, f"and {len(self.entries) - done + 1} more"
                row -= 1
                break
            self._placed.append((QPointF(4 + x_px, 2 + row * row_px), entry, text))
            x_px += needed_px + GAP_PX
        if (height_px := round((row + 1) * row_px + 4) if self.entries else 0) != self.maximumHeight():
            self.setFixedHeight(height_px)
        self.update()
