"""What can be wrong with a log."""

from pdrstudio.common.findings import Check

# The files
CUT_SHORT = Check(
    "log-cut-short",
    "doubt",
    "A file of the log ends before it should, and was read as far as it goes.",
    "Copy or export it again.",
)
BROKEN_LINES = Check(
    "log-broken-lines",
    "doubt",
    "Lines with the wrong number of cells were left out.",
    "Use the file as the logger wrote it.",
)
UNUSED = Check(
    "log-data-unused",
    "doubt",
    "A file or some columns of the log were not read, and may hold a sensor.",
    "Name the columns with --gyro-columns, --mag-columns or --pressure-column, or open the whole export.",
)

# What was inferred
COLUMNS_INFERRED = Check(
    "log-columns-inferred",
    "note",
    "Columns were recognised by their values, since no title names them.",
    "The column flags override that.",
)
UNIT_INFERRED = Check(
    "log-unit-inferred", "note", "A unit was read off the values, since no title gives it.", "Its flag overrides that."
)
AXES_INFERRED = Check(
    "log-axes-inferred",
    "doubt",
    "A sensor's axes were put in another order or negated, since only then does it agree with the others.",
    "The column flags override that.",
)
AXES_UNCONFIRMED = Check(
    "log-axes-unconfirmed",
    "note",
    "The motion does not confirm the order and signs of the gyroscope's axes, which were taken as they stand.",
    "If the track is mirrored, negate them with --gyro-columns.",
)
SIGN_GUESSED = Check(
    "log-sign-guessed",
    "doubt",
    "The acceleration could have Android's sign or Apple's. The wrong one mirrors the track.",
    "--accel-sign android or apple settles it.",
)

# The clock
GAP = Check("log-gap", "doubt", "The log has no samples for a while.", "No steps are counted in a gap.")
PAUSE = Check(
    "log-paused",
    "doubt",
    "The log's clock stood still while real time ran on.",
    "Walking during a pause is missing from it.",
)
CLOCK_STEPPED = Check(
    "log-clock-stepped",
    "doubt",
    "The clock steps back while the motion runs on, so the later samples were moved to follow the earlier.",
    "Move any truth or sync that uses the file's later times by as much.",
)
CLOCK_RESTARTED = Check(
    "log-clock-restarted",
    "doubt",
    "The clock starts again, so the later part was put 1 s after the earlier.",
    "If these are two walks, split the file there.",
)
CLOCK_SPEED = Check(
    "log-clock-speed",
    "wrong",
    "The clock runs too fast or too slow: the cadence and the gyroscope fit another speed.",
    "Check the rate or the unit of time that the logger used.",
)
CLOCKS_JOINED = Check(
    "log-clocks-joined",
    "doubt",
    "A sensor has a clock of its own, and differs in length from the accelerometer, so its offset is uncertain.",
    "Export the log again with one clock for all sensors.",
)
OUT_OF_ORDER = Check(
    "log-out-of-order",
    "doubt",
    "Samples were out of order, and were put in order.",
    "Check that the time column is the right one.",
)
FRAMES_OFF_CLOCK = Check(
    "log-frames-off-clock",
    "doubt",
    "The video's frame timestamps are not on the sensors' clock.",
    "Sync the video from its motion, or by hand.",
)

# The samples
UNREADABLE = Check(
    "log-unreadable-samples",
    "doubt",
    "Samples that are not numbers were left out.",
    "Use the file as the logger wrote it.",
)
IMPOSSIBLE = Check(
    "log-impossible-samples",
    "doubt",
    "Samples that no phone can measure were left out: beyond the sensor's range, or a one-sample spike.",
    "If there are many, check the sensor's unit.",
)
STALE = Check(
    "log-stale-values", "doubt", "A sensor mostly repeats its last value.", "Record at the sensor's own rate."
)
CLIPPED = Check(
    "log-clipped", "doubt", "A sensor reached the end of its range.", "Carry the phone more gently, or widen the range."
)
SLOW = Check("log-rate-low", "doubt", "The accelerometer is so slow that steps are missed.", "Record at 50 Hz or more.")
SILENT = Check(
    "log-sensor-silent",
    "doubt",
    "A sensor has no samples for part of the log. It is left out if that is over half.",
    "Keep the logger in the foreground while it records.",
)

# The sensors
NO_GRAVITY = Check(
    "log-no-gravity",
    "doubt",
    "The acceleration has gravity removed, so which way is up is unknown.",
    "Steps and distance still work. For a track, record the total acceleration or gravity too.",
)
SENSOR_MISSING = Check("log-sensor-missing", "note", "No gyroscope or no magnetometer was read.", "")
GYROSCOPE_DISAGREES = Check(
    "log-gyroscope-disagrees",
    "doubt",
    "The gyroscope does not explain how gravity and the magnetic field turn, so headings will be wrong.",
    "Check its unit and axes, and that it has the accelerometer's clock. --gyro-columns none leaves it out.",
)
FIELD_DISAGREES = Check(
    "log-magnetometer-disagrees",
    "doubt",
    "The magnetic field does not turn with the gyroscope, so one of the two has its axes mixed up.",
    "Correct them with --mag-columns or --gyro-columns. --mag-columns none leaves the field out.",
)
UNCALIBRATED = Check(
    "log-magnetometer-uncalibrated",
    "doubt",
    "The magnetic field is not the Earth's size, or its size changes as the phone turns.",
    "Next time, start with a few figures of eight.",
)
