"""Tools that change the walls. Each use is one undoable edit in the session's plan settings."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPolygonF

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.segments import (
    Point,
    along_points,
    corners_of,
    directions_of,
    distances_to,
    nearest_points,
)
from pdrstudio.floorplan.settings import EditKind, PlanEdit, PlanSettings
from pdrstudio.gui.actions import control_key_text
from pdrstudio.gui.plan_tools import Pointer
from pdrstudio.gui.plan_view.span_tool import SpanTool
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.workspace import Workspace

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan

DOORWAY_M = 1.0

_DESCRIPTIONS = {
    "doorway": "Cut a doorway",
    "wall": "Add a wall",
    "erase_wall": "Erase a wall",
    "erase_area": "Erase walls",
    "stairs": "Mark stairs",
}


def change_settings(
    workspace: Workspace, description: str, change: Callable[[PlanSettings], PlanSettings], floor: int | None = None
) -> None:
    """In a building, the settings of `floor`, or else of the floor in view."""
    if (source := workspace.session.plan) is None:
        return
    settings, floor = source.settings, workspace.plan_tools.floor if floor is None else floor
    if floor is None:
        settings = change(settings)
    else:
        floors = settings.floors | {floor: change(settings.floors.get(floor, PlanSettings()))}
        settings = settings.replace(floors={number: own for number, own in floors.items() if own != PlanSettings()})
    workspace.edit(description, workspace.session.replace(plan=source.replace(settings=settings)))


def settings_in_view(workspace: Workspace) -> PlanSettings:
    """The session's own settings, for the floor in view."""
    source, floor = workspace.session.plan, workspace.plan_tools.floor
    if source is None:
        return PlanSettings()
    return source.settings if floor is None else source.settings.floors.get(floor, PlanSettings())


def on_drawing(loaded: "LoadedPlan", points_m: ArrayLike) -> Floats:
    return loaded.placement.to_own(points_m) / loaded.metres_per_unit


class _EditTool(SpanTool):
    """A drag adds an edit of the tool's `kind`. `target` is what a click would act on."""

    def __init__(
        self, workspace: Workspace, view: PlanView, kind: EditKind, shape: Literal["line", "box"], prompt: str
    ) -> None:
        super().__init__(
            view, prompt, shape, lambda a, b: self.add(kind, corners_of((*a, *b)) if shape == "box" else (a, b))
        )
        self.workspace = workspace
        self.target: Floats | None = None

    def add(self, kind: EditKind, points_m: ArrayLike) -> None:
        self.target = None
        if self.view.loaded is not None:
            points = on_drawing(self.view.loaded, np.reshape(points_m, (-1, 2)))
            edit = PlanEdit(kind=kind, points=points.tolist())
            change_settings(self.workspace, _DESCRIPTIONS[kind], lambda settings: settings.with_edit(edit))

    def wall_at(self, at: Pointer) -> Floats | None:
        if self.view.loaded is None:
            return None
        walls_m = self.view.loaded.plan.walls_m
        index = at.grabbed(distances_to(walls_m, at.xy_m))
        return None if index is None else walls_m[index]

    def finish(self) -> None:
        super().finish()
        self.target = None

    def draw(self, canvas: Canvas) -> None:
        if self.first is None and self.target is not None:
            canvas.lines(self.target, theme.pen("error", 4, alpha=0.8))
        else:
            super().draw(canvas)


class WallTool(_EditTool):
    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        prompt = f"Drag a wall, or click its two ends. Ends snap to other walls unless you hold {control_key_text()}."
        super().__init__(workspace, view, "wall", "line", prompt)


class DoorwayTool(_EditTool):
    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        prompt = f"Click a wall for a doorway of {DOORWAY_M:g} m, or drag along it for another width."
        super().__init__(workspace, view, "doorway", "line", prompt)

    def hover(self, at: Pointer) -> None:
        self.target = None
        if (wall := self.wall_at(at)) is not None:
            middle, half = nearest_points(wall[None], at.xy_m), directions_of(wall[None]) * DOORWAY_M / 2
            self.target = np.hstack([middle - half, middle + half])

    def click(self, at: Pointer) -> None:
        self.hover(at)
        if self.target is not None:
            self.add("doorway", self.target)


class EraseTool(_EditTool):
    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        prompt = "Click a wall or marked stairs to erase it, or drag a box to erase every wall inside."
        super().__init__(workspace, view, "erase_area", "box", prompt)

    def hover(self, at: Pointer) -> None:
        self.target = self.wall_at(at)

    def click(self, at: Pointer) -> None:
        if (wall := self.wall_at(at)) is not None:
            self.add("erase_wall", wall)
        elif self.view.loaded is not None:
            place = QPointF(*on_drawing(self.view.loaded, at.xy_m))
            change_settings(self.workspace, "Erase stairs", lambda settings: _without_stairs_at(settings, place))


def _without_stairs_at(settings: PlanSettings, place: QPointF) -> PlanSettings:
    def covers(edit: PlanEdit) -> bool:
        outline = QPolygonF([QPointF(*corner) for corner in edit.points])
        return edit.kind == "stairs" and outline.containsPoint(place, Qt.FillRule.OddEvenFill)

    return settings.replace(edits=tuple(edit for edit in settings.edits if not covers(edit)))


class StairsTool(_EditTool):
    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        prompt = "Drag a box over the stairs, or click their four corners."
        super().__init__(workspace, view, "stairs", "box", prompt)
        self._corners: list[Point] = []

    def click(self, at: Pointer) -> None:
        if at.xy_m not in self._corners:
            self._corners.append(at.xy_m)
        if len(self._corners) == 4:
            self.add("stairs", self._corners)
            self.finish()

    def finish(self) -> None:
        super().finish()
        self._corners = []

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        for corner in self._corners:
            canvas.dot(corner, "accent")
        if self._corners and self.second is not None:
            canvas.lines(along_points(np.array([*self._corners, self.second])), theme.pen("accent", dashed=True))
