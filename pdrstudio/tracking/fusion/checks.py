"""What fusion checks of a walk against its plan."""

from pdrstudio.common.findings import Check

PLAN_MISFIT = Check(
    "walk-does-not-fit-plan",
    "doubt",
    "The walk does not fit the plan: it keeps running into walls, or lies beside the drawing.",
    "Check that the plan is of this building and floor, and then its scale, its north and the start.",
)
NORTH_FROM_WALLS = Check(
    "north-from-walls",
    "doubt",
    "The plan does not state its north, and the walk fits it far better with another north than up, which was used.",
    "State the plan's north. If it is up after all, check that this is the plan of this building and floor.",
)
FIXES_DISAGREE = Check(
    "fixes-disagree-with-steps",
    "doubt",
    "The fixes take the shape of the steps only once they are shifted in time, mirrored or scaled.",
    "Give them on the log's clock, in the map's frame and in metres.",
)
FIXES_UNUSED = Check(
    "fixes-unused",
    "doubt",
    "The fusion algorithm has no measurement step, so the fixes gave at most its start.",
    "Use the default method, or give this one the fusion algorithm studio.",
)
NO_FIXES = Check(
    "no-fixes",
    "wrong",
    "The method uses nothing but position fixes, and the walk has none.",
    "Give the walk its fixes.",
)
START_NOT_FOUND = Check(
    "start-not-found",
    "doubt",
    "The walk's shape fits more than one place on the plan, or none, so it has no positions.",
    "Give the start or some fixes, or record a walk with more turns.",
)
CLOUD_SPLIT = Check(
    "cloud-split",
    "doubt",
    "Routes on different sides of a wall fit the walk about equally well, and the track shows only one.",
    "Give the start heading, or a profile with the walker's step length.",
)
UNMARKED_LINK = Check(
    "unmarked-link",
    "doubt",
    "The walk changes floor where the building has no stairs, lift or escalator.",
    "Mark it in the building, which also fixes the position there.",
)
FLOOR_WITHOUT_PLAN = Check(
    "floor-without-plan",
    "doubt",
    "Part of the walk is on a floor that has no plan, and is tracked without walls.",
    "Use a building with a plan of that floor, and check the start floor.",
)
