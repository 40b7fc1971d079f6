"""Running a method's stages in order."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.recording.model import Recording
from pdrstudio.tracking import checks
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.foot import is_on_foot
from pdrstudio.tracking.fusion.checks import FIXES_UNUSED
from pdrstudio.tracking.fusion.fix_fit import disagreements
from pdrstudio.tracking.fusion.floors import fuse_over_floors
from pdrstudio.tracking.height.estimate import estimate_heights
from pdrstudio.tracking.method import STAGES, AnyMethod, Method, WholeMethod
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import DeadReckoning, Gait, Motion, Positions, Steps
from pdrstudio.tracking.start import fitted_to, middle_m, onto_map, with_fixes_from
from pdrstudio.tracking.track import Track
from pdrstudio.tracking.trajectory import Trajectory

T = TypeVar("T")

UNSURE_HEADING_DEG = 18.0


@dataclass(frozen=True, eq=False)
class Walk:
    """All that the tracker may know. A building outranks `plan`. `seed` is for a whole tracker's random numbers.

    `year` is when it was walked, with its fraction, where the log tells. `uncalibrated` is there if `recording` was
    calibrated by the whole walk. `start_radius95_m` is for a start that is itself an estimate.
    """

    recording: Recording
    plan: FloorPlan | None = None
    start_xy_m: tuple[float, float] | None = None
    start_time_s: float | None = None
    start_heading_deg: float | None = None
    profile: Profile = field(default_factory=Profile)
    start_floor: int | None = None
    building: Building | None = None
    seed: int = 0
    year: float | None = None
    fixes: Fixes | None = None
    uncalibrated: Recording | None = None
    start_radius95_m: float = 0.0


class StageCache:
    """Remembers each stage's last output, so that a change reruns only from the stage that it affects."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[tuple[Any, ...], Any]] = {}

    def output(self, stage: str, depends_on: tuple[Any, ...], compute: Callable[[], T]) -> T:
        last = self._last.get(stage)
        if last is None or last[0] != depends_on:
            last = self._last[stage] = (depends_on, compute())
        return last[1]


def analyse_gait(walk: Walk, method: Method, cache: StageCache | None = None, progress: Progress = no_progress) -> Gait:
    """The stages up to the steps and their context."""
    run = _stage_runner(method, cache or StageCache(), progress)
    signals = run("signals", (walk.recording,), lambda: method.signals.prepare(walk.recording))
    motion = run("attitude", (signals,), lambda: Motion(signals, method.attitude.estimate(signals)))
    steps = run("steps", (motion,), lambda: _outside_gaps(method.steps.detect(motion), motion))
    context = run("context", (steps,), lambda: method.context.classify(motion, steps))
    return Gait(motion, steps, context, walk.profile)


