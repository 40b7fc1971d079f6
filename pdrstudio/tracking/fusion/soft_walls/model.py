"""The default filter's model of a walk: how its cloud starts, and how wrong each step may be."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.angles import direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.fusion.floors import Stretch, stretches_of
from pdrstudio.tracking.fusion.particles._loops import SPREAD
from pdrstudio.tracking.fusion.soft_walls._loops import World
from pdrstudio.tracking.fusion.soft_walls.global_localisation import scatter
from pdrstudio.tracking.fusion.soft_walls.links import change_floor
from pdrstudio.tracking.fusion.soft_walls.measurements import fix_columns
from pdrstudio.tracking.fusion.soft_walls.run import CloudRun
from pdrstudio.tracking.stages import DeadReckoning
from pdrstudio.tracking.track import RADIUS95_PER_SD

if TYPE_CHECKING:
    from pdrstudio.tracking.fusion.studio import StudioFilter

ASSUMED_HEADING_SD_DEG = 20.0
SCALE_MEMORY_STEPS = 50.0
TURN_SHORTENING = 0.4  # per radian: a step that turns gains less ground
LONG_STEP_REWARD = 1.1
WIDE_CLOUD_M = 3.0
PARTICLES_WITHOUT_PLAN = 384
OPEN_PARTICLES = 3  # times as many, where the heading or the start is open


class Spread(NamedTuple):
    """The shares of the stated errors that the cloud takes, and how its RMS spread becomes the 95% radius."""

    scale: float
    noise: float
    compass: float
    start_heading_deg: float
    floor_change_m: float
    radius_per_spread: float
    tail_exponent: float
    least_radius_m: float

    def radius95_m(self, estimates: Floats) -> Floats:
        spread_m = estimates[:, SPREAD]
        tails = np.minimum(spread_m, WIDE_CLOUD_M) ** self.tail_exponent
        return np.hypot(self.radius_per_spread * spread_m * tails, self.least_radius_m)


# Walls remove particles, so with a plan each step needs noise to spare. Without one the cloud only gives the radius.
WITH_PLAN = Spread(
    scale=0.75,
    noise=1.0,
    compass=1.0,
    start_heading_deg=6.0,
    floor_change_m=2.0,
    radius_per_spread=1.85,
    tail_exponent=0.3,  # a cloud that walls have not narrowed has long tails
    least_radius_m=0.5,
)
WITHOUT_PLAN = Spread(
    scale=1.0,
    noise=0.08,
    compass=1.4,
    start_heading_deg=3.0,
    floor_change_m=1.0,
    radius_per_spread=1.73,
    tail_exponent=0.0,
    least_radius_m=3.0,
)


def spread_of(reckoning: DeadReckoning) -> Spread:
    return WITH_PLAN if reckoning.building or reckoning.plan or reckoning.fix_fit else WITHOUT_PLAN


def run_filter(
    settings: "StudioFilter", reckoning: DeadReckoning, is_heading_open: bool = False
) -> tuple[CloudRun, list[Stretch]]:
    """Also gives the changes of floor that went by no marked link."""
    stretches, building = stretches_of(reckoning), reckoning.building
    run, unmarked = _start(settings, reckoning, stretches, is_heading_open), []
    for stretch in stretches:
        if building is None or stretch.change is None:
            run.walk(stretch.steps, stretch.plan)
        elif not change_floor(run, building, stretch):
            unmarked.append(stretch)
    return run, unmarked


def _start(
    settings: "StudioFilter", reckoning: DeadReckoning, stretches: list[Stretch], is_heading_open: bool
) -> CloudRun:
    spread = spread_of(reckoning)
    world = World(
        start_x_m=float(reckoning.start_xy_m[0]),
        start_y_m=float(reckoning.start_xy_m[1]),
        wall_weight=float(settings.wall_weight),
        trespass_weight=float(settings.trespass_weight),
        sidestep_weight=float(settings.sidestep_weight),
        closed_room_weight=float(settings.closed_room_weight),
        long_step_reward=LONG_STEP_REWARD,
        start_room=0.0,
        noise=_normal_draws(),
    )
    if reckoning.heading_source == "compass":
        bias_sd_rad = np.hypot(np.radians(spread.compass * settings.compass_sd_deg), _heading_sd_rad(reckoning)[0])
    else:
        is_given = reckoning.heading_source == "start"
        bias_sd_rad = np.radians(spread.start_heading_deg if is_given else ASSUMED_HEADING_SD_DEG)
    start_sd_m = max(settings.start_sd_m, reckoning.start_radius95_m / RADIUS95_PER_SD)
    first_sd = np.array([start_sd_m, start_sd_m, bias_sd_rad, spread.scale * reckoning.lengths.relative_sd])
    count = settings.particles if spread is WITH_PLAN else min(settings.particles, PARTICLES_WITHOUT_PLAN)
    is_anywhere = settings.find_start and not (reckoning.is_start_known or reckoning.fix_fit or spread is WITHOUT_PLAN)
    count *= OPEN_PARTICLES if is_heading_open or (reckoning.fix_fit and not reckoning.is_start_known) else 1
    run = CloudRun(reckoning, world, _step_table(settings, reckoning, stretches, spread), first_sd, count)
    if is_heading_open:
        run.open_heading()
    if is_anywhere:
        scatter(run, reckoning)
    return run


def _step_table(settings: "StudioFilter", reckoning: DeadReckoning, stretches: list[Stretch], spread: Spread) -> Floats:
    """What the compiled loop needs of each step, in the order of its column names."""
    heading_rad, sd_rad = reckoning.heading_rad, _heading_sd_rad(reckoning)
    turn_rad = np.minimum(np.abs(wrap_rad(heading_rad - _before(heading_rad))), 1.0)
    length_m = reckoning.length_m * (1 - TURN_SHORTENING * turn_rad * (spread is WITH_PLAN))
    moves_m = length_m[:, None] * direction_of(heading_rad) + reckoning.carried_xy_m
    position_sd_m = spread.noise * settings.step_sd_m * np.sqrt(1 + 4.5 * turn_rad)
    position_sd_m[[each.steps.start for each in stretches if each.change and not each.is_empty]] += (
        spread.floor_change_m
    )
    is_regripped = reckoning.headings.is_regripped
    is_moved = np.zeros(len(moves_m), bool) if is_regripped is None else is_regripped[reckoning.tracked]
    wander_rad = np.hypot(np.radians(settings.heading_wander_deg) * np.sqrt(1 + 6 * turn_rad), 0.1 * sd_rad)
    jump_rad = is_moved * np.hypot(sd_rad, _before(sd_rad))
    scale_kept = np.where(is_moved, 0.7, np.exp(-spread.noise / SCALE_MEMORY_STEPS))
    columns = [
        np.hypot(*moves_m.T),
        heading_of(moves_m),
        position_sd_m,
        # A compass keeps the heading from drifting without bound.
        np.full(len(moves_m), 1 - 0.002 * spread.noise * (reckoning.headings.reference == "north")),
        np.hypot(spread.noise * wander_rad, jump_rad),
        scale_kept,
        spread.scale * reckoning.lengths.relative_sd * np.sqrt(1 - scale_kept**2),
        settings.alignment * np.exp(-((turn_rad / 0.13) ** 2)),
        np.minimum(settings.openness_cost * (1 + 14 * turn_rad), 0.19),
    ]
    return np.column_stack([*columns, fix_columns(reckoning)])


def _before(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values[:1], values[:-1]])


def _heading_sd_rad(reckoning: DeadReckoning) -> Floats:
    sd_rad = reckoning.headings.sd_rad
    return np.zeros(len(reckoning.time_s)) if sd_rad is None else sd_rad[reckoning.tracked]


@cache
def _normal_draws() -> NDArray[np.float32]:
    """Drawing afresh for every particle would cost more than all the rest of the update."""
    return np.random.default_rng(0).standard_normal(1 << 18, dtype=np.float32)
