"""What a finished run says of the track and the plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, runs_of
from pdrstudio.common.findings import Finding
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.fusion.floors import Stretch, stretches_of
from pdrstudio.tracking.fusion.particles import _loops as loops
from pdrstudio.tracking.fusion.soft_walls.measurements import fix_trust
from pdrstudio.tracking.fusion.soft_walls.model import WITHOUT_PLAN, spread_of
from pdrstudio.tracking.fusion.soft_walls.run import CloudRun
from pdrstudio.tracking.fusion.soft_walls.wall_field import wall_field
from pdrstudio.tracking.stages import DeadReckoning, Positions
from pdrstudio.tracking.track import Event

# The log of the weight that walls take: per step in narrow corridors, and beyond that in an interval that does not fit.
USUAL_COST, MISFIT_COST = 0.09, 10.0
SPLIT_SPREAD_M, SPLIT_HIDDEN, SPLIT_STEPS = 3.0, 0.25, 12
CROSSING_STEPS = 9
FOUND_START_SHARE = 0.25
LINK_NAMES = {"stairs": "stairs", "lift": "a lift", "escalator": "an escalator"}


def positions_of(reckoning: DeadReckoning, run: CloudRun, unmarked: list[Stretch]) -> Positions:
    spread, stretches = spread_of(reckoning), stretches_of(reckoning)
    reckoned_m, live_radius_m = reckoning.raw_xy_m, spread.radius95_m(run.live)
    if spread is WITHOUT_PLAN:
        return Positions(reckoned_m, live_radius_m, reckoned_m, live_radius_m, clouds=tuple(run.clouds))

    run.finish()
    xy_m = reckoning.start_xy_m + run.smoothed[:, :2]
    is_misfit = misfit_steps(run, stretches, xy_m)
    # Once the plan is in question, so is all that it has done to the track.
    moved_m = np.logical_or.accumulate(is_misfit) * np.hypot(*(xy_m - reckoned_m).T)
    # Fixes that are all off the same way lead the walls to confirm a wrong place.
    moved_m += 0 if reckoning.is_start_known else FOUND_START_SHARE * reckoning.start_radius95_m
    x_m, y_m = (xy_m[0] - reckoned_m[0] + reckoning.start_xy_m).tolist()
    return Positions(
        live_xy_m=reckoning.start_xy_m + run.live[:, :2],
        live_radius95_m=live_radius_m + moved_m,
        smoothed_xy_m=xy_m,
        smoothed_radius95_m=spread.radius95_m(run.smoothed) + moved_m,
        clouds=tuple(run.clouds),
        fix_trust=fix_trust(reckoning, xy_m),
        start_xy_m=None if reckoning.is_start_known else (x_m, y_m),
        events=lost_events(reckoning.time_s, run),
        findings=(
            *plan_findings(reckoning, run, xy_m, is_misfit),
            *(unmarked_link(stretch, xy_m) for stretch in unmarked),
        ),
    )


def lost_events(time_s: Floats, run: CloudRun) -> tuple[Event, ...]:
    """Where most of the particles that lasted had to cross a wall. They may take several steps to get there."""
    message = "The plan ruled out every route that kept to it, so the filter carried on through a wall."
    crossed = run.smoothed[:, loops.CROSSED]
    nearby = np.convolve(crossed, np.ones(CROSSING_STEPS))[CROSSING_STEPS // 2 :][: len(crossed)]
    busiest = [first + int(np.argmax(crossed[first:end])) for first, end in runs_of(nearby > 0.6)]
    return tuple(Event(float(time_s[step]), "lost", message) for step in busiest)


def misfit_steps(run: CloudRun, stretches: Sequence[Stretch], xy_m: Floats) -> Bools:
    """The interval in which walls cost far more than on a plan of the right building, and walks beside the drawing."""
    total = np.append(0.0, np.cumsum(-np.log(run.fit) - USUAL_COST))
    excess = total - np.minimum.accumulate(total)
    end, is_misfit = excess.argmax(), np.zeros(len(xy_m), dtype=bool)
    if excess[end] > MISFIT_COST:
        is_misfit[total[:end].argmin() : end] = True
    for stretch in stretches:
        if stretch.plan is not None and not stretch.is_empty:
            is_beside = wall_field(stretch.plan).is_beyond(xy_m[stretch.steps])
            is_misfit[stretch.steps] |= is_beside & (is_beside.mean() > 0.5)
    return is_misfit


def plan_findings(reckoning: DeadReckoning, run: CloudRun, xy_m: Floats, is_misfit: Bools) -> Iterator[Finding]:
    time_s = reckoning.time_s
    if is_misfit.any():
        first, last = np.flatnonzero(is_misfit)[[0, -1]]
        yield checks.PLAN_MISFIT.found(span_s=time_s[[first, last]], xy_m=xy_m[first], floor=reckoning.floor_at(first))
    spread_m = run.smoothed[:, loops.SPREAD]
    is_split = (spread_m > SPLIT_SPREAD_M) & (moving_mean(run.smoothed[:, loops.HIDDEN], 3) > SPLIT_HIDDEN)
    for first, end in runs_of(is_split):
        if end - first >= SPLIT_STEPS:
            widest = first + int(spread_m[first:end].argmax())
            yield checks.CLOUD_SPLIT.found(
                f"For {end - first} steps, routes on different sides of a wall fit about equally well. The track shows "
                "the likeliest.",
                span_s=time_s[[first, end - 1]],
                xy_m=xy_m[widest],
                floor=reckoning.floor_at(widest),
            )


def unmarked_link(stretch: Stretch, xy_m: Floats) -> Finding:
    change = stretch.change
    assert change is not None
    return checks.UNMARKED_LINK.found(
        f"The walk goes from floor {change.from_floor} to {change.to_floor}, seemingly by {LINK_NAMES[change.kind]}, "
        "where the building has no link between them.",
        span_s=(change.start_s, change.end_s),
        xy_m=xy_m[max(0, stretch.steps.start - 1)],
        floor=change.from_floor,
    )
