"""The corridors in force, in metres, and undoable changes to them."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.building.placement import moved_corridors
from pdrstudio.floorplan.corridors.graph import CorridorGraph, Corridors, WifiLandmark
from pdrstudio.gui.plan.edit_tools import change_settings, on_drawing, settings_in_view
from pdrstudio.gui.plan.floors import plan_in_view
from pdrstudio.gui.workspace import Workspace

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan


class CorridorModel(QObject):
    """While it is `wanted` and the user has drawn no graph, one is derived from the walls in the background."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._wanted = False
        self._corridors = Corridors()
        self._derived: CorridorGraph | None = None
        self._derived_for: LoadedPlan | None = None
        workspace.changed.connect(self._refresh)
        workspace.plan.changed.connect(self._refresh)
        workspace.plan_tools.floor_changed.connect(self._refresh)
        self._refresh()

    @property
    def graph(self) -> CorridorGraph | None:
        """None until it has been derived."""
        return self._corridors.graph or self._derived

    @property
    def is_edited(self) -> bool:
        return self._corridors.graph is not None

    @property
    def landmarks(self) -> tuple[WifiLandmark, ...]:
        return self._corridors.landmarks

    def set_wanted(self, wanted: bool) -> None:
        self._wanted = wanted
        self._refresh()

    def set_graph(self, description: str, graph: CorridorGraph | None) -> None:
        self._store(description, self._corridors.replace(graph=graph))

    def set_landmarks(self, description: str, landmarks: tuple[WifiLandmark, ...]) -> None:
        self._store(description, self._corridors.replace(landmarks=landmarks))

    def _store(self, description: str, corridors: Corridors) -> None:
        if (loaded := plan_in_view(self._workspace)) is not None and corridors != self._corridors:
            drawn = moved_corridors(corridors, partial(on_drawing, loaded))
            change_settings(self._workspace, description, lambda settings: settings.replace(corridors=drawn))

    def _refresh(self) -> None:
        workspace = self._workspace
        loaded, source = plan_in_view(workspace), workspace.session.plan
        if loaded is None or source is None:
            self._corridors, self._derived, self._derived_for = Corridors(), None, None
            workspace.tasks.cancel("corridors")
        else:
            # The session is ahead of the plan, which is read again after each edit. Failing that, a settings file
            # that stands in for the drawing may bring corridors of its own.
            own = settings_in_view(workspace).corridors
            inherits = own == Corridors() and workspace.resolve(source.path) != loaded.drawing_path
            own_m = (loaded.settings.corridors if inherits else own).scaled(loaded.metres_per_unit)
            self._corridors = moved_corridors(own_m, loaded.placement.to_building)
            if not self._wanted:
                self._derived, self._derived_for = None, None
                workspace.tasks.cancel("corridors")
            elif not self.is_edited and self._derived_for is not loaded:
                self._derive(loaded)
        self.changed.emit()

    def _derive(self, loaded: "LoadedPlan") -> None:
        self._derived, self._derived_for = None, loaded

        def derive(progress: Progress) -> CorridorGraph:
            from pdrstudio.floorplan.corridors.derive import derive_corridors

            return derive_corridors(loaded.plan.walls_m)

        self._workspace.tasks.start("corridors", "Finding the corridors", derive, self._show_derived)

    def _show_derived(self, graph: CorridorGraph) -> None:
        self._derived = graph
        self.changed.emit()
