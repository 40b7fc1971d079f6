"""Which steps of the workflow are done, and what to do next, as read from the session's present state."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from pdrstudio.common.numerals import counted
from pdrstudio.gui.shell.exports import Exports
from pdrstudio.gui.shell.panels import Panels
from pdrstudio.gui.shell.workflow_steps import STEPS, Prompt, PromptButton, button_for
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.body_labels import LEAST_FLOOR_POINTS
from pdrstudio.video.checks import WALKER_UNSEEN

MIN_POSITIONS = 2  # one is only a start
_TASKS = {  # how the keys of each step's background work begin
    "log": ("log",),
    "video": ("find sync", "add video", "open "),
    "steps": ("pose model", "body of", "motion of", "suggest"),
    "run": ("run",),
    "report": (EXPORT,),
}


class Workflow(QObject):
    changed = Signal()

    def __init__(
        self, workspace: Workspace, panels: Panels, exports: Exports, open_file: QAction, log_health: QAction
    ) -> None:
        super().__init__(panels)
        self._workspace, self._panels, self._open_file, self._log_health = workspace, panels, open_file, log_health
        self._exports = exports
        self._chosen = ""
        self._done_when_chosen: set[str] = set()
        prompts = self._log, self._video, self._steps, self._plan, self._positions, self._run, self._report
        self._prompts = dict(zip(STEPS, prompts, strict=True))
        workspace.layout_changed.connect(self._forget_choice)
        video = panels.video.video
        for model in (workspace, workspace.tasks, workspace.runs, workspace.findings, workspace.plan_tools, video):
            model.changed.connect(self._announce)
        video.picking_changed.connect(self._announce)

    def done(self) -> set[str]:
        workspace = self._workspace
        session, labels, runs = workspace.session, workspace.session.labels, workspace.runs.shown
        holds = {
            "log": session.log and not workspace.log.error,
            "video": session.cameras and all(camera.sync.is_confirmed for camera in session.cameras),
            "steps": labels.steps and not labels.suggestions,
            "plan": session.plan and not workspace.plan.error and (session.setup.start_xy_m or session.fixes),
            "positions": len(labels.positions) >= MIN_POSITIONS,
            "run": runs and not any(run.stale for run in runs),
            "report": self._exports.has_current_report,
        }
        return {name for name, is_done in holds.items() if is_done}

    @property
    def current_step(self) -> str:
        """The step that the user chose, until any is done or undone. Otherwise this layout's next one."""
        done = self.done()
        if self._chosen and done == self._done_when_chosen:
            return self._chosen
        if "log" not in done:
            return "log"
        here = [name for name, step in STEPS.items() if step.layout == self._workspace.layout] or ["log"]
        if self._workspace.runs.all and "run" in here and "run" not in done:
            return "run"
        reached = max((number for number, name in enumerate(here, 1) if name in done), default=0)
        if self._chosen == "plan" and "run" not in done:
            return "plan"  # the positions come before the run, in another layout
        return here[min(reached, len(here) - 1)]

    def go_to(self, name: str) -> None:
        self._workspace.plan_tools.stop()
        self._panels.video.video.stop_picking()
        self._workspace.layout_wanted.emit(STEPS[name].layout)
        self._chosen, self._done_when_chosen = name, self.done()
        self.changed.emit()

    def prompt(self) -> Prompt:
        """A step that is done leads on to the next that is not. Any other but the log and the run can be skipped."""
        name, done, names = self.current_step, self.done(), list(STEPS)
        for task in self._workspace.tasks.active:
            if task.key.startswith(_TASKS.get(name, ())):
                return Prompt(f"{task.title}…", is_waiting=True)
        prompt = self._prompts[name](name in done)
        following = next((each for each in names[names.index(name) + 1 :] if each not in done), None)
        if following is None or (name in ("log", "run") and name not in done):
            return prompt
        go_on = PromptButton(
            f"Next: {STEPS[following].title}" if name in done else "Skip", partial(self.go_to, following)
        )
        buttons = (go_on, *prompt.buttons) if name in done and not prompt.is_waiting else (*prompt.buttons, go_on)
        return replace(prompt, buttons=buttons)

    def _announce(self) -> None:
        self.changed.emit()

    def _forget_choice(self) -> None:
        self._chosen = ""
        self.changed.emit()

    def _log(self, is_done: bool) -> Prompt:
        log = self._workspace.log.value
        if log is None:
            trouble = "The log cannot be read. " * (self._workspace.log.error is not None)
            return Prompt(f"{trouble}Drop the phone's log on the window.", (button_for(self._open_file),))
        duration_s = log.recording.time_s[-1] - log.recording.time_s[0]
        return Prompt(f"The log holds {duration_s:.0f} s.", (button_for(self._log_health),))

    def _video(self, is_done: bool) -> Prompt:
        cameras, sync = self._workspace.cameras, self._panels.sync
        if (camera := cameras.active) is None:
            text = "With a video of the walker, you can label true steps and positions. Tracking needs none."
            return Prompt(text, (button_for(self._panels.video.add_action),))
        if cameras.previewed is not None:
            text = "The picture now follows the marked offset. Play it, and apply the offset if the signals agree."
            return Prompt(text, (PromptButton("Apply this offset", sync.search.apply), self._play()))
        if is_done:
            return Prompt(f"The video starts at {self._workspace.playhead.text_of(camera.sync.offset_s)} of the log.")
        if camera.sync.is_confirmed:
            other = next(each for each in cameras.all if not each.sync.is_confirmed)
            turn = PromptButton("Show it", partial(cameras.activate, other.id))
            return Prompt(f"{Path(other.path).name} is not synced yet.", (turn,))
        if camera.sync.is_set:
            text = "This sync is a guess. Check at a jump, a start or a stop that the picture and the signals agree."
            return Prompt(text, (button_for(sync.confirm_action), button_for(sync.find_action)))
        text = "The video has a clock of its own. Line it up with the log."
        return Prompt(text, (button_for(sync.find_action), button_for(sync.pair_action, "Pair a frame by hand")))

    def _steps(self, is_done: bool) -> Prompt:
        labels, panel = self._workspace.session.labels, self._panels.labels
        suggesting, uncertain = panel.suggestions, len(panel.labeller.index.review_times_s)
        accept_all = PromptButton("Accept all", lambda: suggesting.review.decide(list(labels.suggestions), accept=True))
        if uncertain:
            text = f"{uncertain} uncertain. Does the heel land on this frame? If not, click a better one in the strip."
            return Prompt(
                text, (button_for(suggesting.accept, "Accept"), button_for(suggesting.reject, "Reject"), accept_all)
            )
        if labels.suggestions:
            text = f"{counted(len(labels.suggestions), 'heel strike')} suggested, and none is uncertain."
            return Prompt(text, (accept_all, button_for(suggesting.next, "Look at the next")))
        if is_done:
            is_walker_unseen = any(
                each.code == WALKER_UNSEEN.code and each.is_serious for each in self._workspace.findings.all
            )
            buttons = (button_for(suggesting.from_video.leave_out),) * is_walker_unseen
            return Prompt(f"{counted(len(labels.steps), 'heel strike')} labelled. S adds one at the playhead.", buttons)
        if self._workspace.cameras.all:
            text = "Label each moment at which a heel meets the floor: from the video, or by eye with S."
            return Prompt(text, (button_for(suggesting.from_video.suggest),))
        text = "Label each moment at which a heel meets the floor: press S, or double-click the signals."
        return Prompt(text, (button_for(suggesting.from_detector),))

    def _plan(self, is_done: bool) -> Prompt:
        plan = self._panels.plan
        if self._workspace.session.plan is None or self._workspace.plan.error:
            buttons = button_for(plan.load_action), button_for(self._panels.run_actions.run, "Run without one")
            return Prompt("With a floor plan, the walls guide the track.", buttons)
        if plan.start_action.isChecked():
            return Prompt("Click the plan where the walk starts.", is_waiting=True)
        if is_done:
            start = "the green dot is" if self._workspace.session.setup.start_xy_m else "the position fixes give"
            return Prompt(f"The plan is loaded, and {start} the start.", (button_for(plan.settings_action),))
        buttons = button_for(plan.start_action), button_for(plan.fixes.load)
        return Prompt("The plan is used only once the walk has a start on it, or position fixes.", buttons)

    def _positions(self, is_done: bool) -> Prompt:
        positions, camera = self._panels.labels.positions, self._workspace.cameras.active
        paired = 0 if camera is None else len(camera.floor_points)
        on_plan, so_far = (
            button_for(positions.on_plan),
            counted(len(self._workspace.session.labels.positions), "position"),
        )
        if positions.on_plan.isChecked():
            text = f"{so_far} so far. Go to the first step, each turn and the last, and click the walker's place."
            return Prompt(text, is_waiting=not is_done)
        if self._panels.video.video.prompt or self._workspace.plan_tools.active:
            text = f"{paired} of {LEAST_FLOOR_POINTS} spots paired. Click one in the picture, then on the plan."
            return Prompt(f"{so_far} so far." if paired >= LEAST_FLOOR_POINTS else text, is_waiting=not is_done)
        if is_done:
            return Prompt(f"{so_far} labelled.", (on_plan,))
        if camera is None:
            return Prompt("To score a track, mark where the walker really was.", (on_plan,))
        if paired >= LEAST_FLOOR_POINTS:
            return Prompt(
                "Click the heel at each step, to give it its position.", (button_for(positions.feet), on_plan)
            )
        text = "Pair four spots on the floor with the plan, and the steps get their true positions."
        return Prompt(text, (button_for(positions.floor_points, "Pair floor points"), on_plan))

    def _run(self, is_done: bool) -> Prompt:
        actions, method = self._panels.run_actions, button_for(self._panels.choose_method, "Choose the method")
        if is_done:
            return Prompt(self._outcome(), (self._play(), button_for(actions.run_all)))
        if actions.rerun_stale.isEnabled():
            return Prompt(
                "The inputs have changed since the last run.", (button_for(actions.rerun_stale, "Run again"),)
            )
        text = f"Track the walk with the method {self._workspace.session.method.name}."
        return Prompt(text, (button_for(actions.run), method, button_for(actions.run_all)))

    def _report(self, is_done: bool) -> Prompt:
        exports, actions = self._exports, self._panels.run_actions
        if is_done:
            return Prompt(
                "The report is written.",
                (PromptButton("Open the report", exports.open_report), button_for(exports.mp4)),
            )
        if not self._workspace.runs.shown:
            return Prompt("A report needs a run.", (button_for(actions.run),))
        return Prompt(self._outcome(), (button_for(exports.report), self._play(), button_for(actions.run_all)))

    def _outcome(self) -> str:
        run = self._workspace.runs.current
        if run is not None and not np.isfinite(run.result.track.xy_m(run.result.estimate)).any():
            return "The run gives no positions, so there are no position errors."
        if run is None or (error_m := run.result.metrics.get("position_mean_m")) is None:
            return "The walk is tracked. With true positions, its errors would be scored too."
        any_serious = any(finding.is_serious for finding in self._workspace.findings.all)
        return f"The mean error of {run.name} is {error_m:.2f} m." + " Read the findings (F8) first." * any_serious

    def _play(self) -> PromptButton:
        return PromptButton("Play or pause", self._workspace.playhead.toggle)
