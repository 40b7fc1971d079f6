"""The compiled loops of the default particle filter. Positions are relative to the start.

None may use fastmath. With it, freshly compiled and cached code round differently, and one seed gives two tracks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.compiled import compiled
from pdrstudio.floorplan.lookup._grid_loops import crosses_wall
from pdrstudio.floorplan.lookup.packed import PackedGrid
from pdrstudio.tracking.fusion.particles._loops import History, Singles, draw
from pdrstudio.tracking.fusion.soft_walls.wall_field import OPEN, STAIRS, WallField

# What a particle carries. Its credit falls with each wall that it has crossed, and weighs on every later step.
# Its heading is off by a bias, which a compass wears down, and by an offset, which follows one of the heading's
# hypotheses. No wall is nearer than its clearance.
X, Y, BIAS, SCALE, CREDIT, HYPOTHESIS, OFFSET, CLEAR = range(8)
# The columns of a step.
LENGTH, HEADING, POSITION_SD, BIAS_KEPT, BIAS_SD, SCALE_KEPT, SCALE_SD, ALIGNMENT, OPENNESS = range(9)
FIX_X, FIX_Y, FIX_SD, FIX_POWER = range(9, 13)

FIX_DEGREES_OF_FREEDOM = 4.0
STAIR_TREAD_M = 0.3
SIDESTEP_M = 0.45
ALIGNMENT_TOLL = 0.35  # only near walls is there a reward for following them, which unchecked draws a track there


class World(NamedTuple):
    """What stays the same on one floor. `noise` is a table of normal draws that each step reads from a new place."""

    start_x_m: float
    start_y_m: float
    wall_weight: float
    trespass_weight: float
    sidestep_weight: float
    closed_room_weight: float
    long_step_reward: float
    start_room: float
    noise: Singles


@compiled(error_model="numpy")
def run_steps(
    grid: PackedGrid,
    field: WallField,
    world: World,
    steps: Floats,
    hypothesis_turns: Singles,
    draws: Floats,
    particles: Singles,
    weight: Singles,
    history: History,
    fit: Floats,
) -> None:
    """Resamples where needed, then moves and weighs the particles, for each step.

    `fit` is filled with the share of the weight that each step left.
    """
    count = len(weight)
    spare, around = np.empty_like(particles), np.empty((4, count), np.float32)
    listed = np.empty(count + 1, np.uint32)
    for step in range(len(steps)):
        parent = history.parent[step]
        if _effective_count(weight) < 0.6 * count:
            _resample(particles, weight, draws[step, 0], parent, spare)
        else:
            for i in range(count):
                parent[i] = i
        moved = history.xy_m[step]
        for i in range(count):
            particles[OFFSET, i] += hypothesis_turns[step, np.uint32(particles[HYPOTHESIS, i])]
        _move(steps[step], world.noise, draws[step], particles, moved, spare)
        near = listed[: _look_around(field, world, particles, moved, around, listed)]
        blocked = _meet_walls(grid, world, near, particles, moved, spare, weight, history.hit_wall[step])
        fit[step] = _weigh(world, steps[step], around, blocked, particles, moved, spare, weight)
        if steps[step, FIX_POWER] > 0:
            _measure(steps[step], moved, weight)
        for i in range(count):
            history.weight[step, i] = weight[i]


@compiled(error_model="numpy")
def _effective_count(weight: Singles) -> float:
    squares = np.float32(0)
    for i in range(len(weight)):
        squares += weight[i] * weight[i]
    return 1 / float(squares)


@compiled(error_model="numpy")
def _resample(particles: Singles, weight: Singles, phase: float, parent: NDArray[np.int32], spare: Singles) -> None:
    """Draws by the root of the weight and keeps the other root, so that unlikely routes live on until disproved."""
    root = spare[0]
    for i in range(len(weight)):
        root[i] = np.sqrt(weight[i])
    draw(root, phase, parent)
    total = np.float32(0)
    for i in range(len(weight)):
        weight[i] = root[np.uint32(parent[i])]
        total += weight[i]
    for i in range(len(weight)):
        weight[i] /= total
    for column in range(len(particles)):
        values = particles[column]
        for i in range(len(weight)):
            root[i] = values[np.uint32(parent[i])]
        for i in range(len(weight)):
            values[i] = root[i]


@compiled(error_model="numpy")
def _move(step: Floats, noise: Singles, draws: Floats, particles: Singles, moved: Singles, direction: Singles) -> None:
    """Writes the new positions to `moved`, and to `direction` the cosine and sine of four times each heading, then
    its east and north parts.
    """
    single, count = np.float32, particles.shape[1]
    room = len(noise) - count
    x_noise, y_noise = noise[int(draws[1] * room) :], noise[int(draws[2] * room) :]
    bias_noise, scale_noise = noise[int(draws[3] * room) :], noise[int(draws[4] * room) :]
    bias, scale, offset = particles[BIAS], particles[SCALE], particles[OFFSET]
    for i in range(count):
        bias[i] = single(step[BIAS_KEPT]) * bias[i] + single(step[BIAS_SD]) * bias_noise[i]
    for i in range(count):
        scale[i] = single(step[SCALE_KEPT]) * scale[i] + single(step[SCALE_SD]) * scale_noise[i]
    sin, cos, length_m = single(np.sin(step[HEADING])), single(np.cos(step[HEADING])), single(step[LENGTH])
    sd_m, one, two = single(step[POSITION_SD]), single(1), single(2)
    east, north = direction[2], direction[3]
    for i in range(count):
        # A series for the tangent of a quarter of the angle, doubled twice, costs far less than trigonometry.
        turns = (bias[i] + offset[i]) * single(0.5 / np.pi)
        quarter = (turns - np.floor(turns + single(0.5))) * single(np.pi / 2)
        tan = quarter * (one + quarter * quarter * (single(1 / 3) + single(0.177) * quarter * quarter))
        half_cos, half_sin = (one - tan * tan) / (one + tan * tan), two * tan / (one + tan * tan)
        turn_cos, turn_sin = half_cos * half_cos - half_sin * half_sin, two * half_cos * half_sin
        east[i], north[i] = sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin
    x, y, new_x, new_y = particles[X], particles[Y], moved[0], moved[1]
    for i in range(count):
        new_x[i] = x[i] + length_m * (one + scale[i]) * east[i] + sd_m * x_noise[i]
    for i in range(count):
        new_y[i] = y[i] + length_m * (one + scale[i]) * north[i] + sd_m * y_noise[i]
    cos4, sin4 = direction[0], direction[1]
    for i in range(count):
        cos2, sin2 = north[i] * north[i] - east[i] * east[i], two * east[i] * north[i]
        cos4[i], sin4[i] = cos2 * cos2 - sin2 * sin2, two * cos2 * sin2


@compiled(error_model="numpy", _nrt=False)
def _look_around(
    field: WallField, world: World, particles: Singles, moved: Singles, around: Singles, listed: NDArray[np.uint32]
) -> int:
    """Copies each particle's cell to `around`, lists those near enough to a wall to test, and counts them."""
    single, cells, count = np.float32, field.cells, 0
    last_row, last_column, per_m = single(len(cells) - 1), single(cells.shape[1] - 1), single(field.cells_per_m)
    left_m, bottom_m = single(field.left_m - world.start_x_m), single(field.bottom_m - world.start_y_m)
    for i in range(moved.shape[1]):
        row, column = (moved[Y, i] - bottom_m) * per_m, (moved[X, i] - left_m) * per_m
        on_row, on_column = min(max(row, single(0)), last_row), min(max(column, single(0)), last_column)
        for part in range(4):
            around[part, i] = cells[np.uint32(on_row), np.uint32(on_column), part]
        clear_m = max(around[0, i] - single(field.slack_m), single(0)) * single((row == on_row) & (column == on_column))
        both_m, particles[CLEAR, i] = clear_m + particles[CLEAR, i], clear_m
        east_m, north_m = moved[X, i] - particles[X, i], moved[Y, i] - particles[Y, i]
        listed[count] = i
        count += east_m * east_m + north_m * north_m >= both_m * both_m
    return count


