"""The tool that lines a floor up: two places on it, then the same two on its neighbour."""

from collections.abc import Callable

from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.segments import Point
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.plan_view.span_tool import snapped
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.widgets.canvas import Canvas


class MatchTool(PlanTool):
    """Each floor is shown alone while it is clicked on. `done` gets the four places; `closed` is always called."""

    def __init__(
        self,
        view: PlanView,
        floors: dict[int, LoadedPlan],
        done: Callable[[list[Point]], object],
        closed: Callable[[], object],
    ) -> None:
        self._view, self._floors, self._done, self._closed = view, list(floors.items()), done, closed
        self._places_m: list[Point] = []
        self._ask_for_next()

    def click(self, at: Pointer) -> None:
        self._places_m.append(snapped(self._view, at))
        if len(self._places_m) < 4:
            return self._ask_for_next()
        self._view.tools.stop()
        self._done(self._places_m)

    def finish(self) -> None:
        self._closed()

    def draw(self, canvas: Canvas) -> None:
        if len(self._places_m) % 2:
            canvas.dot(self._places_m[-1], "accent", 5)
            canvas.label(self._places_m[-1], "A")

    def _ask_for_next(self) -> None:
        count = len(self._places_m)
        number, loaded = self._floors[count // 2]
        wanted = ("a place A that both floors have", "a place B, far from A", "the same place A", "the same place B")
        self.prompt = f"On floor {number}, click {wanted[count]}."
        if count % 2 == 0:
            self._view.show_plan(loaded)
            self._view.fit()
        self._view.tools.refresh()
