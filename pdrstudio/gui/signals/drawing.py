"""Drawing marks, spans and text along the time axis, many in one call."""

from collections.abc import Iterable

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.signals.axis import GUTTER_PX, TimeAxis
from pdrstudio.gui.signals.lanes import Shape, role_of_class
from pdrstudio.gui.theme import theme
from pdrstudio.truth import Span

FAR_PX = 1e5  # Qt loses lines that reach much further out of view
_ROOM_FOR_SHAPE_PX = 5


def visible_x(axis: TimeAxis, time_s: Floats) -> Floats:
    """Where the sorted times in view fall, with one entry for those that share a pixel."""
    x_px = axis.x_of(time_s[np.searchsorted(time_s, axis.start_s) : np.searchsorted(time_s, axis.end_s, "right")])
    return x_px[np.diff(np.floor(x_px), prepend=-np.inf) > 0]


def is_crowded(axis: TimeAxis, x_px: Floats, room_px: float = _ROOM_FOR_SHAPE_PX) -> bool:
    return len(x_px) * room_px > axis.width_px


def draw_vertical_lines(painter: QPainter, x_px: Floats, top: float, bottom: float) -> None:
    if len(x_px):
        painter.drawPath(arrayToQPath(np.repeat(np.floor(x_px), 2), np.tile([top, bottom], len(x_px)), "pairs"))


def draw_shapes(painter: QPainter, axis: TimeAxis, x_px: Floats, y: float, shape: Shape, role: str) -> None:
    """Where they crowd, plain ticks stand in."""
    if is_crowded(axis, x_px):
        painter.setPen(theme.pen(role))
        draw_vertical_lines(painter, x_px, y - 3, y + 3)
        return
    for x in x_px.tolist():
        draw_shape(painter, QPointF(x, y), shape, role)


def draw_shape(painter: QPainter, at: QPointF, shape: Shape, role: str) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(theme.pen(role, 2 if shape == "cross" else 1))
    painter.setBrush(Qt.BrushStyle.NoBrush if shape == "ring" else theme.colour(role))
    if shape == "cross":
        painter.drawLine(at + QPointF(-3.5, -3.5), at + QPointF(3.5, 3.5))
        painter.drawLine(at + QPointF(-3.5, 3.5), at + QPointF(3.5, -3.5))
    elif shape == "wedge":
        painter.drawPolygon([at + QPointF(-4, -4), at + QPointF(4, -4), at + QPointF(0, 4)])
    else:
        painter.drawEllipse(at, 2.5, 2.5)
    painter.restore()


def span_box(axis: TimeAxis, start_s: float, end_s: float, top: float, height: float) -> QRectF:
    """The part of a time span that is in view: empty when none is, and otherwise at least a pixel wide."""
    if end_s < axis.start_s or start_s > axis.end_s:
        return QRectF()
    left, right = max(axis.x_of(start_s), GUTTER_PX), min(axis.x_of(end_s), GUTTER_PX + axis.width_px)
    return QRectF(left, top, max(right - left, 1.0), height)


def draw_spans(painter: QPainter, axis: TimeAxis, spans: Iterable[Span], top: float, height: float) -> None:
    """Modes and activities, each in its colour and with its name where that fits."""
    painter.setPen(theme.pen("text"))
    for span in spans:
        box = span_box(axis, span.start_s, span.end_s, top + 1, height - 2)
        if box.isEmpty():
            continue
        painter.fillRect(
            box.adjusted(0, 0, -1 if box.width() > 3 else 0, 0), theme.colour(role_of_class(span.value), 0.35)
        )
        if box.width() > painter.fontMetrics().horizontalAdvance(span.value) + 8:
            draw_text(painter, box.adjusted(4, -1, -2, 1), span.value.replace("_", " "))


def draw_text(painter: QPainter, box: QRectF, text: str, align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft) -> None:
    """One line, cut short to fit."""
    shown = painter.fontMetrics().elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, align | Qt.AlignmentFlag.AlignVCenter, shown)


def draw_gutter_text(painter: QPainter, top: float, height: float, text: str) -> None:
    painter.setPen(theme.pen("muted"))
    draw_text(painter, QRectF(0, top, GUTTER_PX - 5, height), text, Qt.AlignmentFlag.AlignRight)
