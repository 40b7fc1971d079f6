"""Tying the steps to the map: which way they set off, and from where when nobody said."""

import dataclasses
from typing import TYPE_CHECKING, Literal

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.fusion.fix_fit import fit_fixes
from pdrstudio.tracking.heading.geomagnetism import declination_rad
from pdrstudio.tracking.stages import DeadReckoning, Headings
from pdrstudio.tracking.track import RADIUS95_PER_SD

if TYPE_CHECKING:
    from pdrstudio.tracking.pipeline import Walk

START_HEADING_STEPS, START_FLOOR_FIXES = 5, 5
GIVEN_START_SD_M = 0.5


def onto_map(
    headings: Headings, tracked: Bools, walk: "Walk", plan: FloorPlan | None
) -> tuple[Headings, Literal["compass", "start", "assumed"]]:
    """A start heading that the user gave outranks the compass."""
    source: Literal["compass", "start", "assumed"]
    hypotheses_rad = headings.stories_rad
    if headings.reference == "north" and walk.start_heading_deg is None:
        turn_rad = _compass_offset_rad(headings, walk, plan) + (plan.north_rad if plan else 0.0)
        source = "compass"
    else:
        first = np.flatnonzero(tracked)
        turn_rad = np.radians(walk.start_heading_deg or 0.0)
        if len(first):
            turn_rad -= start_heading_rad(headings.heading_rad[first])
            hypotheses_rad = None if hypotheses_rad is None else hypotheses_rad - hypotheses_rad[first[0]]
        source = "assumed" if walk.start_heading_deg is None else "start"
    heading_rad = wrap_rad(headings.heading_rad + turn_rad)
    return dataclasses.replace(headings, heading_rad=heading_rad, stories_rad=hypotheses_rad), source


def start_heading_rad(heading_rad: Floats) -> float:
    """One step sways too much, and the first are unsettled, so the median of several stands for the start heading."""
    return float(np.median(np.unwrap(heading_rad[:START_HEADING_STEPS])))


def _compass_offset_rad(headings: Headings, walk: "Walk", plan: FloorPlan | None) -> float:
    """From magnetic to true north. An offset that a profile measured has the declination in it."""
    location_deg = (plan and plan.location_deg) or walk.recording.location_deg
    if walk.profile.north_offset_deg or location_deg is None or not headings.is_magnetic:
        return np.radians(walk.profile.north_offset_deg)
    return declination_rad(*location_deg, walk.year)


def middle_m(plan: FloorPlan | None) -> tuple[float, float]:
    x_m, y_m = (0.0, 0.0) if plan is None or len(plan.walls_m) == 0 else plan.walls_m[:, :2].mean(axis=0).tolist()
    return x_m, y_m


def with_fixes_from(start_time_s: float, walk: "Walk") -> "Walk":
    """The first of them also tell a start floor that nobody gave."""
    if walk.fixes is None:
        return walk
    fixes = walk.fixes.select((walk.fixes.time_s >= start_time_s) & (walk.fixes.time_s <= walk.recording.time_s[-1]))
    floors = np.sort(fixes.floor[np.isfinite(fixes.floor)][:START_FLOOR_FIXES])
    floor = int(floors[len(floors) // 2]) if walk.start_floor is None and len(floors) else walk.start_floor
    return dataclasses.replace(walk, fixes=fixes if len(fixes.time_s) else None, start_floor=floor)


def fitted_to(fixes: Fixes, reckoning: DeadReckoning, can_reckon: bool) -> DeadReckoning:
    """Every method takes from the fixes a start that nobody gave."""
    if not can_reckon:
        x_m, y_m = reckoning.start_xy_m if reckoning.is_start_known else fixes.xy_m[0].tolist()
        return dataclasses.replace(reckoning, start_xy_m=(x_m, y_m))
    start_sd_m = max(reckoning.start_radius95_m / RADIUS95_PER_SD, GIVEN_START_SD_M)
    fit = fit_fixes(reckoning, fixes, start_sd_m if reckoning.is_start_known else None)
    if reckoning.is_start_known:
        return dataclasses.replace(reckoning, fix_fit=fit)
    radius_m = RADIUS95_PER_SD * fit.start_sd_m
    return dataclasses.replace(reckoning, fix_fit=fit, start_xy_m=fit.start_xy_m, start_radius95_m=radius_m)