def track_walk(
    walk: Walk,
    method: AnyMethod,
    *,
    seed: int = 0,
    keep_clouds: bool = False,
    cache: StageCache | None = None,
    progress: Progress = no_progress,
) -> Track:
    if isinstance(method, WholeMethod):
        if not isinstance(trajectory := method.tracker.track(dataclasses.replace(walk, seed=seed)), Trajectory):
            raise TypeError(f"track returned a {type(trajectory).__name__}, and no pdrstudio.Trajectory")
        return dataclasses.replace(trajectory.as_track(walk), fixes=walk.fixes)
    cache = cache or StageCache()
    gait = analyse_gait(walk, method, cache, progress)
    run = _stage_runner(method, cache, progress)
    lengths = run("length", (gait.context, walk.profile), lambda: method.length.measure(gait))
    headings = run("heading", (gait.context, walk.profile), lambda: method.heading.orient(gait))

    start_time_s = float(walk.recording.time_s[0]) if walk.start_time_s is None else walk.start_time_s
    tracked = gait.steps.time_s > start_time_s
    walk = with_fixes_from(start_time_s, walk)
    heights = estimate_heights(gait, start_time_s, walk.start_floor, walk.building)
    ground = walk.building.ground.number if walk.building else 0
    start_floor = ground if walk.start_floor is None else walk.start_floor
    plan = walk.building.plan_of(start_floor) if walk.building else walk.plan
    headings, heading_source = onto_map(headings, tracked, walk, plan)
    is_on_map = bool(walk.start_xy_m or walk.fixes or getattr(method.fusion, "find_start", False))
    reckoning = DeadReckoning(
        gait=gait,
        lengths=lengths,
        headings=headings,
        tracked=tracked,
        heading_source=heading_source,
        start_xy_m=walk.start_xy_m or middle_m(plan if is_on_map else None),
        plan=plan if is_on_map else None,
        wifi=walk.recording.wifi,
        bluetooth=walk.recording.bluetooth,
        seed=seed,
        keep_clouds=keep_clouds,
        progress=progress,
        heights=heights,
        building=walk.building if is_on_map else None,
        start_floor=start_floor,
        fixes=walk.fixes,
        start_radius95_m=walk.start_radius95_m,
        is_start_known=walk.start_xy_m is not None,
    )
    can_reckon = headings.reference != "none" and bool(tracked.any())
    if walk.fixes:
        reckoning = fitted_to(walk.fixes, reckoning, can_reckon)
    if can_reckon or (tracked.any() and not getattr(method.fusion, "needs_heading", True)):
        progress(0.5, "fusion")
        positions = fuse_over_floors(method.fusion, reckoning)
    else:
        positions = Positions(reckoning.raw_xy_m)
    return _assemble(reckoning, positions, start_time_s, tuple(_setup_findings(walk, reckoning, positions)))


def _stage_runner(
    method: Method, cache: StageCache, progress: Progress
) -> Callable[[str, tuple[Any, ...], Callable[[], Any]], Any]:
    def run(stage: str, inputs: tuple[Any, ...], compute: Callable[[], T]) -> T:
        progress(0.5 * STAGES.index(stage) / len(STAGES), stage)
        return cache.output(stage, (getattr(method, stage), *inputs), compute)

    return run


def _outside_gaps(steps: Steps, motion: Motion) -> Steps:
    time_s = np.sort(np.asarray(steps.time_s, dtype=float))
    return dataclasses.replace(steps, time_s=time_s[~motion.signals.in_gap(time_s)])


def _setup_findings(walk: Walk, reckoning: DeadReckoning, positions: Positions) -> Iterator[Finding]:
    if len(reckoning.tracked) == 0:
        yield checks.NO_STEPS.found()
    elif not reckoning.tracked.any():
        yield checks.START_AFTER_STEPS.found()
    if is_on_foot(reckoning.gait.motion, reckoning.gait.steps):
        yield checks.SENSOR_ON_FOOT.found()
    if (walk.plan or walk.building) and not (reckoning.plan or reckoning.building):
        yield checks.PLAN_UNUSED.found()
    if reckoning.fixes and reckoning.fix_fit:
        yield from disagreements(reckoning, reckoning.fixes)
        if positions.fix_trust is None:
            yield FIXES_UNUSED.found()
    if positions.fix_trust is not None or positions.start_xy_m is not None:
        return  # the heading no longer rests on the sensors alone
    if reckoning.headings.reference == "none":
        lacking = "gravity" if not walk.recording.has_gravity else "the sensors that this heading algorithm needs"
        yield checks.NO_HEADING.found(
            f"The log lacks {lacking}, so there are steps and lengths but no heading or position."
        )
    elif reckoning.heading_source == "assumed":
        yield checks.HEADING_ASSUMED.found()
    if reckoning.headings.stories_rad is not None and reckoning.tracked.any() and reckoning.plan is None:
        spread_deg = np.degrees(np.abs(wrap_rad(reckoning.headings.stories_rad[reckoning.tracked])))
        spread_deg = np.sort(spread_deg, axis=1)[:, int(0.68 * spread_deg.shape[1])]
        if (is_unsure := spread_deg > UNSURE_HEADING_DEG).any():
            message = f"The sensors leave the heading unsure by up to {spread_deg.max():.0f}°, and there is no plan."
            fix = checks.HEADING_UNSURE.fix if walk.start_heading_deg is None else checks.HEADING_UNSURE_AFTER_START
            yield checks.HEADING_UNSURE.found(message, fix, span_s=reckoning.time_s[is_unsure][[0, -1]])


