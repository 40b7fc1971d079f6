"""Finding a walk on the plan by its shape, with a cloud that starts everywhere."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.fusion.particles import _loops as loops
from pdrstudio.tracking.fusion.soft_walls.north import SAME_NORTH_RAD
from pdrstudio.tracking.fusion.soft_walls.run import CloudRun
from pdrstudio.tracking.fusion.soft_walls.wall_field import MARGIN_M, wall_field
from pdrstudio.tracking.stages import DeadReckoning, Positions

PARTICLES_PER_M2, PARTICLES_PER_M2_AND_CIRCLE = 10, 60
FEWEST_PARTICLES, MOST_PARTICLES = 5_000, 100_000
MOST_ELSEWHERE, SAME_PLACE_M = 0.05, 2.0
POOR_FIT_PER_STEP = -0.25
# Any walk fits open space and the outdoors, so the search charges for distance from the walls.
SEARCH_SETTINGS: dict[str, Any] = {"openness_cost": 0.02}


def _is_heading_known(reckoning: DeadReckoning) -> bool:
    has_north = reckoning.plan is not None and reckoning.plan.is_north_stated
    return reckoning.heading_source == "start" or (reckoning.heading_source == "compass" and has_north)


def _places_m(reckoning: DeadReckoning) -> tuple[Floats, float]:
    """The middles of the cells within the walls' box where someone could stand, and a cell's side."""
    field = wall_field(reckoning.plan)
    cell_m, rim = 1 / field.cells_per_m, int(MARGIN_M * field.cells_per_m)
    rows, columns = np.nonzero(field.cells[rim:-rim, rim:-rim, 0] > 0)
    return (np.column_stack([columns, rows]) + rim + 0.5) * cell_m + (field.left_m, field.bottom_m), cell_m


def particles_for(reckoning: DeadReckoning) -> int:
    places_m, cell_m = _places_m(reckoning)
    per_m2 = PARTICLES_PER_M2 if _is_heading_known(reckoning) else PARTICLES_PER_M2_AND_CIRCLE
    return int(np.clip(len(places_m) * cell_m**2 * per_m2, FEWEST_PARTICLES, MOST_PARTICLES))


def scatter(run: CloudRun, reckoning: DeadReckoning) -> None:
    places_m, cell_m = _places_m(reckoning)
    if len(places_m):
        xy_m = (
            run.random.choice(places_m, len(run.weight)) + run.random.uniform(-0.5, 0.5, (len(run.weight), 2)) * cell_m
        )
        run.particles[:2] = (xy_m - reckoning.start_xy_m).T
    if not _is_heading_known(reckoning):
        run.open_heading()


def agreed_positions(
    reckoning: DeadReckoning, runs: Sequence[CloudRun], radius95_m: Callable[[Floats], Floats]
) -> Positions:
    """A cloud may also narrow by losing the right place, so a position counts only where two clouds narrow to it."""
    for run in runs:
        run.finish()
    fits = all(run.log_evidence > POOR_FIT_PER_STEP * len(run.fit) - np.log(len(run.weight)) for run in runs)

    def agreed(one: Floats, other: Floats) -> tuple[Floats, Floats]:
        is_narrow = (one + other)[:, loops.ELSEWHERE] / 2 < MOST_ELSEWHERE
        has_won = fits & is_narrow & (np.hypot(*(one - other)[:, :2].T) < SAME_PLACE_M)
        xy_m = reckoning.start_xy_m + (one + other)[:, :2] / 2
        radius_m = np.minimum(radius95_m(one), loops.ELSEWHERE_M + SAME_PLACE_M / 2)
        return np.where(has_won[:, None], xy_m, np.nan), np.where(has_won, radius_m, np.nan)

    live_m, live_radius_m = agreed(*(run.live for run in runs))
    xy_m, radius_m = agreed(*(run.smoothed for run in runs))
    x_m, y_m = (xy_m[0]).tolist()
    found = Positions(live_m, live_radius_m, xy_m, radius_m, clouds=tuple(runs[0].clouds), start_xy_m=(x_m, y_m))
    if np.isnan(xy_m).all():
        unknown_rad = None if reckoning.heading_source != "assumed" else np.full(len(xy_m), np.nan)
        return dataclasses.replace(found, heading_rad=unknown_rad, findings=(checks.START_NOT_FOUND.found(),))
    turn_rad = 0.0 if _is_heading_known(reckoning) else runs[0].likeliest_turn_rad(SAME_NORTH_RAD)
    return dataclasses.replace(found, heading_rad=reckoning.turned_by(turn_rad).heading_rad)
