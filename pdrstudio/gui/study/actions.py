"""What the user can do with a study."""

import dataclasses
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.batch.fit_dialog import StudyFitDialog
from pdrstudio.gui.library import show_in_desktop
from pdrstudio.gui.messages import Messages
from pdrstudio.gui.plugins import may_load
from pdrstudio.gui.replay.editors import typed_number
from pdrstudio.gui.replay.method_form import Catalogue, read_catalogue
from pdrstudio.gui.replay.report_dialog import ReportDialog
from pdrstudio.gui.study.open_study import OpenStudy
from pdrstudio.gui.study.replaying import WalkReplay
from pdrstudio.gui.study.runs_dialog import RunsDialog, run_of_trajectories
from pdrstudio.gui.study.table import DETAILS, HEIGHT, WalkTable
from pdrstudio.gui.study.walk_list import WalkList
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.theme import theme
from pdrstudio.runs.batches.variants import Variant, with_added
from pdrstudio.runs.inputs.manifest import HEIGHT_RANGE_M
from pdrstudio.runs.inputs.walk import is_for_tuning
from pdrstudio.runs.plugins import load_plugin
from pdrstudio.runs.studies import new_runs
from pdrstudio.runs.studies.results import collect_study
from pdrstudio.runs.studies.study import Recipe
from pdrstudio.tracking.parameters import Value

MAX_WALKS_DRAWN = 20


