"""What other parts of the window add to the plan's view: things drawn on it, and tools that take its clicks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.segments import Box, Point, norm
from pdrstudio.gui.actions import make_action

if TYPE_CHECKING:
    from pdrstudio.gui.widgets.canvas import Canvas

GRAB_PX = 10


@dataclass(frozen=True)
class Pointer:
    """Where the mouse is. `grab_m` is the distance within which it picks an item, at this zoom."""

    xy_m: Point
    grab_m: float
    modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier

    def grabbed(self, distances_m: Floats) -> int | None:
        """The index of the nearest item, if that is within the picking distance."""
        return int(distances_m.argmin()) if distances_m.min(initial=np.inf) <= self.grab_m else None

    def grabbed_point(self, points_m: Floats | Sequence[Point]) -> int | None:
        return self.grabbed(norm(np.reshape(points_m, (-1, 2)) - self.xy_m))


class PlanTool:
    """One way of using the left button. A press becomes either a `click`, or `drag` calls and then a `drop`."""

    prompt = ""
    needs_backdrop = False  # if so, furniture and text are drawn with more contrast

    def takes_drag(self, start: Pointer) -> bool:
        """Asked as a drag begins. The view pans when the tool does not take it."""
        return False

    def click(self, at: Pointer) -> None: ...

    def right_click(self, at: Pointer) -> None: ...

    def hover(self, at: Pointer) -> None: ...

    def drag(self, start: Pointer, at: Pointer) -> None: ...

    def drop(self, start: Pointer, at: Pointer) -> None: ...

    def draw(self, canvas: "Canvas") -> None: ...

    def finish(self) -> None:
        """Called when the tool is ended, by Escape or by another tool."""


class PlanTools(QObject):
    """At most one tool is active.

    Attributes:
        extents: They give the boxes, in metres, that the view should have room for.
        floor: The floor in view, or None where the plan is not a building and everything is in view.
    """

    changed = Signal()
    item_added = Signal(object)
    clicked = Signal(float, float)  # in metres, while no tool is active
    floor_changed = Signal()
    pointed_out = Signal(float, float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.active: PlanTool | None = None
        self.items: list[Any] = []
        self.extents: list[Callable[[], Box | None]] = []
        self.floor: int | None = None
        self._walker_floor: int | None = None
        self._actions: dict[PlanTool, QAction] = {}

    def set_building(self, first_floor: int | None) -> None:
        """Another building is shown, from this floor, or with None no building."""
        self._walker_floor = None
        if first_floor != self.floor:
            self._set_floor(first_floor)

    def show_floor(self, floor: int | None) -> None:
        if floor is not None and self.floor not in (None, floor):
            self._set_floor(floor)

    def _set_floor(self, floor: int | None) -> None:
        self.floor = floor
        self.floor_changed.emit()
        self.changed.emit()

    def follow_floor(self, walker_floor: int | None) -> None:
        """A floor that the user chose stays until the walker changes floor, and none changes under a tool."""
        if walker_floor != self._walker_floor and self.active is None:
            self._walker_floor = walker_floor
            self.show_floor(walker_floor)

    def is_in_view(self, floor: int | None) -> bool:
        """Whether a thing on this floor is drawn in full. One with no floor always is."""
        return floor is None or self.floor in (None, floor)

    def point_out(self, xy_m: Point, floor: int | None = None) -> None:
        """Brings a place into view, and draws a ring around it."""
        self.show_floor(floor)
        self.pointed_out.emit(*xy_m)

    def add_item(self, item: Any) -> None:
        """A pyqtgraph item in metres, such as a `canvas.Layer`."""
        self.items.append(item)
        self.item_added.emit(item)

    def refresh(self) -> None:
        """Call when a prompt or an extent has changed."""
        self.changed.emit()

    def start(self, tool: PlanTool | None) -> None:
        if tool is self.active:
            return
        previous, self.active = self.active, tool
        if previous is not None:
            previous.finish()
        for its_tool, action in self._actions.items():
            action.setChecked(its_tool is self.active)
        self.changed.emit()

    def stop(self) -> None:
        self.start(None)

    def action_for(self, tool: PlanTool, owner: QWidget, text: str, **options: Any) -> QAction:
        """An action that is checked while the tool is active. `options` are those of `make_action`."""

        def switch(on: bool) -> None:
            if on or self.active is tool:
                self.start(tool if on else None)

        self._actions[tool] = make_action(owner, text, switch, checked=False, **options)
        return self._actions[tool]
