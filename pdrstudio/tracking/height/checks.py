"""What may be wrong with a walk's height and floors."""

from pdrstudio.common.findings import Check

FLOOR_COUNT_UNSURE = Check(
    "floor-count-unsure",
    "doubt",
    "A climb fits more than one number of floors, and no floor heights were given.",
    "Use a building with its floors' heights as the plan.",
)
BETWEEN_FLOORS = Check(
    "level-between-floors",
    "doubt",
    "The walk goes on at a height where the building has no floor.",
    "Check the start floor and the floors' heights, or add the missing floor to the building.",
)
PRESSURE_JUMP = Check(
    "pressure-jump",
    "note",
    "The pressure changed as much as it does between floors, but not as a climb would change it, so it was ignored.",
    "Doors, ventilation, trains and tight pockets do this. If the walker did change floor, split the walk there.",
)
CLIMB_UNCONFIRMED = Check(
    "climb-unconfirmed",
    "doubt",
    "The pressure shows a change of floor that the accelerometer does not confirm.",
    "Check the floor after it. If it is wrong, start the walk after that time.",
)
COARSE_PRESSURE = Check(
    "pressure-too-coarse",
    "doubt",
    "The pressure is rounded to 0.1 hPa, which is nearly a metre of height, so climbs may be missed.",
    "Export it with two or more decimals of a hectopascal.",
)
HEIGHT_FROM_STEPS = Check(
    "height-from-steps",
    "note",
    "The log has no barometer, so height is counted from stair steps, and lifts and escalators are missed.",
    "Record the pressure too.",
)
NO_STEP_ON_FLOOR = Check(
    "no-step-on-last-floor",
    "doubt",
    "The walk ends with a ride, and no step follows it, so the track stops on an earlier floor.",
    "Walk a few metres away from the lift or escalator before you stop the log.",
)
