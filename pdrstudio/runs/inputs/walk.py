"""From the paths of a walk to what the tracker and the scorer are each given."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, derive_warnings, worst_first
from pdrstudio.common.hashing import value_sha256
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.evaluation.plausibility import with_plausibility_findings
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.recording.options import LogOptions
from pdrstudio.runs.inputs.hashes import InputFile
from pdrstudio.runs.inputs.mismatches import (
    off_the_plan,
    plan_on,
    sealed_rooms_in_the_way,
    truth_off_the_plan,
    unplaced_labels,
    unplaced_waypoints,
)
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.inputs.truth_files import read_true_positions, read_true_steps
from pdrstudio.session.document import GNSS, FixesSource, Gnss, Session
from pdrstudio.session.fingerprints import Fingerprint, fingerprint
from pdrstudio.session.gnss import gnss_truth
from pdrstudio.session.log_truth import truth_on_plan
from pdrstudio.session.paths import resolve, session_folder
from pdrstudio.session.sources import replaced_sources
from pdrstudio.session.storage import is_session, read_session
from pdrstudio.session.truth import truth_of
from pdrstudio.tracking.profile import Profile
from pdrstudio.truth import Truth

if TYPE_CHECKING:  # these bring in the readers and scipy, which the window can start without
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog
    from pdrstudio.tracking.pipeline import Walk

YEAR_S = 365.25 * 86400
FIXES_ROLE = "file of fixes"


@dataclass(frozen=True)
class WalkSpec:
    """Where a walk's files are and how it starts: from flags, a manifest's row or a session.

    Attributes:
        truth: What is known without a file. The truth files, and then the log, fill in what it lacks.
        use_log_truth: False for a session, whose labels are its whole truth.
        columns: `subject`, `group` and any other columns of the manifest.
        problem: What is wrong with this row. Loading raises it, so that one bad row fails one walk.
        start_at_truth: The first true position, if there is one, gives the start's place, time and floor.
        replaced: A finding for each file of the session whose content has changed.
        keeps_profile: Its row names a profile, which overrides that of a run.
    """

    name: str
    log: Path
    log_options: LogOptions = field(default_factory=LogOptions)
    plan: Path | None = None
    plan_settings: PlanSettings = field(default_factory=PlanSettings)
    start_time_s: float | None = None
    start_xy_m: tuple[float, float] | None = None
    start_heading_deg: float | None = None
    start_floor: int | None = None
    profile: Path | None = None
    height_m: float | None = None
    leg_length_m: float | None = None
    truth: Truth = field(default_factory=Truth)
    truth_positions: Path | Gnss | None = None
    truth_steps: Path | None = None
    use_log_truth: bool = True
    simulated: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    problem: InputError | None = None
    start_at_truth: bool = False
    session_folder: Path | None = None
    replaced: tuple[Finding, ...] = ()
    keeps_profile: bool = False
    fixes: Path | Gnss | None = None

    @property
    def sources(self) -> dict[str, Path | None]:
        """By their roles, as messages name them."""
        truth = {"file of true positions": file_of(self.truth_positions), "file of true steps": self.truth_steps}
        return {"log": self.log, "plan": self.plan, "profile": self.profile, FIXES_ROLE: file_of(self.fixes)} | truth

    def with_given(self, **changes: object) -> "WalkSpec":
        """A copy with those of the changes that are not None."""
        given: dict = {name: value for name, value in changes.items() if value is not None}
        replaced = tuple(each for each in self.replaced if each.subject not in given)
        return dataclasses.replace(dataclasses.replace(self, replaced=replaced), **given)

    def with_default_profile(self, profile: Path | None) -> "WalkSpec":
        return self if profile is None or self.keeps_profile else self.with_given(profile=profile)

    def starting_at_truth(self) -> "WalkSpec":
        """Without the start that a session gave it."""
        return dataclasses.replace(self, start_at_truth=True, start_xy_m=None, start_time_s=None, start_floor=None)

    def setup_sha256(self) -> str:
        """Covers all that the tracker is given, apart from the files' content."""
        start: tuple = (self.start_time_s, self.start_xy_m, self.start_heading_deg)
        if self.start_floor is not None or self.start_at_truth:  # otherwise as in results of format 1
            start += (self.start_floor, self.start_at_truth)
        if self.fixes == GNSS:
            start += (GNSS,)
        options = self.log_options.model_dump(mode="json", exclude={"only_for_tables"})
        options["mapping"] = _without_unused(options["mapping"])
        plan_settings = None if self.plan is None else _without_unused(self.plan_settings.model_dump(mode="json"))
        return value_sha256(options, plan_settings, start, self.height_m, self.leg_length_m)


def file_of(source: Path | Gnss | None) -> Path | None:
    return source if isinstance(source, Path) else None


def is_for_tuning(columns: Mapping[str, str]) -> bool:
    """By the manifest's `split`. Every other walk is for the test."""
    return columns.get("split", "").lower() in ("tuning", "tune", "train", "training", "validation", "val")


