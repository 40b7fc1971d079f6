"""A fixed-lag smoother: each step is placed where the ancestors of later particles were."""

from collections import deque
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.lookup.grid import WallGrid
from pdrstudio.tracking.fusion.particles import _loops as loops

STEPS_PER_CHUNK = 64
KEPT_STEPS = 192  # so each step is smoothed with at least 128 later ones, and memory does not grow
SUMMARY_PARTICLES = 96


class _Chunk(NamedTuple):
    steps: slice
    grid: WallGrid
    history: loops.History
    shifted_m: loops.Singles


class Smoother:
    """`estimates` has a row for each step, in the loops' columns."""

    def __init__(self, start_xy_m: tuple[float, float], steps: int) -> None:
        self.start_m = np.array(start_xy_m, dtype=float)
        self.estimates = np.empty((steps, loops.CROSSED + 1))
        self.shifts_m: dict[int, Floats] = {}  # by the step that follows, how far `shift` moved the ancestors
        self._recent: deque[_Chunk] = deque()

    @property
    def is_nearly_full(self) -> bool:
        """Whether another chunk could push steps out, which must be smoothed first."""
        return self._recent[-1].steps.stop + STEPS_PER_CHUNK - self._recent[0].steps.stop >= KEPT_STEPS

    def add(self, steps: slice, grid: WallGrid, history: loops.History) -> None:
        self._recent.append(_Chunk(steps, grid, history, np.zeros((history.parent.shape[1], 2), np.float32)))
        while steps.stop - self._recent[0].steps.stop >= KEPT_STEPS:
            self._recent.popleft()

    def shift(self, chosen: Ints, by_m: Floats) -> None:
        """Notes that these particles were moved after the last step."""
        if self._recent:
            self._recent[-1].shifted_m[chosen] += by_m

    def look_back(self, weight: Floats | loops.Singles) -> None:
        """Follows a sample of the present particles back through the steps that are kept."""
        ancestors = np.empty(SUMMARY_PARTICLES, np.int32)
        loops.draw(weight, 0.5, ancestors)
        for steps, grid, history, shifted_m in reversed(self._recent):
            if shifted_m.any():
                self.shifts_m[steps.stop] = np.median(shifted_m[ancestors], axis=0)
            self.estimates[steps] = loops.smoothed_estimates(grid.packed, self.start_m, history, ancestors)

    def restart(self) -> None:
        """No later particle descends from those so far."""
        if self._recent:
            self.look_back(self._recent[-1].history.weight[-1])
            self._recent.clear()
