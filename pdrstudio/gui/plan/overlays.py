"""Two checks drawn over the plan: what can be reached from the start, and the grid lookup."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.lookup.grid import WallGrid
from pdrstudio.floorplan.segments import corners_of
from pdrstudio.gui.plan.floors import plan_in_view, start_floor_of
from pdrstudio.gui.plan_view.map_marks import draw_squares
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer, mask_image
from pdrstudio.gui.workspace import Workspace

if TYPE_CHECKING:
    from pdrstudio.floorplan.rooms.reach import Reach

_SMALLEST_DRAWN_CELL_PX = 5


class ReachOverlay(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        super().__init__(view)
        self.reach: Reach | None = None
        self._workspace, self._view, self._shown = workspace, view, False
        self._asked: object = None
        self._image = QImage()
        view.add_item(Layer(self._draw, -20))
        workspace.plan.changed.connect(self._refresh)
        workspace.changed.connect(self._refresh)
        view.tools.floor_changed.connect(self._refresh)
        theme.changed.connect(self._paint_image)
        self.changed.connect(view.redraw)

    def set_shown(self, shown: bool) -> None:
        self._shown = shown
        self._refresh()
        self.changed.emit()

    @property
    def note(self) -> str:
        if self.reach is None:
            return ""
        if self.reach.leaks_outside:
            return "Green can be reached from the start, the outside too. Orange is sealed off."
        return f"Green, {self.reach.area_m2:,.0f} m², can be reached from the start. Orange is sealed off."

    def _refresh(self) -> None:
        loaded, start_m = plan_in_view(self._workspace), self._workspace.session.setup.start_xy_m
        is_start_floor = self._view.tools.is_in_view(start_floor_of(self._workspace))
        if not self._shown or loaded is None or start_m is None or not is_start_floor:
            self._asked = None
            self._workspace.tasks.cancel("reach")
            return self._show(None)
        if self._asked != (loaded, start_m):
            self._asked = (loaded, start_m)

            def flood(progress: Progress) -> "Reach":
                from pdrstudio.floorplan.rooms.reach import reach_from

                return reach_from(loaded.plan.walls_m, start_m)

            self._workspace.tasks.start("reach", "Finding what can be reached", flood, self._show)

    def _show(self, reach: "Reach | None") -> None:
        if reach is not self.reach:
            self.reach = reach
            self._paint_image()
            self.changed.emit()

    def _paint_image(self) -> None:
        if self.reach is not None:
            classes = self.reach.reached + self.reach.sealed * np.uint8(2)
            self._image = mask_image(classes, theme.colour("start", 0.2), theme.colour("right", 0.25))

    def _draw(self, canvas: Canvas) -> None:
        if self.reach is not None:
            canvas.image(self._image, self.reach.box_m)


class GridOverlay(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, view: PlanView) -> None:
        super().__init__(view)
        self.grid: WallGrid | None = None
        self._workspace, self._view, self._shown = workspace, view, False
        view.add_item(Layer(self._draw_cells, -15))
        view.add_item(Layer(self._draw_listed, -5))
        view.pointer_moved.connect(self._follow_pointer)
        view.tools.floor_changed.connect(self._refresh)
        workspace.plan.changed.connect(self._refresh)
        self.changed.connect(view.redraw)

    def set_shown(self, shown: bool) -> None:
        self._shown = shown
        self._refresh()

    @property
    def note(self) -> str:
        if self.grid is None:
            return ""
        note = f"{self.grid.packed.columns} × {self.grid.packed.rows} cells of {self.grid.cell_size_m:.3g} m."
        if self._view.pointer is not None:
            count = len(self.grid.listed_in(*self.grid.cell_at(*self._view.pointer.xy_m)))
            note += f" This one lists {count} of {len(self.grid.packed.walls_m):,} segments."
        too_fine = self.grid.cell_size_m < _SMALLEST_DRAWN_CELL_PX * self._view.pixel_m
        return note + (" Zoom in to see the cells." if too_fine else "")

    def _refresh(self) -> None:
        loaded = plan_in_view(self._workspace)
        self._workspace.tasks.cancel("grid")
        self._show(None)
        if self._shown and loaded is not None:
            self._workspace.tasks.start("grid", "Building the grid", lambda _: loaded.plan.grid, self._show)

    def _show(self, grid: WallGrid | None) -> None:
        self.grid = grid
        self.changed.emit()

    def _follow_pointer(self) -> None:
        if self.grid is not None:
            self.changed.emit()

    def _draw_cells(self, canvas: Canvas) -> None:
        if self.grid is not None and self.grid.cell_size_m >= _SMALLEST_DRAWN_CELL_PX * canvas.pixel_m:
            draw_squares(canvas, (self.grid.packed.left_m, self.grid.packed.bottom_m), self.grid.cell_size_m)

    def _draw_listed(self, canvas: Canvas) -> None:
        """The cell under the pointer, how far it reaches, and the walls that it lists."""
        if self.grid is None or self._view.pointer is None:
            return
        packed, cell = self.grid.packed, self.grid.cell_at(*self._view.pointer.xy_m)
        corners_m = (corners_of((0, 0, 1, 1)) + cell) * self.grid.cell_size_m + (packed.left_m, packed.bottom_m)
        reach_m = corners_m + corners_of((-1, -1, 1, 1)) * packed.reach_m
        canvas.polygon(reach_m, theme.pen("accent", dashed=True), theme.colour("accent", 0.08))
        canvas.polygon(corners_m, theme.pen("accent"), theme.colour("accent", 0.3))
        canvas.lines(packed.walls_m[self.grid.listed_in(*cell)], theme.pen("error", 3))
