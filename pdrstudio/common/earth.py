"""Latitude and longitude as metres on a plane that touches the Earth."""

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats

_EQUATOR_RADIUS_M = 6378137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def east_north_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike, origin_deg: tuple[float, float]) -> Floats:
    """Metres east and north of a latitude and longitude, on the WGS 84 ellipsoid; shape (n, 2)."""
    latitude = np.radians(np.atleast_1d(np.asarray(latitude_deg, dtype=float)))
    turn = np.radians(np.atleast_1d(np.asarray(longitude_deg, dtype=float)) - origin_deg[1])
    origin = np.radians(np.array([origin_deg[0]]))
    (from_axis, height), (origin_from_axis, origin_height) = _meridian_plane(latitude), _meridian_plane(origin)
    north = np.cos(origin) * (height - origin_height) - np.sin(origin) * (from_axis * np.cos(turn) - origin_from_axis)
    return np.column_stack([from_axis * np.sin(turn), north])


def _meridian_plane(latitude_rad: Floats) -> tuple[Floats, Floats]:
    """Distance from the Earth's axis, and height above the equator's plane."""
    radius = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude_rad) ** 2)
    return radius * np.cos(latitude_rad), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude_rad)
