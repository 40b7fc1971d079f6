"""How the user asked for a log to be read."""

from typing import Literal

from pydantic import Field

from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat

Sensor = Literal["accelerometer", "gyroscope", "magnetometer", "barometer"]
SENSORS: tuple[Sensor, ...] = ("accelerometer", "gyroscope", "magnetometer", "barometer")


class ColumnMapping(Model):
    """What a table cannot tell about itself. Whatever is left out is found from the content.

    A column is its title or its number from 1, with a minus in front to negate it. No columns leave a sensor out.
    A unit is a name from `tabular.units`, or a number: what one unit of the file is in the plain log's unit.
    """

    time_column: str | None = None
    time_unit: str | None = None
    rate_hz: float | None = Field(default=None, gt=0)
    columns: dict[Sensor, tuple[str, ...]] = {}
    units: dict[Sensor, str] = {}
    gravity: Literal["included", "removed"] | None = None
    acceleration_sign: Literal["android", "apple"] | None = None

    @property
    def describes_a_table(self) -> bool:
        return bool(self.time_column or self.time_unit or self.rate_hz or self.units or any(self.columns.values()))


class LogOptions(Model):
    """Kept in the session. The defaults recognise everything from the content."""

    mapping: ColumnMapping = ColumnMapping()
    calibrate: bool = True


MAPPING_FILE = StoredFormat("column mapping", 1, ColumnMapping)
