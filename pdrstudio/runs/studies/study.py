"""A study as it stands on the disk."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.options import LogOptions
from pdrstudio.runs.batches.batch import refuse_repeated_names, run_batch, write_tables
from pdrstudio.runs.batches.batch_files import INDEX_FILE, INDEX_FORMAT, BatchEntry, BatchIndex, JobState, Origin
from pdrstudio.runs.batches.folders import under
from pdrstudio.runs.batches.folds import Fit, leave_subjects_out
from pdrstudio.runs.batches.jobs import Job, plan_jobs
from pdrstudio.runs.batches.outcomes import Outcome, StoredOutcomes
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.discovery import Discovered, discover
from pdrstudio.runs.inputs.manifest import ListedWalk
from pdrstudio.runs.inputs.walk import WalkSpec
from pdrstudio.runs.results.collect import collect_results, numbered_repeats, run_names
from pdrstudio.session.paths import resolve
from pdrstudio.session.sources import is_other_video
from pdrstudio.session.storage import read_session

FIRST_VARIANT = Variant(settings={"estimate": "live"}, name="studio")  # live, as every baseline can be
_SCORED_ON_TRUTH = ("position_points", "step_f1", "count_error_pct", "distance_error_pct", "mode_accuracy")


@dataclass(frozen=True)
class Cell:
    """One run of one walk.

    Attributes:
        outcome: That of the result in `folder`, if there is one.
        stale: Why that result is out of date; empty while it is not.
        error: Why the last try failed.
    """

    folder: Path
    outcome: Outcome | None = None
    stale: str = ""
    error: str = ""
    job: Job | None = None

    @property
    def is_wanted(self) -> bool:
        return self.job is None or self.job.is_wanted

    @property
    def is_due(self) -> bool:
        return self.is_wanted and (self.outcome is None or bool(self.stale))


@dataclass
class StudyWalk:
    """
    Attributes:
        listed: None in a batch whose manifest is unknown or gone.
        cells: One for each of the study's runs.
        is_synced: Whether every video's sync is confirmed. None where there is no video.
    """

    spec: WalkSpec
    listed: ListedWalk | None
    cells: list[Cell]
    is_synced: bool | None = None

    @property
    def outcomes(self) -> list[Outcome]:
        return [cell.outcome for cell in self.cells if cell.outcome]

    @property
    def is_labelled(self) -> bool:
        """Truth that lies in a log is known once the walk has been scored."""
        spec, truth = self.spec, self.spec.truth
        labelled = [len(times) for times in (truth.positions, truth.step_times_s) if times is not None]
        given = [spec.truth_positions, spec.truth_steps, truth.step_count, truth.distance_m, truth.modes]
        return any([*labelled, *given]) or any(
            key in each.metrics for each in self.outcomes for key in _SCORED_ON_TRUTH
        )

    @property
    def is_fixed(self) -> bool:
        return self.listed is not None and self.listed.is_fixed

    @property
    def errors(self) -> list[str]:
        own = [] if self.spec.problem is None else [str(self.spec.problem)]
        return list(dict.fromkeys([*own, *(cell.error for cell in self.cells if cell.error)]))

    @property
    def findings(self) -> tuple[Finding, ...]:
        return worst_first(finding for outcome in self.outcomes for finding in outcome.findings)


@dataclass(frozen=True)
class Recipe:
    """What to run, on what, and where the results go."""

    folder: Path
    origin: Origin
    variants: tuple[Variant, ...] = (FIRST_VARIANT,)


@dataclass
class Study:
    """Without a source, the results can be looked at and reported, but not run again."""

    recipe: Recipe
    variants: Sequence[Variant]
    walks: list[StudyWalk]
    findings: tuple[Finding, ...] = ()

    @property
    def title(self) -> str:
        return title_of(self.recipe.origin.source or self.recipe.folder)

    @property
    def runs(self) -> list[str]:
        return [variant.full_title for variant in self.variants]

    @property
    def can_run(self) -> bool:
        return self.recipe.origin.source is not None

    @property
    def due_count(self) -> int:
        return sum(cell.is_due for walk in self.walks for cell in walk.cells)


def title_of(path: Path) -> str:
    return path.parent.name if path.stem.lower() in ("walks", "manifest") and path.suffix else path.name


def recipe_in(folder: Path, source: Path | None = None) -> Recipe:
    """That of the batch in `folder`, or else of a new one there. `source` overrides the batch's own."""
    index = _index_in(folder)
    origin = index.origin(folder)
    origin = dataclasses.replace(origin, source=source or origin.source)
    return Recipe(folder, origin, tuple(index.planned_variants(folder)) or (FIRST_VARIANT,))


def read_study(recipe: Recipe, progress: Progress = no_progress) -> Study:
    index, stored = _index_in(recipe.folder), StoredOutcomes(recipe.folder)
    if recipe.origin.source is None:
        study = _of_results_alone(recipe, index.walks or _entries_under(recipe.folder, progress), stored, progress)
    else:
        study = _of_source(recipe, index, stored, progress)
    if index.walks:
        stored.keep(outcome for walk in study.walks for outcome in walk.outcomes)
    return study