@compiled(error_model="numpy", _nrt=False)
def _meet_walls(
    grid: PackedGrid,
    world: World,
    near: NDArray[np.uint32],
    particles: Singles,
    moved: Singles,
    direction: Singles,
    weight: Singles,
    hit_wall: Bools,
) -> float:
    """Gives the share of the weight that was blocked."""
    for i in range(len(hit_wall)):
        hit_wall[i] = False
    blocked = 0.0
    for i in near:
        from_x, from_y = world.start_x_m + particles[X, i], world.start_y_m + particles[Y, i]
        if crosses_wall(grid, from_x, from_y, world.start_x_m + moved[X, i], world.start_y_m + moved[Y, i]):
            blocked += weight[i]
            particles[CLEAR, i] = 0
            if world.sidestep_weight > 0 and _sidestep(grid, world, from_x, from_y, direction, moved, i):
                weight[i] *= world.sidestep_weight
            else:
                weight[i] *= world.wall_weight
                particles[CREDIT, i] *= world.trespass_weight
                hit_wall[i] = True
    return blocked


@compiled(error_model="numpy", _nrt=False)
def _weigh(
    world: World,
    step: Floats,
    around: Singles,
    blocked: float,
    particles: Singles,
    moved: Singles,
    direction: Singles,
    weight: Singles,
) -> float:
    """Applies the milder weights and completes the move. Gives the share of the weight that the step has left."""
    single, one, zero = np.float32, np.float32(1), np.float32(0)
    alignment, openness, closed = single(step[ALIGNMENT]), single(step[OPENNESS]), single(world.closed_room_weight)
    # Walls stop long steps more often than short ones, even on the right route. Unpaid, that would shrink the walk.
    reward = single(world.long_step_reward * min(blocked, 0.3))
    distance_m, cos4, sin4, room, credit = around[0], around[1], around[2], around[3], particles[CREDIT]
    heading_cos4, heading_sin4, scale, start_room = (
        direction[0],
        direction[1],
        particles[SCALE],
        single(world.start_room),
    )
    for i in range(len(weight)):
        along = cos4[i] * heading_cos4[i] + sin4[i] * heading_sin4[i]
        fit = along * abs(along) - single(ALIGNMENT_TOLL) * (cos4[i] * cos4[i] + sin4[i] * sin4[i])
        factor = one + alignment * fit
        factor *= (one - openness * max(distance_m[i] - one, zero)) * max(single(0.1), one + reward * scale[i])
        weight[i] *= factor * credit[i] * (closed if (room[i] > single(OPEN)) & (room[i] != start_room) else one)
    total, best_credit = 0.0, zero
    for i in range(len(weight)):
        total, best_credit = total + weight[i], max(best_credit, credit[i])
        if room[i] == STAIRS and step[LENGTH] > STAIR_TREAD_M:
            particles[CLEAR, i] = 0
            for axis in (X, Y):
                moved[axis, i] += (particles[axis, i] - moved[axis, i]) * (1 - STAIR_TREAD_M / step[LENGTH])
    for i in range(len(weight)):
        weight[i] = weight[i] * single(1 / total) + single(1e-12)
    for i in range(len(weight)):
        credit[i] = max(credit[i] / best_credit, single(0.1))
    for axis in (X, Y):
        for i in range(len(weight)):
            particles[axis, i] = moved[axis, i]
    return total


