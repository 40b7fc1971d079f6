"""The walk's start on the plan: its marker, and the tool that places it."""

import numpy as np

from pdrstudio.common.angles import direction_of
from pdrstudio.floorplan.segments import Box, Point
from pdrstudio.gui.plan.floors import start_floor_of
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.plan_view.span_tool import heading_deg
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.edits import with_setup


class StartTool(PlanTool):
    prompt = "Click where the walk starts, or drag from there in the direction of the first step."

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._dragged: tuple[Point, float] | None = None

    def takes_drag(self, start: Pointer) -> bool:
        return True

    def click(self, at: Pointer) -> None:
        self._place(at.xy_m, self._workspace.session.setup.start_heading_deg)

    def drag(self, start: Pointer, at: Pointer) -> None:
        self._dragged = (start.xy_m, heading_deg(start.xy_m, at.xy_m))

    def drop(self, start: Pointer, at: Pointer) -> None:
        self._place(start.xy_m, heading_deg(start.xy_m, at.xy_m))

    def finish(self) -> None:
        self._dragged = None

    def clear(self) -> None:
        session = with_setup(self._workspace.session, start_xy_m=None, start_heading_deg=None)
        self._workspace.edit("Clear the start", session)

    def extent(self) -> Box | None:
        start = self._workspace.session.setup.start_xy_m
        return None if start is None else (*start, *start)

    def draw_marker(self, canvas: Canvas) -> None:
        setup = self._workspace.session.setup
        xy_m, heading = self._dragged or (setup.start_xy_m, setup.start_heading_deg)
        if xy_m is None:
            return
        if not (self._dragged or self._workspace.plan_tools.is_in_view(start_floor_of(self._workspace))):
            canvas.painter.setOpacity(0.3)
        if heading is not None:
            canvas.arrow(xy_m, xy_m + direction_of(np.radians(heading)) * 30 * canvas.pixel_m, "start")
        canvas.dot(xy_m, "start", 6)
        if self._dragged:
            canvas.label(xy_m, f"{heading:.0f}°", "start")

    def _place(self, xy_m: Point, heading: float | None) -> None:
        start_xy_m = (round(xy_m[0], 3), round(xy_m[1], 3))
        session = with_setup(self._workspace.session, start_xy_m=start_xy_m, start_heading_deg=heading)
        if (floor := self._workspace.plan_tools.floor) is not None:
            session = with_setup(session, start_floor=floor)
        self._workspace.edit("Place the start", session)
        self._workspace.plan_tools.stop()
