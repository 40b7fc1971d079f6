"""One walk of a batch: all that a worker needs, and whether it has been done before."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError, describe_failure
from pdrstudio.common.hashing import value_sha256
from pdrstudio.common.version import __version__
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.runs.batches.folders import LONGEST_VARIANT, folders_for, trajectory_places, under
from pdrstudio.runs.batches.outcomes import Outcome, StoredOutcomes, stamp_of
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.inputs.walk import LoadedWalk, WalkSpec, load_walk
from pdrstudio.runs.plugins import absent_plugin, edited_plugin, has_plugins, load_plugins, plugin_files
from pdrstudio.runs.results.naming import run_title
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import RESULT_FILE, RESULT_FORMAT, write_result
from pdrstudio.runs.settings import apply_settings
from pdrstudio.tracking.parameters import Value

if TYPE_CHECKING:
    from pdrstudio.tracking.method import Method
    from pdrstudio.tracking.pipeline import StageCache


@dataclass(frozen=True)
class Variant:
    """One way to track every walk.

    Attributes:
        name: What sets it apart in a sweep, and its folder; empty where there is only one variant.
        trajectories: A folder of trajectories computed elsewhere, scored under the name `method` in place of tracking.
    """

    method: str = "studio"
    settings: Mapping[str, Value] = field(default_factory=dict)
    seed: int = 0
    name: str = ""
    trajectories: Path | None = None

    @property
    def title(self) -> str:
        return self.name or self.method

    @property
    def full_title(self) -> str:
        """Also says what it shares with the other variants."""
        return run_title(self.method, self.settings, self.seed)

    def choose(self) -> tuple["Method", Scoring]:
        return apply_settings(self.method if self.trajectories is None else "studio", self.settings)

    def request_sha256(self) -> str:
        """Covers all that decides a result apart from the walk and the plug-ins."""
        choice = (self.method, {key: str(value) for key, value in self.settings.items()}, self.seed)
        return value_sha256(choice, self.trajectories, __version__, program_sha256())


@dataclass(frozen=True)
class Job:
    """
    Attributes:
        place: The way from the batch's folder to `folder`, the same under every locale.
        request_sha256: Covers all that decides the result, apart from the content of the input files.
        shares_walk: Other variants follow on this walk, so its log and its first stages are worth keeping.
    """

    spec: WalkSpec
    variant: Variant
    folder: Path
    place: str
    request_sha256: str
    shares_walk: bool = False
    plugin_files: tuple[Path, ...] = ()
    raise_unexpected: bool = False

    def named_files(self) -> list[Path | None]:
        """What it may read that could have the name of one of a batch's own files."""
        spec, folder = self.spec, self.variant.trajectories
        trajectories = [] if folder is None else trajectory_places(folder, spec.name)
        return [spec.log, spec.truth_positions, spec.truth_steps, *trajectories]

    def stale_reason(self, earlier: Outcome, stored: StoredOutcomes) -> str:
        """Why running it would give another result than `earlier`; "" if it would not."""
        if earlier.program_sha256 != program_sha256():
            return "Another version of PDR Studio made it."
        folder = self.variant.trajectories
        places = [] if folder is None else trajectory_places(folder, self.spec.name)
        trajectory = next(filter(Path.is_file, places), folder)
        if reason := stored.changed_source(earlier, self.spec.sources | {"trajectory": trajectory}):
            return reason
        if plugin := edited_plugin(earlier.plugins):
            return f"The plug-in {plugin} has changed."
        if plugin := absent_plugin(earlier.plugins):
            return f"The plug-in {plugin} is not loaded."
        if self.spec.problem is None and earlier.request_sha256 == self.request_sha256:
            return ""
        return "The walk's start, walker, truth or session, or the run's settings, have changed."


def plan_jobs(
    specs: Sequence[WalkSpec], variants: Sequence[Variant], folder: Path, *, debug: bool = False
) -> list[Job]:
    """By variant, and then in the order of the walks."""
    walks = list(zip(specs, folders_for([spec.name for spec in specs]), map(walk_sha256, specs), strict=True))
    shares_walk = len(variants) > 1 and not has_plugins()  # a plug-in may change the arrays that it is given
    plugins, jobs = plugin_files(), []
    for variant, inner in zip(variants, variant_folders(variants), strict=True):
        request = variant.request_sha256()
        for spec, name, walk in walks:
            place = f"{inner}/{name}" if inner else name
            both = f"{walk[:32]}{request[:32]}"
            jobs.append(Job(spec, variant, under(folder, place), place, both, shares_walk, plugins, debug))
    return jobs


def variants_of(jobs: Sequence[Job]) -> list[Variant]:
    return list({id(job.variant): job.variant for job in jobs}.values())


def variant_folders(variants: Sequence[Variant]) -> list[str]:
    folders = folders_for([variant.name.replace("/", "_") for variant in variants], LONGEST_VARIANT)
    return [folder if variant.name else "" for variant, folder in zip(variants, folders, strict=True)]


def walk_sha256(spec: WalkSpec) -> str:
    """Leaves out where the files lie and what they hold. Of the columns, only the role decides what is scored."""
    return value_sha256(dataclasses.replace(spec, columns={"role": spec.columns.get("role", "")}))


def check_variants(variants: Iterable[Variant], plugins: Iterable[Path] = ()) -> None:
    """So that a mistyped setting is told once, before any work."""
    load_plugins(plugins)
    for variant in variants:
        variant.choose()


def with_present_columns(job: Job, earlier: Outcome) -> Outcome:
    """Writes a changed subject or group into a result that is otherwise up to date."""
    columns, path = dict(job.spec.columns), job.folder / RESULT_FILE
    if earlier.columns == columns:
        return earlier
    RESULT_FORMAT.write(path, RESULT_FORMAT.read(path).replace(columns=columns))
    return earlier.replace(columns=columns, stamp=stamp_of(job.folder))


class JobRunner:
    """Runs jobs one after another, and reads a walk once for all of its variants."""

    def __init__(self) -> None:
        self._shared: tuple[str, LoadedWalk, StageCache] | None = None

    def run(self, job: Job) -> Outcome:
        """Whatever goes wrong with this walk is its own outcome, and stops no other."""
        try:
            result = self._track(job)
            write_result(job.folder, result, request_sha256=job.request_sha256)
            return Outcome.of(result, job.folder, job.request_sha256)
        except Exception as error:
            if job.raise_unexpected and not isinstance(error, InputError):
                raise
            return Outcome(error=describe_failure(error))

    def _track(self, job: Job) -> Result:
        from pdrstudio.runs.execute import run_walk, slimmed
        from pdrstudio.runs.results.imported import find_trajectory, import_trajectory

        load_plugins(job.plugin_files)
        variant, (loaded, cache) = job.variant, self._load(job)
        method, scoring = variant.choose()
        if variant.trajectories is None:
            return slimmed(run_walk(loaded, method, seed=variant.seed, scoring=scoring, cache=cache))
        path = find_trajectory(variant.trajectories, job.spec.name)
        return slimmed(import_trajectory(path, loaded, name=variant.method, scoring=scoring))

    def _load(self, job: Job) -> tuple[LoadedWalk, "StageCache | None"]:
        from pdrstudio.tracking.pipeline import StageCache

        if not job.shares_walk:
            return load_walk(job.spec), None
        if self._shared is None or self._shared[0] != job.spec.name:
            self._shared = None  # two long walks at once may not fit the memory
            self._shared = job.spec.name, load_walk(job.spec), StageCache()
        return self._shared[1:]
