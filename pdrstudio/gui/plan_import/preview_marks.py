"""What the tracker will see, on a plan's preview: the floor that can be reached, and the lines that were left out."""

import numpy as np
from PySide6.QtGui import QImage, QPalette
from PySide6.QtWidgets import QHBoxLayout, QWidget

from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.room_map import REACHED
from pdrstudio.gui.plan_view.plan_layer import OBSTACLE_ROLE
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.text import PlainLabel

_FLOOR_ROLE, _LEFT_OUT_ROLE = "start", "right"
_KEY = {"— Wall": "wall", "— Obstacle": OBSTACLE_ROLE, "— Left out": _LEFT_OUT_ROLE, "■ Reachable floor": _FLOOR_ROLE}


class PreviewMarks(QWidget):
    """The widget is their key."""

    def __init__(self, view: PlanView) -> None:
        super().__init__()
        self.left_out_m = np.empty((0, 4))
        self._floor, self._box_m = QImage(), (0.0, 0.0, 1.0, 1.0)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(14)
        for words, role in _KEY.items():
            label = PlainLabel(words)
            palette = label.palette()
            palette.setColor(QPalette.ColorRole.WindowText, theme.colour(role))
            label.setPalette(palette)
            row.addWidget(label)
        row.addStretch()
        view.add_item(Layer(self._draw_floor, -20))
        view.add_item(Layer(self._draw_left_out, 5))

    def show_plan(self, loaded: LoadedPlan) -> None:
        reading, rooms = loaded.reading, loaded.rooms
        self.left_out_m, self._box_m, self._floor = (
            reading.lines_m.segments[reading.dropped_as >= 0],
            rooms.box_m,
            QImage(),
        )
        if rooms.rooms is not None:
            kinds = np.ascontiguousarray((rooms.rooms == REACHED)[::-1], np.uint8)
            image = QImage(kinds.data, kinds.shape[1], kinds.shape[0], kinds.strides[0], QImage.Format.Format_Indexed8)
            image.setColorTable([0, theme.colour(_FLOOR_ROLE, 0.18).rgba()])
            self._floor = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def _draw_floor(self, canvas: Canvas) -> None:
        if not self._floor.isNull():
            canvas.image(self._floor, self._box_m)

    def _draw_left_out(self, canvas: Canvas) -> None:
        canvas.lines(self.left_out_m, theme.pen(_LEFT_OUT_ROLE))
