"""Clicking true positions and drawing the route on the plan."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt

from pdrstudio.gui.actions import control_key_text
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.plan.floors import plan_in_view
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.plan_view.corners import corner_near
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session import edits
from pdrstudio.session.edits import SAME_MOMENT_S
from pdrstudio.session.labels import NoteLabel, Point, PositionLabel
from pdrstudio.session.route import corner_distances_m

SNAP_GRABS = 1.6  # so that a click on a mark's letter still finds the mark


class PositionTool(PlanTool):
    prompt = "Click where the walker is at the playhead. Drag a position to move it; right-click deletes it."

    def __init__(self, labeller: Labeller) -> None:
        self._labeller, self._tools = labeller, labeller.workspace.plan_tools
        self._held: PositionLabel | None = None
        self._drag = object()

    def click(self, at: Pointer) -> None:
        if self._labeller.can_label:
            (time_s, mark), (x_m, y_m) = self._labeller.moment(), _to_millimetres(at.xy_m)
            position = PositionLabel(time_s=time_s, mark=mark, x_m=x_m, y_m=y_m, floor=self._tools.floor)
            self._labeller.add("Add position", position)

    def right_click(self, at: Pointer) -> None:
        if (position := self._position_at(at)) is not None:
            self._labeller.delete(position)

    def takes_drag(self, start: Pointer) -> bool:
        self._held, self._drag = self._position_at(start), object()
        return self._held is not None

    def drag(self, start: Pointer, at: Pointer) -> None:
        workspace, held = self._labeller.workspace, self._held
        if held is not None and self._labeller.index.row_of(held) is not None:
            self._held = held.moved_by_hand(_to_millimetres(at.xy_m))
            workspace.edit("Move position", edits.with_label_replaced(workspace.session, held, self._held), self._drag)

    def drop(self, start: Pointer, at: Pointer) -> None:
        self.drag(start, at)

    def _position_at(self, at: Pointer) -> PositionLabel | None:
        index = self._labeller.index
        nearest = at.grabbed_point(np.where(index.on_floor(self._tools.floor)[:, None], index.positions_m, np.inf))
        return None if nearest is None else index.labels.positions[nearest]


class SpotTool(PlanTool):
    """Takes one exact place: the corner or crossing of the drawing that is near the pointer, if there is one."""

    needs_backdrop = True

    def __init__(self, workspace: Workspace, take: Callable[[Point], object]) -> None:
        self.prompt = f"Click the same spot. It snaps to corners and crosses unless you hold {control_key_text()}."
        self._workspace, self._take = workspace, take
        self._corner_m: Point | None = None

    def hover(self, at: Pointer) -> None:
        loaded = plan_in_view(self._workspace)
        is_free = at.modifiers & Qt.KeyboardModifier.ControlModifier
        self._corner_m = None if loaded is None or is_free else corner_near(loaded, at.xy_m, SNAP_GRABS * at.grab_m)

    def click(self, at: Pointer) -> None:
        self.hover(at)
        self._take(_to_millimetres(self._corner_m or at.xy_m))

    def draw(self, canvas: Canvas) -> None:
        if self._corner_m is not None:
            canvas.ring(self._corner_m, "accent", 7)


class NoteTool(PlanTool):
    """Goes through the notes, such as the marks that a logger's button made, and gives each a position."""

    def __init__(self, labeller: Labeller) -> None:
        self._labeller, self._tools = labeller, labeller.workspace.plan_tools
        self._note: NoteLabel | None = None

    def go_on(self, after_s: float = -math.inf) -> None:
        """Goes to the next note with no position. After the last, the tool ends."""
        labeller, index = self._labeller, self._labeller.index
        later = (note for note in index.labels.notes if note.time_s > after_s)
        self._note = next(
            (n for n in later if labeller.nearest_among(index.times_s("positions"), n.time_s, SAME_MOMENT_S) is None),
            None,
        )
        if self._note is None:
            labeller.show_status("No more notes wait for a position.")
            return self._tools.stop()
        labeller.playhead.pause()
        labeller.go_to(self._note)
        self.prompt = f"Click where the walker was for the note {labeller.describe(self._note)}. Right-click skips it."
        self._tools.refresh()

    def click(self, at: Pointer) -> None:
        if (note := self._note) is not None:
            x_m, y_m = _to_millimetres(at.xy_m)
            position = PositionLabel(time_s=note.time_s, mark=note.mark, x_m=x_m, y_m=y_m, floor=self._tools.floor)
            self._labeller.add("Add position", position)
            self.go_on(note.time_s)

    def right_click(self, at: Pointer) -> None:
        if self._note is not None:
            self.go_on(self._note.time_s)


class RouteTool(PlanTool):
    prompt = "Click each corner of the route in walking order. Drag a corner to move it; right-click removes it."

    def __init__(self, labeller: Labeller) -> None:
        self._workspace = labeller.workspace
        self._held: int | None = None
        self._pointer_m: Point | None = None
        self._drag = object()

    @property
    def _route_m(self) -> list[Point]:
        return list(self._workspace.session.labels.route_m)

    def click(self, at: Pointer) -> None:
        if at.grabbed_point(self._route_m[-1:]) is None:
            self._change("Add a corner", [*self._route_m, _to_millimetres(at.xy_m)])

    def right_click(self, at: Pointer) -> None:
        if (corner := at.grabbed_point(self._route_m)) is not None:
            self._change("Remove a corner", self._route_m[:corner] + self._route_m[corner + 1 :])

    def hover(self, at: Pointer) -> None:
        self._pointer_m = at.xy_m

    def takes_drag(self, start: Pointer) -> bool:
        self._held, self._drag = start.grabbed_point(self._route_m), object()
        return self._held is not None

    def drag(self, start: Pointer, at: Pointer) -> None:
        self._pointer_m = None
        route_m = [_to_millimetres(at.xy_m) if n == self._held else corner for n, corner in enumerate(self._route_m)]
        self._change("Move a corner", route_m, self._drag)

    def drop(self, start: Pointer, at: Pointer) -> None:
        self.drag(start, at)

    def finish(self) -> None:
        self._pointer_m = None

    def draw(self, canvas: Canvas) -> None:
        route_m = self._route_m
        distances_m = corner_distances_m(route_m)
        for corner_m, distance_m in zip(route_m, distances_m, strict=False):
            canvas.dot(corner_m, "suggestion")
            canvas.label(corner_m, f"{distance_m:.2f} m")
        if route_m and self._pointer_m is not None:
            canvas.lines([*route_m[-1], *self._pointer_m], theme.pen("suggestion", dashed=True))
            canvas.label(self._pointer_m, f"{distances_m[-1] + math.dist(route_m[-1], self._pointer_m):.2f} m", "muted")

    def _change(self, description: str, route_m: list[Point], merge_key: object = None) -> None:
        self._workspace.edit(description, edits.with_route(self._workspace.session, route_m), merge_key)


def _to_millimetres(xy_m: Point) -> Point:
    return round(float(xy_m[0]), 3), round(float(xy_m[1]), 3)
