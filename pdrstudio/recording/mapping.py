"""The flags that describe a table's columns and units, and the error that asks for them."""

from pdrstudio.common.errors import InputError

COLUMN_FLAGS = {
    "time": "--time-column",
    "accelerometer": "--accel-columns",
    "gyroscope": "--gyro-columns",
    "magnetometer": "--mag-columns",
    "barometer": "--pressure-column",
    "time step": "--time-step-column",
    "gravity": "--gravity-columns",
    "accelerometer bias": "--accel-bias-columns",
    "gyroscope bias": "--gyro-bias-columns",
    "magnetometer bias": "--mag-bias-columns",
}
UNIT_FLAGS = {
    "time": "--time-unit",
    "accelerometer": "--accel-unit",
    "gyroscope": "--gyro-unit",
    "magnetometer": "--mag-unit",
    "barometer": "--pressure-unit",
}


class NeedsMapping(InputError):
    """The table is ambiguous. The error's fix names a flag, and the window offers a preview instead."""
