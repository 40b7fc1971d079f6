"""One module for each logger. The first that recognises an export reads it."""

from typing import Protocol

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.formats import (
    androsensor,
    any_table,
    getsensordata,
    gnsslogger,
    hyperimu,
    indoor_location,
    mars,
    matlab_mobile,
    phyphox,
    physics_toolbox,
    plain_log,
    senslogs,
    sensor_logger,
    sensorlog_ios,
    stray_scanner,
    ximu3,
    xsens,
)
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog


class LogFormat(Protocol):
    """Without `TAKES_COLUMNS`, `read` gives the file's own numbers, and `fixed_layout` applies the mapping."""

    NAME: str
    TAKES_COLUMNS: bool

    def recognises(self, export: Export) -> bool:
        """Looks only at the start of each file."""

    def read(self, export: Export, mapping: ColumnMapping) -> RawLog: ...


FORMATS: tuple[LogFormat, ...] = (
    getsensordata,
    indoor_location,
    gnsslogger,
    sensor_logger,
    sensorlog_ios,
    hyperimu,
    androsensor,
    mars,
    matlab_mobile,
    senslogs,
    stray_scanner,
    ximu3,
    xsens,
    physics_toolbox,
    phyphox,
    plain_log,  # after the loggers, since a converted copy may lie in an export's folder
    any_table,
)
