"""A walk's fixes on the log's clock and in the map's frame. Fixes that are clearly on another are not used."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.findings import Finding
from pdrstudio.recording.location import ACCURACY_PER_SD
from pdrstudio.recording.tabular.units import UNIX_TIMES_S
from pdrstudio.runs.checks import FIXES_OTHER_CLOCK, FIXES_OTHER_FRAME
from pdrstudio.runs.inputs.fix_files import GivenFixes, read_fixes
from pdrstudio.runs.inputs.mismatches import is_beyond_plan
from pdrstudio.session.document import Gnss
from pdrstudio.session.gnss import gnss_of, placed_m
from pdrstudio.tracking.fixes import Fixes

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog

_PER_SECOND = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_LOG_MARGIN_S = 1.0
_SLOWEST_USUAL_INTERVAL_S = 10.0
_WIDEST_WALK_DEG = 0.05
_FIRST_FIXES = 5
_FASTEST_WALK_MPS = 2.0
_WORST_FIX_M = 50.0


def load_fixes(
    source: Path | Gnss,
    log: "LoadedLog",
    log_path: Path,
    plan: "LoadedPlan | None",
    start_xy_m: tuple[float, float] | None = None,
    start_time_s: float | None = None,
) -> tuple[Fixes | None, list[Finding]]:
    """Where the fixes are None, a finding says why."""
    given = read_fixes(source) if isinstance(source, Path) else _of_log(log, log_path)
    fixes, findings = _on_the_clock(given.fixes, log)
    findings += given.findings
    if fixes is None:
        return None, findings
    if not given.is_degrees and _look_like_degrees(fixes.xy_m):
        message = "The fixes' x and y hardly change, as degrees would, so they were not used."
        return None, [*findings, FIXES_OTHER_FRAME.found(message, "If they are degrees, name the columns lat and lon.")]
    xy_m, swapped_m = (
        placed_m(each, log, plan) if given.is_degrees else each for each in (fixes.xy_m, fixes.xy_m[:, ::-1])
    )
    if xy_m is None or swapped_m is None:
        message = "The fixes are latitudes and longitudes, and the plan has no georeference, so they were not used."
        fix = "Give points A and B in the plan's settings, or leave the plan out."
        return None, [*findings, FIXES_OTHER_FRAME.found(message, fix)]
    since_start_s = np.abs(fixes.time_s - (log.recording.time_s[0] if start_time_s is None else start_time_s))

    def off_the_map(points_m: Floats) -> Finding | None:
        return _off_the_plan(points_m, plan) or _off_the_start(points_m, since_start_s, start_xy_m)

    if finding := off_the_map(xy_m):
        if not off_the_map(swapped_m):
            message = "The fixes fit the plan or the start only with their axes swapped, so they were not used."
            finding = FIXES_OTHER_FRAME.found(message, "Swap the names of those two columns.")
        findings.append(finding)
        if finding.severity == "wrong":
            return None, findings
    return dataclasses.replace(fixes, xy_m=xy_m), findings


def _look_like_degrees(xy: Floats) -> bool:
    return bool(np.abs(xy).max() <= 180 and 0 < np.ptp(xy, axis=0).max() < _WIDEST_WALK_DEG)


def _of_log(log: "LoadedLog", path: Path) -> GivenFixes:
    gnss = gnss_of(log, path)
    floor = np.full(len(gnss.time_s), np.nan)
    return GivenFixes(Fixes(gnss.time_s, gnss.lat_lon_deg, gnss.accuracy_m / ACCURACY_PER_SD, floor), is_degrees=True)


def _on_the_clock(fixes: Fixes, log: "LoadedLog") -> tuple[Fixes | None, list[Finding]]:
    """The fixes that fall within the log, with Unix times converted to its clock."""
    first_s, last_s = log.recording.time_s[[0, -1]].tolist()

    def is_during(time_s: Floats) -> Bools:
        return (first_s - _LOG_MARGIN_S <= time_s) & (time_s <= last_s + _LOG_MARGIN_S)

    given, inside = fixes.time_s, is_during(fixes.time_s)
    if inside.mean() >= 0.5:
        return fixes.select(inside), []
    cause = f"The fixes run from {given[0]:.1f} to {given[-1]:.1f}, and the log from {first_s:.1f} to {last_s:.1f} s."
    # Counted from zero, the first few times in milliseconds fall within the log. Their intervals are then too long.
    may_be_finer = not inside.any() or np.median(np.diff(given)) > _SLOWEST_USUAL_INTERVAL_S
    for unit, per_second in _PER_SECOND.items() if may_be_finer else ():
        time_s = given / per_second
        is_unix = UNIX_TIMES_S[0] < np.median(time_s) < UNIX_TIMES_S[1]
        if is_unix and log.wall_clock_s is not None and not UNIX_TIMES_S[0] < first_s:
            time_s = np.array([log.log_time_of(each) for each in time_s.tolist()])
            if is_during(time_s).any():
                return dataclasses.replace(fixes, time_s=time_s).select(is_during(time_s)), []
            cause = f"The fixes' times are Unix time in {unit}, of another moment than the log's."
        elif is_during(time_s).mean() >= 0.5 and np.ptp(time_s) >= min(np.ptp(given), (last_s - first_s) / 10):
            return None, [FIXES_OTHER_CLOCK.found(f"The fixes' times seem to be {unit}, so they were not used.")]
        elif is_unix and log.wall_clock_s is None:
            cause = f"The fixes' times are Unix time in {unit}, and the log does not know the real time."
    if not inside.any():
        return None, [FIXES_OTHER_CLOCK.found(f"{cause} None was used.")]
    message = f"{cause} Only {inside.sum()} of {len(inside)} fall in it."
    return fixes.select(inside), [FIXES_OTHER_CLOCK.found(message, severity="doubt")]


def _off_the_plan(xy_m: Floats, plan: "LoadedPlan | None") -> Finding | None:
    """A walk may start outside the building, so the fixes are used if any of them is on the plan."""
    if plan is None:
        return None
    floors = [floor.plan for floor in plan.building.floors if floor.plan] if plan.building else [plan.plan]
    is_beyond = np.all([is_beyond_plan(xy_m, floor) for floor in floors], axis=0)
    if is_beyond.all():
        return FIXES_OTHER_FRAME.found("Every fix lies far outside the plan, so none was used.")
    message = f"{is_beyond.sum()} of {len(xy_m)} fixes lie far outside the plan."
    return FIXES_OTHER_FRAME.found(message, severity="doubt") if is_beyond.mean() > 0.5 else None


def _off_the_start(xy_m: Floats, since_start_s: Floats, start_xy_m: tuple[float, float] | None) -> Finding | None:
    if start_xy_m is None:
        return None
    first = np.argsort(since_start_s)[:_FIRST_FIXES]
    away_m = np.hypot(*(xy_m[first] - start_xy_m).T)
    if (away_m - _FASTEST_WALK_MPS * since_start_s[first]).min() < _WORST_FIX_M:
        return None
    message = f"The first fixes lie {away_m.min():.0f} m or more from the start."
    return FIXES_OTHER_FRAME.found(message, "Give both in the same frame, or leave the start out.", severity="doubt")
