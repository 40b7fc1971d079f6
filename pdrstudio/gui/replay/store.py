"""Keeping the runs in step with the session: on disk, scored against its labels, and marked when stale."""

import dataclasses
import threading
from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QObject

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.theme import series_role
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.walk import checked_truth, spec_of_session
from pdrstudio.runs.lineup import Run, changed_since, free_name
from pdrstudio.runs.results.kept import delete_kept_run, keep_run, kept_run_ids, read_kept_run, stale_reason
from pdrstudio.runs.results.result import Result
from pdrstudio.session.document import Session
from pdrstudio.tracking.track import Estimate

READING = "read runs"


class RunStore(QObject):
    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._runs = workspace, workspace.runs
        self._unwritten: deque[Callable[[], object]] = deque()
        self._writing = threading.Lock()
        workspace.opened.connect(self._read_kept)
        workspace.changed.connect(self._follow_session)
        workspace.log.changed.connect(self._rescore)
        workspace.plan.changed.connect(self._rescore)
        workspace.closing.connect(self.finish_writing)
        self._read_kept()

    def put(self, result: Result, replacing: Run | None, *, trial: bool, current: bool = True) -> Run:
        """Shows and stores a new result, as a new run or in place of an old one, whose name and alignment it keeps."""
        if replacing is not None and replacing.batch_session is None:
            result = result.named(replacing.result.provenance.run_name)
            if result.scoring.align == "none" and replacing.result.scoring.align != "none":
                result = result.rescored(align=replacing.result.scoring.align)
        run = replacing or self._new_run(result)
        run.name, run.batch_session = self._free_name(result, run), None
        run.result, run.stale, run.visible, run.trial = self._as_shown(result), "", True, trial
        self._runs.set_current(run if current else self._runs.current or run)
        folder = self._workspace.folder

        def write() -> None:
            if run.result.track is result.track:  # or a later result has already taken its place
                run.stored_id = keep_run(folder, result, run.stored_id)

        self._write(write)
        self._rescore()
        return run

    def change(self, run: Run, result: Result) -> None:
        """The same track under another name or alignment."""
        run.result, run.trial = result, False
        run.name, folder = self._free_name(result, run), self._workspace.folder
        if run.batch_session is None:
            self._write(lambda: run.stored_id and keep_run(folder, result, run.stored_id))
        self._runs.changed.emit()

    def delete(self, run: Run) -> None:
        self._runs.remove(run)
        folder = self._workspace.folder
        self._write(lambda: None if run.stored_id is None else delete_kept_run(folder, run.stored_id))

    def show_estimate(self, estimate: Estimate) -> None:
        for run in self._runs.all:
            run.result = run.result.rescored(estimate=estimate)
        self._runs.set_estimate(estimate)

    def finish_writing(self) -> None:
        with self._workspace.messages.reporting():
            self._write_all()

    def _new_run(self, result: Result) -> Run:
        name, others = self._free_name(result), self._runs.all
        roles = [series_role(index) for index in range(len(others) + 1)]
        run = Run(name, self._as_shown(result), min(roles, key=[other.role for other in others].count))
        others.append(run)
        return run

    def _free_name(self, result: Result, own: Run | None = None) -> str:
        return free_name(result, [other for other in self._runs.all if other is not own])

    def _as_shown(self, result: Result) -> Result:
        estimate = self._runs.estimate
        return result if result.scoring.estimate == estimate else result.rescored(estimate=estimate)

    def _write(self, change: Callable[[], object]) -> None:
        self._unwritten.append(change)
        self._workspace.tasks.start("write runs", "Saving the run", lambda _: self._write_all())

    def _write_all(self) -> None:
        with self._writing:
            while self._unwritten:
                self._unwritten.popleft()()

    def _read_kept(self) -> None:
        if not self._workspace.is_open:
            return
        folder = self._workspace.folder
        self._runs.set_estimate(
            "live" if self._workspace.session.method.settings.get("estimate") == "live" else "smoothed"
        )

        def read(progress: Progress) -> dict[str, Result | InputError]:
            found: dict[str, Result | InputError] = {}
            for stored_id in (stored_ids := kept_run_ids(folder)):
                progress(len(found) / len(stored_ids), "")
                try:
                    found[stored_id] = read_kept_run(folder, stored_id)
                except InputError as error:
                    found[stored_id] = error
            return found

        self._workspace.tasks.start(READING, "Reading the session's runs", read, self._show_kept)

    def _show_kept(self, found: dict[str, Result | InputError]) -> None:
        is_lent = any(
            run.batch_session for run in self._runs.all
        )  # then the batch's runs are what the user came to see
        for stored_id, result in found.items():
            if isinstance(result, InputError):
                self._workspace.messages.problem(result)
            else:
                run = self._new_run(result)
                run.stored_id, run.visible = stored_id, not is_lent
        self._runs.set_current(self._runs.current if is_lent else next(reversed(self._runs.all), None))
        self._rescore()

    def _follow_session(self, before: Session, after: Session) -> None:
        if after.replace(method=before.method) != before:
            self._rescore()

    def _rescore(self) -> None:
        """Scores every run against the present labels, and checks its inputs."""
        folder, session = self._workspace.folder, self._workspace.session
        log, plan = self._workspace.log.value, self._workspace.plan.value
        results = {run: run.result for run in self._runs.all}
        if not results:
            return

        def rescore(progress: Progress) -> list[tuple[Run, Result, str]]:
            if session.log is None:
                return [(run, result, "The log was removed.") for run, result in results.items()]
            spec = spec_of_session(folder, session)
            truth, reviewed = checked_truth(spec.truth, log, plan), []
            for run, result in results.items():
                progress(0.0, "")
                batch_session = run.batch_session
                rescored = dataclasses.replace(result, name=spec.name, truth=truth)
                if batch_session is not None and batch_session.labels == session.labels:
                    rescored = dataclasses.replace(result, truth=run.batch_truth or result.truth)
                _ = rescored.metrics  # computed here, and not on the interface thread
                stale = (
                    stale_reason(result, spec, log) if batch_session is None else changed_since(batch_session, session)
                )
                reviewed.append((run, rescored, stale or (result.stale if batch_session else "")))
            return reviewed

        self._workspace.tasks.start("rescore runs", "Scoring the runs", rescore, self._show_rescored)

    def _show_rescored(self, reviewed: list[tuple[Run, Result, str]]) -> None:
        for run, result, stale in reviewed:
            if run.result.track is result.track:
                now = {"scoring": run.result.scoring, "provenance": run.result.provenance}  # either may have changed
                is_same = all(getattr(result, key) == value for key, value in now.items())
                run.result = result if is_same else dataclasses.replace(result, **now)  # type: ignore[arg-type]
                run.stale = stale
        self._runs.changed.emit()
