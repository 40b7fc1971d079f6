"""The ground truth that some loggers record along with the sensors."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.earth import east_north_m
from pdrstudio.recording.raw import RawLog
from pdrstudio.truth import Truth


def truth_in_log(raw: RawLog, format_name: str) -> tuple[Truth | None, Floats | None]:
    """The truth in metres, and its rows of time, latitude and longitude if it came as those."""
    rows = raw.truth_positions if raw.truth_lat_lon is None else raw.truth_lat_lon
    if rows is None or not len(usable := np.flatnonzero(np.isfinite(rows).all(axis=1))):
        return None, None
    order = usable[np.argsort(rows[usable, 0], kind="stable")]
    positions, lat_lon = rows[order], None if raw.truth_lat_lon is None else rows[order]
    if lat_lon is not None:
        positions[:, 1:] = east_north_m(lat_lon[:, 1], lat_lon[:, 2], (lat_lon[0, 1], lat_lon[0, 2]))
    truth = Truth(
        positions=positions,
        origins=(f"Waypoints recorded in the {format_name} log.",),
        floors=None if raw.truth_floors is None else raw.truth_floors[order],
    )
    return truth, lat_lon
