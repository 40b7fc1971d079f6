"""Which floor can be reached, and which rooms are sealed."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.remedies import Fault
from pdrstudio.floorplan.segments import Box, norm

REACHED = 1
FIRST_SEALED = 2
_NEAR_M = 1.5


@dataclass(frozen=True, eq=False)
class RoomMap:
    """
    Attributes:
        rooms: A raster over `box_m` with row 0 at the bottom: `REACHED`, or `FIRST_SEALED` plus a room's place in
            `sealed`, or 0 for walls and the outside.
        sealed: The finding for each sealed room if a walk comes to it. Its severity is `doubt` at a drawn door.
        faults: What the test as a building found, whatever the walk.
    """

    box_m: Box = (0.0, 0.0, 1.0, 1.0)
    rooms: np.ndarray | None = None
    sealed: tuple[Fault, ...] = ()
    faults: tuple[Fault, ...] = ()

    def met_by(self, xy_m: Floats) -> list[Fault]:
        """The sealed rooms that these places lie in, or else come to the door of."""
        xy_m = xy_m[np.isfinite(xy_m).all(axis=1)]
        if self.rooms is None or not self.sealed or not len(xy_m):
            return []
        shares = (xy_m - self.box_m[:2]) / np.subtract(self.box_m[2:], self.box_m[:2])
        rows, columns = (shares[((shares >= 0) & (shares < 1)).all(axis=1), ::-1] * self.rooms.shape).astype(int).T
        inside = [self.sealed[room - FIRST_SEALED] for room in np.unique(self.rooms[rows, columns]) if room > REACHED]
        doors = [each for each in self.sealed if each.finding.is_serious and each not in inside]
        return inside + [each for each in doors if norm(xy_m - np.array(each.finding.xy_m)).min() < _NEAR_M]
