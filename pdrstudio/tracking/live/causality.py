"""Whether a tracker uses what was recorded long after a position, found by cutting the walk short."""

from collections.abc import Callable, Iterable

import numpy as np

from pdrstudio.tracking.live.excerpts import excerpt
from pdrstudio.tracking.live.tracker import LOOK_AHEAD_S
from pdrstudio.tracking.pipeline import Walk
from pdrstudio.tracking.track import Track

SAME_M = 1e-6


def changes_its_past(track_of: Callable[[Walk], Track], walk: Walk, whole: Track, cuts_s: Iterable[float]) -> bool:
    """`whole` is what `track_of` gives for the whole walk."""
    for cut_s in cuts_s:
        part = track_of(excerpt(walk, -np.inf, cut_s))
        before, after = (
            np.column_stack([each.time_s, each.live_xy_m])[each.time_s < cut_s - LOOK_AHEAD_S] for each in (part, whole)
        )
        if before.shape != after.shape or not np.allclose(before, after, rtol=0, atol=SAME_M, equal_nan=True):
            return True
    return False
