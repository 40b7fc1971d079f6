"""True positions at every step, and the step lengths that follow from them."""

from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.session.edits import SAME_MOMENT_S
from pdrstudio.session.labels import LabelSet, PositionLabel
from pdrstudio.session.route import points_along

USUAL_STEP_S = 0.55
PAUSE_STEPS = 1.6  # a step that takes this many usual ones began with standing still


def positions_at_steps(labels: LabelSet) -> Floats:
    """Rows of x, y for each heel strike; NaN where the labels cannot tell.

    Between two labelled positions every step is taken to be equally long, so a pause does not move the walker. The
    path between them follows the route where both are distances along it, and is straight otherwise. Between two floors
    it is unknown, since no stairs are straight.
    """
    step_times_s = np.array([step.time_s for step in labels.steps])
    xy_m = np.full((len(step_times_s), 2), np.nan)
    if not len(step_times_s) or not labels.positions:
        return xy_m
    times_s = np.array([position.time_s for position in labels.positions])
    walked = _steps_walked(step_times_s, times_s)
    first = np.searchsorted(step_times_s, times_s - SAME_MOMENT_S)
    after = np.searchsorted(step_times_s, times_s + SAME_MOMENT_S)
    for index, (start, end) in enumerate(pairwise(labels.positions)):
        between = np.arange(after[index], first[index + 1])
        changes_floor = None not in (start.floor, end.floor) and start.floor != end.floor
        if len(between) and not changes_floor and walked[index + 1] > walked[index]:
            fractions = (between - walked[index]) / (walked[index + 1] - walked[index])
            xy_m[between] = _between(labels, start, end, fractions)
    for index, position in enumerate(labels.positions):
        xy_m[first[index] : after[index]] = position.x_m, position.y_m
    return xy_m


def step_lengths_m(labels: LabelSet) -> Floats:
    """For each heel strike, the distance from the one before; NaN where either position is unknown.

    It is also NaN after an interval that is left out, which may hold any number of steps.
    """
    lengths_m = np.linalg.norm(np.diff(positions_at_steps(labels), axis=0, prepend=np.nan), axis=1)
    ends_s = [interval.end_s for interval in labels.intervals if interval.kind == "left_out"]
    after = np.searchsorted([step.time_s for step in labels.steps], np.subtract(ends_s, SAME_MOMENT_S))
    lengths_m[after[after < len(lengths_m)]] = np.nan
    return lengths_m


def floors_at_steps(labels: LabelSet) -> Floats:
    """For each heel strike, the floor of the positions on both sides of it; NaN where they differ or have none."""
    times_s = np.array([position.time_s for position in labels.positions])
    floors = np.array([np.nan, *(np.nan if each.floor is None else each.floor for each in labels.positions), np.nan])
    step_times_s = np.array([step.time_s for step in labels.steps])
    before = floors[np.searchsorted(times_s, step_times_s + SAME_MOMENT_S)]
    after = floors[np.searchsorted(times_s, step_times_s - SAME_MOMENT_S) + 1]
    return np.where(before == after, before, np.nan)


def _steps_walked(step_times_s: Floats, at_s: Floats) -> Floats:
    """The fractional step count at `at_s`. It is i at heel strike i, and constant during a pause."""
    intervals_s = np.diff(step_times_s, prepend=-np.inf)
    usual_s = float(np.median(intervals_s[1:])) if len(step_times_s) > 2 else USUAL_STEP_S
    durations_s = np.where(intervals_s > PAUSE_STEPS * usual_s, usual_s, intervals_s)
    count = np.arange(len(step_times_s))
    knots_s = np.column_stack([step_times_s - durations_s, step_times_s]).ravel()
    return np.interp(at_s, np.maximum.accumulate(knots_s), np.column_stack([count - 1, count]).ravel())


def _between(labels: LabelSet, start: PositionLabel, end: PositionLabel, fractions: Floats) -> Floats:
    if start.along_route_m is not None and end.along_route_m is not None and len(labels.route_m) > 1:
        return points_along(labels.route_m, start.along_route_m + fractions * (end.along_route_m - start.along_route_m))
    start_m, end_m = np.array([start.x_m, start.y_m]), np.array([end.x_m, end.y_m])
    return start_m + fractions[:, None] * (end_m - start_m)
