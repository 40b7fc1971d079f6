"""From a walk's climbs and level stretches to the height and floor of each step."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.building.model import Building
from pdrstudio.tracking.height import checks
from pdrstudio.tracking.height.barometer import altitude_of, is_coarse
from pdrstudio.tracking.height.climbs import LOWEST_STOREY_M, Climb, barometric_climbs, stair_climbs
from pdrstudio.tracking.height.findings import storey_findings, unlisted_floor_findings
from pdrstudio.tracking.height.model import FloorChange, Heights
from pdrstudio.tracking.height.slopes import ground_m, slopes_in
from pdrstudio.tracking.height.storeys import Storeys, storeys_of
from pdrstudio.tracking.stages import Gait, Motion
from pdrstudio.tracking.track import Trace

RISER_M = 0.17
TREAD_M = 0.3
ESCALATOR_SLOPE = np.tan(np.radians(30))

_LONGEST_LANDING_S = 25.0
_CORNER_RAD = np.radians(70)


def estimate_heights(gait: Gait, start_time_s: float, start_floor: int | None, building: Building | None) -> Heights:
    """With no `start_floor`, the walk starts on the building's ground floor, or on floor 0."""
    step_time_s = gait.steps.time_s
    if start_floor is None and building is not None:
        start_floor = building.ground.number
    if (as_read := altitude_of(gait.motion)) is not None:
        altitude, climbs, findings = barometric_climbs(as_read, step_time_s)
        time_s, measured_m = altitude.time_s, altitude.steady_m
        if np.ptp(as_read.steady_m) > LOWEST_STOREY_M and is_coarse(gait.motion.signals, as_read):
            findings.append(checks.COARSE_PRESSURE.found())
    elif (counted_m := _counted_height_m(gait)) is not None:
        altitude, time_s, measured_m = None, step_time_s, counted_m
        climbs, findings = stair_climbs(time_s, measured_m), [checks.HEIGHT_FROM_STEPS.found()]
    else:
        return Heights(floor=None if start_floor is None else np.full(len(step_time_s), start_floor))
    findings = [finding for finding in findings if finding.end_s is None or finding.end_s > start_time_s]
    climbs = [_with_shape(climb, gait.motion) for climb in _after(start_time_s, climbs, time_s, measured_m)]
    slopes = slopes_in(altitude, _stretches_s(climbs, start_time_s, time_s[-1]), step_time_s) if altitude else []
    if building is not None and building.has_heights:
        climbs, slopes = sorted(climbs + slopes, key=lambda climb: climb.start_s), []

    stretches_s = _stretches_s(climbs, start_time_s, time_s[-1])
    # A log that ends on the stairs does not end on a floor.
    is_stay = np.append(np.ones(len(climbs), bool), altitude is None or np.ptp(stretches_s[-1]) > 0.3)
    storeys = storeys_of(climbs, is_stay, start_floor or 0, building)
    height_m = _height_m(time_s, measured_m, climbs, storeys.levels_m)
    is_tracked = step_time_s > start_time_s
    floor = storeys.floor_at(np.interp(step_time_s, time_s, height_m) * is_tracked)
    changes = _floor_changes(climbs, storeys)
    findings += storey_findings(storeys, stretches_s, step_time_s, building)
    findings += unlisted_floor_findings(changes, floor, step_time_s)
    traces: tuple[Trace, ...] = ()
    if as_read is not None and altitude is not None:
        height_m += ground_m(altitude, stretches_s, slopes)
        read_m = as_read.height_m - np.interp(start_time_s, time_s, as_read.steady_m)
        traces = (Trace("Height", "barometer", "m", time_s, read_m), Trace("Height", "height", "m", time_s, height_m))
    at_steps_m = np.where(is_tracked, np.interp(step_time_s, time_s, height_m), 0.0)
    return Heights(at_steps_m, floor, changes, *_carried(climbs, step_time_s), traces, tuple(findings))


def _stretches_s(climbs: list[Climb], start_s: float, end_s: float) -> Floats:
    """The start and end of the level stretch before each climb, and of the one after the last."""
    return np.reshape([start_s, *(edge for climb in climbs for edge in (climb.start_s, climb.end_s)), end_s], (-1, 2))


