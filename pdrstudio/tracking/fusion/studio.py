"""The default particle filter and smoother."""

import dataclasses
from functools import cache
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.angles import direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.fusion.floors import Stretch, stretches_of
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import DeadReckoning, Positions

if TYPE_CHECKING:
    from pdrstudio.tracking.fusion.cloud.run import CloudRun

ASSUMED_HEADING_SD_DEG = 20.0
SCALE_MEMORY_STEPS = 50.0
TURN_SHORTENING = 0.4  # per radian: a step that turns gains less ground
LONG_STEP_REWARD = 1.1
PARTICLES_WITHOUT_PLAN = 384
OPEN_HEADING_PARTICLES = 3  # times as many


class Spread(NamedTuple):
    """The shares of the stated errors that the cloud takes, and how its RMS spread becomes the 95% radius."""

    scale: float
    noise: float
    compass: float
    start_heading_deg: float
    floor_change_m: float
    radius_per_spread: float
    radius_exponent: float
    least_radius_m: float


# Walls prune a cloud, so it must be wider than the errors are. Without them its only job is to be as wide as they.
WITH_PLAN = Spread(
    scale=0.55,
    noise=1.0,
    compass=1.0,
    start_heading_deg=6.0,
    floor_change_m=2.0,
    radius_per_spread=1.85,
    radius_exponent=1.3,  # a cloud that walls have not narrowed has long tails
    least_radius_m=0.5,
)
WITHOUT_PLAN = Spread(
    scale=0.75,
    noise=0.08,
    compass=1.4,
    start_heading_deg=3.0,
    floor_change_m=1.0,
    radius_per_spread=1.6,
    radius_exponent=1.0,
    least_radius_m=2.6,
)


