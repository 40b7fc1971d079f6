"""Position fixes as measurements of the steps that follow them."""

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.tracking.fusion.fix_fit import walked_at
from pdrstudio.tracking.fusion.soft_walls._loops import FIX_DEGREES_OF_FREEDOM
from pdrstudio.tracking.stages import DeadReckoning

LEAST_SD_M = 0.15  # the phone is not where the feet are


def fix_columns(reckoning: DeadReckoning) -> Floats:
    """Per step: the median of the fixes since the step before, from the start; its error; and the power of its weight.

    Fixes whose errors last are nearly the same measurement again, so each counts as the share of one that is new.
    """
    columns, fixes, fit = np.tile([0.0, 0.0, 1.0, 0.0], (len(reckoning.time_s), 1)), reckoning.fixes, reckoning.fix_fit
    if fixes is None or fit is None:
        return columns
    step = reckoning.time_s[:-1].searchsorted(fixes.time_s)
    carried = walked_at(reckoning, reckoning.time_s[step]) - walked_at(reckoning, fixes.time_s)
    rows = np.column_stack([fixes.xy_m - reckoning.start_xy_m + carried.view(float).reshape(-1, 2), fit.sd_m])
    steps, first, counts = np.unique(step, return_index=True, return_counts=True)
    columns[steps, :3] = rows[first]
    for at, begin, count in np.column_stack([steps, first, counts])[counts > 1]:
        columns[at, :3] = np.median(rows[begin : begin + count], axis=0)
    columns[:, 2] = np.maximum(columns[:, 2], LEAST_SD_M)
    since_s = np.diff(fixes.time_s, prepend=fixes.time_s[0] - 2 * fit.memory_s)
    columns[steps, 3] = np.minimum(np.add.reduceat(np.tanh(since_s / (2 * fit.memory_s)), first), 2.0)
    return columns


def fix_trust(reckoning: DeadReckoning, xy_m: Floats) -> Floats | None:
    """The weight that a heavy-tailed error gives each fix, beside a fix that lies on the track."""
    fixes, fit = reckoning.fixes, reckoning.fix_fit
    if fixes is None or fit is None:
        return None
    off_m = np.hypot(*(interpolate_columns(fixes.time_s, reckoning.time_s, xy_m) - fixes.xy_m).T)
    return 1 / (1 + (off_m / np.maximum(fit.sd_m, 2 * LEAST_SD_M)) ** 2 / (2 * FIX_DEGREES_OF_FREEDOM))
