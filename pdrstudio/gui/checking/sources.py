"""Feeding the session's findings from its log, plan, labels and runs."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.evaluation.checks import START_NOT_GIVEN, START_OFF_TRUTH
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs import checks
from pdrstudio.runs.inputs.mismatches import off_the_plan, plan_on, sealed_rooms_in_the_way, unplaced_labels
from pdrstudio.runs.inputs.walk import checked_truth
from pdrstudio.runs.results.result import mixed_comparison
from pdrstudio.session.checks import SOURCE_REPLACED, SOURCE_UNREADABLE
from pdrstudio.session.log_truth import with_start_at
from pdrstudio.session.sources import replaced_sources, with_replaced_accepted
from pdrstudio.session.truth import truth_of


class SessionChecks(QObject):
    """The checks that compare inputs run in the background, since they may hash files or compile code."""

    _compared = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._mismatches: list[Finding] = []
        log, plan, findings = workspace.log, workspace.plan, workspace.findings
        findings.follow(lambda: self._mismatches, self._compared)
        findings.follow(self._of_files, log.changed, plan.changed)
        findings.follow(self._of_runs, workspace.runs.changed)
        for signal in (workspace.changed, log.changed, plan.changed):
            signal.connect(self._compare)
        findings.offer(SOURCE_REPLACED, "Accept the new file", self._accept_file)
        findings.offer(SOURCE_UNREADABLE, "Read it again", lambda _: workspace.reload())
        for check in (START_NOT_GIVEN, START_OFF_TRUTH):
            findings.offer(check, "Start at the first true position", self._start_at_truth)

    def _of_files(self) -> Iterator[Finding]:
        for role, source in (("log", self._workspace.log), ("plan", self._workspace.plan)):
            if source.error is not None:
                yield SOURCE_UNREADABLE.from_error(source.error, subject=role)
            elif source.value is not None:
                yield from source.value.findings

    def _of_runs(self) -> Iterator[Finding]:
        """The current run's findings, except those about its inputs, which are checked afresh."""
        runs = self._workspace.runs
        yield from mixed_comparison(run.result for run in runs.shown)
        if (run := runs.current) is not None and run.stale:
            yield checks.RUN_STALE.found(f"The run {run.name} is out of date. {run.stale}")
        elif run is not None:
            of_inputs = {*run.result.input_findings, *run.result.truth.findings}
            yield from (finding for finding in run.result.findings if finding not in of_inputs)

    def _compare(self) -> None:
        workspace = self._workspace
        if not workspace.is_open:
            return self._show([])
        folder, session, log, plan = workspace.folder, workspace.session, workspace.log.value, workspace.plan.value

        def compare(progress: Progress) -> list[Finding]:
            found = list(checked_truth(truth_of(session), log, plan).findings)
            found += off_the_plan(session.setup.start_xy_m, plan_on(plan, session.setup.start_floor))
            setup = session.setup
            found += sealed_rooms_in_the_way(plan, setup.start_xy_m, setup.start_floor, truth_of(session))
            found += () if log is None else unplaced_labels(session, log, plan)
            return [*found, *replaced_sources(folder, session)]

        workspace.tasks.start("compare inputs", "Checking the session", compare, self._show)

    def _show(self, found: list[Finding]) -> None:
        self._mismatches = found
        self._compared.emit()

    def _accept_file(self, finding: Finding) -> None:
        workspace = self._workspace
        workspace.edit(
            "Accept the new file", with_replaced_accepted(workspace.folder, workspace.session, finding.subject)
        )

    def _start_at_truth(self, finding: Finding) -> None:
        session = self._workspace.session
        unstarted = session.replace(setup=session.setup.replace(start_time_s=None))
        self._workspace.edit("Start at the first true position", with_start_at(unstarted, truth_of(session)))
