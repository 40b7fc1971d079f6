"""Painting a loaded plan: its picture, backdrop, stairs, obstacles and walls."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QImage

from pdrstudio.floorplan.segments import Box, lengths_of, within
from pdrstudio.gui.plan.canvas import Canvas
from pdrstudio.gui.plan.map_marks import draw_squares, round_length_m
from pdrstudio.gui.theme import theme

if TYPE_CHECKING:
    from pdrstudio.floorplan.load import LoadedPlan

OBSTACLE_ROLE = "run5"

_MOST_BACKDROP_LINES = 12_000
_MOST_WIDE_LINES = 500  # they are many times slower to draw


class PlanPainter:
    def __init__(self, loaded: "LoadedPlan | None") -> None:
        self._loaded = loaded
        self._picture: tuple[QImage, Box] | None = None
        if loaded is None:
            return
        self._backdrop_m = loaded.backdrop_m[np.argsort(-lengths_of(loaded.backdrop_m))]
        if (pixels := loaded.drawing.picture) is not None:
            height, width = pixels.shape[:2]
            image = QImage(pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888)
            box_m = (0, 0, width * loaded.metres_per_unit, height * loaded.metres_per_unit)
            self._picture = (image.convertToFormat(QImage.Format.Format_RGB32), box_m)

    def draw(self, canvas: Canvas) -> None:
        loaded = self._loaded
        if loaded is None:
            return draw_squares(canvas, (0, 0), round_length_m(120 * canvas.pixel_m))
        if self._picture is not None:
            canvas.image(*self._picture, opacity=0.45 if theme.look == "light" else 0.25)
        backdrop_m = self._backdrop_m
        if len(backdrop_m) > _MOST_BACKDROP_LINES:
            # The longest in view, so that a drawing full of furniture still pans smoothly.
            near = within(backdrop_m, canvas.box_m, 100 * canvas.pixel_m)
            near[: _MOST_BACKDROP_LINES // 4] = True
            backdrop_m = backdrop_m[np.flatnonzero(near)[:_MOST_BACKDROP_LINES]]
        canvas.lines(backdrop_m, theme.pen("backdrop"))
        for corners_m in loaded.plan.stairs_m:
            canvas.polygon(corners_m, theme.pen("suggestion"), theme.colour("suggestion", 0.25))
        wall_count = len(loaded.plan.walls_m) - loaded.obstacle_count
        width_px = 2 if loaded.obstacle_count < _MOST_WIDE_LINES else 1
        canvas.lines(loaded.plan.walls_m[wall_count:], theme.pen(OBSTACLE_ROLE, width_px))
        canvas.lines(loaded.plan.walls_m[:wall_count], theme.pen("wall"))
