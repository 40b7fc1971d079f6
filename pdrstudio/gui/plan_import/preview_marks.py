"""What the tracker will see, on a plan's preview: the floor that can be reached, and the lines that were left out."""

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.room_map import REACHED
from pdrstudio.gui.plan_view.plan_layer import OBSTACLE_ROLE
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer, mask_image
from pdrstudio.gui.widgets.layout import STRETCH, hbox
from pdrstudio.gui.widgets.text import PlainLabel

_FLOOR_ROLE, _LEFT_OUT_ROLE = "start", "right"
_KEY = {"— Wall": "wall", "— Obstacle": OBSTACLE_ROLE, "— Left out": _LEFT_OUT_ROLE, "■ Reachable floor": _FLOOR_ROLE}


class PreviewMarks(QWidget):
    """It draws the marks on the view, and is itself their legend."""

    def __init__(self, view: PlanView) -> None:
        super().__init__()
        self.left_out_m = np.empty((0, 4))
        self._floor, self._box_m = QImage(), (0.0, 0.0, 1.0, 1.0)
        keys = [PlainLabel(text, role=role) for text, role in _KEY.items()]
        self.setLayout(hbox(*keys, STRETCH, margins=0, spacing=14))
        view.add_item(Layer(self._draw_floor, -20))
        view.add_item(Layer(self._draw_left_out, 5))

    def show_plan(self, loaded: LoadedPlan) -> None:
        reading, rooms = loaded.reading, loaded.rooms
        self.left_out_m, self._box_m = reading.lines_m.segments[reading.dropped_as >= 0], rooms.box_m
        colour = theme.colour(_FLOOR_ROLE, 0.18)
        self._floor = QImage() if rooms.rooms is None else mask_image(rooms.rooms == REACHED, colour)

    def _draw_floor(self, canvas: Canvas) -> None:
        if not self._floor.isNull():
            canvas.image(self._floor, self._box_m)

    def _draw_left_out(self, canvas: Canvas) -> None:
        canvas.lines(self.left_out_m, theme.pen(_LEFT_OUT_ROLE))
