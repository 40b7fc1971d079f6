"""Inputs that each read well but do not belong together, which would otherwise just look like a poor track."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, distance_along, interpolate_columns
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.segments import along_points, box_of
from pdrstudio.runs import checks
from pdrstudio.session.document import Session
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.truth import Truth

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog

_BEYOND_PLAN_M = 10.0  # a walk may start outside the door
# A straight leg between two waypoints may cut a corner, and cross several walls there. On a wrong plan many legs do.
_FEWEST_CROSSINGS = 3
_METRES_PER_CROSSING = 16.0
_STRIDE_M = 1.5
_SAME_PLACE_M = 0.01
_SHARED_BY_CHANCE = 0.2
_OTHER_FRAME_M = 50.0


def plan_on(plan: "LoadedPlan | None", floor: float | None) -> FloorPlan | None:
    """The walls of one floor. A plan that is no building stands for every floor."""
    if plan is None or plan.building is None or floor is None or np.isnan(floor):
        return None if plan is None else plan.plan
    return plan.building.plan_of(int(floor))


def off_the_plan(start_xy_m: tuple[float, float] | None, plan: FloorPlan | None) -> Iterator[Finding]:
    if start_xy_m is not None and plan is not None and is_beyond_plan(np.array([start_xy_m]), plan)[0]:
        (x_m, y_m), (left, bottom, right, top) = start_xy_m, box_of(plan.walls_m)
        span = f"which spans {left:.1f},{bottom:.1f} to {right:.1f},{top:.1f} m"
        yield checks.START_OFF_PLAN.found(f"The start {x_m:g},{y_m:g} is off the plan, {span}.", xy_m=start_xy_m)


def truth_off_the_plan(truth: Truth, plan: "LoadedPlan | None") -> Iterator[Finding]:
    """Nobody walks through walls, so a true path that does is not on this plan."""
    if plan is None or truth.positions is None:
        return
    floors = truth.floors if plan.building is not None and truth.floors is not None else None
    changes = np.flatnonzero([] if floors is None else np.diff(np.nan_to_num(floors, nan=0.5))) + 1
    for rows in np.split(np.arange(len(truth.positions)), changes):
        floor = None if floors is None or np.isnan(floors[rows[0]]) else int(floors[rows[0]])
        if floor is None and plan.building is not None and len(plan.building.floors) > 1:
            continue  # these positions may be on any of its floors
        if (walls := plan_on(plan, floor)) is not None:
            yield from _path_off(truth.positions[rows, 1:], walls, floor)


def _path_off(xy_m: Floats, plan: FloorPlan, floor: int | None) -> Iterator[Finding]:
    is_beyond = is_beyond_plan(xy_m, plan)
    if is_beyond.mean() > 0.5:
        message = f"{is_beyond.sum()} of {len(xy_m)} true positions lie far outside the plan."
        yield checks.TRUTH_OFF_PLAN.found(message, xy_m=xy_m[is_beyond][0], floor=floor)
        return
    along_m = distance_along(xy_m)
    strides = int(min(along_m[-1] / _STRIDE_M, 100_000))
    if strides < _FEWEST_CROSSINGS:
        return
    distances_m = np.linspace(0, along_m[-1], strides + 1)
    points_m = interpolate_columns(distances_m, along_m, xy_m)
    crosses = plan.grid.crosses(along_points(points_m))
    legs = np.unique(np.searchsorted(along_m, (distances_m[:-1] + distances_m[1:])[crosses] / 2))
    if len(legs) >= max(_FEWEST_CROSSINGS, along_m[-1] / _METRES_PER_CROSSING):
        message = f"The true path runs through walls {len(legs)} times in {along_m[-1]:.0f} m."
        yield checks.TRUTH_OFF_PLAN.found(message, xy_m=points_m[crosses.argmax()], floor=floor)


def is_beyond_plan(xy_m: Floats, plan: FloorPlan) -> Bools:
    box = np.array(box_of(plan.walls_m))
    return (np.maximum(box[:2] - xy_m, xy_m - box[2:]) > _BEYOND_PLAN_M).any(axis=1)


def fixes_against_truth(fixes: Fixes | None, truth: Truth) -> Iterator[Finding]:
    """Either may be a thinned copy of the other, so each is compared with the other's path."""
    if fixes is None or truth.positions is None or not (len(fixes.time_s) and len(truth.positions)):
        return
    rows = np.column_stack([fixes.time_s, fixes.xy_m])
    of_fixes_m, of_truth_m = (
        np.hypot(*(interpolate_columns(own[:, 0], other[:, 0], other[:, 1:]) - own[:, 1:]).T)
        for own, other in ((rows, truth.positions), (truth.positions, rows))
    )
    if max(np.mean(apart_m <= _SAME_PLACE_M) for apart_m in (of_fixes_m, of_truth_m)) > _SHARED_BY_CHANCE:
        yield checks.FIXES_ARE_TRUTH.found()
    elif (apart_m := min(np.median(of_fixes_m), np.median(of_truth_m))) > _OTHER_FRAME_M:
        message = f"The fixes lie about {apart_m:.0f} m from the true positions."
        yield checks.FIXES_OTHER_FRAME.found(message, "Give both in one frame, or align the run.", severity="doubt")


def unplaced_waypoints(log: "LoadedLog", plan: "LoadedPlan | None") -> Iterator[Finding]:
    if log.truth_lat_lon is not None and plan is not None and plan.georeference is None:
        yield checks.WAYPOINTS_UNPLACED.found()


def unplaced_labels(session: Session, log: "LoadedLog", plan: "LoadedPlan | None") -> Iterator[Finding]:
    """The same for a session, once the log's waypoints are its labels."""
    origin = session.log and f"import:{Path(session.log.path).name}"
    if any(position.origin == origin for position in session.labels.positions):
        yield from unplaced_waypoints(log, plan)


def sealed_rooms_met(plan: "LoadedPlan | None", xy_m: Floats, floors: Floats | float | None) -> Iterator[Finding]:
    """One finding for each floor on which these places lie in a sealed room, or come to its door."""
    if plan is None:
        return
    on = np.broadcast_to(np.array(floors if plan.building else None, dtype=float), len(xy_m))
    for floor in np.unique(on):
        own_m = xy_m[np.isnan(on) if np.isnan(floor) else on == floor]
        if sealed := plan.sealed_near(own_m, None if np.isnan(floor) else int(floor)):
            yield sealed.finding


def sealed_rooms_in_the_way(
    plan: "LoadedPlan | None", start_xy_m: tuple[float, float] | None, start_floor: int | None, truth: Truth
) -> list[Finding]:
    """At the start, or else along the truth."""
    at_start = list(sealed_rooms_met(plan, np.reshape(start_xy_m or (), (-1, 2)), start_floor))
    if at_start or truth.positions is None:
        return at_start
    return list(sealed_rooms_met(plan, truth.positions[:, 1:], start_floor if truth.floors is None else truth.floors))
