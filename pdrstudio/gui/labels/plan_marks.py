"""The route, the true positions and the floor points, drawn on the plan."""

import numpy as np
from PySide6.QtCore import QObject, Qt

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.segments import Box, box_of
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.plan_tools import PlanTool
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.session.labels import PositionLabel

BLANK_FLOOR_M = (-10.0, -10.0, 10.0, 10.0)  # to click on when there is no plan


class PlanMarks(QObject):
    """The positions interpolated at steps are shown only while one of `own_tools` is in use."""

    def __init__(self, labeller: Labeller, own_tools: tuple[PlanTool, ...]) -> None:
        super().__init__(labeller)
        self._labeller, self._own_tools = labeller, own_tools
        self._tools = labeller.workspace.plan_tools
        self._layer = Layer(self._draw, z=5)
        self._ringed: PositionLabel | None = None
        self._tools.add_item(self._layer)
        self._tools.extents.append(self._extent)
        self._last_extent = self._extent()
        labeller.changed.connect(self._take_labels)
        labeller.current_changed.connect(self._ring_current)
        workspace = labeller.workspace
        tool_signals = self._tools.changed, self._tools.floor_changed
        for signal in (workspace.cameras.changed, workspace.layout_changed, theme.changed, *tool_signals):
            signal.connect(self._repaint)

    @property
    def _is_editing(self) -> bool:
        return self._tools.active in self._own_tools

    def _extent(self) -> Box | None:
        """Held still while a tool is in use, or the view would shift under the pointer at each click."""
        index = self._labeller.index
        if self._is_editing:
            return self._last_extent or (BLANK_FLOOR_M if self._labeller.workspace.session.plan is None else None)
        points_m = np.vstack([index.positions_m, np.reshape(index.labels.route_m, (-1, 2))])
        self._last_extent = box_of(points_m) if len(points_m) else None
        return self._last_extent

    def _take_labels(self) -> None:
        self._repaint()
        if self._last_extent != self._extent():
            self._tools.refresh()

    def _ring_current(self) -> None:
        current = self._labeller.current
        ringed = current if isinstance(current, PositionLabel) else None
        if ringed is not self._ringed:
            self._ringed = ringed
            if ringed is not None and self._labeller.workspace.phase == "label":
                self._tools.follow_floor(ringed.floor)
            self._repaint()

    def _repaint(self) -> None:
        self._layer.update()

    def _draw(self, canvas: Canvas) -> None:
        index, camera = self._labeller.index, self._labeller.workspace.cameras.active
        if self._labeller.workspace.layout == "replay" and not self._is_editing:
            return  # a replay draws the truth its own way
        route_m = np.reshape(index.labels.route_m, (-1, 2))
        if len(route_m) > 1:
            canvas.lines(np.hstack([route_m[:-1], route_m[1:]]), theme.pen("suggestion", 2))
        if self._is_editing:
            _draw_crosses(canvas, index.positions_at_steps_m, 1.2, "muted")
        here, arm_px = index.on_floor(self._tools.floor), 3.5 if len(index.positions_m) < 25 else 1.5
        _draw_crosses(canvas, index.positions_m[~here], arm_px, "backdrop")
        _draw_crosses(canvas, index.positions_m[here], arm_px, "truth")
        floor_points = camera.floor_points if camera and self._tools.is_in_view(camera.floor) else ()
        for number, point in enumerate(floor_points, start=1):
            canvas.dot(point.plan_m, "start", 3.5)
            canvas.label(point.plan_m, str(number), "start")
        if self._ringed is not None:
            canvas.painter.setPen(theme.pen("accent", 2))
            canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
            canvas.painter.drawEllipse(canvas.point((self._ringed.x_m, self._ringed.y_m)), 7, 7)


def _draw_crosses(canvas: Canvas, points_m: Floats, arm_px: float, role: str) -> None:
    ends_m = np.tile(points_m[np.isfinite(points_m[:, 0])], 2)
    arms_m = arm_px * canvas.pixel_m * np.array([[-1, -1, 1, 1], [-1, 1, 1, -1]])
    if len(ends_m):
        canvas.lines(np.vstack([ends_m + arms_m[0], ends_m + arms_m[1]]), theme.pen(role))