def _without_unused(settings: dict) -> dict:
    """A setting that format 1 lacked is hashed only when it is set, so that stored runs do not become stale."""
    unset: dict = {
        "time_step_column": None,
        "level": None,
        "floors": {},
        "follow_schema": True,
        "guessing_version": 1,
    }
    if "answers" in settings and (rules := (settings["answers"] or {"from_format": 2})["from_format"]):
        settings = {key: value for key, value in settings.items() if key not in ("answers", "follow_schema")}
        settings["guessing_version"] = rules  # as those formats named what the answers come from
    return {key: value for key, value in settings.items() if (key, value) not in unset.items()}


@dataclass(frozen=True, eq=False)
class LoadedWalk:
    """`walk` is for the tracker, and `truth` for scoring and fitting alone."""

    spec: WalkSpec
    walk: "Walk"
    truth: Truth
    log: "LoadedLog"
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    fingerprints: Mapping[str, Fingerprint] = field(default_factory=dict)
    plan: "LoadedPlan | None" = None

    def __post_init__(self) -> None:
        derive_warnings(self)


def spec_of_session(folder: Path, session: Session) -> WalkSpec:
    if session.log is None:
        raise InputError(folder, "the session has no log", "open it in the window and add one")
    setup = session.setup
    spec = WalkSpec(
        name=session.name,
        log=resolve(folder, session.log.path),
        log_options=session.log.options,
        start_time_s=setup.start_time_s,
        start_xy_m=setup.start_xy_m,
        start_heading_deg=setup.start_heading_deg,
        start_floor=setup.start_floor,
        profile=None if setup.profile_path is None else resolve(folder, setup.profile_path),
        height_m=setup.height_m,
        leg_length_m=setup.leg_length_m,
        truth=truth_of(session),
        use_log_truth=False,
        simulated=session.simulated,
        session_folder=folder,
        fixes=fixes_of_session(folder, session),
    )
    if session.plan is not None:
        spec = spec.with_given(plan=resolve(folder, session.plan.path), plan_settings=session.plan.settings)
    return spec.with_given(replaced=tuple(replaced_sources(folder, session)))


def fixes_of_session(folder: Path, session: Session) -> Path | Gnss | None:
    return resolve(folder, session.fixes.path) if isinstance(session.fixes, FixesSource) else session.fixes


def spec_of_path(path: Path) -> WalkSpec:
    """Of a session, or else of a log."""
    if is_session(path):
        folder = session_folder(path)
        return spec_of_session(folder, read_session(folder))
    return WalkSpec(name=Path(path.resolve().name.removesuffix(".gz")).stem, log=path, simulated=_is_simulated(path))


def _is_simulated(log: Path) -> bool:
    """A simulated session's log stays simulated when it is named by itself."""
    folder = log.absolute().parent
    with suppress(InputError):
        if is_session(folder) and (session := read_session(folder)).simulated and session.log:
            return resolve(folder, session.log.path).resolve() == log.resolve()
    return False


def load_walk(
    spec: WalkSpec,
    *,
    log: "LoadedLog | None" = None,
    plan: "LoadedPlan | None" = None,
    progress: Progress = no_progress,
) -> LoadedWalk:
    """A caller that already holds the spec's log or plan may pass it, and it is not read again."""
    from pdrstudio.recording.load import load_log
    from pdrstudio.runs.inputs.fixes import load_fixes
    from pdrstudio.tracking.pipeline import Walk

    if spec.problem is not None:
        raise spec.problem
    if replaced := next((each for each in spec.replaced if each.severity == "wrong"), None):
        cause, fix = (text[0].lower() + text[1:-1] for text in (replaced.message, replaced.fix))
        raise InputError(spec.session_folder or spec.log, cause, fix)
    # Before reading, so that a file which changes meanwhile makes the result stale.
    fingerprints = {role: fingerprint(role, source) for role, source in spec.sources.items() if source}
    log = log or load_log(spec.log, spec.log_options, progress)
    fingerprints["log"] = fingerprint("log", spec.log, log.side_files) | fingerprints["log"]
    if plan is None and spec.plan is not None:
        content = value_sha256(fingerprints["plan"])
        plan = _load_plan(spec.plan.absolute(), spec.plan_settings.model_dump_json(), content)
    profile = Profile() if spec.profile is None else read_profile(spec.profile)
    profile = profile.replace(
        height_m=spec.height_m or profile.height_m, leg_length_m=spec.leg_length_m or profile.leg_length_m
    )
    truth = _gather_truth(spec, log, plan)
    start = _start_of(spec, truth)
    fixes, findings = None, list[Finding]()
    if spec.fixes is not None:
        fixes, findings = load_fixes(spec.fixes, log, spec.log, plan, start.xy_m, start.time_s)
    floor = plan_on(plan, start.floor)
    building = None if plan is None else plan.building
    year = None if log.wall_clock_s is None else 1970 + float(log.wall_clock_s[0, 1]) / YEAR_S
    walk = Walk(
        log.recording,
        floor,
        start.xy_m,
        start.time_s,
        spec.start_heading_deg,
        profile,
        start.floor,
        building,
        year=year,
        fixes=fixes,
        uncalibrated=log.uncalibrated,
    )
    files: dict[str, Sequence[Path | None]] = {
        "log": log.files,
        "plan": plan.files if plan else (),
        "profile": (spec.profile,),
        "fixes": (file_of(spec.fixes),),
        "truth": (file_of(spec.truth_positions), spec.truth_steps),
    }
    inputs = tuple(InputFile.of(role, path, spec.sources.get(role)) for role in files for path in files[role] if path)
    findings += [*log.findings, *(plan.findings if plan else ()), *off_the_plan(start.xy_m, floor), *truth.findings]
    findings += sealed_rooms_in_the_way(plan, start.xy_m, start.floor, truth)
    if spec.session_folder is not None:
        findings += [*spec.replaced, *_session_findings(spec.session_folder, log, plan)]
    ranked = worst_first(findings)
    return LoadedWalk(spec, walk, truth, log, inputs, findings=ranked, fingerprints=fingerprints, plan=plan)


