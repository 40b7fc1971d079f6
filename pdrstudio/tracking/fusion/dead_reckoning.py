"""No fusion at all."""

from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.stages import DeadReckoning, Positions


@algorithm("fusion", "none")
class PlainDeadReckoning:
    """Adds the steps up and ignores the plan."""

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        return Positions(reckoning.raw_xy_m)
