"""Tracking many walks into one folder."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import SEVERITIES, Finding, Severity
from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.runs.batches.batch_files import INDEX_FILE, SUMMARY_FILE, JobState, Origin, write_index, write_summary
from pdrstudio.runs.batches.executors import Heartbeat, Outcomes, run_here, run_in_processes
from pdrstudio.runs.batches.folders import under
from pdrstudio.runs.batches.folds import Fit, fit_folds, leave_subjects_out
from pdrstudio.runs.batches.jobs import Job, plan_jobs, variant_folders, variants_of, with_present_names
from pdrstudio.runs.batches.outcomes import Outcome, StoredOutcomes, result_hash
from pdrstudio.runs.batches.variants import Variant, check_variants
from pdrstudio.runs.inputs.walk import WalkSpec
from pdrstudio.runs.results.result_files import files_of_result, refuse_other_files


@dataclass(frozen=True)
class Batch:
    """A finished batch: each job with its outcome, by variant and then in the manifest's order."""

    folder: Path
    walks: list[tuple[Job, Outcome]]

    @property
    def failed(self) -> list[tuple[Job, Outcome]]:
        return [(job, outcome) for job, outcome in self.walks if outcome.error]

    def outcomes_by_run(self) -> dict[str, list[Outcome]]:
        """Of the walks that were tracked. Simulated walks are kept apart."""
        runs: dict[str, list[Outcome]] = {}
        for job, outcome in self.walks:
            if not outcome.error:
                runs.setdefault(
                    (job.variant.label or job.variant.title) + (" (simulated)" if job.spec.simulated else ""), []
                ).append(outcome)
        return runs


def walks_by_code(findings: Iterable[tuple[str, Finding]]) -> list[tuple[str, Severity, int]]:
    """From (walk, finding) pairs: each code, its worst severity, and how many walks have it. The worst come first."""
    found = {(walk, finding.code, finding.severity) for walk, finding in findings}
    counts = Counter(code for _, code in {(walk, code) for walk, code, _ in found})
    worst = {code: severity for _, code, severity in sorted(found, key=lambda each: SEVERITIES.index(each[2]))}
    order = sorted(counts, key=lambda code: (-SEVERITIES.index(worst[code]), -counts[code], code))
    return [(code, worst[code], counts[code]) for code in order]


def run_batch(
    specs: Sequence[WalkSpec],
    folder: Path,
    variants: Sequence[Variant] = (Variant(),),
    *,
    origin: Origin | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    isolate: bool = False,
    resume: bool = True,
    force: bool = False,
    only: Collection[str] | None = None,
    fit: Fit | None = None,
    debug: bool = False,
    progress: Progress = no_progress,
    on_outcome: Callable[[Job, Outcome], object] = lambda job, outcome: None,
) -> Batch:
    """Writes each walk's result under `folder`, and summary.csv.

    One job runs in this process, unless `isolate` asks for a worker all the same. With `debug`, an unexpected error
    is raised instead of failing only its walk. `only` names the variants to run, and the others stay as they are.
    `fit` is needed to leave subjects out.
    """
    folder, origin = folder.absolute(), origin or Origin()
    refuse_repeated_names(specs)
    variants = [variant.with_its_plugins() for variant in variants]
    running = [variant for variant in variants if only is None or variant.name in only]
    left_out = _with_fitted_profiles(specs, folder, variants, running, fit, progress)
    planned = [job for job in plan_jobs(specs, variants, folder, left_out, debug=debug) if job.is_wanted]
    if folder.exists():
        _refuse_replacing(folder, planned, origin, force)
    # Walks on one floor go together, and so do the variants of a walk, so that each file is read once.
    places = {spec.name: (str(spec.plan), place) for place, spec in enumerate(specs)}
    order = sorted(range(len(planned)), key=lambda index: places[planned[index].spec.name])
    stored, states = StoredOutcomes(folder), [JobState(job) for job in planned]
    done = 0

    def heartbeat() -> None:
        progress(done / len(planned), f"{done} of {len(planned)} walks")

    def record(index: int, state: JobState) -> None:
        nonlocal done
        states[index] = state
        if state.outcome is not None:
            done += 1
            on_outcome(state.job, state.outcome)

    @cache
    def begin() -> None:
        """Only once the settings are known to be good: a typing error must not change an earlier batch's index."""
        write_index(folder, states, origin)

    for index in order:
        heartbeat()
        record(
            index, _initial_state(planned[index], stored if resume or planned[index].variant not in running else None)
        )
    to_do = [index for index in order if states[index].outcome is None and planned[index].variant in running]
    try:
        work = _execute([planned[index] for index in to_do], begin, heartbeat, jobs, scheduler, isolate)
        with closing(work) as finished:
            for place, outcome in finished:
                record(to_do[place], _state_after(states[to_do[place]], outcome))
    finally:
        if begin.cache_info().currsize or not to_do:
            stored.keep(each.outcome.replace(resumed=False) for each in states if each.outcome)
            write_tables(folder, states, origin)
    heartbeat()
    return Batch(folder, [(each.job, each.outcome) for each in states if each.outcome])