@compiled(_nrt=False, error_model="numpy")
def _measure(step: Floats, xy_m: Singles, weight: Singles) -> None:
    """Weighs by a position fix whose error is Student's t, so that an outlier hardly moves the cloud."""
    per_m2, total = 1 / (FIX_DEGREES_OF_FREEDOM * step[FIX_SD] ** 2), 0.0
    exponent = np.float32(-step[FIX_POWER] * (FIX_DEGREES_OF_FREEDOM + 2) / 2)
    nearest_m2 = np.inf
    for i in range(len(weight)):
        nearest_m2 = min(nearest_m2, (xy_m[X, i] - step[FIX_X]) ** 2 + (xy_m[Y, i] - step[FIX_Y]) ** 2)
    for i in range(len(weight)):
        away_m2 = (xy_m[X, i] - step[FIX_X]) ** 2 + (xy_m[Y, i] - step[FIX_Y]) ** 2
        weight[i] *= np.float32((1 + away_m2 * per_m2) / (1 + nearest_m2 * per_m2)) ** exponent
        total += weight[i]
    for i in range(len(weight)):
        weight[i] /= total


@compiled(_nrt=False, error_model="numpy")
def _sidestep(
    grid: PackedGrid, world: World, from_x: float, from_y: float, direction: Singles, moved: Singles, i: int
) -> bool:
    """Moves a blocked particle's step to one side if that clears the wall, and says whether it did.

    People aim for doorways. If particles passed them by luck alone, a walk shrunk to fit the first room would win.
    """
    for side_m in (SIDESTEP_M, -SIDESTEP_M) if i % 2 else (-SIDESTEP_M, SIDESTEP_M):
        x, y = moved[X, i] + side_m * direction[3, i], moved[Y, i] - side_m * direction[2, i]
        if not crosses_wall(grid, from_x, from_y, world.start_x_m + x, world.start_y_m + y):
            moved[X, i], moved[Y, i] = x, y
            return True
    return False
