"""The corridor graph's layer and actions on the plan's panel."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from pdrstudio.gui.actions import make_action, submenu
from pdrstudio.gui.corridors.model import CorridorModel
from pdrstudio.gui.corridors.tools import GraphTool, LandmarkTool
from pdrstudio.gui.plan.floors import plan_in_view
from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.workspace import Workspace

GRAPH_ROLE = "suggestion"


class CorridorEditor(QObject):
    """The graph shows while it is switched on, or while one of its tools is in use."""

    def __init__(self, workspace: Workspace, panel: PlanPanel) -> None:
        super().__init__(panel)
        self.model = CorridorModel(workspace, self)
        self._workspace, self._panel = workspace, panel
        self._graph_tool, self._landmark_tool = GraphTool(self.model), LandmarkTool(self.model, workspace)
        self.show_action = make_action(
            panel,
            "Show the corridor graph",
            self._follow_switches,
            checked=False,
            tip="The corners and corridors that lan2013 matches turns to",
        )
        self.edit_action = panel.tools.action_for(
            self._graph_tool,
            panel,
            "Edit the corridor graph",
            icon="vector-polyline-edit",
            keys="Ctrl+Shift+G",
            tip="The corners and corridors that lan2013 matches turns to",
        )
        self.landmark_action = panel.tools.action_for(
            self._landmark_tool, panel, "Mark Wi-Fi landmarks", icon="wifi-marker", tip=self._landmark_tool.prompt
        )
        self.reset_action = make_action(
            panel,
            "Derive the corridor graph again",
            self._reset,
            tip="Discards your edits to the graph, so that it follows the walls again",
        )
        panel.view.add_item(Layer(self._draw, -5))
        panel.tools.changed.connect(self._follow_switches)
        self.model.changed.connect(self._refresh)
        self._refresh()

    def menu_actions(self) -> list[QAction]:
        actions = [self.show_action, self.edit_action, self.landmark_action, self.reset_action]
        return [submenu(self._panel, "Corridors and Wi-Fi", actions)]

    @property
    def _has_tool(self) -> bool:
        return self._panel.tools.active in (self._graph_tool, self._landmark_tool)

    @property
    def _is_shown(self) -> bool:
        return self.show_action.isChecked() or self._has_tool

    def _follow_switches(self, *_: object) -> None:
        self.model.set_wanted(self._is_shown)

    def _reset(self) -> None:
        self.model.set_graph("Derive the corridor graph again", None)

    def _refresh(self) -> None:
        has_plan = plan_in_view(self._workspace) is not None
        if self._has_tool and not has_plan:
            self._panel.tools.stop()
        for action in (self.show_action, self.edit_action, self.landmark_action):
            action.setEnabled(has_plan)
        self.reset_action.setEnabled(self.model.is_edited)
        self._panel.view.redraw()

    def _draw(self, canvas: Canvas) -> None:
        if not self._is_shown:
            return
        if (graph := self._graph_tool.dragged or self.model.graph) is not None:
            canvas.lines(graph.segments, theme.pen(GRAPH_ROLE, 2, alpha=0.8))
            for node in graph.nodes:
                canvas.dot(node, GRAPH_ROLE)
        for landmark in self.model.landmarks:
            canvas.dot(landmark.xy, "text", 5)
            canvas.label(landmark.xy, "Wi-Fi", "text")
