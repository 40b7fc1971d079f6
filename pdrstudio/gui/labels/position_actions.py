"""The three ways to true positions: on the plan, along a route, and in a fixed camera's picture."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, make_menu
from pdrstudio.gui.labels.blinding import Blinding
from pdrstudio.gui.labels.checks import LOG_POSITIONS_UNPLACED
from pdrstudio.gui.labels.editing import ask_distance_m
from pdrstudio.gui.labels.floor_clicks import FloorClicks
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.plan_marks import PlanMarks
from pdrstudio.gui.labels.plan_tools import NoteTool, PositionTool, RouteTool
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.edits import SAME_MOMENT_S
from pdrstudio.session.labels import PositionLabel
from pdrstudio.session.log_truth import with_log_positions_placed
from pdrstudio.session.route import corner_distances_m, position_along


class PositionActions(QObject):
    def __init__(self, labeller: Labeller, panel: QWidget) -> None:
        super().__init__(panel)
        self._labeller, self._workspace, self._panel = labeller, labeller.workspace, panel
        action, tools = partial(make_action, panel), self._workspace.plan_tools
        position_tool, route_tool, floor = PositionTool(labeller), RouteTool(labeller), FloorClicks(labeller, panel)
        self._note_tool = NoteTool(labeller)
        placing_tools = position_tool, route_tool, self._note_tool
        PlanMarks(labeller, placing_tools)
        self.blinding = Blinding(labeller, panel, placing_tools)
        self._tools, self._active_tool = tools, tools.active
        self.on_plan = tools.action_for(
            position_tool, panel, "Click positions on the plan", icon="map-marker", keys="P"
        )
        self.route = tools.action_for(route_tool, panel, "Draw the route", icon="vector-polyline")
        tools.changed.connect(self._reveal_plan)
        self.at_notes = action(
            "Place the notes on the plan", self._place_notes,
            tip="For marks made with a logger's button or N. Each click places one and goes to the next.",
        )  # fmt: skip
        self.distance = action("Distance along the route…", self._ask_distance, keys="Shift+P")
        self.next_tag = action(
            "Next floor tag", self._add_next_tag, keys="Shift+N", tip="A position one tag further along the route."
        )
        self.next_tag.setAutoRepeat(False)
        self.spacing = action("Floor tag spacing…", self._ask_spacing)
        self.clear_route = action("Remove the route", self._clear_route)
        self.floor_points = action(
            "Pair floor points with the plan",
            floor.pair_points,
            icon="vector-square",
            keys="Shift+V",
            tip="With them, every heel strike from the video gets its position and length.",
        )
        self.feet = action("Click feet in the video", floor.click_feet, icon="cursor-default-click-outline")
        self.interpolate = action(
            "Interpolate between positions by steps", self._set_interpolation, checked=True,
            tip="Runs are then scored at every heel strike between two positions, as well as at the positions.",
        )  # fmt: skip
        self.to_floor = action(
            "Move to the floor in view", self._move_to_floor,
            tip="The positions in the selection, or else the one at the playhead.",
        )  # fmt: skip
        self.as_start = action("Start tracking at this position", self._use_as_start, icon="flag-outline")
        self.place_logged = action(
            "Place the log's positions on the plan", self._place_logged,
            tip="For a log that came with latitudes and longitudes, and a plan that knows where it lies.",
        )  # fmt: skip
        entries = [
            *(self.on_plan, self.at_notes, self.to_floor, None),
            *(self.route, self.distance, self.next_tag, self.spacing, self.clear_route, None),
            *(self.floor_points, self.feet, None),
            *(self.interpolate, self.place_logged, self.as_start),
        ]
        self.menu = make_menu(panel, "True positions", entries, "map-marker-outline")
        labeller.changed.connect(self._show_labels)
        self._workspace.log.changed.connect(self._offer_placing)
        self._workspace.plan.changed.connect(self._offer_placing)
        self._workspace.findings.follow(self._findings, self.place_logged.enabledChanged)
        self._workspace.findings.offer(LOG_POSITIONS_UNPLACED, "Place them", lambda _: self._place_logged())
        tools.floor_changed.connect(self._show_labels)
        self._show_labels()

    def _show_labels(self) -> None:
        labels = self._labeller.index.labels
        self.interpolate.setChecked(labels.interpolate_positions)
        self.to_floor.setVisible(self._tools.floor is not None)
        self.at_notes.setEnabled(bool(labels.notes))
        self.clear_route.setEnabled(bool(labels.route_m))
        self.as_start.setEnabled(bool(labels.positions))
        self._offer_placing()

    def _with_logged_placed(self) -> Session:
        session, log, plan = self._workspace.session, self._workspace.log.value, self._workspace.plan.value
        return session if log is None or plan is None else with_log_positions_placed(session, log, plan)

    def _offer_placing(self) -> None:
        self.place_logged.setEnabled(self._with_logged_placed() != self._workspace.session)

    def _findings(self) -> list[Finding]:
        return [LOG_POSITIONS_UNPLACED.found()] if self.place_logged.isEnabled() else []

    def _place_logged(self) -> None:
        self._workspace.edit("Place the log's positions", self._with_logged_placed())

    def _place_notes(self) -> None:
        self._tools.start(self._note_tool)
        self._note_tool.go_on()

    def _reveal_plan(self) -> None:
        """For any tool of the plan, which this layout may not show."""
        was_active, self._active_tool = self._active_tool, self._tools.active
        if self._active_tool not in (None, was_active):
            self._workspace.panel_wanted.emit("plan")

    def _next_distance_m(self) -> float | None:
        """One tag beyond the last distance before the playhead. None, with a hint, while there is no route."""
        labels, (time_s, _) = self._labeller.index.labels, self._labeller.moment()
        if len(labels.route_m) < 2 or not self._labeller.can_label:
            self._labeller.show_status("Draw the route on the plan first: Labels > True positions > Draw the route.")
            return None
        earlier = (each for each in reversed(labels.positions) if each.time_s < time_s - SAME_MOMENT_S)
        last_m = next((each.along_route_m for each in earlier if each.along_route_m is not None), None)
        return 0.0 if last_m is None else round(last_m + labels.tag_spacing_m, 6)

    def _add_next_tag(self) -> None:
        along_m = self._next_distance_m()
        if along_m is not None and along_m > corner_distances_m(self._labeller.index.labels.route_m)[-1] + 0.01:
            self._labeller.show_status("The next tag is beyond the end of the route.")
        elif along_m is not None:
            self._add_along(along_m)

    def _ask_distance(self) -> None:
        self._workspace.playhead.pause()
        default_m = self._next_distance_m()
        along_m = None if default_m is None else ask_distance_m(self._labeller, self._panel, default_m)
        if along_m is not None:
            self._add_along(along_m)

    def _add_along(self, along_m: float) -> None:
        time_s, mark = self._labeller.moment()
        here = PositionLabel(time_s=time_s, mark=mark, x_m=0, y_m=0, floor=self._tools.floor)
        self._labeller.add("Add position", position_along(self._labeller.index.labels.route_m, along_m, here))

    def _move_to_floor(self) -> None:
        labeller, floor = self._labeller, self._tools.floor
        positions, selection_s = labeller.index.labels.positions, labeller.playhead.selection_s
        place = labeller.nearest_among(labeller.index.times_s("positions"), labeller.playhead.time_s)
        chosen = [] if place is None else [positions[place]]
        if selection_s is not None:
            chosen = [each for each in positions if selection_s[0] <= each.time_s <= selection_s[1]]
        session = edits.with_labels(self._workspace.session, [each.replace(floor=floor) for each in chosen])
        labeller.commit("Set the floor", session, f"Floor {floor} for {counted(len(chosen), 'position')}.")

    def _ask_spacing(self) -> None:
        spacing_m = self._workspace.session.labels.tag_spacing_m
        chosen_m = ask.number(self._panel, "Floor tags", "Metres from one tag to the next:", spacing_m, 0.01, 1000)
        if chosen_m is not None:
            self._workspace.edit("Tag spacing", edits.with_active_set(self._workspace.session, tag_spacing_m=chosen_m))

    def _clear_route(self) -> None:
        self._workspace.edit("Remove the route", edits.with_route(self._workspace.session, []))

    def _set_interpolation(self, is_on: bool) -> None:
        session = edits.with_active_set(self._workspace.session, interpolate_positions=is_on)
        if not self._workspace.edit("Interpolate positions", session):
            self._show_labels()

    def _use_as_start(self) -> None:
        """The position nearest to the playhead."""
        index, time_s = self._labeller.index, self._workspace.playhead.time_s
        place = self._labeller.nearest_among(index.times_s("positions"), time_s, float("inf"))
        if place is not None:
            start = index.labels.positions[place]
            floor = {} if start.floor is None else {"start_floor": start.floor}
            session = edits.with_setup(
                self._workspace.session, start_xy_m=(start.x_m, start.y_m), start_time_s=start.time_s, **floor
            )
            when = self._workspace.playhead.text_of(start.time_s, 2)
            status = f"Tracking starts at {start.x_m:.2f}, {start.y_m:.2f} m, at {when}."
            self._labeller.commit("Place the start", session, status)
