"""The baseline for a walk with position fixes."""

from typing import ClassVar

import numpy as np

from pdrstudio.common.arrays import interpolate_columns
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.stages import DeadReckoning, Positions


@algorithm("fusion", "fixes")
class FixesAlone:
    """The fixes at the times of the steps: live the latest one, and smoothed the straight line between two."""

    smooth = True  # always, so it is no parameter
    needs_heading: ClassVar[bool] = False

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        if (fixes := reckoning.fixes) is None:
            return Positions(np.full((len(reckoning.time_s), 2), np.nan), findings=(checks.NO_FIXES.found(),))
        latest = np.maximum(fixes.time_s.searchsorted(reckoning.time_s, "right") - 1, 0)
        between_m = interpolate_columns(reckoning.time_s, fixes.time_s, fixes.xy_m)
        return Positions(fixes.xy_m[latest], smoothed_xy_m=between_m, fix_trust=np.ones(len(fixes.time_s)))