@algorithm("fusion", "studio")
class StudioFilter:
    """A particle filter with soft walls, and a smoother that follows the survivors' ancestry back.

    Each particle carries its own length scale and heading bias, which wander slowly and jump when the phone is moved,
    and follows one of the heading's hypotheses. A blocked particle steps aside if it can, as people do at doorways. A
    particle that crosses a wall is down-weighted, not removed, since plans and starts are never exact. Milder weights
    favour walking along the building's lines and out of rooms that have no door. A
    change of floor favours the particles at a staircase, lift or escalator. The estimate is the geometric median, or a
    particle near it where walls hide that from most of the cloud. With no plan the track is plain dead reckoning, and
    the cloud gives only its radius.
    """

    smooth = True  # always, so it is no parameter
    follows_floors: ClassVar[bool] = True

    particles: int = parameter(1500, "More are steadier and slower.", low=50, high=100_000)
    wall_weight: float = parameter(0.0001, "The weight left after crossing a wall; 1 ignores walls.", low=1e-9, high=1)
    trespass_weight: float = parameter(
        0.9,
        "The weight left on every later step, so that the far side of a wall never pays in the end.",
        low=0.1,
        high=1,
    )
    sidestep_weight: float = parameter(0.8, "The weight left after stepping aside to clear a wall.", low=0, high=1)
    closed_room_weight: float = parameter(
        0.8, "The weight left per step inside a room with no door; 1 allows it.", low=0.01, high=1
    )
    alignment: float = parameter(0.25, "The reward per straight step along nearby walls.", low=0, high=0.9)
    openness_cost: float = parameter(
        0.0,
        "The cost per step and metre away from any wall, 15 times as much in a turn; higher suits a walker who keeps "
        "near the walls.",
        low=0,
        high=0.1,
    )
    start_sd_m: float = parameter(0.45, "How far off the start may be.", unit="m", low=0, high=20)
    step_sd_m: float = parameter(0.18, "The noise of each step; turns add to it.", unit="m", low=0, high=2)
    compass_sd_deg: float = parameter(
        5.0, "How far off north may be, beyond what the field shows.", unit="°", low=0, high=60
    )
    heading_wander_deg: float = parameter(
        0.6, "How far the bias moves per step; turns add to it.", unit="°", low=0, high=20
    )

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        from pdrstudio.tracking.fusion.cloud import north

        run, unmarked = self._run(reckoning)
        turn_rad = self._north_rad(reckoning) if north.is_north_in_question(reckoning, run) else None
        if turn_rad is None:
            return self._positions(reckoning, run, unmarked)
        reckoning = reckoning.turned_by(turn_rad)
        positions = self._positions(reckoning, *self._run(reckoning))
        north_deg = np.degrees(turn_rad) % 360
        message = f"The walk fits the walls far better with north at {north_deg:.0f}° than up, so that was used."
        findings = (checks.NORTH_FROM_WALLS.found(message), *positions.findings)
        return dataclasses.replace(positions, heading_rad=reckoning.heading_rad, findings=findings)

    def _north_rad(self, reckoning: DeadReckoning) -> float | None:
        from pdrstudio.tracking.fusion.cloud import north

        search = dataclasses.replace(self, **north.SEARCH_SETTINGS)
        unseen = dataclasses.replace(reckoning, keep_clouds=False)
        return north.better_north_rad(lambda is_open: search._run(unseen, is_open)[0])

    def _run(self, reckoning: DeadReckoning, is_heading_open: bool = False) -> tuple["CloudRun", list[Stretch]]:
        """Also gives the changes of floor that went by no marked link."""
        from pdrstudio.tracking.fusion.cloud.links import change_floor

        stretches, building = stretches_of(reckoning), reckoning.building
        run, unmarked = self._start(reckoning, stretches, is_heading_open), []
        for stretch in stretches:
            if building is None or stretch.change is None:
                run.walk(stretch.steps, stretch.plan)
            elif not change_floor(run, building, stretch):
                unmarked.append(stretch)
        return run, unmarked

    def _positions(self, reckoning: DeadReckoning, run: "CloudRun", unmarked: list[Stretch]) -> Positions:
        from pdrstudio.tracking.fusion.cloud import verdicts

        spread, stretches = _spread_of(reckoning), stretches_of(reckoning)
        reckoned_m, live_radius_m = reckoning.raw_xy_m, _radius95_m(run.live, spread)
        if spread is WITHOUT_PLAN:
            return Positions(reckoned_m, live_radius_m, reckoned_m, live_radius_m, clouds=tuple(run.clouds))

        run.finish()
        xy_m = reckoning.start_xy_m + run.smoothed[:, :2]
        is_misfit = verdicts.misfit_steps(run, stretches, xy_m)
        # Once the plan is in question, so is all that it has done to the track.
        moved_m = np.logical_or.accumulate(is_misfit) * np.hypot(*(xy_m - reckoned_m).T)
        return Positions(
            live_xy_m=reckoning.start_xy_m + run.live[:, :2],
            live_radius95_m=live_radius_m + moved_m,
            smoothed_xy_m=xy_m,
            smoothed_radius95_m=_radius95_m(run.smoothed, spread) + moved_m,
            clouds=tuple(run.clouds),
            events=verdicts.lost_events(reckoning.time_s, run),
            findings=(
                *verdicts.plan_findings(reckoning, run, xy_m, is_misfit),
                *(verdicts.unmarked_link(stretch, xy_m) for stretch in unmarked),
            ),
        )

    def _start(self, reckoning: DeadReckoning, stretches: list[Stretch], is_heading_open: bool) -> "CloudRun":
        from pdrstudio.tracking.fusion.cloud._loops import World
        from pdrstudio.tracking.fusion.cloud.run import CloudRun

        spread = _spread_of(reckoning)
        world = World(
            start_x_m=float(reckoning.start_xy_m[0]),
            start_y_m=float(reckoning.start_xy_m[1]),
            wall_weight=float(self.wall_weight),
            trespass_weight=float(self.trespass_weight),
            sidestep_weight=float(self.sidestep_weight),
            closed_room_weight=float(self.closed_room_weight),
            long_step_reward=LONG_STEP_REWARD,
            start_room=0.0,
            noise=_normal_draws(),
        )
        if reckoning.heading_source == "compass":
            bias_sd_rad = np.hypot(np.radians(spread.compass * self.compass_sd_deg), _heading_sd_rad(reckoning)[0])
        else:
            is_given = reckoning.heading_source == "start"
            bias_sd_rad = np.radians(spread.start_heading_deg if is_given else ASSUMED_HEADING_SD_DEG)
        first_sd = np.array(
            [self.start_sd_m, self.start_sd_m, bias_sd_rad, spread.scale * reckoning.lengths.relative_sd]
        )
        count = self.particles if spread is WITH_PLAN else min(self.particles, PARTICLES_WITHOUT_PLAN)
        count *= OPEN_HEADING_PARTICLES if is_heading_open else 1
        run = CloudRun(reckoning, world, self._step_table(reckoning, stretches, spread), first_sd, count)
        if is_heading_open:
            run.open_heading()
        return run

    def _step_table(self, reckoning: DeadReckoning, stretches: list[Stretch], spread: Spread) -> Floats:
        """What the compiled loop needs of each step, in the order of its column names."""
        heading_rad, sd_rad = reckoning.heading_rad, _heading_sd_rad(reckoning)
        turn_rad = np.minimum(np.abs(wrap_rad(heading_rad - _before(heading_rad))), 1.0)
        length_m = reckoning.length_m * (1 - TURN_SHORTENING * turn_rad * (spread is WITH_PLAN))
        moves_m = length_m[:, None] * direction_of(heading_rad) + reckoning.carried_xy_m
        position_sd_m = spread.noise * self.step_sd_m * np.sqrt(1 + 4.5 * turn_rad)
        position_sd_m[[each.steps.start for each in stretches if each.change and not each.is_empty]] += (
            spread.floor_change_m
        )
        is_regripped = reckoning.headings.is_regripped
        is_moved = np.zeros(len(moves_m), bool) if is_regripped is None else is_regripped[reckoning.tracked]
        wander_rad = np.hypot(np.radians(self.heading_wander_deg) * np.sqrt(1 + 6 * turn_rad), 0.1 * sd_rad)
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
            self.alignment * np.exp(-((turn_rad / 0.13) ** 2)),
            np.minimum(self.openness_cost * (1 + 14 * turn_rad), 0.19),
        ]
        return np.column_stack(columns)


def _spread_of(reckoning: DeadReckoning) -> Spread:
    return WITHOUT_PLAN if reckoning.building is None and reckoning.plan is None else WITH_PLAN


def _before(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values[:1], values[:-1]])


def _heading_sd_rad(reckoning: DeadReckoning) -> Floats:
    sd_rad = reckoning.headings.sd_rad
    return np.zeros(len(reckoning.time_s)) if sd_rad is None else sd_rad[reckoning.tracked]


def _radius95_m(estimates: Floats, spread: Spread) -> Floats:
    return np.hypot(spread.radius_per_spread * estimates[:, 2] ** spread.radius_exponent, spread.least_radius_m)


@cache
def _normal_draws() -> NDArray[np.float32]:
    """Drawing afresh for every particle would cost more than all the rest of the update."""
    return np.random.default_rng(0).standard_normal(1 << 18, dtype=np.float32)
