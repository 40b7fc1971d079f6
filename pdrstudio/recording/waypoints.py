"""The ground truth that some loggers record along with the sensors."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.raw import RawLog
from pdrstudio.truth import Truth

_EQUATORIAL_RADIUS_M = 6378137.0
_ECCENTRICITY_SQUARED = 6.69437999e-3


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
    """On the plane that touches the WGS 84 ellipsoid at the first point."""
    latitude, longitude = np.radians(lat_lon[:, 1:]).T
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude[0]) ** 2
    east_m = (longitude - longitude[0]) * np.cos(latitude[0]) * _EQUATORIAL_RADIUS_M / np.sqrt(flattening)
    north_m = (latitude - latitude[0]) * _EQUATORIAL_RADIUS_M * (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    return np.column_stack([lat_lon[:, 0], east_m, north_m])
