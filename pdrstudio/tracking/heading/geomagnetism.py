"""What the Earth's field would be if the building did not disturb it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError

LOCATION_HELP = (
    "Latitude,longitude in degrees, for the geomagnetic reference. Left empty, the log's own median is used."
)
YEAR_HELP = "The year of the walk, for the geomagnetic reference at a location."
FIRST_YEAR, USUAL_YEAR, LAST_YEAR = 2010.0, 2025.0, 2029.9  # as far as the World Magnetic Models reach


@dataclass(frozen=True)
class EarthField:
    """The inclination is positive downwards, and the declination towards the east."""

    total_ut: float
    horizontal_ut: float
    inclination_deg: float
    declination_deg: float = 0.0


def field_features(field_ut: Floats) -> Floats:
    """For each vector in a level frame: its size, its horizontal part and its inclination in degrees."""
    horizontal_ut = np.hypot(field_ut[:, 0], field_ut[:, 1])
    inclination_deg = np.degrees(np.arctan2(-field_ut[:, 2], horizontal_ut))
    return np.column_stack([np.hypot(horizontal_ut, field_ut[:, 2]), horizontal_ut, inclination_deg])


def reference_field(location: str, year: float, measured_ut: Floats) -> EarthField:
    """From the World Magnetic Model where a location is given, and else the median of the levelled measurements."""
    if location.strip():
        return _modelled(*_parse(location), year)
    return EarthField(*np.median(field_features(measured_ut), axis=0).tolist())


def declination_rad(latitude_deg: float, longitude_deg: float, year: float | None) -> float:
    """How far east of true north a compass points."""
    year = min(max(round(year or USUAL_YEAR, 1), FIRST_YEAR), LAST_YEAR)
    return float(np.radians(_modelled(latitude_deg, longitude_deg, year).declination_deg))


def _parse(location: str) -> tuple[float, float]:
    fix = "give latitude,longitude in degrees, such as 45.2,5.8, or leave it empty"
    try:
        latitude_deg, longitude_deg = map(float, location.split(","))
    except ValueError:
        raise InputError("heading.location", f"{location!r} is not two numbers", fix) from None
    if not (abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360):
        raise InputError("heading.location", f"{location} is not on the Earth", fix)
    return latitude_deg, longitude_deg


@lru_cache(maxsize=16)
def _modelled(latitude_deg: float, longitude_deg: float, year: float) -> EarthField:
    from pygeomag import GeoMag

    field = GeoMag(base_year=int(year)).calculate(latitude_deg, longitude_deg, alt=0, time=year)
    return EarthField(field.f / 1000, field.h / 1000, field.i, field.d)
