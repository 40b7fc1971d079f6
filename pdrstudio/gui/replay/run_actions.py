"""What the user can do with runs."""

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.evaluation.checks import TRAJECTORY_OWN_FRAME
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, separator
from pdrstudio.gui.plugins import PLUGIN_FILTER, mark_trusted
from pdrstudio.gui.replay.runner import Runner
from pdrstudio.gui.replay.worst_errors import worst_errors
from pdrstudio.gui.theme import theme
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.checks import RUN_STALE
from pdrstudio.runs.inputs.profiles import write_profile
from pdrstudio.runs.lineup import choice_of
from pdrstudio.runs.plugins import load_plugin
from pdrstudio.runs.results.naming import ALIGNMENTS


class RunActions(QObject):
    plugin_loaded = Signal()

    def __init__(self, workspace: Workspace, runner: Runner, owner: QWidget) -> None:
        super().__init__(owner)
        self._workspace, self._runs, self._runner, self._owner = workspace, workspace.runs, runner, owner
        self.run = make_action(
            owner,
            "Run",
            self._run,
            keys=("F5", "Ctrl+R"),
            tip="Track the walk with the chosen method, and keep the run.",
        )
        self.run.setIcon(theme.icon("run-fast", "accent"))
        self.live = make_action(
            owner, "Switch between smoothed and live", self._switch_estimate, icon="swap-horizontal", keys="V",
            tip="Live looks up to 3 s ahead of each step. Smoothed uses the whole walk. The button names the choice.",
        )  # fmt: skip
        self.next_worst = make_action(
            owner, "Next worst error", lambda: self._go_to_worst(1), icon="target", keys="W",
            tip="Go through the current run's errors, the worst first.",
        )  # fmt: skip
        self.previous_worst = make_action(owner, "Previous worst error", lambda: self._go_to_worst(-1), keys="Shift+W")
        self.run_all = make_action(
            owner, "Run all methods", runner.run_all_methods, icon="playlist-play", keys="Shift+F5",
            tip="Track the walk with each method's defaults.",
        )  # fmt: skip
        self.rerun_stale = make_action(
            owner, "Rerun all stale", runner.rerun_stale, icon="refresh", keys="Ctrl+F5",
            tip="Track again, each with its own parameters, the runs whose inputs have changed.",
        )  # fmt: skip
        self.restore = make_action(owner, "Use this run's method and parameters", self._restore)
        self.delete = make_action(owner, "Delete this run…", self._delete, icon="delete-outline")
        self.save_profile = make_action(
            owner, "Save the learned profile…", self._save_profile, icon="account-arrow-down-outline",
            tip="Keep what this run learned about the walker, for their other walks.",
        )  # fmt: skip
        self.import_trajectory = make_action(
            owner, "Import a trajectory…", self._import, icon="import", tip="Score a CSV or TUM file like any run."
        )
        self.rename = make_action(owner, "Rename this run…", self._rename, tip="Legends and reports use its name.")
        self.align = make_action(
            owner, "Align this run…", self.ask_for_alignment, tip="For a track in a frame of its own."
        )
        workspace.findings.offer(TRAJECTORY_OWN_FRAME, "Align this run…", lambda _: self.ask_for_alignment())
        self.load_plugin = make_action(
            owner, "Load a plug-in…", self._load_plugin, icon="puzzle-outline",
            tip="Runs a Python file of your own algorithms. Choose only a file that you trust.",
        )  # fmt: skip
        workspace.findings.offer(RUN_STALE, "Rerun all stale", lambda _: runner.rerun_stale())
        self._runs.changed.connect(self._enable)
        self._enable()

    def menu_actions(self) -> list[QAction]:
        return [
            *(self.run, self.run_all, self.rerun_stale, separator(self._owner)),
            *(self.live, self.next_worst, self.previous_worst, separator(self._owner)),
            *(self.rename, self.align, self.restore, self.save_profile, self.delete, separator(self._owner)),
            *(self.import_trajectory, self.load_plugin),
        ]

    def _enable(self) -> None:
        result = self._runs.current and self._runs.current.result
        for action in (self.live, self.delete, self.rename, self.align):
            action.setEnabled(result is not None)
        for action in (self.next_worst, self.previous_worst):
            action.setEnabled(bool(result and result.evaluation.position))
        self.restore.setEnabled(bool(result and not result.provenance.imported))
        self.save_profile.setEnabled(bool(result and result.track.learned))
        self.rerun_stale.setEnabled(any(run.stale and not run.result.provenance.imported for run in self._runs.all))
        self.live.setIconText(self._runs.estimate.capitalize())

    def _run(self) -> None:
        self._workspace.panel_wanted.emit("runs")
        self._runner.run()

    def _switch_estimate(self) -> None:
        self._runner.show_estimate("live" if self._runs.estimate == "smoothed" else "smoothed")
        live_only = [run.name for run in self._runs.shown if run.result.estimate != self._runs.estimate]
        but = f" {', '.join(live_only)}: only a live estimate exists." if live_only else ""
        self._workspace.messages.status(f"Showing and scoring the {self._runs.estimate} estimate.{but}")

    def _go_to_worst(self, direction: int) -> None:
        run, playhead = self._runs.current, self._workspace.playhead
        if run is None or (errors := run.result.evaluation.position) is None:
            return
        peaks = worst_errors(errors)
        times_s = np.clip(errors.time_s[peaks], playhead.start_s, playhead.end_s)
        here = np.flatnonzero(times_s == playhead.time_s)
        rank = (here[-1 if direction > 0 else 0] + direction) % len(peaks) if len(here) else 0
        playhead.pause()
        playhead.seek(times_s[rank])
        self._workspace.messages.status(
            f"{run.name}: error {rank + 1} of {len(peaks)}, {errors.error_m[peaks[rank]]:.2f} m"
        )

    def _restore(self) -> None:
        if run := self._runs.current:
            choice = choice_of(run.result)
            self._workspace.edit(f"Use the parameters of {run.name}", self._workspace.session.replace(method=choice))

    def _rename(self) -> None:
        run = self._runs.current
        if run and (name := ask.text(self._owner, "Rename this run", "Name", run.name)) is not None:
            self._runner.store.change(run, run.result.named(" ".join(name.split())))

    def ask_for_alignment(self) -> None:
        words = {text: align for align, text in ALIGNMENTS.items()}
        question = "Turn and shift this run's track onto the truth? Every table of a report will say so."
        run = self._runs.current
        if run and (how := ask.choose_button(self._owner, "Align this run", question, list(words))):
            self._runner.store.change(run, run.result.rescored(align=words[how]))

    def _delete(self) -> None:
        run = self._runs.current
        is_confirmed = run and ask.confirm(self._owner, "Delete this run", f"Delete {run.name}?", "Delete")
        if run and is_confirmed and run in self._runs.all:  # a new result may have replaced it meanwhile
            self._runner.store.delete(run)

    def _save_profile(self) -> None:
        profile = self._runs.current and self._runs.current.result.learned_profile()
        if profile and (path := ask.file_to_save(self._owner, "Save the profile", "profile.json", "Profile (*.json)")):
            with self._workspace.messages.reporting():
                write_profile(path, profile)
                self._workspace.messages.status(f"Wrote {path}. Choose it under Walker in the walker's other sessions.")

    def _import(self) -> None:
        if path := ask.file_to_open(
            self._owner, "Import a trajectory", "Trajectories (*.csv *.tum *.txt *.tsv *.npy *.npz)"
        ):
            self._runner.import_trajectory(path)

    def _load_plugin(self) -> None:
        if path := ask.file_to_open(self._owner, "Load a plug-in (its code will run)", PLUGIN_FILTER):

            def loaded(_: None) -> None:
                self._workspace.messages.status(f"Loaded {path.name}. Choose its algorithms in the Method panel.")
                mark_trusted([path])
                self.plugin_loaded.emit()

            self._workspace.tasks.start("plug-in", f"Loading {path.name}", lambda _: load_plugin(path), loaded)
