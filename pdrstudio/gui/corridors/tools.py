"""The two tools: one for the graph, and one for Wi-Fi landmarks. Each click or drag is one undoable edit."""

from pdrstudio.floorplan.corridors.graph import CorridorGraph, WifiLandmark
from pdrstudio.floorplan.segments import Point, distances_to, nearest_points
from pdrstudio.gui.corridors.model import CorridorModel
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.workspace import Workspace

SCAN_REACH_S = 5.0


def _node_at(graph: CorridorGraph, at: Pointer) -> int | None:
    return at.grabbed_point(graph.node_xy)


def _link_at(graph: CorridorGraph, at: Pointer) -> int | None:
    return at.grabbed(distances_to(graph.segments, at.xy_m))


class GraphTool(PlanTool):
    """`dragged` is the graph as it would be if the drag ended now."""

    prompt = "Click to add corners and join them. Drag to move one. Right-click to remove, or to end a chain."

    def __init__(self, model: CorridorModel) -> None:
        self.dragged: CorridorGraph | None = None
        self._model = model
        self._pointer: Pointer | None = None
        self._chain_end: Point | None = None  # a place rather than an index, which undo could give to another node

    def hover(self, at: Pointer) -> None:
        self._pointer = at

    def click(self, at: Pointer) -> None:
        if (graph := self._model.graph) is None:
            return
        previous, node, link = self._chain_node(graph), _node_at(graph, at), _link_at(graph, at)
        description = "Join two corners" if node is not None else "Add a corner"
        if node is None:
            node = len(graph.nodes)
            if link is None:
                graph = graph.with_node(at.xy_m)
            else:
                x_m, y_m = nearest_points(graph.segments[[link]], at.xy_m)[0].tolist()
                graph = graph.with_link_split(link, (x_m, y_m))
        self._chain_end = None if node == previous else graph.nodes[node]
        if previous is not None:
            graph = graph.with_link(previous, node)
        if graph != self._model.graph:
            self._model.set_graph(description, graph)

    def right_click(self, at: Pointer) -> None:
        if (graph := self._model.graph) is None or self._chain_node(graph) is not None:
            self._chain_end = None
        elif (node := _node_at(graph, at)) is not None:
            self._model.set_graph("Remove a corner", graph.without_node(node))
        elif (link := _link_at(graph, at)) is not None:
            self._model.set_graph("Remove a corridor", graph.without_link(link))

    def takes_drag(self, start: Pointer) -> bool:
        return self._model.graph is not None and _node_at(self._model.graph, start) is not None

    def drag(self, start: Pointer, at: Pointer) -> None:
        graph, self._chain_end, self._pointer = self._model.graph, None, at
        if graph is not None and (node := _node_at(graph, start)) is not None:
            self.dragged = graph.with_node_moved(node, at.xy_m)

    def drop(self, start: Pointer, at: Pointer) -> None:
        self.drag(start, at)
        moved, self.dragged = self.dragged, None
        if moved is not None:
            self._model.set_graph("Move a corner", moved)

    def finish(self) -> None:
        self.dragged = self._pointer = self._chain_end = None

    def draw(self, canvas: Canvas) -> None:
        if (graph := self.dragged or self._model.graph) is None or (at := self._pointer) is None:
            return
        if (end := self._chain_node(graph)) is not None:
            canvas.lines([*graph.nodes[end], *at.xy_m], theme.pen("accent", 2, dashed=True))
            canvas.dot(graph.nodes[end], "accent", 6)
        if (node := _node_at(graph, at)) is not None:
            canvas.dot(graph.nodes[node], "accent", 6)
        elif (link := _link_at(graph, at)) is not None:
            canvas.lines(graph.segments[link], theme.pen("accent", 4, alpha=0.7))

    def _chain_node(self, graph: CorridorGraph) -> int | None:
        return None if self._chain_end is None else _node_at(graph, Pointer(self._chain_end, 1e-6))


class LandmarkTool(PlanTool):
    prompt = "Click where the walker is at the playhead, to keep that Wi-Fi scan for other walks. Right-click removes."

    def __init__(self, model: CorridorModel, workspace: Workspace) -> None:
        self._model, self._workspace = model, workspace

    def click(self, at: Pointer) -> None:
        log, now_s = self._workspace.log.value, self._workspace.playhead.time_s
        scan = min(log.recording.wifi if log else (), key=lambda each: abs(each.time_s - now_s), default=None)
        if scan is None:
            self._workspace.messages.problem("This log has no Wi-Fi scans. Mark landmarks in a session whose log has.")
        elif abs(scan.time_s - now_s) > SCAN_REACH_S:
            when = self._workspace.playhead.text_of(scan.time_s, 1)
            self._workspace.messages.problem(f"No Wi-Fi scan is near the playhead. Move it to {when}.")
        else:
            landmark = WifiLandmark(xy=at.xy_m, rssi_dbm=dict(scan.rssi_dbm))
            self._model.set_landmarks("Mark a Wi-Fi landmark", (*self._model.landmarks, landmark))

    def right_click(self, at: Pointer) -> None:
        landmarks = self._model.landmarks
        index = at.grabbed_point([landmark.xy for landmark in landmarks])
        if index is not None:
            self._model.set_landmarks("Remove a Wi-Fi landmark", landmarks[:index] + landmarks[index + 1 :])
