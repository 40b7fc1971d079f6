"""Running a method's stages in order."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.findings import Finding, sentences_of, with_uncoded
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.recording.model import Recording
from pdrstudio.tracking import checks
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.foot import is_on_foot
from pdrstudio.tracking.fusion.floors import fuse_over_floors
from pdrstudio.tracking.heading.geomagnetism import declination_rad
from pdrstudio.tracking.height.estimate import estimate_heights
from pdrstudio.tracking.method import STAGES, AnyMethod, Method, WholeMethod
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import DeadReckoning, Gait, Headings, Motion, Positions, Steps
from pdrstudio.tracking.track import Track
from pdrstudio.tracking.trajectory import Trajectory

T = TypeVar("T")

START_HEADING_STEPS = 5
UNSURE_HEADING_DEG = 18.0


@dataclass(frozen=True, eq=False)
class Walk:
    """All that the tracker may know. A building outranks `plan`. `seed` is for a whole tracker's random numbers.

    `year` is when it was walked, with its fraction, where the log tells.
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
        return trajectory.as_track(walk)
    cache = cache or StageCache()
    gait = analyse_gait(walk, method, cache, progress)
    run = _stage_runner(method, cache, progress)
    lengths = run("length", (gait.context, walk.profile), lambda: method.length.measure(gait))
    headings = run("heading", (gait.context, walk.profile), lambda: method.heading.orient(gait))

    start_time_s = float(walk.recording.time_s[0]) if walk.start_time_s is None else walk.start_time_s
    tracked = gait.steps.time_s > start_time_s
    heights = estimate_heights(gait, start_time_s, walk.start_floor, walk.building)
    ground = walk.building.ground.number if walk.building else 0
    start_floor = ground if walk.start_floor is None else walk.start_floor
    plan = walk.building.plan_of(start_floor) if walk.building else walk.plan
    headings, heading_source = _onto_map(headings, tracked, walk, plan)
    reckoning = DeadReckoning(
        gait=gait,
        lengths=lengths,
        headings=headings,
        tracked=tracked,
        heading_source=heading_source,
        start_xy_m=walk.start_xy_m or (0.0, 0.0),
        plan=None if walk.start_xy_m is None else plan,
        wifi=walk.recording.wifi,
        seed=seed,
        keep_clouds=keep_clouds,
        progress=progress,
        heights=heights,
        building=None if walk.start_xy_m is None else walk.building,
        start_floor=start_floor,
        fixes=walk.fixes,
    )
    if headings.reference == "none" or not tracked.any():
        positions = Positions(reckoning.raw_xy_m)
    else:
        progress(0.5, "fusion")
        positions = fuse_over_floors(method.fusion, reckoning)
    return _assemble(reckoning, positions, start_time_s, tuple(_setup_findings(walk, reckoning)))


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


def _onto_map(
    headings: Headings, tracked: Bools, walk: Walk, plan: FloorPlan | None
) -> tuple[Headings, Literal["compass", "start", "assumed"]]:
    """A start heading that the user gave outranks the compass."""
    source: Literal["compass", "start", "assumed"]
    hypotheses_rad = headings.stories_rad
    if headings.reference == "north" and walk.start_heading_deg is None:
        turn_rad = _compass_offset_rad(headings, walk, plan) + (plan.north_rad if plan else 0.0)
        source = "compass"
    else:
        # One step sways too much, and the first are unsettled, so the median of several stands for the start heading.
        first = np.flatnonzero(tracked)[:START_HEADING_STEPS]
        turn_rad = np.radians(walk.start_heading_deg or 0.0)
        if len(first):
            turn_rad -= np.median(np.unwrap(headings.heading_rad[first]))
            hypotheses_rad = None if hypotheses_rad is None else hypotheses_rad - hypotheses_rad[first[0]]
        source = "assumed" if walk.start_heading_deg is None else "start"
    heading_rad = wrap_rad(headings.heading_rad + turn_rad)
    return dataclasses.replace(headings, heading_rad=heading_rad, stories_rad=hypotheses_rad), source


def _compass_offset_rad(headings: Headings, walk: Walk, plan: FloorPlan | None) -> float:
    """From magnetic to true north. An offset that a profile measured has the declination in it."""
    location_deg = (plan and plan.location_deg) or walk.recording.location_deg
    if walk.profile.north_offset_deg or location_deg is None or not headings.is_magnetic:
        return np.radians(walk.profile.north_offset_deg)
    return declination_rad(*location_deg, walk.year)


def _setup_findings(walk: Walk, reckoning: DeadReckoning) -> Iterator[Finding]:
    if len(reckoning.tracked) == 0:
        yield checks.NO_STEPS.found()
    elif not reckoning.tracked.any():
        yield checks.START_AFTER_STEPS.found()
    if is_on_foot(reckoning.gait.motion, reckoning.gait.steps):
        yield checks.SENSOR_ON_FOOT.found()
    if (walk.plan or walk.building) and walk.start_xy_m is None:
        yield checks.PLAN_UNUSED.found()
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
    at_start_m = np.full(2, np.nan) if reckoning.headings.reference == "none" else np.array(reckoning.start_xy_m)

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
    findings += tuple(each for output in outputs for each in with_uncoded(output.findings, output.warnings))
    findings += (*heights.findings, *_lost_findings(reckoning, positions))
    findings = tuple(each for each in findings if not _ends_before(each, start_time_s))
    is_smoothed = positions.smoothed_xy_m is not None
    return Track(
        start_time_s=start_time_s,
        start_xy_m=reckoning.start_xy_m,
        time_s=gait.steps.time_s,
        length_m=for_all_steps(positions.length_m, reckoning.lengths.length_m),
        heading_deg=np.degrees(for_all_steps(positions.heading_rad, reckoning.headings.heading_rad)) % 360,
        mode=gait.context.mode,
        activity=gait.context.activity,
        raw_xy_m=path(reckoning.raw_xy_m),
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
        warnings=sentences_of(findings),
        findings=findings,
        learned=positions.learned,
        fixes=reckoning.fixes,
        fix_trust=positions.fix_trust,
    )
