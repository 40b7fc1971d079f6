"""The scale bar, the north arrow, and the grid lines that stand in for a missing plan."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt

from pdrstudio.common.angles import direction_of
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas

NORTH_INSET_PX = 30  # from the top right corner


def round_length_m(at_most_m: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(at_most_m))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= at_most_m)


def draw_scale_bar(canvas: Canvas) -> None:
    length_m = round_length_m(120 * canvas.pixel_m)
    width_px, painter = length_m / canvas.pixel_m, canvas.painter
    left, y = round(canvas.area.left()) + 14.0, round(canvas.area.bottom()) - 12.0
    painter.fillRect(QRectF(left - 6, y - 21, width_px + 12, 27), theme.colour("background", 0.8))
    painter.setPen(theme.pen("muted", 2))
    painter.drawPolyline([QPointF(left + x, y - up) for x, up in ((0, 4), (0, 0), (width_px, 0), (width_px, 4))])
    painter.drawText(QRectF(left, y - 21, width_px, 18), Qt.AlignmentFlag.AlignCenter, f"{length_m:g} m")


def draw_north(canvas: Canvas, north_rad: float) -> None:
    middle_m = np.array(canvas.box_m[2:]) - NORTH_INSET_PX * canvas.pixel_m
    pixel_north_m = direction_of(north_rad) * canvas.pixel_m
    canvas.arrow(middle_m - 14 * pixel_north_m, middle_m + 10 * pixel_north_m, "muted")
    letter = QRectF(0, 0, 20, 20)
    letter.moveCenter(canvas.point(middle_m + 18 * pixel_north_m))
    canvas.painter.setPen(theme.pen("muted"))
    canvas.painter.drawText(letter, Qt.AlignmentFlag.AlignCenter, "N")


def draw_squares(canvas: Canvas, origin_m: tuple[float, float], side_m: float, role: str = "grid") -> None:
    left, bottom, right, top = canvas.box_m
    xs, ys = (
        origin + side_m * np.arange(math.ceil((low - origin) / side_m), math.floor((high - origin) / side_m) + 1)
        for origin, low, high in ((origin_m[0], left, right), (origin_m[1], bottom, top))
    )
    canvas.lines([(x, bottom, x, top) for x in xs] + [(left, y, right, y) for y in ys], theme.pen(role))
