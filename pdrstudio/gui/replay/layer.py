"""The replay on the plan's panel: what is drawn, following the walker, and clicks on a path."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from pdrstudio.floorplan.segments import Box, box_of, size_of
from pdrstudio.gui.actions import add_tools, button_text, make_action, make_menu
from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.gui.plan_tools import GRAB_PX
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.replay.legend import Legend
from pdrstudio.gui.replay.painting import PARTS, Scene, ScenePainter, legend_entries
from pdrstudio.gui.replay.paths import RunPaths, TimedPath
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import Session
from pdrstudio.session.truth import truth_of
from pdrstudio.truth import Truth

ROOM_AROUND_M = 4.0
STRAY_SHARE = 0.25  # a run that leaves the walk by more than this share of its size gets no room in the view
SMALL_SHARE = 0.2  # a walk that takes less of its plan than this is zoomed to


class ReplayLayer(QObject):
    def __init__(self, workspace: Workspace, panel: PlanPanel) -> None:
        super().__init__(panel)
        self._workspace, self.view, self._tools = workspace, panel.view, panel.tools
        self.scene = Scene()
        self.parts = set(PARTS) - set(str(preferences().value("replay/hidden", "")).split())
        self._layer = Layer(self._draw, z=60)
        self._tools.add_item(self._layer)
        self.legend = Legend(panel.view)
        theme.changed.connect(self._show_legend)
        self._tools.floor_changed.connect(self._layer.update)
        self._tools.extents.append(self._extent)
        self.follow = make_action(
            panel, "Follow the walker", self._show_moment, icon="crosshairs-gps", keys="G", checked=False
        )
        self.zoom = make_action(panel, "Zoom to the walk", self._zoom_to_walk, icon="magnify-scan", keys="Shift+G")
        self.parts_menu = make_menu(panel, "Show on the plan", icon="eye-outline")
        for part, words in PARTS.items():
            make_action(self.parts_menu, words, partial(self._switch, part), checked=part in self.parts)
        marks = button_text(self.parts_menu.menuAction(), "Show")
        add_tools(panel.bar, [self.zoom, button_text(self.follow, "Follow"), marks])
        self._tools.clicked.connect(self._seek_to)
        workspace.runs.changed.connect(self._rebuild)
        workspace.layout_changed.connect(self._rebuild)
        workspace.changed.connect(self._follow_labels)
        workspace.playhead.moved.connect(self._show_moment)
        workspace.plan.changed.connect(self._frame_small_walk)
        workspace.opened.connect(self._forget_framing)
        self._framed = False
        self._rebuild()

    def menu_actions(self) -> list[QAction]:
        return [self.follow, self.zoom, self.parts_menu.menuAction()]

    @property
    def walker(self) -> TimedPath | None:
        """The path that the view and its floor follow."""
        return next(iter(self._paths()), None)

    def _rebuild(self) -> None:
        runs = self._workspace.runs
        drawn = tuple((run, RunPaths(run.result)) for run in runs.shown if not runs.withheld)
        truth = Truth() if runs.withheld else self._truth()
        positions = truth.positions
        self.scene = Scene(
            truth=TimedPath(positions[:, 0], positions[:, 1:], truth.floors)
            if positions is not None and len(positions)
            else None,
            runs=drawn,
            current=next((pair for pair in drawn if pair[0] is runs.current), None),
        )
        for action in (self.follow, self.zoom):
            action.setEnabled(bool(self._paths()))
        self._show_legend()
        self._tools.refresh()
        self._frame_small_walk()
        self._show_moment()
        self._layer.update()

    def _truth(self) -> Truth:
        """Before any run, the labels' own marks are enough everywhere but in the replay layout."""
        if self._workspace.runs.all:
            return self._workspace.runs.all[0].result.truth
        return truth_of(self._workspace.session) if self._workspace.layout == "replay" else Truth()

    def _follow_labels(self, before: Session, after: Session) -> None:
        if not self._workspace.runs.all and before.labels is not after.labels:
            self._rebuild()

    def _paths(self) -> list[TimedPath]:
        """The current run's first."""
        pairs = sorted(self.scene.runs, key=lambda pair: pair is not self.scene.current)
        paths = [paths.estimate for _, paths in pairs if len(paths.estimate.time_s) > 1]
        return paths + ([self.scene.truth] if self.scene.truth else [])

    def _extent(self) -> Box | None:
        """The current run and the truth, and the other runs unless they stray from those."""
        current = self.scene.current and self.scene.current[1]
        if current and not len(current.estimate.time_s) and len(particles_m := current.cloud_places_m()):
            return box_of(particles_m)
        if not (paths := self._paths()):
            return None
        box = box_of(np.vstack([paths[0].xy_m, (self.scene.truth or paths[0]).xy_m]))
        reach_m = max(ROOM_AROUND_M, STRAY_SHARE * max(size_of(box)))
        low_m, high_m = np.subtract(box[:2], reach_m), np.add(box[2:], reach_m)
        return box_of(np.vstack([path.xy_m for path in paths if ((path.xy_m >= low_m) & (path.xy_m <= high_m)).all()]))

    def _draw(self, canvas: Canvas) -> None:
        ScenePainter(canvas, self._workspace.playhead.time_s, self.parts, self._tools.floor).paint(self.scene)

    def _show_legend(self) -> None:
        self.legend.show_entries(legend_entries(self.scene, self.parts))

    def _switch(self, part: str, shown: bool) -> None:
        self.parts = self.parts | {part} if shown else self.parts - {part}
        preferences().setValue("replay/hidden", " ".join(sorted(set(PARTS) - self.parts)))
        self._show_legend()
        self._layer.update()

    def _show_moment(self, *_: object) -> None:
        if walker := self.walker:
            self._tools.follow_floor(walker.floor_at(self._workspace.playhead.time_s))
        if walker and self.follow.isChecked() and not self._is_searching():
            x_m, y_m = walker.at(self._workspace.playhead.time_s)
            self.view.centre_on((x_m, y_m))
        if self.scene.runs or self.scene.truth:
            self._layer.update()

    def _is_searching(self) -> bool:
        """Whether the tracker has yet to find the walk on the plan. Following the path would reveal it too early."""
        current = self.scene.current
        return bool(
            current
            and current[0].result.track.is_start_found
            and not current[1].is_placed(self._workspace.playhead.time_s)
        )

    def _seek_to(self, x_m: float, y_m: float) -> None:
        found = (path.nearest(np.array([x_m, y_m]), self._tools.floor) for path in self._paths())
        away_m, time_s = min(found, default=(np.inf, 0.0))
        if away_m <= GRAB_PX * self.view.pixel_m:
            self._workspace.playhead.seek(time_s)

    def _zoom_to_walk(self) -> None:
        if (box := self._extent()) is not None:
            room_m = ROOM_AROUND_M
            self.view.show_box((box[0] - room_m, box[1] - room_m, box[2] + room_m, box[3] + room_m))

    def _forget_framing(self) -> None:
        self._framed = False

    def _frame_small_walk(self) -> None:
        """Once for each session, zooms to a walk that is small on its plan, and to any walk of a study."""
        walk, plan = self._extent(), self._workspace.plan.value
        if not self._framed and walk is not None and plan is not None:
            self._framed = True
            is_lent = any(run.batch_session for run in self._workspace.runs.all)
            if is_lent or max(size_of(walk)) < SMALL_SHARE * max(plan.extent_m):
                self._zoom_to_walk()
