"""Running the session's method in the background."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.replay.columns_dialog import ask_for_columns
from pdrstudio.gui.replay.store import READING, RunStore
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.walk import LoadedWalk, load_walk, spec_of_session
from pdrstudio.runs.lineup import Run, Trigger, choice_of, place_of
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.trajectory_files import NeedsColumns
from pdrstudio.session.document import MethodChoice, Session
from pdrstudio.tracking.track import Estimate

if TYPE_CHECKING:
    from pdrstudio.tracking.pipeline import StageCache


SEVERAL = "run several"


class Runner(QObject):
    """A change of parameters reruns as a trial, which the next change replaces. Run keeps it."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.store = RunStore(workspace, self)
        self._caches: dict[str, StageCache] = {}
        self._waiting: Callable[[], None] | None = None
        self._method = workspace.session.method
        workspace.opened.connect(self._forget)
        workspace.changed.connect(self._follow_method)
        workspace.tasks.changed.connect(self._resume)

    def run(self, *, trial: bool = False, then: Callable[[], object] | None = None) -> None:
        """Waits for the log and the plan if they are still being read."""
        self._when_ready(lambda: self._track(trial, then))

    def run_all_methods(self) -> None:
        """Each with its defaults. Those that are up to date are left as they are."""

        def list_methods(progress: Progress) -> list[str]:
            from pdrstudio.tracking.catalogue import every_method

            return list(every_method(with_fixes_alone=False))

        def start(names: list[str]) -> None:
            self.store.show_estimate("live")  # which every method has
            fresh = [choice_of(run.result) for run in self._workspace.runs.all if not (run.stale or _awaits_live(run))]
            choices = [MethodChoice(name=name, seed=self._workspace.session.method.seed) for name in names]
            self._run_in_turn([choice for choice in choices if choice not in fresh], "Every method is up to date.")

        self._workspace.tasks.start(SEVERAL, "Loading the methods", list_methods, start)

    def rerun_stale(self) -> None:
        stale = [run.result for run in self._workspace.runs.all if run.stale and not run.result.provenance.imported]
        self._run_in_turn([choice_of(result) for result in stale], "No run is stale.")

    def show_estimate(self, estimate: Estimate) -> None:
        """A run that was given the whole walk at once is made again, live."""
        self.store.show_estimate(estimate)
        waiting = [
            run for run in self._workspace.runs.all if _awaits_live(run) and not run.stale and not run.batch_session
        ]
        if estimate == "live" and waiting:
            self._run_in_turn([choice_of(run.result) for run in waiting], "")

    def import_trajectory(self, path: Path, columns: Sequence[str] = ()) -> None:
        def failed(error: InputError) -> None:
            if not isinstance(error, NeedsColumns):
                self._workspace.messages.problem(error)
            elif chosen := ask_for_columns(QApplication.activeWindow(), error):
                self.import_trajectory(path, chosen)

        def start() -> None:
            load = self._walk_loader()

            def work(progress: Progress) -> Result:
                from pdrstudio.runs.results.imported import import_trajectory

                return import_trajectory(path, load(progress), columns=columns)

            self._workspace.tasks.start(f"import {path}", f"Importing {path.name}", work, self._deliver, failed)

        self._when_ready(start)

    def _forget(self) -> None:
        self._caches, self._waiting, self._method = {}, None, self._workspace.session.method

    def _follow_method(self, before: Session, after: Session) -> None:
        last, self._method = self._method, after.method
        if after.method != last and after.log is not None:
            self.run(trial=True)

    def _when_ready(self, start: Callable[[], None]) -> None:
        if self._workspace.log.outdated or self._workspace.plan.outdated:
            self._workspace.reload()
        self._waiting = start
        self._resume()

    def _resume(self) -> None:
        workspace = self._workspace
        if (
            self._waiting is None
            or workspace.log.loading
            or workspace.plan.loading
            or workspace.tasks.is_running(READING)
        ):
            return
        start, self._waiting = self._waiting, None
        if workspace.session.log is None:
            workspace.messages.problem("There is no log to track. Drop one on the window.")
        elif error := workspace.log.error or workspace.plan.error:
            workspace.messages.problem(error)
        else:
            start()

    def _walk_loader(self) -> Callable[[Progress], LoadedWalk]:
        """Holds the session as it is now, for a thread to use."""
        workspace = self._workspace
        folder, session, log, plan = workspace.folder, workspace.session, workspace.log.value, workspace.plan.value
        return lambda progress: load_walk(spec_of_session(folder, session), log=log, plan=plan, progress=progress)

    def _tracker(self, choice: MethodChoice, caches: dict[str, "StageCache"]) -> Callable[[Progress], Result]:
        load, shown = self._walk_loader(), {"estimate": self._workspace.runs.estimate}

        def work(progress: Progress) -> Result:
            from pdrstudio.gui.replay.compiling import reporting_compilation
            from pdrstudio.runs.execute import run_walk
            from pdrstudio.runs.settings import apply_settings
            from pdrstudio.tracking.pipeline import StageCache

            method, scoring = apply_settings(choice.name, {**choice.settings, **shown})
            cache = caches.setdefault(method.name, StageCache())
            with reporting_compilation(progress):
                walk = load(progress)
                return run_walk(
                    walk, method, seed=choice.seed, scoring=scoring, keep_clouds=True, cache=cache, progress=progress
                )

        return work

    def _track(self, trial: bool, then: Callable[[], object] | None) -> None:
        choice = self._workspace.session.method

        def done(result: Result) -> None:
            self._deliver(result, "tuning" if trial else "asked")
            if then is not None:
                then()

        self._workspace.tasks.start("run", f"Running {choice.name}", self._tracker(choice, self._caches), done)

    def _run_in_turn(self, choices: Sequence[MethodChoice], when_none: str) -> None:
        """One that fails stops no other, and cancelling one stops them all."""

        def start(number: int) -> None:
            if number == len(choices) or self._workspace.session.log is None:
                return

            def done(result: Result) -> None:
                self._deliver(result, "series")
                start(number + 1)

            def failed(error: InputError) -> None:
                self._workspace.messages.problem(error)
                start(number + 1)

            title = f"Running {choices[number].name} ({number + 1} of {len(choices)})"
            self._workspace.tasks.start(SEVERAL, title, self._tracker(choices[number], {}), done, failed)

        if not choices:
            return self._workspace.messages.status(when_none)
        self._when_ready(lambda: start(0))

    def _deliver(self, result: Result, trigger: Trigger = "asked") -> None:
        place = place_of(result, self._workspace.runs.all, trigger)
        for run in place.dropped:
            self.store.delete(run)
        run = self.store.put(result, place.replaces, trial=place.is_trial, current=trigger != "series")
        self._workspace.messages.status(_summary(run))


def _awaits_live(run: Run) -> bool:
    made = run.result.provenance
    return bool(made.stages_looking_ahead) and not made.is_trajectory


def _summary(run: Run) -> str:
    metrics = run.result.metrics
    parts = [f"{metrics['steps']:.0f} steps"] if "steps" in metrics else []
    parts += [f"mean error {metrics['position_mean_m']:.2f} m"] if "position_mean_m" in metrics else []
    advice = "The next change replaces this trial; Run keeps it." if run.trial else "Space replays it."
    cautions = [finding.message for finding in run.result.findings if finding.is_serious]
    return f"{run.name}: {', '.join(parts) or 'done'}. {cautions[0] if cautions else advice}"
