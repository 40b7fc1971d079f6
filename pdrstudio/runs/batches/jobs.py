"""One walk of a batch: all that a worker needs, and whether it has been done before."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError, describe_failure
from pdrstudio.common.hashing import value_sha256
from pdrstudio.runs.batches.folders import LONGEST_VARIANT, folders_for, trajectory_places, under
from pdrstudio.runs.batches.outcomes import Outcome, StoredOutcomes, result_hash
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.inputs.walk import LoadedWalk, WalkSpec, file_of, is_for_tuning, load_walk
from pdrstudio.runs.plugins import edited_plugin, has_plugins, load_plugins, plugin_files, plugin_role
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import RESULT_FILE, RESULT_FORMAT, write_result

if TYPE_CHECKING:
    from pdrstudio.tracking.pipeline import StageCache


@dataclass(frozen=True)
class Job:
    """
    Attributes:
        place: The path of `folder` relative to the batch's, the same under every locale.
        request_sha256: Covers all that decides the result, apart from the content of the input files.
        shares_walk: Other variants follow on this walk, so its log and its first stages are worth keeping.
        is_wanted: False for a trial on a walk that is kept for the test.
    """

    spec: WalkSpec
    variant: Variant
    folder: Path
    place: str
    request_sha256: str
    shares_walk: bool = False
    plugin_files: tuple[Path, ...] = ()
    raise_unexpected: bool = False
    is_wanted: bool = True

    def named_files(self) -> list[Path | None]:
        """What it may read that could have the name of one of a batch's own files."""
        spec, folder = self.spec, self.variant.trajectories
        trajectories = [] if folder is None else trajectory_places(folder, spec.name)
        return [spec.log, file_of(spec.fixes), file_of(spec.truth_positions), spec.truth_steps, *trajectories]

    def stale_reason(self, earlier: Outcome, stored: StoredOutcomes) -> str:
        """Why running it would give another result than `earlier`; "" if it would not."""
        if earlier.program_sha256 != program_sha256():
            return "Another version of PDR Studio made it."
        folder = self.variant.trajectories
        places = [] if folder is None else trajectory_places(folder, self.spec.name)
        trajectory = next(filter(Path.is_file, places), folder)
        plugins = {plugin_role(path): path for path in self.variant.plugins if path.is_file()}
        if reason := stored.changed_source(earlier, self.spec.sources | {"trajectory": trajectory} | plugins):
            return reason
        if plugin := edited_plugin(earlier.plugins):
            return f"The plug-in {plugin} has changed."
        if self.spec.problem is None and earlier.request_sha256 == self.request_sha256:
            return ""
        return "The walk's start, walker, truth or session, or the run's settings, have changed."


def plan_jobs(
    specs: Sequence[WalkSpec],
    variants: Sequence[Variant],
    folder: Path,
    left_out: Sequence[WalkSpec] = (),
    *,
    debug: bool = False,
) -> list[Job]:
    """By variant, and then in the order of the walks. `left_out` are the walks with their subjects' fitted profiles."""

    @cache
    def walks_with(profile: Path | None, leaves_out: bool) -> list[tuple[WalkSpec, str]]:
        own = left_out if leaves_out and left_out else [spec.with_default_profile(profile) for spec in specs]
        return [(spec, walk_sha256(spec)) for spec in own]

    names, has_tuning = folders_for([spec.name for spec in specs]), any(is_for_tuning(spec.columns) for spec in specs)
    shares_walk = len(variants) > 1 and not has_plugins()  # a plug-in may change the arrays that it is given
    plugins, jobs = plugin_files(), []
    for variant, inner in zip(variants, variant_folders(variants), strict=True):
        request = variant.request_sha256()
        for name, (spec, walk) in zip(names, walks_with(variant.profile, variant.leaves_subjects_out), strict=True):
            place, both = f"{inner}/{name}" if inner else name, f"{walk[:32]}{request[:32]}"
            is_wanted = not (variant.is_trial and has_tuning) or is_for_tuning(spec.columns)
            jobs.append(Job(spec, variant, under(folder, place), place, both, shares_walk, plugins, debug, is_wanted))
    return jobs


def variants_of(jobs: Sequence[Job]) -> list[Variant]:
    return list({id(job.variant): job.variant for job in jobs}.values())


def variant_folders(variants: Sequence[Variant]) -> list[str]:
    folders = folders_for([variant.name.replace("/", "_") for variant in variants], LONGEST_VARIANT)
    return [folder if variant.name else "" for variant, folder in zip(variants, folders, strict=True)]


def walk_sha256(spec: WalkSpec) -> str:
    """Leaves out where the files lie and what they hold. Of the columns, only the role decides what is scored."""
    return value_sha256(dataclasses.replace(spec, columns={"role": spec.columns.get("role", "")}))


def with_present_names(job: Job, earlier: Outcome) -> Outcome:
    """Writes a changed subject, group or run's name into a result that is otherwise up to date."""
    changes, path = {"columns": dict(job.spec.columns), "run_name": job.variant.label}, job.folder / RESULT_FILE
    if earlier == earlier.replace(**changes):
        return earlier
    RESULT_FORMAT.write(path, RESULT_FORMAT.read(path).replace(**changes))
    return earlier.replace(**changes, json_hash=result_hash(job.folder))


class JobRunner:
    """Runs jobs one after another, and reads a walk once for all of its variants."""

    def __init__(self) -> None:
        self._shared: tuple[object, LoadedWalk, StageCache] | None = None

    def run(self, job: Job) -> Outcome:
        """Whatever goes wrong with this walk is its own outcome, and stops no other."""
        try:
            result = self._track(job).named(job.variant.label)
            write_result(job.folder, result, request_sha256=job.request_sha256)
            return Outcome.of(result, job.folder, job.request_sha256)
        except Exception as error:
            if job.raise_unexpected and not isinstance(error, InputError):
                raise
            return Outcome(error=describe_failure(error))

    def _track(self, job: Job) -> Result:
        from pdrstudio.runs.execute import run_walk, without_replay_data
        from pdrstudio.runs.results.imported import find_trajectory, import_trajectory

        load_plugins(job.plugin_files)
        variant, (loaded, cache) = job.variant, self._load(job)
        method, scoring = variant.choose()
        if variant.trajectories is None:
            return without_replay_data(run_walk(loaded, method, seed=variant.seed, scoring=scoring, cache=cache))
        path = find_trajectory(variant.trajectories, job.spec.name)
        return without_replay_data(
            import_trajectory(path, loaded, name=variant.method, scoring=scoring, columns=variant.columns)
        )

    def _load(self, job: Job) -> tuple[LoadedWalk, "StageCache | None"]:
        from pdrstudio.tracking.pipeline import StageCache

        if not job.shares_walk:
            return load_walk(job.spec), None
        if self._shared is None or self._shared[0] != (job.spec.name, job.spec.profile):
            self._shared = None  # two long walks at once may not fit the memory
            self._shared = (job.spec.name, job.spec.profile), load_walk(job.spec), StageCache()
        return self._shared[1:]
