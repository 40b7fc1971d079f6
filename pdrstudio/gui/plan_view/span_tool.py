"""Tools that take two points, by a drag or by two clicks."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from PySide6.QtCore import Qt

from pdrstudio.floorplan.segments import Point, corners_of, nearest_points, norm
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas


def snapped(view: PlanView, at: Pointer) -> Point:
    """The wall's end, or else the point on a wall, that is under the pointer. Ctrl leaves the pointer where it is."""
    if view.loaded is None or not len(view.loaded.plan.walls_m) or at.modifiers & Qt.KeyboardModifier.ControlModifier:
        return at.xy_m
    walls_m = view.loaded.plan.walls_m
    for candidates in (walls_m.reshape(-1, 2), nearest_points(walls_m, at.xy_m)):
        if (index := at.grabbed_point(candidates)) is not None:
            x, y = candidates[index].tolist()
            return x, y
    return at.xy_m


class SpanTool(PlanTool):
    """Calls `done` with the two points in metres. A line snaps to walls."""

    def __init__(
        self,
        view: PlanView,
        prompt: str,
        shape: Literal["line", "arrow", "box"],
        done: Callable[[Point, Point], object],
    ) -> None:
        self.view, self.prompt, self._shape, self._done = view, prompt, shape, done
        self.first: Point | None = None
        self.second: Point | None = None

    def takes_drag(self, start: Pointer) -> bool:
        return self.first is None

    def click(self, at: Pointer) -> None:
        if self.first is None:
            self.first = self.second = self._place(at)
        else:
            self._complete(self.first, self._place(at))

    def right_click(self, at: Pointer) -> None:
        self.finish()

    def hover(self, at: Pointer) -> None:
        self.second = self._place(at)

    def drag(self, start: Pointer, at: Pointer) -> None:
        self.first, self.second = self._place(start), self._place(at)

    def drop(self, start: Pointer, at: Pointer) -> None:
        self._complete(self._place(start), self._place(at))

    def finish(self) -> None:
        self.first = self.second = None

    def draw(self, canvas: Canvas) -> None:
        if self.second is not None and self._shape == "line":
            canvas.dot(self.second, "accent")
        if self.first is None or self.second is None:
            return
        span_m = np.subtract(self.second, self.first)
        if self._shape == "box":
            corners_m = corners_of((*self.first, *self.second))
            canvas.polygon(corners_m, theme.pen("accent", dashed=True), theme.colour("accent", 0.12))
            canvas.label(self.second, "{:.1f} × {:.1f} m".format(*np.abs(span_m)))
        elif self._shape == "arrow":
            canvas.arrow(self.first, self.second, "accent")
            canvas.label(self.second, f"{heading_deg(self.first, self.second):.0f}°")
        else:
            canvas.lines([*self.first, *self.second], theme.pen("accent", 2))
            canvas.dot(self.first, "accent")
            canvas.label(self.second, f"{norm(span_m):.2f} m")

    def _place(self, at: Pointer) -> Point:
        return snapped(self.view, at) if self._shape == "line" else at.xy_m

    def _complete(self, first: Point, second: Point) -> None:
        self.finish()
        sides_m = np.abs(np.subtract(second, first))
        if (sides_m.min() if self._shape == "box" else sides_m.max()) > self.view.pixel_m / 2:
            self._done(first, second)


def heading_deg(start: Point, end: Point) -> float:
    return float(np.round(np.degrees(np.arctan2(end[0] - start[0], end[1] - start[1])), 1) % 360)
