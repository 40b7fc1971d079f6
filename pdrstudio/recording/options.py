"""How the user asked for a log to be read."""

from typing import Literal

from pydantic import Field

from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat

Sensor = Literal["accelerometer", "gyroscope", "magnetometer", "barometer"]
SENSORS: tuple[Sensor, ...] = ("accelerometer", "gyroscope", "magnetometer", "barometer")
Role = Literal[Sensor, "gravity", "accelerometer bias", "gyroscope bias", "magnetometer bias"]
BIASES: dict[str, Role] = {
    "accelerometer": "accelerometer bias",
    "gyroscope": "gyroscope bias",
    "magnetometer": "magnetometer bias",
}


class ColumnMapping(Model):
    """The user's description of a table. Whatever is left out is inferred from the content.

    A column is its title or its number from 1, with a minus in front to negate it. No columns leave a sensor out.
    Where there are several tables, a file's name or the label of some rows may come first, as in `gyro.txt:2`.
    A unit is a name from `tabular.units`, or a number: what one unit of the file is in the plain log's unit.
    """

    time_column: str | None = None
    time_unit: str | None = None
    rate_hz: float | None = Field(default=None, gt=0)
    columns: dict[Role, tuple[str, ...]] = {}
    units: dict[Sensor, str] = {}
    gravity: Literal["included", "removed"] | None = None
    acceleration_sign: Literal["android", "apple"] | None = None
    time_step_column: str | None = None

    @property
    def describes_a_table(self) -> bool:
        return bool(self.names_the_clock or self.time_unit or self.units or any(self.columns.values()))

    def with_time(self, column: str, unit: str | None = None) -> "ColumnMapping":
        """A format's own time column, unless the user chose otherwise."""
        return self if self.names_the_clock else self.replace(time_column=column, time_unit=self.time_unit or unit)

    @property
    def names_the_clock(self) -> bool:
        return bool(self.time_column or self.time_step_column or self.rate_hz)


class LogOptions(Model):
    """Kept in the session. The defaults recognise everything from the content.

    `only_for_tables` marks a mapping that was stored when loggers with a fixed layout ignored columns, units and times.
    """

    mapping: ColumnMapping = ColumnMapping()
    calibrate: bool = True
    only_for_tables: bool = False

    def with_mapping(self, mapping: ColumnMapping) -> "LogOptions":
        return self if mapping == self.mapping else self.replace(mapping=mapping, only_for_tables=False)


MAPPING_FILE = StoredFormat("column mapping", 2, ColumnMapping)
