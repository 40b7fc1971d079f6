"""A plan in metres that pans, zooms and hands the left button to the active tool."""

import cmath
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QApplication

from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.segments import Box, Point, box_of, main_box, size_of
from pdrstudio.gui.plan_tools import GRAB_PX, PlanTools, Pointer
from pdrstudio.gui.plan_view.map_marks import NORTH_INSET_PX, draw_north, draw_scale_bar, draw_squares, round_length_m
from pdrstudio.gui.plan_view.plan_layer import BuildingPainter, PlanPainter
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.plot import Plot

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan

_SMALLEST_FIT_M = 6.0
_HALF_WITH_MARGIN = 0.56
_AROUND_A_PLACE_M = 25.0
_BEYOND_THE_PLAN = 0.12  # of its size: a track that strays farther is not fitted


class PlanView(Plot):
    """It keeps everything in view until the user pans or zooms, and again after `fit`."""

    north_dragged = Signal(float)  # in degrees, if `north_can_turn`
    pointer_moved = Signal()

    def __init__(self, tools: PlanTools) -> None:
        self._fitted = False  # the base class resizes before the rest exists
        super().__init__()
        self.tools = tools
        self.loaded: LoadedPlan | None = None
        self.pointer: Pointer | None = None
        self.ringed_m: Point | None = None
        self._plan_painter: PlanPainter | None = None
        self._building_painter: BuildingPainter | None = None
        self._framing: object = None
        self._north_rad, self.north_can_turn = 0.0, False
        self._plan_box: Box | None = None
        self._pressed: tuple[Qt.MouseButton, QPointF, Pointer] | None = None
        self._gesture = ""  # "tool" or "pan", once a press has moved far enough
        self._last_position = QPointF()

        plot = self.getPlotItem()
        plot.hideAxis("left")
        plot.hideAxis("bottom")
        plot.layout.setContentsMargins(0, 0, 0, 0)
        self.box = plot.getViewBox()
        self.box.setAspectLocked(True)
        self.box.disableAutoRange()
        self.box.setLimits(minXRange=1e-4, minYRange=1e-4, maxXRange=1e9, maxYRange=1e9)
        self.box.sigRangeChangedManually.connect(self._stop_fitting)
        for item in (Layer(self._draw_plan, -10), Layer(self._draw_on_top, 100), *tools.items):
            self.add_item(item)
        tools.item_added.connect(self.add_item)
        tools.changed.connect(self._follow_tools)
        tools.pointed_out.connect(self._ring)
        theme.changed.connect(self.redraw)
        self.fit()

    def add_item(self, item: Any) -> None:
        self.box.addItem(item, ignoreBounds=True)

    def redraw(self) -> None:
        self.viewport().update()

    def show_plan(self, loaded: "LoadedPlan | None") -> None:
        """Of a building, the tools' floor. An edit leaves the view where it is; another drawing or scale is fitted."""
        building, floor = loaded.building if loaded else None, self.tools.floor
        self.loaded = loaded if loaded is None or building is None or floor is None else loaded.floors.get(floor)
        self._plan_painter = None if self.loaded is None else PlanPainter(self.loaded)
        self._building_painter = None if building is None else BuildingPainter(building, floor)
        self._north_rad = loaded.plan.north_rad if loaded else 0.0
        self._plan_box, self.ringed_m = _box_of_plan(loaded, building), None
        before, self._framing = self._framing, _framing_of(loaded)
        if self._fitted or before != self._framing:
            self.fit()
        self.redraw()

    def content_box(self) -> Box | None:
        boxes = [box for extent in self.tools.extents if (box := extent()) is not None and np.isfinite(box).all()]
        if self._plan_box is None:
            return box_of(np.array(boxes)) if boxes else None
        margin_m = _BEYOND_THE_PLAN * max(size_of(self._plan_box))
        low, high = np.subtract(self._plan_box[:2], margin_m), np.add(self._plan_box[2:], margin_m)
        return box_of(np.clip([self._plan_box, *boxes], np.tile(low, 2), np.tile(high, 2)))

    def fit(self) -> None:
        self.show_box(self.content_box() or (-10, -10, 10, 10))
        self._fitted = True

    def show_box(self, box_m: Box) -> None:
        middle = np.add(box_m[:2], box_m[2:]) / 2
        half = np.maximum(size_of(box_m), _SMALLEST_FIT_M if self._plan_box is None else 1e-3) * _HALF_WITH_MARGIN
        self.box.setRange(
            xRange=middle[0] + half[0] * np.array([-1, 1]), yRange=middle[1] + half[1] * np.array([-1, 1]), padding=0
        )
        self._stop_fitting()

    def framed_box(self) -> Box:
        """What `show_box` needs to show the same in a view of another shape."""
        shown = self.box.viewRect()
        middle, half = np.array(shown.center().toTuple()), np.array(shown.size().toTuple()) / (4 * _HALF_WITH_MARGIN)
        return (self._fitted and self.content_box()) or box_of(np.array([middle - half, middle + half]))

    def centre_on(self, xy_m: Point) -> None:
        """Without changing the zoom."""
        middle = self.box.viewRect().center()
        self.box.translateBy(x=xy_m[0] - middle.x(), y=xy_m[1] - middle.y())
        self._stop_fitting()

    @property
    def pixel_m(self) -> float:
        return self.box.viewRect().width() / max(self.box.width(), 1)

    def pixel_of(self, xy_m: Point) -> QPoint:
        """Where a place is on `viewport()`."""
        return self.mapFromScene(self.box.mapViewToScene(QPointF(*xy_m)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted:
            self.fit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or not event.buttons() & ~event.button():
            self._pressed, self._gesture = (event.button(), event.position(), self._pointer_at(event)), ""
            self._last_position = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer, tool = self._pointer_at(event), self.tools.active
        if self._pressed is not None:
            self._follow_drag(event)
        elif tool is not None:
            tool.hover(self.pointer)
        else:
            super().mouseMoveEvent(event)
        if tool is not None:
            self.redraw()
        self.pointer_moved.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or event.button() != self._pressed[0]:
            return
        self._follow_drag(event)
        (button, _, start), self._pressed = self._pressed, None
        tool, is_left = self.tools.active, button == Qt.MouseButton.LeftButton
        if not self._gesture:
            self.ringed_m = None
        if self._gesture == "north":
            self.north_dragged.emit(round(math.degrees(self._north_rad)) % 360)
        elif tool is None:
            if is_left and not self._gesture:
                self.tools.clicked.emit(*start.xy_m)
        elif self._gesture == "tool":
            tool.drop(start, self._pointer_at(event))
        elif not self._gesture and button != Qt.MouseButton.MiddleButton:
            (tool.click if is_left else tool.right_click)(start)
        self.redraw()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.pointer = None
        self.pointer_moved.emit()

    def _follow_drag(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        button, pressed_at, start = self._pressed
        tool = self.tools.active
        if not self._gesture and (event.position() - pressed_at).manhattanLength() >= QApplication.startDragDistance():
            taken = tool is not None and button == Qt.MouseButton.LeftButton and tool.takes_drag(start)
            is_on_north = self.north_can_turn and abs(self._from_north_px(start)) < NORTH_INSET_PX
            self._gesture = "tool" if taken else "north" if is_on_north else "pan"
        if self._gesture == "north":
            self._north_rad = math.pi / 2 - cmath.phase(self._from_north_px(self._pointer_at(event)))
            self.redraw()
        elif self._gesture == "tool" and tool is not None:
            tool.drag(start, self._pointer_at(event))
        elif self._gesture == "pan":
            shift_m = (event.position() - self._last_position) * self.pixel_m
            self.box.translateBy(x=-shift_m.x(), y=shift_m.y())
            self._last_position = event.position()
            self.box.sigRangeChangedManually.emit([True, True])

    def _from_north_px(self, at: Pointer) -> complex:
        (_, right_m), (_, top_m) = self.box.viewRange()
        return complex(at.xy_m[0] - right_m, at.xy_m[1] - top_m) / self.pixel_m + NORTH_INSET_PX * (1 + 1j)

    def _pointer_at(self, event: QMouseEvent) -> Pointer:
        place = self.box.mapSceneToView(self.mapToScene(event.position().toPoint()))
        return Pointer((place.x(), place.y()), GRAB_PX * self.pixel_m, event.modifiers())

    def _ring(self, x_m: float, y_m: float) -> None:
        """The ring stays until the next click, or until the plan changes."""
        self.ringed_m = (x_m, y_m)
        shown = self.box.viewRect()
        self.box.scaleBy((min(1.0, _AROUND_A_PLACE_M / min(shown.width(), shown.height())),) * 2)
        self.centre_on(self.ringed_m)
        self.redraw()

    def _stop_fitting(self) -> None:
        self._fitted = False

    def _follow_tools(self) -> None:
        self.viewport().setCursor(Qt.CursorShape.CrossCursor if self.tools.active else Qt.CursorShape.ArrowCursor)
        # A view that moved between two clicks of a tool would misplace the second.
        if self._fitted and self.tools.active is None:
            self.fit()
        self.redraw()

    def _draw_plan(self, canvas: Canvas) -> None:
        if self._building_painter is not None:
            self._building_painter.draw_other_floors(canvas)
        elif self._plan_painter is None:
            draw_squares(canvas, (0, 0), round_length_m(120 * canvas.pixel_m))
        if self._plan_painter is not None:
            self._plan_painter.draw(canvas, strongly=bool(self.tools.active and self.tools.active.needs_backdrop))
        if self._building_painter is not None:
            self._building_painter.draw_links(canvas)

    def _draw_on_top(self, canvas: Canvas) -> None:
        if self.tools.active is not None:
            self.tools.active.draw(canvas)
        if self.ringed_m is not None:
            canvas.ring(self.ringed_m, "accent", 16)
        draw_scale_bar(canvas)
        draw_north(canvas, self._north_rad)


def _box_of_plan(loaded: "LoadedPlan | None", building: Building | None) -> Box | None:
    """Around all floors, so that the view stands still as the floor changes."""
    if building is not None:
        return box_of(np.array([main_box(floor.plan.walls_m) for floor in building.floors]))
    if loaded is None:
        return None
    lines_m = loaded.plan.walls_m if len(loaded.plan.walls_m) else loaded.backdrop_m
    return main_box(lines_m) if len(lines_m) else None


def _framing_of(loaded: "LoadedPlan | None") -> object:
    return loaded and (loaded.drawing_path, loaded.metres_per_unit, loaded.settings.crop, loaded.settings.level)
