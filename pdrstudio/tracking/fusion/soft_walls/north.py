"""Where north is on a plan that does not say, judged by its walls."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pdrstudio.tracking.fusion.soft_walls.run import CloudRun
from pdrstudio.tracking.stages import DeadReckoning

FEWEST_STEPS = 60  # a shorter walk fits somewhere whichever way it is turned
POOR_LOG_EVIDENCE = -5.0
# A walk that truly crosses drawn walls fits every north poorly, and a short one may fit a wrong north well. Either
# needs far higher odds.
GOOD_FIT_PER_STEP, LONG_WALK_STEPS = -0.09, 80
CLEAR_LOG_ODDS, OVERWHELMING_LOG_ODDS = 5.5, 23.0
SAME_NORTH_RAD = np.radians(20.0)
# Any turn that leads out into open space meets no wall, so the search charges for distance from the walls.
SEARCH_SETTINGS: dict[str, Any] = {
    "openness_cost": 0.02,
    "alignment": 0.35,
    "wall_weight": 0.01,
    "trespass_weight": 0.97,
    "closed_room_weight": 0.7,
    "start_sd_m": 1.0,
    "compass_sd_deg": 8.0,
}


def is_north_in_question(reckoning: DeadReckoning, run: CloudRun) -> bool:
    is_assumed = reckoning.heading_source == "compass" and reckoning.plan and not reckoning.plan.is_north_stated
    return bool(is_assumed and len(run.fit) >= FEWEST_STEPS and run.log_evidence < POOR_LOG_EVIDENCE)


def better_north_rad(search: Callable[[bool], CloudRun]) -> float | None:
    """The turn that the walls clearly favour. `search` runs the filter, with north left open or taken as up."""
    anywhere = search(True)
    turn_rad = anywhere.likeliest_turn_rad(SAME_NORTH_RAD)
    steps = len(anywhere.fit)
    is_convincing = steps >= LONG_WALK_STEPS and anywhere.log_evidence > GOOD_FIT_PER_STEP * steps
    least_odds = CLEAR_LOG_ODDS if is_convincing else OVERWHELMING_LOG_ODDS
    if abs(turn_rad) > SAME_NORTH_RAD and anywhere.log_evidence - search(False).log_evidence > least_odds:
        return turn_rad
    return None
