"""Drawing thousands of points and lines from arrays, in pixels, fast enough for every frame."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from pdrstudio.common.arrays import Floats

FINEST_PX = 2.0


def draw_path(painter: QPainter, pen: QPen, points_px: Floats, area: QRectF) -> None:
    """Qt strokes separate lines far faster than one wide polyline, which only dashes need."""
    if len(points_px) > 2:
        cell = np.floor(points_px / FINEST_PX)
        points_px = points_px[np.r_[True, (cell[1:-1] != cell[:-2]).any(axis=1), True]]
    if pen.style() == Qt.PenStyle.SolidLine:
        draw_lines(painter, pen, np.hstack([points_px[:-1], points_px[1:]]), area)
    elif len(points_px) > 1:
        painter.setPen(pen)
        painter.drawPolyline(_polygon(points_px))


def draw_lines(painter: QPainter, pen: QPen, lines_px: Floats, area: QRectF) -> None:
    low, high = np.minimum(lines_px[:, :2], lines_px[:, 2:]), np.maximum(lines_px[:, :2], lines_px[:, 2:])
    lines_px = lines_px[((high >= (area.left(), area.top())) & (low <= (area.right(), area.bottom()))).all(axis=1)]
    if len(lines_px):
        lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        lines.resize(len(lines_px))
        lines.ndarray()[:] = lines_px
        painter.setPen(pen)
        painter.drawLines(*lines.drawargs())


def draw_dots(painter: QPainter, pen: QPen, points_px: Floats, area: QRectF) -> None:
    """Each is as wide as the pen."""
    inside = ((points_px >= (area.left(), area.top())) & (points_px <= (area.right(), area.bottom()))).all(axis=1)
    if inside.any():
        painter.setPen(pen)
        painter.drawPoints(_polygon(points_px[inside]))


def _polygon(points_px: Floats) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(points_px))
    pg.functions.ndarray_from_qpolygonf(polygon)[:] = points_px
    return polygon