def run_study(
    recipe: Recipe,
    fit: Fit,
    processes: int = 1,
    progress: Progress = no_progress,
    on_outcome: Callable[[Job, Outcome], object] = lambda job, outcome: None,
) -> None:
    """Runs what is stale or missing, in worker processes."""
    origin, folder = recipe.origin, recipe.folder
    specs = _specs_of(_discover(origin, progress, StoredOutcomes(folder).logs), origin)
    run_batch(
        specs, folder, recipe.variants,
        origin=origin, jobs=processes, isolate=True, fit=fit, progress=progress, on_outcome=on_outcome,
    )  # fmt: skip


def store_runs(study: Study) -> None:
    """Writes its runs with their names, order and colours, and tracks nothing."""

    def state(job: Job, cell: Cell) -> JobState:
        failed = Outcome(error=cell.error) if cell.error else None
        outdated = cell.outcome.json_hash if cell.outcome and cell.is_due else ""
        return JobState(job, failed if cell.is_due else cell.outcome, outdated)

    cells = (walk.cells[run] for run in range(len(study.variants)) for walk in study.walks)
    states = [state(cell.job, cell) for cell in cells if cell.job and cell.is_wanted]
    write_tables(study.recipe.folder.absolute(), states, study.recipe.origin)


def _index_in(folder: Path) -> BatchIndex:
    return INDEX_FORMAT.read(folder / INDEX_FILE) if (folder / INDEX_FILE).is_file() else BatchIndex(walks=())


def _discover(origin: Origin, progress: Progress, known_logs: Container[str]) -> Discovered:
    if origin.source is None:
        raise InputError("batch", "its manifest is unknown or gone", "open the manifest or the folder of the walks")
    return discover(origin.source, progress, known_logs)


def _specs_of(found: Discovered, origin: Origin) -> list[WalkSpec]:
    """A session keeps its own way of reading its log."""
    if origin.log_options == (plain := LogOptions()):
        return found.specs
    return [
        spec.with_given(log_options=origin.log_options) if spec.log_options == plain else spec for spec in found.specs
    ]


def _of_source(recipe: Recipe, index: BatchIndex, stored: StoredOutcomes, progress: Progress) -> Study:
    found = _discover(recipe.origin, progress, stored.logs)
    specs = _specs_of(found, recipe.origin)
    refuse_repeated_names(specs)
    left_out: list[WalkSpec] = []
    if any(variant.leaves_subjects_out for variant in recipe.variants):
        with suppress(InputError):  # running it will ask for the subjects
            left_out, _ = leave_subjects_out(specs, recipe.folder)
    jobs = plan_jobs(specs, recipe.variants, recipe.folder.absolute(), left_out)
    errors = {entry.folder: entry.error for entry in index.walks}
    walks = []
    for number, (spec, listed) in enumerate(zip(specs, found.walks, strict=True)):
        progress(number / len(specs), "Reading the results")
        cells = []
        for job in jobs[number :: len(specs)]:
            outcome = stored.of(job.folder) if job.is_wanted else None
            stale = job.stale_reason(outcome, stored) if outcome else ""
            cells.append(Cell(job.folder, outcome, stale, errors.get(job.place, ""), job))
        walks.append(StudyWalk(spec, listed, cells, _is_synced(listed.session)))
    return Study(recipe, recipe.variants, walks, found.findings)


def _entries_under(folder: Path, progress: Progress) -> list[BatchEntry]:
    """Of a single run's result, or of a folder above several results or batches. They are named as in a report."""
    found = collect_results([folder], progress)
    runs = numbered_repeats(run_names(found.results, found.sources), found.results)
    first_sources: dict[tuple[str, ...], str] = {}
    for result, source in zip(found.results, found.sources, strict=True):
        first_sources.setdefault(result.walk_key, source)
    namesakes = Counter(name for name, *_ in first_sources)  # other data sets may use the same names
    names = {key: f"{source}/{key[0]}" if namesakes[key[0]] > 1 else key[0] for key, source in first_sources.items()}
    listed = zip(found.results, found.folders, runs, strict=True)
    return [BatchEntry(name=names[result.walk_key], folder=str(own), method=run) for result, own, run in listed]


def _of_results_alone(
    recipe: Recipe, entries: Sequence[BatchEntry], stored: StoredOutcomes, progress: Progress
) -> Study:
    runs = list(dict.fromkeys(entry.method for entry in entries))
    cells: dict[str, list[Cell]] = {}
    for number, entry in enumerate(entries):
        progress(number / len(entries), "Reading the results")
        outcome = stored.of(folder := under(recipe.folder, entry.folder))
        stale = "An earlier batch made it." if outcome and outcome.json_hash == entry.outdated else ""
        own = cells.setdefault(entry.name, [Cell(recipe.folder)] * len(runs))
        own[runs.index(entry.method)] = Cell(folder, outcome, stale, entry.error)
    known = {variant.title: variant for variant in recipe.variants if variant.label}
    variants = [known.get(run) or Variant(name=run, label=run) for run in runs]
    return Study(recipe, variants, [StudyWalk(_known_of(name, own), None, own) for name, own in cells.items()])


def _known_of(name: str, cells: Sequence[Cell]) -> WalkSpec:
    outcome = next((cell.outcome for cell in cells if cell.outcome), Outcome())
    return WalkSpec(name, Path(), columns=outcome.columns, simulated=outcome.simulated)


def _is_synced(session: Path | None) -> bool | None:
    with suppress(InputError):  # the walk's own `problem` reports it
        if session is not None and (cameras := read_session(session).cameras):
            return all(
                each.sync.is_confirmed and not is_other_video(each, resolve(session, each.path)) for each in cameras
            )
    return None