def _session_findings(folder: Path, log: "LoadedLog", plan: "LoadedPlan | None") -> Iterator[Finding]:
    """From what the session keeps beside its document."""
    if not is_session(folder):
        return
    session = read_session(folder)
    yield from unplaced_labels(session, log, plan)
    if session.cameras:
        from pdrstudio.session.video_findings import video_findings

        yield from video_findings(folder, session, log.recording)


def require_true_start(loaded: LoadedWalk) -> LoadedWalk:
    """For a user who asked to start at the truth. A walk found in a folder goes without."""
    if loaded.spec.start_at_truth and loaded.truth.first_position(loaded.spec.start_time_s) is None:
        fix = "name a file of true positions, or give the start as X,Y"
        raise InputError(loaded.spec.log, "there is no true position to start at", fix)
    return loaded


def checked_truth(truth: Truth, log: "LoadedLog | None", plan: "LoadedPlan | None") -> Truth:
    """The truth, with findings for whatever in it does not fit this log or this plan."""
    truth = truth if log is None else with_plausibility_findings(truth, log.recording)
    return dataclasses.replace(truth, findings=(*truth.findings, *truth_off_the_plan(truth, plan)))


class _Start(NamedTuple):
    time_s: float | None
    xy_m: tuple[float, float] | None
    floor: int | None


def _start_of(spec: WalkSpec, truth: Truth) -> _Start:
    """With a start time too, the walk starts at the first true position from then on."""
    if not spec.start_at_truth or (first := truth.first_position(spec.start_time_s)) is None:
        return _Start(spec.start_time_s, spec.start_xy_m, spec.start_floor)
    time_s, xy_m, floor = first
    return _Start(time_s, xy_m, floor if spec.start_floor is None else spec.start_floor)


@lru_cache(maxsize=16)
def _load_plan(path: Path, settings_json: str, content_sha256: str) -> "LoadedPlan":
    """Many walks share a floor, and reading it costs far more than tracking one of them."""
    from pdrstudio.floorplan.load import load_plan

    return load_plan(path, PlanSettings.model_validate_json(settings_json))


def _gather_truth(spec: WalkSpec, log: "LoadedLog", plan: "LoadedPlan | None") -> Truth:
    truth, findings = spec.truth, list(spec.truth.findings)
    if spec.truth_positions == GNSS:
        coarse = gnss_truth(log, spec.log, plan)
        origins = (*truth.origins, *coarse.origins)
        truth = dataclasses.replace(truth, positions=coarse.positions, floors=None, origins=origins)
    elif isinstance(spec.truth_positions, Path):
        rows, floors, found = read_true_positions(spec.truth_positions)
        origin = "Positions from the file named in truth_positions."
        truth = dataclasses.replace(truth, positions=rows, floors=floors, origins=(*truth.origins, origin))
        findings += found
    if spec.truth_steps is not None:
        times_s, found = read_true_steps(spec.truth_steps)
        origin = "Steps from the file named in truth_steps."
        truth = dataclasses.replace(truth, step_times_s=times_s, suggested_by=(), origins=(*truth.origins, origin))
        findings += found
    if spec.use_log_truth and (carried := truth_on_plan(log, plan)) is not None:
        parts = [name for name in vars(carried) if name not in ("origins", "floors", "findings")]
        lacking = {
            name: vars(carried)[name] for name in parts if _is_given(vars(carried)[name]) > _is_given(vars(truth)[name])
        }
        if "positions" in lacking:
            lacking["floors"] = carried.floors
            findings += unplaced_waypoints(log, plan)
        if lacking:
            truth = dataclasses.replace(truth, **lacking, origins=(*truth.origins, *carried.origins))
    return checked_truth(dataclasses.replace(truth, findings=tuple(findings)), log, plan)


def _is_given(part: object) -> bool:
    return len(part) > 0 if isinstance(part, Sized) else part is not None
