"""Hides the runs while the truth is labelled, so that they cannot bias it."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.actions import make_action
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.plan_tools import PlanTool


class Blinding(QObject):
    """They are hidden in the Label layout, and wherever one of `placing_tools` or the video waits for a click."""

    def __init__(self, labeller: Labeller, panel: QWidget, placing_tools: tuple[PlanTool, ...]) -> None:
        super().__init__(panel)
        workspace = labeller.workspace
        self._workspace, self._placing_tools = workspace, placing_tools
        self._tools, self._video = workspace.plan_tools, labeller.video
        self.show_estimates = make_action(
            panel, "Show estimates while labelling", self._follow, icon="eye-outline", checked=False,
            tip="They are hidden so that they cannot bias where you put the truth.",
        )  # fmt: skip
        for signal in (workspace.layout_changed, self._tools.changed, self._video.picking_changed):
            signal.connect(self._follow)
        workspace.opened.connect(self._hide_again)
        self._follow()

    def _hide_again(self) -> None:
        self.show_estimates.setChecked(False)

    def _follow(self, *_: object) -> None:
        is_placing = self._tools.active in self._placing_tools or bool(self._video.prompt)
        is_labelling = is_placing or self._workspace.phase == "label"
        self._workspace.runs.withhold(is_labelling and not self.show_estimates.isChecked())