def _lost_findings(reckoning: DeadReckoning, positions: Positions) -> Iterator[Finding]:
    for event in positions.events:
        if event.kind == "lost":
            step = int(np.abs(reckoning.time_s - event.time_s).argmin())
            xy_m, floor = positions.best_xy_m[step], reckoning.floor_at(step)
            yield checks.TRACK_LOST.found(event.message, span_s=[event.time_s] * 2, xy_m=xy_m, floor=floor)


def _ends_before(finding: Finding, start_time_s: float) -> bool:
    return finding.end_s is not None and finding.end_s < start_time_s - 1e-3  # spans are rounded


def _assemble(
    reckoning: DeadReckoning, positions: Positions, start_time_s: float, findings: tuple[Finding, ...]
) -> Track:
    gait, tracked, heights = reckoning.gait, reckoning.tracked, reckoning.heights
    start_xy_m = positions.start_xy_m or reckoning.start_xy_m
    at_start_m = np.full(2, np.nan) if reckoning.headings.reference == "none" else np.array(start_xy_m)

    def for_all_steps(values: Floats | None, otherwise: Floats) -> Floats:
        filled = np.array(otherwise, dtype=float)
        if values is not None:
            filled[tracked] = values
        return filled

    def path(xy_m: Floats) -> Floats:
        return for_all_steps(xy_m, np.tile(at_start_m, (len(tracked), 1)))

    def radius(radius_m: Floats | None) -> Floats:
        return for_all_steps(radius_m, np.full(len(tracked), np.nan if radius_m is None else 0.0))

    outputs = (gait.motion.attitude, gait.steps, gait.context, reckoning.lengths, reckoning.headings, positions)
    findings += tuple(each for output in outputs for each in output.findings)
    findings += (*heights.findings, *_lost_findings(reckoning, positions))
    findings = tuple(each for each in findings if not _ends_before(each, start_time_s))
    is_smoothed = positions.smoothed_xy_m is not None
    return Track(
        start_time_s=start_time_s,
        start_xy_m=start_xy_m,
        time_s=gait.steps.time_s,
        length_m=for_all_steps(positions.length_m, reckoning.lengths.length_m),
        heading_deg=np.degrees(for_all_steps(positions.heading_rad, reckoning.headings.heading_rad)) % 360,
        mode=gait.context.mode,
        activity=gait.context.activity,
        raw_xy_m=path(reckoning.raw_xy_m + np.subtract(start_xy_m, reckoning.start_xy_m)),
        live_xy_m=path(positions.live_xy_m),
        live_radius95_m=radius(positions.live_radius95_m),
        smoothed_xy_m=None if positions.smoothed_xy_m is None else path(positions.smoothed_xy_m),
        smoothed_radius95_m=radius(positions.smoothed_radius95_m) if is_smoothed else None,
        height_m=heights.height_m,
        floor=None if heights.floor is None else heights.floor.astype(float),
        rejected_time_s=gait.steps.rejected_time_s,
        clouds=positions.clouds,
        traces=tuple(trace for output in outputs for trace in output.traces) + heights.traces,
        events=positions.events,
        findings=findings,
        learned=positions.learned,
        fixes=reckoning.fixes,
        fix_trust=positions.fix_trust,
        is_start_found=not reckoning.is_start_known and bool(reckoning.fixes or positions.start_xy_m),
        cloud_origin_m=reckoning.start_xy_m,
    )
