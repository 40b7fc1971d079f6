"""The plan in the dialog. The route is clicked on it, and then the track and its particles grow on it."""

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QPainter

from pdrstudio.evaluation.positions import timed_path
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.segments import Box, Point, box_of
from pdrstudio.gui.plan_tools import PlanTool, PlanTools, Pointer
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import series_role, theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.shapes import draw_dots, draw_path
from pdrstudio.tracking.track import Track

ROLE = series_role(0)


class _RouteTool(PlanTool):
    def __init__(self, plan: "LivePlan") -> None:
        self._plan = plan

    def click(self, at: Pointer) -> None:
        self._plan.set_route([*self._plan.route_m, (round(at.xy_m[0], 3), round(at.xy_m[1], 3))])

    def right_click(self, at: Pointer) -> None:
        self._plan.set_route(self._plan.route_m[:-1])


class LivePlan(QObject):
    """`route_m` is the start and then the waypoints, of which `marked` have been passed."""

    route_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.route_m: list[Point] = []
        self.loaded: LoadedPlan | None = None
        self.track: Track | None = None
        self.marked = 0
        self._path = np.empty((0, 4))
        self._tool, self.tools = _RouteTool(self), PlanTools(self)
        self.tools.add_item(Layer(self._draw, 10))
        self.tools.extents.append(self._extent)
        self.view = PlanView(self.tools)
        self.tools.floor_changed.connect(lambda: self.view.show_plan(self.loaded))
        self.take_clicks(True)

    def take_clicks(self, on: bool) -> None:
        self.tools.start(self._tool if on else None)

    def show_plan(self, plan: LoadedPlan, start_floor: int | None) -> None:
        ground = None if plan.building is None else plan.building.ground.number
        self.tools.set_building(ground if ground is None or start_floor is None else start_floor)
        self.loaded = plan
        self.view.show_plan(plan)

    def set_route(self, route_m: list[Point]) -> None:
        self.route_m = route_m
        self.view.redraw()
        self.route_changed.emit()

    def show_walk(self, track: Track | None, marked: int) -> None:
        self.track, self.marked = track, marked
        self._path = np.empty((0, 4)) if track is None else timed_path(track, "live")
        if track is not None and track.floor is not None and len(track.floor):
            self.tools.follow_floor(int(track.floor[-1]))
        self.tools.refresh()

    def _extent(self) -> Box | None:
        points_m = np.vstack([self._path[:, 1:3], np.reshape(self.route_m, (-1, 2))])
        return box_of(points_m) if len(points_m) else None

    def _draw(self, canvas: Canvas) -> None:
        painter, track = canvas.painter, self.track
        if self.route_m:
            draw_path(painter, theme.pen("muted", dashed=True), canvas.pixels(self.route_m), canvas.area)
        if track is not None and track.clouds:
            places_px = canvas.pixels(track.clouds[-1].xy_m + np.array(track.cloud_origin_m))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            draw_dots(painter, theme.pen(ROLE, 2, alpha=0.3), places_px, canvas.area)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, corner_m in enumerate(self.route_m):
            role = "start" if number == 0 else "truth" if number <= self.marked else "muted"
            if number == self.marked + 1 and self.tools.active is None:
                canvas.ring(corner_m, "warning", 11)
            canvas.dot(corner_m, role, 5)
            canvas.label(corner_m, str(number or "Start"), role)
        if len(self._path) > 1:
            draw_path(painter, theme.pen(ROLE, 2.5), canvas.pixels(self._path[:, 1:3]), canvas.area)
            canvas.dot(self._path[-1, 1:3], ROLE, 6)
