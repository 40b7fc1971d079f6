"""What the pipeline checks, and the checks that the algorithms of any stage share."""

from pdrstudio.common.findings import Check

NO_STEPS = Check(
    "no-steps",
    "doubt",
    "No steps were found.",
    "If the log holds a walk, check the accelerometer's columns and unit.",
)
START_AFTER_STEPS = Check(
    "start-after-steps",
    "wrong",
    "Every step comes before the start time.",
    "Check that it is on the log's own clock.",
)
SENSOR_ON_FOOT = Check(
    "sensor-on-foot",
    "wrong",
    "The sensor moves as a foot does. That is not supported, so its steps, lengths and headings are wrong.",
    "Record with a phone in the hand, a pocket or a bag, or plug in a tracker that is made for the foot.",
)
PLAN_UNUSED = Check(
    "plan-unused",
    "doubt",
    "The plan was not used, because no start position was given.",
    "Place the start on the plan, or give --start X,Y.",
)
NO_HEADING = Check(
    "no-heading",
    "doubt",
    "The log lacks the sensors for a heading, so there are steps and lengths but no heading or position.",
    "Record the accelerometer with gravity, the gyroscope and the magnetometer.",
)
HEADING_ASSUMED = Check(
    "heading-assumed",
    "doubt",
    "Nothing tells north and no start heading was given, so the walk is taken to set off along +y.",
    "Set the start heading, or give --start-heading DEG.",
)
HEADING_UNSURE = Check(
    "heading-unsure",
    "doubt",
    "The sensors do not hold the heading, and there is no plan to correct it.",
    "Give the start heading and a plan. Next time, keep the phone pointing ahead, and stand still now and then.",
)
HEADING_UNSURE_AFTER_START = "Give a plan. Next time, keep the phone pointing ahead, and stand still now and then."
MISSING_SENSOR = Check(
    "missing-sensor",
    "doubt",
    "An algorithm did without a sensor that it would use.",
    "Record the accelerometer with gravity, the gyroscope and the magnetometer.",
)
FALLBACK = Check(
    "algorithm-fallback",
    "doubt",
    "An algorithm could not do its work on this walk, and used a simpler rule.",
    "Compare the track with that of another method.",
)
ASSUMED_VALUE = Check(
    "assumed-value",
    "note",
    "An algorithm needs a value that nobody gave, and took a usual one.",
    "Give it in the profile or the manifest.",
)
TRACK_LOST = Check(
    "track-lost",
    "doubt",
    "The plan ruled out every route, so the filter had to recover.",
    "Check the start, and look for a door that the plan draws shut at this place.",
)
