"""The ground truth that some loggers record along with the sensors."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.earth import east_north_m
from pdrstudio.recording.raw import RawLog
from pdrstudio.truth import Truth


def truth_in_log(raw: RawLog, format_name: str) -> tuple[Truth | None, Floats | None]:
    """The truth in metres, and its rows of time, latitude and longitude if it came as those."""
    lat_lon = _in_order(raw.truth_lat_lon)
    positions = _in_order(raw.truth_positions) if lat_lon is None else _east_and_north_m(lat_lon)
    if positions is None:
        return None, None
    return Truth(positions=positions, origins=(f"Waypoints recorded in the {format_name} log.",)), lat_lon


def _in_order(rows: Floats | None) -> Floats | None:
    if rows is None or not len(rows := rows[np.isfinite(rows).all(axis=1)]):
        return None
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _east_and_north_m(lat_lon: Floats) -> Floats:
    time_s, latitude_deg, longitude_deg = lat_lon.T
    return np.column_stack([time_s, east_north_m(latitude_deg, longitude_deg, (latitude_deg[0], longitude_deg[0]))])
