"""The default particle filter and smoother."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fixes import FixFit
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import DeadReckoning, Positions

UNPLACED_OPENNESS_COST = 0.008  # a cloud with no known start would otherwise settle wherever there are no walls
OPEN_HEADING_RAD = np.radians(25.0)


@algorithm("fusion", "studio")
class StudioFilter:
    """A particle filter with soft walls, and a smoother that follows the survivors' ancestry back.

    Each particle carries its own length scale and heading bias, which wander slowly and jump when the phone is moved,
    and follows one of the heading's hypotheses. A blocked particle steps aside if it can, as people do at doorways. A
    particle that crosses a wall is down-weighted, not removed, since plans and starts are never exact. Milder weights
    favour walking along the building's lines and out of rooms that have no door. A position fix favours the particles
    near it, and a change of floor those at a staircase, lift or escalator. The estimate is the geometric median, or a
    particle near it where walls hide that from most of the cloud. With no plan and no fixes the track is plain dead
    reckoning, and the cloud gives only its radius.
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
    find_start: bool = parameter(False, "With no start and no fixes, find the walk on the plan by its shape.")

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        from pdrstudio.tracking.fusion.soft_walls import model, north, results

        if reckoning.fix_fit is not None:
            return self._with_fixes(reckoning, reckoning.fix_fit)
        if self.find_start and not reckoning.is_start_known and reckoning.plan is not None:
            return self._by_shape(reckoning)
        run, unmarked = model.run_filter(self, reckoning)
        if north.is_north_in_question(reckoning, run) and (positions := self._with_other_north(reckoning)):
            return positions
        return results.positions_of(reckoning, run, unmarked)

    def _with_fixes(self, reckoning: DeadReckoning, fit: FixFit) -> Positions:
        from pdrstudio.tracking.fusion.soft_walls import model, results

        reckoning = reckoning.turned_by(-float(np.angle(fit.gain))).scaled_by(abs(fit.gain))
        openness_cost = max(self.openness_cost, 0 if reckoning.is_start_known else UNPLACED_OPENNESS_COST)
        run = model.run_filter(
            replace(self, openness_cost=openness_cost), reckoning, fit.turn_sd_rad > OPEN_HEADING_RAD
        )
        positions = results.positions_of(reckoning, *run)
        return replace(positions, length_m=reckoning.length_m, heading_rad=reckoning.heading_rad)

    def _by_shape(self, reckoning: DeadReckoning) -> Positions:
        from pdrstudio.tracking.fusion.soft_walls import global_localisation, model

        search = replace(
            self, **global_localisation.SEARCH_SETTINGS, particles=global_localisation.particles_for(reckoning)
        )
        again = replace(reckoning, seed=reckoning.seed + 1, keep_clouds=False)
        runs = [model.run_filter(search, each)[0] for each in (reckoning, again)]
        return global_localisation.agreed_positions(reckoning, runs, model.WITH_PLAN.radius95_m)

    def _with_other_north(self, reckoning: DeadReckoning) -> Positions | None:
        from pdrstudio.tracking.fusion.soft_walls import model, north, results

        search, unseen = replace(self, **north.SEARCH_SETTINGS), replace(reckoning, keep_clouds=False)
        if (turn_rad := north.better_north_rad(lambda is_open: model.run_filter(search, unseen, is_open)[0])) is None:
            return None
        reckoning, north_deg = reckoning.turned_by(turn_rad), np.degrees(turn_rad) % 360
        positions = results.positions_of(reckoning, *model.run_filter(self, reckoning))
        message = f"The walk fits the walls far better with north at {north_deg:.0f}° than up, so that was used."
        findings = (checks.NORTH_FROM_WALLS.found(message), *positions.findings)
        return replace(positions, heading_rad=reckoning.heading_rad, findings=findings)