def refuse_repeated_names(specs: Sequence[WalkSpec]) -> None:
    """Names are compared without their letter case, as folder names are on Windows and macOS."""
    if not specs:
        raise InputError("batch", "there are no walks", "give at least one")
    seen = set()
    for spec in specs:
        if spec.name.lower() in seen:
            raise InputError(spec.name, "two walks of the manifest have this name", "give each a name of its own")
        seen.add(spec.name.lower())


def _with_fitted_profiles(
    specs: Sequence[WalkSpec],
    folder: Path,
    variants: Sequence[Variant],
    running: Sequence[Variant],
    fit: Fit | None,
    progress: Progress,
) -> list[WalkSpec]:
    if not any(variant.leaves_subjects_out for variant in variants):
        return []
    left_out, folds = leave_subjects_out(specs, folder)
    if fit is not None and any(variant.leaves_subjects_out for variant in running):
        check_variants(running)
        fit_folds(folds, fit, progress)
    return left_out


def _refuse_replacing(folder: Path, planned: Sequence[Job], origin: Origin, force: bool) -> None:
    outputs = [folder / SUMMARY_FILE, *(file for job in planned for file in files_of_result(job.folder))]
    refuse_overwriting(outputs, {origin.source, *(path for job in planned for path in job.named_files())})
    summary = OutputKind.starting("a summary", r"name,[^\n]*method,seed,")
    for batch in {folder, *(under(folder, inner) for inner in variant_folders(variants_of(planned)))}:
        refuse_other_kind(batch / INDEX_FILE, OutputKind.stored("batch"), force)
        refuse_other_kind(batch / SUMMARY_FILE, summary, force or (batch / INDEX_FILE).exists())
    for job in planned:
        refuse_other_files(job.folder, force)


def _initial_state(job: Job, stored: StoredOutcomes | None) -> JobState:
    """Done already, provided that the inputs, settings and program are all unchanged."""
    if stored and (earlier := stored.of(job.folder)) and not job.stale_reason(earlier, stored):
        with suppress(InputError):  # tracking it again will say why it cannot be written
            return JobState(job, with_present_names(job, earlier).replace(resumed=True))
    return JobState(job, outdated=result_hash(job.folder))


def _state_after(before: JobState, outcome: Outcome) -> JobState:
    """A walk that failed keeps its earlier result, marked out of date, since a missing file may come back."""
    return JobState(before.job, outcome, before.outdated if outcome.error else "")


def _execute(
    jobs: list[Job],
    begin: Callable[[], None],
    heartbeat: Heartbeat,
    processes: int,
    scheduler: str | None,
    isolate: bool,
) -> Outcomes:
    if scheduler is not None and jobs:
        from pdrstudio.runs.batches.cluster import run_on_cluster

        return run_on_cluster(jobs, begin, heartbeat, scheduler)
    if min(processes, len(jobs)) > (0 if isolate else 1):
        return run_in_processes(jobs, begin, heartbeat, processes)
    return run_here(jobs, begin, heartbeat)


def write_tables(folder: Path, states: list[JobState], origin: Origin) -> None:
    """Each variant of a sweep is a batch of its own too."""
    parts, variants = [(folder, states)], variants_of([each.job for each in states])
    for variant, inner in zip(variants, variant_folders(variants), strict=True):
        if inner:
            parts.append((under(folder, inner), [each for each in states if each.job.variant is variant]))
    for place, own in parts:
        write_index(place, own, origin)
    for place, own in parts:
        write_summary(place, own)
