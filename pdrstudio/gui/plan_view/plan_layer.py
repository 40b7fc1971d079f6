"""Painting a loaded plan: picture, backdrop, text, stairs, obstacles and walls, and the rest of its building."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QImage

from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.segments import box_of, lengths_of, within
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, image_of

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan

OBSTACLE_ROLE = "run5"
LINK_ROLE = "suggestion"

_MAX_BACKDROP_LINES = 12_000
_MAX_FAINT_LINES = 8_000
_MAX_WIDE_LINES = 500  # they are many times slower to draw
_MAX_TEXTS = 300
_READABLE_PX = (6.0, 90.0)  # the height of capitals
_FONT_PX = 32


class PlanPainter:
    def __init__(self, loaded: "LoadedPlan") -> None:
        self._loaded = loaded
        self._picture: QImage | None = None
        self._backdrop_m = loaded.backdrop_m[np.argsort(-lengths_of(loaded.backdrop_m))]
        self._texts = sorted(loaded.texts_m, key=lambda text: -text.height)
        self._text_xy_m = loaded.placement.to_building(np.reshape([text.xy for text in self._texts], (-1, 2)))
        self._text_height_m = np.array([text.height for text in self._texts])
        if (pixels := loaded.drawing.picture) is not None:
            self._picture = image_of(pixels).convertToFormat(QImage.Format.Format_RGB32)

    def draw(self, canvas: Canvas, *, strongly: bool = False) -> None:
        loaded = self._loaded
        if self._picture is not None:
            self._draw_picture(canvas, self._picture)
        backdrop_m = self._backdrop_m
        if len(backdrop_m) > _MAX_BACKDROP_LINES:
            # The longest in view, so that a drawing full of furniture still pans smoothly.
            near = within(backdrop_m, canvas.box_m, 100 * canvas.pixel_m)
            near[: _MAX_BACKDROP_LINES // 4] = True
            backdrop_m = backdrop_m[np.flatnonzero(near)[:_MAX_BACKDROP_LINES]]
        canvas.lines(backdrop_m, theme.pen("muted" if strongly else "backdrop"))
        points_m = loaded.points_m[:_MAX_BACKDROP_LINES]
        for arm_m in 4 * canvas.pixel_m * np.eye(2) if len(points_m) else ():
            canvas.lines(np.hstack([points_m - arm_m, points_m + arm_m]), theme.pen("muted"))
        self._draw_texts(canvas, "text" if strongly else "disabled")
        for corners_m in loaded.plan.stairs_m:
            canvas.polygon(corners_m, theme.pen(LINK_ROLE), theme.colour(LINK_ROLE, 0.25))
        wall_count = len(loaded.plan.walls_m) - loaded.obstacle_count
        width_px = 2 if loaded.obstacle_count < _MAX_WIDE_LINES else 1
        canvas.lines(loaded.plan.walls_m[wall_count:], theme.pen(OBSTACLE_ROLE, width_px))
        canvas.lines(loaded.plan.walls_m[:wall_count], theme.pen("wall"))

    def _draw_picture(self, canvas: Canvas, picture: QImage) -> None:
        placement, scale = self._loaded.placement, self._loaded.metres_per_unit
        canvas.painter.save()
        canvas.painter.translate(canvas.point(placement.shift_m))
        canvas.painter.rotate(placement.turn_deg)
        canvas.painter.translate(-canvas.point(placement.shift_m))
        box_m = box_of(np.multiply([self._loaded.drawing.picture_box], scale) + np.tile(placement.shift_m, 2))
        canvas.image(picture, box_m, opacity=0.45 if theme.name == "light" else 0.25)
        canvas.painter.restore()

    def _draw_texts(self, canvas: Canvas, role: str) -> None:
        """At their own size, so that they appear as the view is zoomed in."""
        height_px = self._text_height_m / canvas.pixel_m
        is_shown = (height_px >= _READABLE_PX[0]) & (height_px <= _READABLE_PX[1])
        is_shown &= within(np.tile(self._text_xy_m, 2), canvas.box_m, 200 * canvas.pixel_m)
        if not is_shown.any():
            return
        painter, font = canvas.painter, QFont(canvas.painter.font())
        font.setPixelSize(_FONT_PX)
        capitals_px = QFontMetricsF(font).capHeight() or 0.7 * _FONT_PX
        for index in np.flatnonzero(is_shown)[:_MAX_TEXTS]:
            text, scale = self._texts[index], height_px[index] / capitals_px
            painter.save()
            painter.setFont(font)
            painter.setPen(theme.pen(role))
            painter.translate(canvas.point(self._text_xy_m[index]))
            painter.rotate(self._loaded.placement.turn_deg - math.degrees(text.turn_rad))
            painter.scale(scale, scale)
            painter.drawText(QRectF(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text.words)
            painter.restore()


class BuildingPainter:
    """All of a building but the floor in view: the other floors, faintly, and this floor's links."""

    def __init__(self, building: Building, floor: int | None) -> None:
        others = sorted(
            (each for each in building.floors if each.number != floor), key=lambda each: abs(each.number - (floor or 0))
        )
        # More than the two nearest floors could not be read.
        walls_m = np.vstack([np.empty((0, 4)), *(each.plan.walls_m for each in others[:2])])
        self._faint_m = walls_m[np.argsort(-lengths_of(walls_m))[:_MAX_FAINT_LINES]]
        self._links = building.links_between(floor, floor) if floor is not None else ()

    def draw_other_floors(self, canvas: Canvas) -> None:
        canvas.lines(self._faint_m, theme.pen("warning", alpha=0.25))

    def draw_links(self, canvas: Canvas) -> None:
        for link in self._links:
            canvas.polygon(link.corners_m, theme.pen(LINK_ROLE), theme.colour(LINK_ROLE, 0.18))
            middle = canvas.point(link.corners_m.mean(axis=0))
            if np.ptp(link.corners_m, axis=0).max() > 24 * canvas.pixel_m:
                canvas.painter.setPen(theme.pen(LINK_ROLE))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
                canvas.painter.drawText(QRectF(middle, middle), flags, link.kind)
