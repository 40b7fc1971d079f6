"""Where one floor's drawing lies in the building's frame."""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.floorplan.corridors.graph import Corridors
from pdrstudio.floorplan.segments import Point


class Placement(Model):
    """The drawing, in metres, is turned clockwise about its own origin and then shifted."""

    turn_deg: float = 0.0
    shift_m: Point = (0.0, 0.0)

    @classmethod
    def matching(cls, own_m: ArrayLike, wanted_m: ArrayLike) -> Self:
        """The turn and shift that bring places on the drawing nearest to where they belong. One place only shifts."""
        own, wanted = (np.reshape(points, (-1, 2)) @ (1, 1j) for points in (own_m, wanted_m))
        angle_rad = np.angle(np.vdot(own - own.mean(), wanted - wanted.mean()))
        shift = wanted.mean() - own.mean() * np.exp(1j * angle_rad)
        return cls(turn_deg=0.0 - float(np.degrees(angle_rad)), shift_m=(float(shift.real), float(shift.imag)))

    @property
    def moves(self) -> bool:
        return self.turn_deg != 0 or any(self.shift_m)

    @property
    def matrix(self) -> Floats:
        cos, sin = np.cos(np.radians(self.turn_deg)), np.sin(np.radians(self.turn_deg))
        return np.array([[cos, sin], [-sin, cos]])

    def to_building(self, own_m: ArrayLike) -> Floats:
        """Takes a place, rows of places or rows of segments, and keeps their shape."""
        return (np.reshape(own_m, (-1, 2)) @ self.matrix.T + self.shift_m).reshape(np.shape(own_m))

    def moved_finding(self, finding: Finding) -> Finding:
        """With its places in the building's frame."""
        if finding.xy_m is None:
            return finding
        xy_m, *others_m = map(tuple, self.to_building([finding.xy_m, *(finding.also_at_m or ())]).round(3).tolist())
        return finding.replace(xy_m=xy_m, also_at_m=tuple(others_m) or None)

    def to_own(self, building_m: ArrayLike) -> Floats:
        return ((np.reshape(building_m, (-1, 2)) - self.shift_m) @ self.matrix).reshape(np.shape(building_m))


def moved_corridors(corridors: Corridors, move: Callable[[ArrayLike], Floats]) -> Corridors:
    graph = corridors.graph
    return corridors.replace(
        graph=graph and graph.replace(nodes=tuple(map(tuple, move(graph.node_xy).tolist()))),
        landmarks=tuple(mark.replace(xy=tuple(move(mark.xy).tolist())) for mark in corridors.landmarks),
    )
