"""Finding where the walker rose or sank, and telling stairs, lifts and escalators from doors, hills and weather."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Floats, runs_of
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.building.model import LinkKind
from pdrstudio.tracking.height.barometer import Altitude
from pdrstudio.tracking.height.checks import CLIMB_UNCONFIRMED, PRESSURE_JUMP

LOWEST_STOREY_M = 2.2

_SLOWEST_MPS = 0.07  # a storm moves the pressure by a tenth of this
_LEAST_RISE_M = 1.2
_COUNTING_ERROR = 0.12  # risers differ, and steps on landings are counted too
_LANDING_S, _LONG_LANDING_S = 5.0, 15.0
_RISE_PER_STEP_M = (0.085, 0.27)  # from the steepest ramp to the steepest stairs
_TWO_AT_A_TIME_M = 0.48
_ESCALATOR_MPS = (0.17, 0.5)  # upwards, from 0.4 m/s at 27° to 0.75 m/s at 35°, with some noise
_LIFT_DOORS_S = 4.5
_BOARDING_STEPS = 5
_SHORTEST_RIDE_S = 5.0
_CLOSE_FIT, _FAIR_FIT, _LOOSE_FIT = 0.35, 0.6, 0.8
_LONGEST_INERTIAL_S = 14.0
_SETTLING_S = 2.5
_CALM_S = 8.0


@dataclass(frozen=True)
class Climb:
    """Up or down, from one level stretch to the next.

    Attributes:
        error_share: By how much of itself the rise may be off.
        is_straight: Stairs on which a gyroscope saw no corner.
    """

    kind: LinkKind
    start_s: float
    end_s: float
    rise_m: float
    error_share: float = 0.02
    is_straight: bool = False


@dataclass(frozen=True)
class _Move:
    """A stretch over which the pressure moved one way, by its samples."""

    first: int
    last: int
    rise_m: float


def barometric_climbs(altitude: Altitude, step_time_s: Floats) -> tuple[Altitude, list[Climb], list[Finding]]:
    """Also gives the altitude, with its lag and the jumps that were no climbs taken out."""
    if not _moves(altitude):
        return altitude, [], []
    climbs, findings = [], []
    altitude = altitude.without_lag()
    moves, height_m = _moves(altitude), altitude.height_m.copy()
    causes = [
        _cause(altitude, move, step_time_s, _turns_straight_back(altitude, moves, index))
        for index, move in enumerate(moves)
    ]
    stairs = [
        move
        for move, cause in zip(moves, causes, strict=True)
        if cause in ("climb", "unconfirmed") and _kind(altitude, move, step_time_s) == "stairs"
    ]
    for move, own in zip(moves, causes, strict=True):
        span_s = (float(altitude.time_s[move.first]), float(altitude.time_s[move.last]))
        cause = "climb" if own in ("slope", "jump") and _is_flight_of(altitude, move, stairs, step_time_s) else own
        if cause in ("climb", "unconfirmed"):
            climbs.append(Climb(_kind(altitude, move, step_time_s), *span_s, move.rise_m))
        elif cause == "jump":
            height_m[move.last :] -= move.rise_m
            height_m[move.first : move.last] = height_m[move.last]
        if cause == "unconfirmed" and abs(move.rise_m) > LOWEST_STOREY_M:
            message = f"The pressure shows {move.rise_m:+.1f} m of height that the accelerometer does not confirm."
            findings.append(CLIMB_UNCONFIRMED.found(message, span_s=span_s))
        elif cause == "jump" and abs(move.rise_m) > LOWEST_STOREY_M:
            message = f"The pressure jumped by {move.rise_m:+.1f} m of height, unlike any climb, and this was ignored."
            findings.append(PRESSURE_JUMP.found(message, span_s=span_s))
    return replace(altitude, height_m=height_m), climbs, findings


def stair_climbs(step_time_s: Floats, height_m: Floats) -> list[Climb]:
    """From the heights of counted stair steps. Flights with only a landing between them are one climb."""
    rise_m = np.diff(height_m, prepend=0.0)
    on_stairs = np.flatnonzero(rise_m)
    is_apart = (np.diff(step_time_s[on_stairs]) > _LANDING_S) | (np.diff(np.sign(rise_m[on_stairs])) != 0)
    return [
        Climb(
            "stairs", step_time_s[steps[0]] - 0.5, step_time_s[steps[-1]], float(rise_m[steps].sum()), _COUNTING_ERROR
        )
        for steps in np.split(on_stairs, np.flatnonzero(is_apart) + 1)
        if abs(rise_m[steps].sum()) >= _LEAST_RISE_M
    ]


def _moves(altitude: Altitude) -> list[_Move]:
    steady_m, speed_mps = altitude.steady_m, altitude.speed_mps
    runs = sorted((a, b - 1, sign) for sign in (1, -1) for a, b in runs_of(sign * speed_mps > _SLOWEST_MPS).tolist())
    spans: list[tuple[int, int, int]] = []
    for first, last, sign in runs:
        if abs(steady_m[last] - steady_m[first]) < _LEAST_RISE_M / 2:
            continue
        follows = spans and spans[-1][2] == sign and first - spans[-1][1] < altitude.samples(_LANDING_S)
        if follows and _is_one_climb(altitude, spans[-1][:2], (first, last)):
            first = spans.pop()[0]
        spans.append((first, last, sign))
    edges = [0, *(edge for span in spans for edge in span[:2]), len(steady_m) - 1]
    reach = altitude.samples(_SETTLING_S)
    levels_m = [
        (steady_m[first : min(last, first + reach) + 1].mean(), steady_m[max(first, last - reach) : last + 1].mean())
        for first, last in zip(edges[::2], edges[1::2], strict=True)
    ]
    moves = [
        _Move(first, last, float(after[0] - before[1]))
        for (first, last, _), (before, after) in zip(spans, pairwise(levels_m), strict=True)
    ]
    return moves if any(abs(move.rise_m) >= _LEAST_RISE_M for move in moves) else []


def _is_one_climb(altitude: Altitude, *spans: tuple[int, int]) -> bool:
    """Flights go at much the same speed. A lift that stops for a moment has reached a floor."""
    speeds_mps = [np.abs(altitude.speed_mps[first : last + 1]).max() for first, last in spans]
    return bool(max(speeds_mps) < min(2.5 * min(speeds_mps), 0.7))


def _core(altitude: Altitude, move: _Move) -> Floats:
    """The times at which the move went at half its usual speed or more, which leaves out landings and smoothing."""
    part = slice(move.first, move.last + 1)
    speed_mps = np.abs(altitude.speed_mps[part])
    return altitude.time_s[part][speed_mps >= 0.5 * np.percentile(speed_mps, 85)]


def _moving_s(altitude: Altitude, move: _Move) -> float:
    return len(_core(altitude, move)) * altitude.interval_s


def _steps_while_moving(altitude: Altitude, move: _Move, step_time_s: Floats) -> int:
    core_s, half_s = _core(altitude, move), altitude.interval_s / 2
    return int(np.sum(np.searchsorted(step_time_s, core_s + half_s) - np.searchsorted(step_time_s, core_s - half_s)))


def _is_walking(altitude: Altitude, move: _Move, step_time_s: Floats) -> bool:
    return _steps_while_moving(altitude, move, step_time_s) > 0.8 * _moving_s(altitude, move)


def _cause(
    altitude: Altitude, move: _Move, step_time_s: Floats, turns_back: bool
) -> Literal["climb", "unconfirmed", "slope", "jump"]:
    """A move that the accelerometer does not confirm is still believed if it has the pace of stairs or of a ride."""
    rise_m, moving_s = abs(move.rise_m), _moving_s(altitude, move)
    if rise_m < _LEAST_RISE_M:
        return "slope"
    missing_s = np.ptp(altitude.time_s[[move.first, move.last]]) - (move.last - move.first) * altitude.interval_s
    if missing_s > _SHORTEST_RIDE_S:
        return "unconfirmed" if rise_m > LOWEST_STOREY_M + 0.1 * _SLOWEST_MPS * missing_s else "jump"
    is_walking = _is_walking(altitude, move, step_time_s)
    per_step_m = rise_m / max(1, _steps_while_moving(altitude, move, step_time_s))
    if is_walking and per_step_m < _RISE_PER_STEP_M[0]:
        return "slope"
    if not is_walking and (turns_back or rise_m < LOWEST_STOREY_M):
        return "jump"
    has_its_pace = per_step_m < _RISE_PER_STEP_M[1] if is_walking else rise_m / moving_s > _ESCALATOR_MPS[0]
    if moving_s < _SHORTEST_RIDE_S or not has_its_pace:
        # A phone that is being handled may match a quick move by chance, but hardly the calm around it too.
        is_flight = rise_m < LOWEST_STOREY_M
        misfit = _misfit(altitude, move, _SETTLING_S if is_flight else _CALM_S)
        return "jump" if misfit > _FAIR_FIT else "climb" if is_flight or misfit < _CLOSE_FIT else "unconfirmed"
    if moving_s > _LONGEST_INERTIAL_S or _misfit(altitude, move, _SETTLING_S) < _LOOSE_FIT:
        return "climb"
    return "unconfirmed" if rise_m > LOWEST_STOREY_M else "jump"


def _is_flight_of(altitude: Altitude, move: _Move, stairs: list[_Move], step_time_s: Floats) -> bool:
    """A part of a staircase may be too short to be believed alone. It is walked, and a landing away from the rest."""
    reach = altitude.samples(_LONG_LANDING_S)
    is_beside = any(
        other.rise_m * move.rise_m > 0 and max(other.first - move.last, move.first - other.last) < reach
        for other in stairs
    )
    return is_beside and abs(move.rise_m) < LOWEST_STOREY_M and _is_walking(altitude, move, step_time_s)


def _misfit(altitude: Altitude, move: _Move, reach_s: float) -> float:
    reach = altitude.samples(reach_s)
    return altitude.misfit(max(0, move.first - reach), move.last + reach)


def _kind(altitude: Altitude, move: _Move, step_time_s: Floats) -> LinkKind:
    """People walk straight onto an escalator and off it, and wait for a lift's doors."""
    rise_m, core_s = abs(move.rise_m), _core(altitude, move)
    if _is_walking(altitude, move, step_time_s):
        return "stairs" if rise_m / _steps_while_moving(altitude, move, step_time_s) < _TWO_AT_A_TIME_M else "escalator"
    if rise_m / _moving_s(altitude, move) > _ESCALATOR_MPS[1]:
        return "lift"
    steps_at_ends = np.sum(np.abs(step_time_s[:, None] - core_s[[0, -1]]) < _LIFT_DOORS_S, axis=0)
    return "escalator" if steps_at_ends.max() >= _BOARDING_STEPS else "lift"


def _turns_straight_back(altitude: Altitude, moves: list[_Move], index: int) -> bool:
    """A gust does, and no lift or escalator can."""
    return any(
        before.rise_m * after.rise_m < 0
        and min(abs(before.rise_m), abs(after.rise_m)) >= _LEAST_RISE_M
        and after.first - before.last < altitude.samples(1.0)
        for before, after in pairwise(moves[max(0, index - 1) : index + 2])
    )
