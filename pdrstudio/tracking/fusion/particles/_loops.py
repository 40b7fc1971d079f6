"""The compiled loops that the particle filters share.

None may use fastmath. With it, freshly compiled and cached code round differently, and one seed gives two tracks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.compiled import compiled
from pdrstudio.floorplan.lookup._grid_loops import crosses_wall
from pdrstudio.floorplan.lookup.packed import PackedGrid

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]

# The columns of an estimate. The last three are the shares of the particles that are behind a wall from it, that are
# over `ELSEWHERE_M` from it, and that crossed a wall in this step.
X, Y, SPREAD, HIDDEN, ELSEWHERE, CROSSED = range(6)
ELSEWHERE_M = 4.0
SIGHT_LINES = 12


class History(NamedTuple):
    """For each step and particle, before resampling: its position from the start, and its index in the step before."""

    xy_m: Singles
    weight: Singles
    hit_wall: Bools
    parent: Indices


def empty_history(steps: int, count: int) -> History:
    shape = (steps, count)
    xy_m = np.empty((steps, 2, count), np.float32)
    return History(xy_m, np.empty(shape, np.float32), np.empty(shape, np.bool_), np.empty(shape, np.int32))


@compiled()
def advance(grid: PackedGrid, xy_m: Floats, weight: Floats, east_m: Floats, north_m: Floats) -> Bools:
    """Moves every particle, zeroes the weight of the living ones that cross a wall, and says which those are."""
    hit = np.zeros(len(weight), np.bool_)
    for i in range(len(weight)):
        x, y = xy_m[i, 0], xy_m[i, 1]
        xy_m[i, 0], xy_m[i, 1] = x + east_m[i], y + north_m[i]
        if weight[i] > 0 and crosses_wall(grid, x, y, xy_m[i, 0], xy_m[i, 1]):
            weight[i], hit[i] = 0.0, True
    return hit


@compiled()
def has_room(grid: PackedGrid, xy_m: Floats, east_m: float, north_m: float) -> Bools:
    """Whether each point can go both ways along a vector without meeting a wall."""
    clear = np.empty(len(xy_m), np.bool_)
    for i in range(len(xy_m)):
        x, y = xy_m[i, 0], xy_m[i, 1]
        clear[i] = not (
            crosses_wall(grid, x, y, x + east_m, y + north_m) or crosses_wall(grid, x, y, x - east_m, y - north_m)
        )
    return clear


@compiled(_nrt=False, error_model="numpy")
def draw(weight: Floats | Singles, phase: float, drawn: Indices) -> None:
    """Systematic resampling: fills `drawn` with particles evenly spaced along the running total of the weights.

    `phase` is from 0 to 1. A particle of no weight is never drawn.
    """
    count, whole, total, last = len(drawn), 0.0, 0.0, len(weight) - 1
    while last > 0 and weight[last] == 0:
        last -= 1
    for i in range(len(weight)):
        whole += weight[i]
    drawn[:], per_weight = 0, count / whole
    # Each particle marks where its copies end; a running maximum then fills them in, with no branch to mispredict.
    for i in range(last):
        total += weight[i]
        end = int(np.ceil(total * per_weight - phase))
        if end < count:
            drawn[end] = i + 1
    for k in range(1, count):
        drawn[k] = max(drawn[k], drawn[k - 1])


@compiled()
def live_estimates(grid: PackedGrid, start_m: Floats, history: History, sample: int) -> Floats:
    """Estimates, each from the particles as they stood at that step."""
    estimates = np.empty((len(history.parent), CROSSED))
    chosen = np.empty(sample, np.int32)
    for step in range(len(estimates)):
        draw(history.weight[step], 0.5, chosen)
        _summarise(grid, start_m, history.xy_m[step], chosen, estimates[step])
    return estimates


@compiled()
def smoothed_estimates(grid: PackedGrid, start_m: Floats, history: History, chosen: Indices) -> Floats:
    """The same from the ancestors of `chosen`, and the share of those that crossed a wall.

    `chosen` is left holding the ancestors in the step before this history.
    """
    estimates = np.zeros((len(history.parent), CROSSED + 1))
    for step in range(len(estimates) - 1, -1, -1):
        _summarise(grid, start_m, history.xy_m[step], chosen, estimates[step])
        for k in range(len(chosen)):
            estimates[step, CROSSED] += history.hit_wall[step, chosen[k]] / len(chosen)
            chosen[k] = history.parent[step, chosen[k]]
    return estimates


@compiled(error_model="numpy")
def _summarise(grid: PackedGrid, start_m: Floats, xy_m: Singles, chosen: Indices, estimate: Floats) -> None:
    """The geometric median, or the nearest particle where walls hide it from most; and the RMS distance from it."""
    xs, ys = xy_m[0][chosen], xy_m[1][chosen]
    x, y = np.float32(xs.mean()), np.float32(ys.mean())
    for _ in range(4):
        sum_x = sum_y = total = np.float32(0)
        for k in range(len(xs)):
            pull = np.float32(1) / np.sqrt((xs[k] - x) * (xs[k] - x) + (ys[k] - y) * (ys[k] - y) + np.float32(0.5))
            sum_x, sum_y, total = sum_x + pull * xs[k], sum_y + pull * ys[k], total + pull
        x, y = sum_x / total, sum_y / total
    hidden = 0
    for line in range(SIGHT_LINES):
        k = (2 * line + 1) * len(xs) // (2 * SIGHT_LINES)
        hidden += crosses_wall(grid, start_m[X] + x, start_m[Y] + y, start_m[X] + xs[k], start_m[Y] + ys[k])
    if 2 * hidden > SIGHT_LINES:
        nearest = np.argmin((xs - x) ** 2 + (ys - y) ** 2)
        x, y = xs[nearest], ys[nearest]
    estimate[X], estimate[Y], estimate[HIDDEN] = x, y, hidden / SIGHT_LINES
    away_m2 = (xs - x) ** 2 + (ys - y) ** 2
    estimate[SPREAD], estimate[ELSEWHERE] = np.sqrt(away_m2.mean()), (away_m2 > ELSEWHERE_M**2).mean()
