"""The findings about a walk's floors."""

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.building.model import Building
from pdrstudio.tracking.height import checks
from pdrstudio.tracking.height.model import FloorChange
from pdrstudio.tracking.height.storeys import Storeys

_MOST_MISCOUNT_CHANCE = 0.25
_LONGEST_LANDING_STEPS = 25


def storey_findings(
    storeys: Storeys, stretches_s: Floats, step_time_s: Floats, building: Building | None
) -> list[Finding]:
    findings, floors = [], storeys.floor_at(storeys.levels_m)
    if (
        storeys.miscount_chance > _MOST_MISCOUNT_CHANCE
        and storeys.rival is not None
        and (storeys.rival != floors).any()
    ):
        first = int(np.argmax(storeys.rival != floors))
        message = (
            f"The level {storeys.levels_m[first]:+.1f} m from the start is taken as floor {floors[first]}, "
            f"but could be floor {storeys.rival[first]}."
        )
        findings.append(
            checks.FLOOR_COUNT_UNSURE.found(message, span_s=(stretches_s[first - 1, 1], stretches_s[first, 0]))
        )
    steps = np.diff(np.searchsorted(step_time_s, stretches_s))[:, 0]
    is_between = ~storeys.on_floor & (steps > _LONGEST_LANDING_STEPS)
    # With no building a level a few stairs up is ordinary, unless the walk comes to it from another floor.
    is_between[1:] &= building is not None or np.maximum.accumulate(floors != floors[0])[:-1]
    for index in np.flatnonzero(is_between):
        message = (
            f"{steps[index]} steps were walked {storeys.levels_m[index]:+.1f} m from the start, where there seems to "
            f"be no floor. They are put on floor {floors[index]}."
        )
        findings.append(checks.BETWEEN_FLOORS.found(message, span_s=stretches_s[index]))
    return findings


def unlisted_floor_findings(changes: tuple[FloorChange, ...], floor: Ints, step_time_s: Floats) -> list[Finding]:
    if not changes or (floor[step_time_s > changes[-1].start_s] == changes[-1].to_floor).any():
        return []
    message = f"The walk ends on floor {changes[-1].to_floor}, where no step was found, so the track has no row there."
    return [checks.NO_STEP_ON_FLOOR.found(message, span_s=(changes[-1].start_s, changes[-1].end_s))]