def _counted_height_m(gait: Gait) -> Floats | None:
    """A context algorithm may count the height itself. None where no step was on stairs."""
    activity, height_m = gait.context.activity, gait.context.height_m
    if height_m is None:
        height_m = RISER_M * np.cumsum((activity == "stairs_up").astype(float) - (activity == "stairs_down"))
    return height_m if height_m.any() else None


def _after(start_time_s: float, climbs: list[Climb], time_s: Floats, measured_m: Floats) -> list[Climb]:
    def rest_of(climb: Climb) -> Climb:
        if climb.start_s >= start_time_s:
            return climb
        rise_m = np.diff(np.interp([start_time_s, climb.end_s], time_s, measured_m))[0]
        return replace(climb, start_s=start_time_s, rise_m=float(rise_m))

    return [rest_of(climb) for climb in climbs if climb.end_s > start_time_s]


def _with_shape(climb: Climb, motion: Motion) -> Climb:
    signals = motion.signals
    if climb.kind != "stairs" or signals.gyroscope_radps is None:
        return climb
    # People turn onto a flight and off it, so its ends are left out.
    part = slice(*signals.index_at(np.array([0.85, 0.15]) * climb.start_s + np.array([0.15, 0.85]) * climb.end_s))
    yaw_rad = np.cumsum(np.einsum("ij,ij->i", signals.gyroscope_radps[part], motion.up[part])) / signals.rate_hz
    return replace(climb, is_straight=bool(len(yaw_rad) and np.ptp(yaw_rad) < _CORNER_RAD))


def _height_m(time_s: Floats, measured_m: Floats, climbs: list[Climb], levels_m: Floats) -> Floats:
    """Level between the climbs. Each climb keeps its measured shape, stretched to join its two levels."""
    height_m = np.zeros(len(time_s))
    for climb, (from_m, to_m) in zip(climbs, pairwise(levels_m), strict=True):
        first, last = np.searchsorted(time_s, [climb.start_s, climb.end_s])
        risen_m = np.maximum.accumulate(np.sign(climb.rise_m) * measured_m[max(0, first - 1) : last + 1])
        share = (risen_m - risen_m[0]) / max(np.ptp(risen_m), 1e-9)
        height_m[first:last] = from_m + (to_m - from_m) * share[min(1, first) :][: last - first]
        height_m[last:] = to_m
    return height_m


def _floor_changes(climbs: list[Climb], storeys: Storeys) -> tuple[FloorChange, ...]:
    """Climbs with only a landing between them are one change."""
    floors = storeys.floor_at(storeys.levels_m).tolist()
    changes, first = [], 0
    for index, climb in enumerate(climbs):
        goes_on = index + 1 < len(climbs) and climbs[index + 1].start_s - climb.end_s < _LONGEST_LANDING_S
        if storeys.on_floor[index + 1] or not goes_on:
            if floors[first] != floors[index + 1]:
                rise_m = float(storeys.levels_m[index + 1] - storeys.levels_m[first])
                span_s = (float(climbs[first].start_s), float(climb.end_s))
                changes.append(FloorChange(climb.kind, *span_s, floors[first], floors[index + 1], rise_m))
            first = index + 1
    return tuple(changes)


def _carried(climbs: list[Climb], step_time_s: Floats) -> tuple[Floats | None, Ints | None]:
    """An escalator's run is known from its rise. It goes the way of the last step onto it."""
    rides = [climb for climb in climbs if climb.kind == "escalator"]
    if not rides:
        return None, None
    carried_m, like = np.zeros(len(step_time_s)), np.arange(len(step_time_s))
    for ride in rides:
        first, last = np.searchsorted(step_time_s, [ride.start_s, ride.end_s])
        run_m = max(0.0, abs(ride.rise_m) / ESCALATOR_SLOPE - TREAD_M * max(0, last - first - 4))
        steps = np.arange(first, min(last + 1, len(step_time_s)))
        shares = np.diff(np.minimum(step_time_s[steps], ride.end_s), prepend=ride.start_s) / (ride.end_s - ride.start_s)
        carried_m[steps] += run_m * shares
        like[steps] = max(0, first - 1)
    return carried_m, like
