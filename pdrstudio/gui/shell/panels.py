"""Every panel of the window, made and docked."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.actions import make_action, separator
from pdrstudio.gui.checking.sources import SessionChecks
from pdrstudio.gui.corridors.editor import CorridorEditor
from pdrstudio.gui.labels.frame_strip import FrameStrip
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.panel import LabelsPanel
from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.gui.replay.cdf_panel import CdfPanel
from pdrstudio.gui.replay.layer import ReplayLayer
from pdrstudio.gui.replay.method_panel import MethodPanel
from pdrstudio.gui.replay.run_actions import RunActions
from pdrstudio.gui.replay.runner import Runner
from pdrstudio.gui.replay.runs_panel import RunsPanel
from pdrstudio.gui.shell.docks import Docks
from pdrstudio.gui.signals.panel import SignalsPanel
from pdrstudio.gui.sync.panel import SyncPanel
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.gui.video.panel import VideoPanel
from pdrstudio.gui.workspace import Workspace


class Panels(QObject):
    def __init__(self, workspace: Workspace, docks: Docks) -> None:
        super().__init__(docks)
        self._workspace, self._docks = workspace, docks
        self.checks = SessionChecks(workspace, docks)
        self.runner = Runner(workspace, docks)
        self.run_actions = RunActions(workspace, self.runner, docks)
        video = VideoModel(workspace)
        labeller, analyses = Labeller(video), Analyses(video)
        self.video = VideoPanel(analyses, partial(FrameStrip, labeller, analyses))
        self.sync = SyncPanel(labeller, analyses)
        self.signals = SignalsPanel(labeller, analyses)
        self.labels = LabelsPanel(labeller, analyses)
        self.plan = PlanPanel(workspace)
        self.corridors = CorridorEditor(workspace, self.plan)
        self.replay = ReplayLayer(workspace, self.plan)
        self.cdf = CdfPanel(workspace)
        self.method = MethodPanel(workspace)
        self.run_actions.plugin_loaded.connect(self.method.parameters.read_catalogue)
        self.choose_method = make_action(
            docks, "Choose the method and its parameters", self._show_method, icon="tune-variant", keys="Ctrl+M"
        )
        docks.add("method", "Method", self.method)
        docks.switches["method"].setIcon(self.choose_method.icon())
        self.runs = RunsPanel(workspace, self.run_actions, docks.switches["method"])
        docks.add("video", "Video", self.video, self.video.bar)
        docks.add("sync", "Sync", self.sync, self.sync.bar)
        docks.add("signals", "Signals", self.signals, self.signals.bar)
        docks.add("labels", "Labels", self.labels, self.labels.bar)
        docks.add("plan", "Plan", self.plan, self.plan.bar)
        docks.add("cdf", "Error CDF", self.cdf)
        docks.add("runs", "Runs", self.runs, self.runs.bar)
        for signal in (workspace.changed, workspace.runs.changed, workspace.plan_tools.changed):
            signal.connect(self.hide_empty_panels)
        workspace.layout_changed.connect(self._fit_for_pairing)
        views: dict[str, QWidget] = {
            "plan": self.plan.view,
            "cdf": self.cdf.plot,
            "signals": self.signals.figure,
            "video": self.video.grid,
        }
        self.figures = {name: (docks.docks[name].windowTitle(), view) for name, view in views.items()}

    def hide_empty_panels(self) -> None:
        self._docks.set_empty(self.empty())

    def empty(self) -> set[str]:
        session, runs = self._workspace.session, self._workspace.runs
        content = {
            "video": session.cameras,
            "sync": session.cameras and session.log,
            "signals": session.log or session.cameras,
            "labels": session.label_sets[1:] or self.labels.labeller.index.rows,
            "plan": session.plan or self.plan.tools.active or self.plan.view.content_box(),
            "cdf": self.cdf.curves,
            "runs": runs.all,
        }
        return {name for name, held in content.items() if not held}

    def menu_actions(self) -> dict[str, list[QAction]]:
        """By the title of the menu that they go in."""
        return {
            "View": [separator(self._docks), *self.signals.menu_actions()],
            "Video": [*self.video.menu_actions(), separator(self._docks), *self.sync.menu_actions()],
            "Labels": self.labels.menu_actions(),
            "Plan": [*self.plan.menu_actions(), separator(self._docks), *self.corridors.menu_actions()],
            "Run": [
                self.choose_method,
                *self.run_actions.menu_actions(),
                separator(self._docks),
                *self.replay.menu_actions(),
            ],
        }

    def _show_method(self) -> None:
        self._docks.reveal("method")

    def _fit_for_pairing(self) -> None:
        if self._workspace.layout == "positions":
            self.video.fit_all()
            self.plan.view.fit()