class StudyActions(QObject):
    def __init__(
        self,
        model: OpenStudy,
        table: WalkTable,
        walks: WalkList,
        replay: WalkReplay,
        messages: Messages,
        owner: QWidget,
    ) -> None:
        super().__init__(owner)
        self._model, self._table, self._walks, self._replay = model, table, walks, replay
        self._messages, self._owner = messages, owner
        self._written: Path | None = None
        add = partial(make_action, owner)
        self.run = add("Run", self._run, keys="F5", tip="Track the walks whose results are stale or missing.")
        self.run.setIcon(theme.icon("run-fast", "accent"))
        self.stop = add("Stop", model.stop, icon="stop", tip="The finished walks are kept, and Run goes on from there.")
        self.choose = add(
            "Runs…", self.choose_runs, icon="playlist-edit", keys="Shift+F5", tip="Add, name, set and sweep them."
        )
        self.replay = add(
            "Replay", self._replay_current, icon="map-marker-path", tip="At its worst error, as a double click does."
        )
        self.worst = add(
            "Worst walk", self._replay_worst, icon="target", tip="Replay the walk on which the selected run did worst."
        )
        self.report = add(
            "Report…", self._report, icon="file-chart-outline", keys="Ctrl+E", tip="On the walks in the table."
        )
        self.open_report = add("Open the report", lambda: show_in_desktop(self._written), icon="open-in-new")
        self.open_report.setVisible(False)
        self.reload = add("Look for changed files", model.reload, icon="refresh")
        self.folder = add("Show the results' folder", self._show_folder, icon="folder-outline")
        self.forget_fixes = add(
            "Forget the corrections", self._forget_fixes, tip="Take these walks from their own files again."
        )
        self.for_tuning = add("Mark for tuning", partial(self._mark, "tuning"), tip="Sweeps run on these alone.")
        self.for_test = add("Mark for the test", partial(self._mark, "test"), tip="The report leads with these.")
        self.select_subjects = add("Select all walks of these subjects", self._select_subjects)
        self.fit = add("Fit a profile on these walks…", self.fit_profile)
        walks.replay_wanted.connect(self._replay_current)
        table.edited.connect(self._edit)
        for signal in (table.rearranged, walks.selectionModel().selectionChanged):
            signal.connect(self._enable)

    def _enable(self) -> None:
        study, is_running = self._model.study, self._model.is_running
        if study is None:
            return
        due = study.due_count
        self.run.setText(f"Run {due}" if due else "Up to date")
        self.run.setEnabled(study.can_run and due > 0 and not is_running)
        self.run.setVisible(not is_running)
        self.stop.setVisible(is_running)
        self.choose.setEnabled(study.can_run and not is_running)
        has_results = any(walk.outcomes for walk in self._table.rows)
        self.report.setEnabled(has_results and not is_running)
        self.worst.setEnabled(has_results)
        self.folder.setEnabled(study.recipe.folder.is_dir())
        self.replay.setEnabled(self._walks.current_walk is not None)
        for action in (self.for_tuning, self.for_test, self.select_subjects, self.fit):
            action.setEnabled(study.can_run and not is_running and self._walks.current_walk is not None)
        self.forget_fixes.setEnabled(any(walk.is_fixed for walk in self._walks.selected_walks))

    def choose_runs(self, current: int | None = None) -> None:
        """The runs' plug-ins are loaded first, if the user agrees, since their forms come from their code."""
        if (study := self._model.study) is None or not self.choose.isEnabled():
            return
        plugins = [path for run in study.variants for path in run.plugins if path.is_file()]
        plugins = plugins if may_load(self._owner, plugins) else []

        def read(progress: Progress) -> tuple[Catalogue, list[InputError]]:
            errors = []
            for path in dict.fromkeys(plugins):
                try:
                    load_plugin(path)
                except InputError as error:
                    errors.append(error)
            return read_catalogue(progress), errors

        def choose(found: tuple[Catalogue, list[InputError]]) -> None:
            if (study := self._model.study) is None:
                return
            run = self._walks.current_run if current is None else current
            dialog = RunsDialog(self._owner, study, found[0], self._model.processes, run)
            dialog.status.setText(" ".join(map(str, found[1])))
            if ask.run_dialog(dialog):
                self._model.processes = dialog.processes.value()
                (self._run if dialog.wants_run else self._model.save)(dialog.recipe)

        self._model.tasks.start("methods", "Loading the methods", read, choose)

    def add_trajectories(self, folder: Path) -> None:
        with self._messages.reporting():
            if (study := self._model.study) and (run := run_of_trajectories(self._owner, folder, study)):
                self._run_with(with_added(study.variants, run))

    def set_for_run(self, place: int, key: str, value: Value) -> None:
        if (study := self._model.study) is not None:
            runs = list(study.variants)
            runs[place] = runs[place].replace(settings={**runs[place].settings, key: value})
            self._run_with(runs)

    def fit_profile(self) -> None:
        """On the selected walks, or else on those for tuning, or else on all in the table."""
        if (study := self._model.study) is None:
            return
        walks = self._walks.selected_walks or [walk for walk in self._table.rows if is_for_tuning(walk.spec.columns)]
        run = study.variants[self._walks.current_run]
        run = run if run.trajectories is None else new_runs.of_method("studio")
        dialog = StudyFitDialog(
            self._owner, [walk.spec for walk in walks or self._table.rows], study.recipe.folder, run.full_title
        )
        dialog.run_modally()
        if dialog.written is not None and dialog.use.isChecked():
            changes = {"label": f"{run.full_title}, fitted", "profile": dialog.written, "leaves_subjects_out": False}
            self._run_with(with_added(study.variants, run.replace(name="", **changes)))

    def _run_with(self, runs: Sequence[Variant]) -> None:
        if self._model.is_running:
            self._messages.problem("The runs cannot be changed while a batch runs. Stop it, or wait for it.")
        elif self._model.study is not None:
            self._run(dataclasses.replace(self._model.study.recipe, variants=tuple(runs)))

    def _run(self, recipe: Recipe | None = None) -> None:
        """Only the plug-ins of runs that have something to track are loaded."""
        if (study := self._model.study) is None:
            return
        done = [
            run for place, run in enumerate(study.variants) if not any(walk.cells[place].is_due for walk in study.walks)
        ]
        is_moved = recipe is not None and recipe.folder != study.recipe.folder
        plugins = [
            path
            for run in (recipe or study.recipe).variants
            if is_moved or not _is_among(run, done)
            for path in run.plugins
        ]
        with self._messages.reporting():
            if may_load(self._owner, plugins):
                self._model.run(recipe, plugins)
            elif recipe is not None:
                self._model.save(recipe)

    def _mark(self, split: str) -> None:
        with self._messages.reporting():
            self._model.set_detail(self._walks.selected_walks, "split", split)

    def _select_subjects(self) -> None:
        subjects = {walk.spec.columns.get("subject") for walk in self._walks.selected_walks} - {None, ""}
        rows = [row for row, walk in enumerate(self._table.rows) if walk.spec.columns.get("subject") in subjects]
        self._walks.select_too(rows)

    def _replay_current(self) -> None:
        if self._model.study is not None and (walk := self._walks.current_walk) is not None:
            self._replay.replay(self._model.study, walk, self._walks.current_run)

    def _replay_worst(self) -> None:
        table, run = self._table, self._walks.current_run
        values = {
            row: value for row, walk in enumerate(table.rows) if (value := table.value_of(walk.cells[run])) is not None
        }
        if not values:
            return self._messages.status(f"{table.runs[run]} has no score on these walks.")
        pick = min if METRICS[table.metric].better == "higher" else max
        self._walks.go_to(pick(values, key=values.__getitem__), run)
        self._replay_current()

    def _edit(self, row: int, column: int, text: str) -> None:
        walk, selected = self._table.rows[row], self._walks.selected_walks
        walks = selected if any(each is walk for each in selected) else [walk]
        with self._messages.reporting():
            value = (typed_number(text, "Height (m)", *HEIGHT_RANGE_M) or "") if column == HEIGHT else text
            self._model.set_detail(walks, DETAILS[column], value)
            tables = {each.listed.table.name for each in walks if each.listed}
            self._messages.status(f"Saved in {', '.join(sorted(tables))}.")

    def _forget_fixes(self) -> None:
        with self._messages.reporting():
            self._model.set_detail([walk for walk in self._walks.selected_walks if walk.is_fixed], "fixed_in", "")

    def _report(self) -> None:
        if (study := self._model.study) is None:
            return
        walks, runs = list(self._table.rows), study.variants
        stale = sum(bool(cell.stale) for walk in walks for cell in walk.cells)
        scope = (
            f"On all {len(walks)} walks."
            if len(walks) == len(study.walks)
            else f"On the {len(walks)} of {len(study.walks)} walks that pass the filter."
        )
        scope += f" {stale} of the results are stale, and the report will say so." if stale else ""
        columns = dict.fromkeys(title for walk in walks if walk.outcomes for title in walk.spec.columns)
        columns |= {"plan": None} if len({walk.spec.plan for walk in walks}) > 1 else {}
        selected = [walk.spec.name for walk in self._walks.selected_walks if walk.outcomes]
        metrics = {key for walk in walks for outcome in walk.outcomes for key in outcome.metrics}
        dialog = ReportDialog(
            self._owner, scope, metrics, list(columns), selected if len(selected) <= MAX_WALKS_DRAWN else []
        )
        if (request := dialog.ask(study.title)) is None:
            return

        def write(progress: Progress) -> tuple[Finding, ...]:
            return request.write(collect_study(walks, runs, progress), None, None, progress)

        def wrote(findings: tuple[Finding, ...]) -> None:
            for finding in findings:
                self._messages.problem(finding.sentence)
            self._written = request.path
            self.open_report.setVisible(True)
            self._messages.status(f"Wrote {request.path}.")

        self._model.tasks.start(f"{EXPORT} {request.path}", f"Writing {request.path.name}", write, wrote)

    def _show_folder(self) -> None:
        show_in_desktop(self._model.study.recipe.folder if self._model.study else None)


def _is_among(run: Variant, others: Sequence[Variant]) -> bool:
    """Names and appearance are ignored."""
    appearance = {"label": "", "colour": None, "hidden": False, "is_reference": False}
    return run.replace(**appearance) in [other.replace(**appearance) for other in others]
