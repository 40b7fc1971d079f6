"""Latitude and longitude to the map, on a plane that touches the Earth at the building."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats
from pdrstudio.common.earth import east_north_m
from pdrstudio.floorplan.settings import GeoAnchor


@dataclass(frozen=True, eq=False)
class Georeference:
    """Map position = `origin_xy` + `matrix` @ (metres east, metres north of `origin_deg`)."""

    origin_deg: tuple[float, float]
    origin_xy: Floats
    matrix: Floats

    def to_map(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
        return self.origin_xy + east_north_m(latitude_deg, longitude_deg, self.origin_deg) @ self.matrix.T

    def scaled(self, factor: float) -> "Georeference":
        return Georeference(self.origin_deg, self.origin_xy * factor, self.matrix * factor)

    @property
    def north_rad(self) -> float:
        return float(np.arctan2(self.matrix[0, 1], self.matrix[1, 1]))

    @property
    def units_per_metre(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.matrix))))


def georeference_from(first: GeoAnchor, second: GeoAnchor) -> Georeference | None:
    """The turn, scale and shift that puts both anchors in place; None when they are one place."""
    origin_deg = (first.latitude_deg, first.longitude_deg)
    on_earth = complex(*east_north_m(second.latitude_deg, second.longitude_deg, origin_deg)[0])
    on_map = complex(*second.xy) - complex(*first.xy)
    if abs(on_earth) < 0.01 or on_map == 0:
        return None
    turn = on_map / on_earth
    return Georeference(origin_deg, np.array(first.xy), np.array([[turn.real, -turn.imag], [turn.imag, turn.real]]))
