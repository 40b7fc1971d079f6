"""The study that is open, and the work that keeps it up to date."""

import dataclasses
import hashlib
from collections import deque
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.library import add_recent, file_name_for, sessions_folder
from pdrstudio.gui.messages import Messages
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.tasks import Tasks
from pdrstudio.runs.batches.executors import usable_cores
from pdrstudio.runs.batches.folds import Fit
from pdrstudio.runs.batches.jobs import Job
from pdrstudio.runs.batches.outcomes import Outcome
from pdrstudio.runs.plugins import load_plugins
from pdrstudio.runs.studies.details import set_detail
from pdrstudio.runs.studies.recognition import results_named_by, source_named_by
from pdrstudio.runs.studies.study import (
    Cell,
    Recipe,
    Study,
    StudyWalk,
    read_study,
    recipe_in,
    run_study,
    store_runs,
    title_of,
)

READING, RUNNING = "read", "run"
FILL_MS = 400


class OpenStudy(QObject):
    """It has tasks of its own, since a batch goes on while sessions are opened and closed."""

    opened = Signal()  # another study, or none
    changed = Signal()  # its walks, runs or cells

    def __init__(self, messages: Messages, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.is_running = False
        self.processes = usable_cores()
        self.tasks = Tasks(self)
        self.tasks.failed.connect(messages.problem)
        self._messages = messages
        self._new_recipe: Recipe | None = None  # chosen by the user, and not yet read as a study
        self._arriving: deque[tuple[Job, Outcome]] = deque()
        self._arrived: list[tuple[Job, Outcome]] = []
        self._filling = QTimer(self, interval=FILL_MS)
        self._filling.timeout.connect(self._fill)

    def open(self, path: Path, tasks: Tasks) -> None:
        """`tasks` are the window's, which show their progress while there is no study to look at."""
        source = source_named_by(path)
        folder = _results_folder_for(source)

        def read(progress: Progress) -> Study:
            results = results_named_by(source)
            return read_study(recipe_in(folder, source) if results is None else recipe_in(results), progress)

        tasks.start("open study", f"Opening {path.name}", read, self._begin)

    def close(self) -> None:
        """A batch stops at once. Its finished walks are kept."""
        self._begin(None)

    def reload(self) -> None:
        if self.study is not None:
            self._read(self._new_recipe or self.study.recipe, READING)

    def save(self, recipe: Recipe) -> None:
        """Takes other runs, or other names and colours for them, and tracks nothing."""

        def work(progress: Progress) -> Study:
            store_runs(study := read_study(recipe, progress))
            return study

        self._new_recipe = recipe
        self.tasks.cancel(READING)
        self.tasks.start(RUNNING, "Saving the runs", work, self._show, self._fail)

    def run(self, recipe: Recipe | None = None, plugins: Sequence[Path] = ()) -> None:
        """Whatever is stale or missing, under the study's own recipe or a new one. It loads the `plugins`."""
        if self.study is None or self.is_running:
            return
        chosen, processes, arriving = recipe or self._new_recipe or self.study.recipe, self.processes, self._arriving

        def work(progress: Progress) -> None:
            from pdrstudio.fitting.fit import evidence_of, profile_from

            load_plugins(plugins)
            fit = Fit(evidence_of, profile_from)
            run_study(chosen, fit, processes, progress, lambda *finished: arriving.append(finished))

        def start(study: Study) -> None:
            self._show(study)
            self.tasks.start(RUNNING, "Starting", work, lambda _: self.stop(), self._fail, self._forget_batch)

        self.is_running, self._new_recipe = True, recipe or self._new_recipe
        self._filling.start()
        self.tasks.cancel(READING)
        self.tasks.start(
            RUNNING, "Reading the walks", partial(read_study, chosen), start, self._fail, self._forget_batch
        )
        self.changed.emit()

    def stop(self) -> None:
        """The reading takes the batch's key, so it waits until the batch has written its tables."""
        self._forget_batch()
        if self._new_recipe is not None:
            self.save(self._new_recipe)
        elif self.study is not None:
            self._read(self.study.recipe, RUNNING)

    def set_detail(self, walks: Sequence[StudyWalk], column: str, value: str | float) -> None:
        """Raises `InputError` if the manifest cannot be changed."""
        set_detail([walk.listed for walk in walks if walk.listed], column, value)
        for walk in walks:  # shown at once; what it makes stale follows
            if column == "height_m":
                walk.spec = dataclasses.replace(walk.spec, height_m=float(value) if value else None)
            elif column in ("subject", "group", "split"):
                walk.spec = walk.spec.with_given(columns={**walk.spec.columns, column: value})
        self.changed.emit()
        self.reload()

    def _fail(self, error: InputError) -> None:
        self._messages.problem(error)
        self._new_recipe = None
        self.stop()

    def _begin(self, study: Study | None) -> None:
        self.study = self._new_recipe = None
        self.tasks.shut_down()
        self._forget_batch()
        if study is not None:
            self._show(study)
            add_recent(study.recipe.origin.source or study.recipe.folder)
        self.opened.emit()

    def _read(self, recipe: Recipe, key: str) -> None:
        self.tasks.cancel(READING)
        self.tasks.start(key, "Reading the walks", lambda progress: read_study(recipe, progress), self._show)

    def _show(self, study: Study) -> None:
        self.study, self._new_recipe, recipe = study, None, study.recipe
        if recipe.origin.source is not None:
            preferences().setValue(_key_of(recipe.origin.source), str(recipe.folder))
        _put(study, self._arrived)
        self.changed.emit()

    def _fill(self) -> None:
        arrived = [self._arriving.popleft() for _ in range(len(self._arriving))]
        if arrived and self.study is not None:
            self._arrived += arrived
            _put(self.study, arrived)
            self.changed.emit()

    def _forget_batch(self) -> None:
        self._fill()
        self._filling.stop()
        self.is_running, self._arriving, self._arrived = False, deque(), []
        self.changed.emit()


def _put(study: Study, finished: Sequence[tuple[Job, Outcome]]) -> None:
    walks = {walk.spec.name: walk for walk in study.walks}
    places = {variant.name: place for place, variant in enumerate(study.variants)}
    for job, outcome in finished:
        if job.spec.name in walks and job.variant.name in places:
            cells, run = walks[job.spec.name].cells, places[job.variant.name]
            failed = dataclasses.replace(cells[run], error=outcome.error)
            cells[run] = failed if outcome.error else Cell(job.folder, outcome, job=job)


def _results_folder_for(source: Path) -> Path:
    """Where they went last time, or else among the window's own files: the walks' folder may not be the user's."""
    remembered = str(preferences().value(_key_of(source), ""))
    if remembered and recipe_source(Path(remembered)) == source.resolve():
        return Path(remembered)
    return sessions_folder() / "Studies" / f"{file_name_for(title_of(source))} {_key_of(source)[-6:]}"


def recipe_source(folder: Path) -> Path | None:
    """The manifest or folder whose results `folder` holds."""
    try:
        source = recipe_in(folder).origin.source
    except InputError:
        return None
    return source and source.resolve()


def _key_of(source: Path) -> str:
    return f"studies/{hashlib.sha256(bytes(source.resolve())).hexdigest()[:16]}"
