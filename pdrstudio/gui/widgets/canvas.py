"""Drawing on the plan: places are in metres, and widths and markers in pixels."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF, QTransform

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.floorplan.segments import Box, as_segments, box_of, left_of, unit
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.shapes import draw_lines


class Canvas:
    """`painter` works in pixels; `area` is the view in pixels, and `box_m` the same in metres."""

    def __init__(self, painter: QPainter, box_m: Box) -> None:
        matrix = painter.transform()
        self._scale, self._shift = np.array([matrix.m11(), matrix.m22()]), np.array([matrix.dx(), matrix.dy()])
        self.painter, self.box_m = painter, box_m
        self.pixel_m = 1 / abs(matrix.m11())
        self.area = self.rectangle_of(box_m)
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def pixels(self, points_m: ArrayLike) -> Floats:
        return np.reshape(points_m, (-1, 2)) * self._scale + self._shift

    def point(self, xy_m: ArrayLike) -> QPointF:
        return QPointF(*self.pixels(xy_m)[0])

    def rectangle_of(self, box_m: Box) -> QRectF:
        left, top, right, bottom = box_of(self.pixels(box_m))
        return QRectF(left, top, right - left, bottom - top)

    def lines(self, segments_m: ArrayLike, pen: QPen) -> None:
        draw_lines(self.painter, pen, as_segments(self.pixels(segments_m)), self.area)

    def polygon(self, corners_m: ArrayLike, pen: QPen, fill: QColor) -> None:
        self.painter.setPen(pen)
        self.painter.setBrush(fill)
        self.painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in self.pixels(corners_m)]))

    def dot(self, xy_m: ArrayLike, role: str, radius_px: float = 4.0) -> None:
        self.painter.setPen(theme.pen("background", 1.5))
        self.painter.setBrush(theme.colour(role))
        self.painter.drawEllipse(self.point(xy_m), radius_px, radius_px)

    def ring(self, xy_m: ArrayLike, role: str, radius_px: float) -> None:
        self.painter.setPen(theme.pen(role, 2.5))
        self.painter.setBrush(theme.colour(role, 0.12))
        self.painter.drawEllipse(self.point(xy_m), radius_px, radius_px)

    def arrow(self, from_m: ArrayLike, to_m: ArrayLike, role: str) -> None:
        tail, tip = np.asarray(from_m), np.asarray(to_m)
        back = unit(tail - tip) * 10 * self.pixel_m
        self.lines([*tail, *(tip + back / 2)], theme.pen(role, 2))
        head = [tip, tip + back + 0.45 * left_of(back), tip + back - 0.45 * left_of(back)]
        self.polygon(head, QPen(Qt.PenStyle.NoPen), theme.colour(role))

    def label(self, xy_m: ArrayLike, text: str, role: str = "text") -> None:
        """Beside the place, on a patch of background."""
        box = QRectF(self.painter.fontMetrics().boundingRect(text)).adjusted(-4, -1, 4, 1)
        box.moveBottomLeft(self.point(xy_m) + QPointF(8, -6))
        self.painter.fillRect(box, theme.colour("background", 0.8))
        self.painter.setPen(theme.pen(role))
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def image(self, image: QImage, box_m: Box, opacity: float = 1.0) -> None:
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.painter.setOpacity(opacity)
        self.painter.drawImage(self.rectangle_of(box_m), image)
        self.painter.setOpacity(1.0)


def image_of(picture: Picture) -> QImage:
    """It shares the picture's memory."""
    return QImage(picture.data, picture.shape[1], picture.shape[0], picture.strides[0], QImage.Format.Format_RGB888)


def mask_image(classes: ArrayLike, *colours: QColor) -> QImage:
    """Class 0 is transparent, and class n has the n-th colour. The first row is at the bottom, as on a plan."""
    cells = np.ascontiguousarray(np.flipud(classes), np.uint8)
    image = QImage(cells.data, cells.shape[1], cells.shape[0], cells.strides[0], QImage.Format.Format_Indexed8)
    image.setColorTable([0, *(colour.rgba() for colour in colours)])
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


class Layer(pg.GraphicsObject):
    """An item that covers the view and is painted by `draw`. Call `update` when that would paint something else.

    The plan lies below z = 0, the start at 50, and the active tool and the scale bar at 100.
    """

    def __init__(self, draw: Callable[[Canvas], object], z: float = 0.0) -> None:
        super().__init__()
        self._draw = draw
        self.setZValue(z)

    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return view.viewRect() if isinstance(view, pg.ViewBox) else QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: object) -> None:
        shown = self.boundingRect()
        if painter.transform().isInvertible():
            painter.save()
            try:
                self._draw(Canvas(painter, (shown.left(), shown.top(), shown.right(), shown.bottom())))
            finally:
                painter.restore()
