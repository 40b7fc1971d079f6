"""Cutting a walk at its changes of floor, so that each part meets its own plan."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.height.model import FloorChange
from pdrstudio.tracking.stages import DeadReckoning, Fusion, Positions

# A drawing may show a lift's door shut, and the first step off an escalator carries the last of the ride.
STEPS_OFF = {"stairs": 0, "escalator": 1, "lift": 3}


@dataclass(frozen=True, eq=False)
class Stretch:
    """Tracked steps on one floor, or those of a `change` on the way to it, which meet no plan and may be none."""

    steps: slice
    floor: int
    plan: FloorPlan | None
    change: FloorChange | None = None

    @property
    def is_empty(self) -> bool:
        return self.steps.start == self.steps.stop


def stretches_of(reckoning: DeadReckoning) -> list[Stretch]:
    """A plan that is not part of a building is that of the start's floor alone."""
    time_s, building = reckoning.time_s, reckoning.building

    def stay(first: int, end: int, floor: int) -> Stretch:
        elsewhere = building.plan_of(floor) if building else None
        return Stretch(slice(first, end), floor, reckoning.plan if floor == reckoning.start_floor else elsewhere)

    stretches, done, floor = [], 0, reckoning.start_floor
    for change in reckoning.heights.changes:
        first, end = np.searchsorted(time_s, [change.start_s, change.end_s])
        end += STEPS_OFF[change.kind]
        first, end = np.clip([first, end], done, len(time_s)).tolist()
        stretches += [stay(done, first, floor), Stretch(slice(first, end), change.to_floor, None, change)]
        done, floor = end, change.to_floor
    return [*stretches, stay(done, len(time_s), floor)]


def fuse_over_floors(fusion: Fusion, reckoning: DeadReckoning) -> Positions:
    stretches = [stretch for stretch in stretches_of(reckoning) if not stretch.is_empty]
    has_plans = reckoning.plan is not None or reckoning.building is not None
    if getattr(fusion, "follows_floors", False) or not has_plans or not reckoning.heights.changes:
        positions = fusion.fuse(reckoning)
    else:
        positions = _joined(list(_floor_by_floor(fusion, reckoning, stretches)))
    missing = tuple(_missing_plans(reckoning, stretches)) if has_plans else ()
    return dataclasses.replace(positions, findings=positions.findings + missing)


def _floor_by_floor(fusion: Fusion, reckoning: DeadReckoning, stretches: list[Stretch]) -> Iterator[Positions]:
    """Each part starts where the one before ended."""
    steps, start_xy_m = np.flatnonzero(reckoning.tracked), reckoning.start_xy_m
    for stretch in stretches:
        tracked = np.zeros_like(reckoning.tracked)
        tracked[steps[stretch.steps]] = True
        part = dataclasses.replace(reckoning, tracked=tracked, start_xy_m=start_xy_m, plan=stretch.plan)
        positions = fusion.fuse(part)
        if stretch.change is not None:
            # An algorithm with a length model of its own would not know of an escalator.
            positions = dataclasses.replace(positions, live_xy_m=part.raw_xy_m, smoothed_xy_m=None)
        shift_m = np.subtract(start_xy_m, reckoning.start_xy_m, dtype=np.float32)
        yield dataclasses.replace(
            positions,
            clouds=tuple(dataclasses.replace(cloud, xy_m=cloud.xy_m + shift_m) for cloud in positions.clouds),
            length_m=part.length_m if positions.length_m is None else positions.length_m,
            heading_rad=part.heading_rad if positions.heading_rad is None else positions.heading_rad,
        )
        start_xy_m = tuple(positions.best_xy_m[-1])


def _joined(parts: list[Positions]) -> Positions:
    def column(name: str, stand_in: str | None = None) -> Floats | None:
        if all(getattr(part, name) is None for part in parts):
            return None
        found = [
            getattr(part, stand_in or name) if getattr(part, name) is None else getattr(part, name) for part in parts
        ]
        unknown = [np.full(len(part.live_xy_m), np.nan) for part in parts]
        return np.concatenate([gap if values is None else values for values, gap in zip(found, unknown, strict=True)])

    def chained(name: str) -> tuple:
        return tuple(dict.fromkeys(item for part in parts for item in getattr(part, name)))

    return Positions(
        live_xy_m=np.vstack([part.live_xy_m for part in parts]),
        live_radius95_m=column("live_radius95_m"),
        smoothed_xy_m=column("smoothed_xy_m", "live_xy_m"),
        smoothed_radius95_m=column("smoothed_radius95_m", "live_radius95_m"),
        length_m=column("length_m"),
        heading_rad=column("heading_rad"),
        clouds=chained("clouds"),
        events=chained("events"),
        learned=max(parts, key=lambda part: len(part.live_xy_m) * bool(part.learned)).learned,
        traces=chained("traces"),
        findings=chained("findings"),
    )


def _missing_plans(reckoning: DeadReckoning, stretches: list[Stretch]) -> Iterator[Finding]:
    for stretch in stretches:
        if stretch.plan is None and stretch.change is None:
            time_s = reckoning.time_s[stretch.steps]
            message = f"Floor {stretch.floor} has no plan, so its {len(time_s)} steps are tracked without walls."
            yield checks.FLOOR_WITHOUT_PLAN.found(message, span_s=time_s[[0, -1]], subject=f"floor {stretch.floor}")
