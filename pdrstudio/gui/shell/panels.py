"""Every panel of the window, made and docked."""

from functools import partial

from PySide6.QtGui import QAction

from pdrstudio.gui.actions import separator
from pdrstudio.gui.checking.sources import SessionChecks
from pdrstudio.gui.corridors.editor import CorridorEditor
from pdrstudio.gui.labels.frame_strip import FrameStrip
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.panel import LabelsPanel
from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.gui.replay.cdf_panel import CdfPanel
from pdrstudio.gui.replay.exports import Exports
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


class Panels:
    def __init__(self, workspace: Workspace, docks: Docks) -> None:
        self._docks = docks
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
        self.runs = RunsPanel(workspace, self.run_actions)
        self.method = MethodPanel(workspace)
        self.run_actions.plugin_loaded.connect(self.method.parameters.read_catalogue)
        docked = {
            "video": ("Video", self.video),
            "sync": ("Sync", self.sync),
            "signals": ("Signals", self.signals),
            "labels": ("Labels", self.labels),
            "plan": ("Plan", self.plan),
            "cdf": ("Error CDF", self.cdf),
            "runs": ("Runs", self.runs),
            "method": ("Method", self.method),
        }
        for name, (title, panel) in docked.items():
            docks.add(name, title, panel)
        views = {
            name: (docked[name][0], view())
            for name in ("plan", "cdf", "signals", "video", "sync")
            if (view := getattr(docked[name][1], "figure_widget", None))
        }
        self.exports = Exports(video, views, docks)

    def menu_actions(self) -> dict[str, list[QAction]]:
        """By the title of the menu that they go in."""
        return {
            "View": [separator(self._docks), *self.signals.menu_actions()],
            "Video": [*self.video.menu_actions(), separator(self._docks), *self.sync.menu_actions()],
            "Labels": self.labels.menu_actions(),
            "Plan": [*self.plan.menu_actions(), separator(self._docks), *self.corridors.menu_actions()],
            "Run": [*self.run_actions.menu_actions(), separator(self._docks), *self.replay.menu_actions()],
        }
