"""One pass of the cloud over a walk, smoothed as it goes."""

from collections import deque
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.lookup.grid import WallGrid, build_grid
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fusion.cloud import _loops as loops
from pdrstudio.tracking.fusion.cloud.wall_field import OPEN, wall_field
from pdrstudio.tracking.stages import DeadReckoning
from pdrstudio.tracking.track import Cloud

STEPS_PER_CHUNK = 64
SMOOTHING_STEPS = 128  # each step is smoothed with at least this many more, so memory does not grow with the walk
SUMMARY_PARTICLES = 96
BEHIND_WALL_WEIGHT = 0.2
REDRAWN_SHARE = 0.25  # of the particles take a new hypothesis after each chunk, so that resampling kills none for good

_NO_WALLS = build_grid(np.empty((0, 4)))


class _Chunk(NamedTuple):
    steps: slice
    grid: WallGrid
    history: loops.History
    shifted_m: loops.Singles  # how far each particle was moved by a position fix after the last step


class CloudRun:
    """
    Attributes:
        live, smoothed: An estimate for each step, in the loops' columns.
        fit: The share of the cloud's weight that each step left.
    """

    def __init__(
        self, reckoning: DeadReckoning, world: loops.World, steps: Floats, first_sd: Floats, count: int
    ) -> None:
        """`first_sd` is the standard deviation at the start of x, y, the heading's bias and the length's scale."""
        self._reckoning, self._world, self._steps = reckoning, world, steps
        self.random = np.random.default_rng(reckoning.seed)
        hypotheses_rad = reckoning.headings.stories_rad
        hypotheses_rad = np.zeros((len(steps), 1)) if hypotheses_rad is None else hypotheses_rad[reckoning.tracked]
        self._hypothesis_turns = np.diff(hypotheses_rad, axis=0, prepend=hypotheses_rad[:1]).astype(
            np.float32, order="C"
        )

        self.particles = np.ones((loops.CLEAR + 1, count), np.float32)
        self.particles[: loops.CREDIT] = (
            self.random.standard_normal((loops.CREDIT, count), np.float32) * first_sd[:, None]
        )
        self.particles[loops.HYPOTHESIS] = hypothesis = np.arange(count) % hypotheses_rad.shape[1]
        self.particles[loops.OFFSET] = hypotheses_rad[0, hypothesis]
        start_m = np.broadcast_to(reckoning.start_xy_m, (count, 2))
        self._behind_wall = _grid_of(reckoning.plan).crosses(np.hstack([start_m, self.xy_m])) & reckoning.is_start_known
        self.particles[loops.CREDIT, self._behind_wall] = world.trespass_weight
        self.weight = np.where(self._behind_wall, BEHIND_WALL_WEIGHT, 1.0).astype(np.float32)
        self.weight /= self.weight.sum()

        self.live, self.smoothed = np.empty((len(steps), loops.CROSSED)), np.empty((len(steps), loops.CROSSED + 1))
        self.fit = np.empty(len(steps))
        self.clouds: list[Cloud] = []
        self._recent: deque[_Chunk] = deque()
        self._shifts_m: dict[int, Floats] = {}

    @property
    def xy_m(self) -> Floats:
        """The particles on the map."""
        return (self.particles[:2] + np.array(self._reckoning.start_xy_m)[:, None]).T

    @property
    def log_evidence(self) -> float:
        """How well the whole walk fitted."""
        return float(np.log(self.fit).sum())

    def open_heading(self) -> None:
        """Spreads the particles' headings all the way round."""
        self.particles[loops.OFFSET] += self.random.permutation(np.linspace(0, 2 * np.pi, len(self.weight), False))

    def likeliest_turn_rad(self, width_rad: float) -> float:
        """What the heaviest group of particles adds to the heading."""
        turns = np.exp(1j * (self.particles[loops.OFFSET] + self.particles[loops.BIAS]))
        is_near = (turns * np.exp(-1j * np.radians(np.arange(0, 360, 5)))[:, None]).real > np.cos(width_rad)
        return float(np.angle((turns * self.weight)[is_near[(is_near @ self.weight).argmax()]].sum()))

    def walk(self, steps: slice, plan: FloorPlan | None) -> None:
        grid, field = _grid_of(plan), wall_field(plan)
        entry_m = self.weight @ self.xy_m if steps.start else self._reckoning.start_xy_m
        is_placed = steps.start or self._reckoning.is_start_known
        world = self._world._replace(start_room=field.room_at(*entry_m) if is_placed else OPEN)
        self.particles[loops.CLEAR] = 0
        for first in range(steps.start, steps.stop, STEPS_PER_CHUNK):
            self._reckoning.progress(0.5 + 0.5 * first / len(self._steps), "fusion")
            chunk = slice(first, min(first + STEPS_PER_CHUNK, steps.stop))
            table, turns = self._steps[chunk], self._hypothesis_turns[chunk]
            history = loops.empty_history(len(table), len(self.weight))
            draws = self.random.random((len(table), 5))
            loops.run_steps(grid.packed, field, world, table, turns, draws, self.particles, self.weight, history)
            self.live[chunk] = loops.live_estimates(grid.packed, world, history, SUMMARY_PARTICLES)
            self.fit[chunk] = history.fit
            if self._reckoning.keep_clouds:
                states = zip(history.xy_m, history.weight, history.hit_wall, strict=True)
                self.clouds += [Cloud.sample(xy_m.T, share, hit, len(self._steps)) for xy_m, share, hit in states]
            self._recent.append(_Chunk(chunk, grid, history, np.zeros((len(self.weight), 2), np.float32)))
            if chunk.stop < len(self._steps):
                self._redraw_hypotheses()
                if chunk.stop - self._recent[0].steps.stop >= 2 * SMOOTHING_STEPS:
                    self._smooth()
                    while chunk.stop - self._recent[0].steps.stop >= SMOOTHING_STEPS:
                        self._recent.popleft()

    def shift(self, chosen: Ints, by_m: Floats) -> None:
        self.particles[:2, chosen] += by_m.T
        if self._recent:
            self._recent[-1].shifted_m[chosen] += by_m

    def finish(self) -> None:
        """The error that a fix took out had built up since the fix before, so it is taken out all along that way."""
        self._smooth()
        first = 0
        for end, shift_m in sorted(self._shifts_m.items()):
            self.smoothed[first:end, :2] += np.linspace(0, shift_m, end - first + 1)[1:]
            first = end

    def _smooth(self) -> None:
        """Follows the present particles' ancestors back through the steps that are still kept."""
        survivors = np.empty(SUMMARY_PARTICLES, dtype=np.int32)
        loops.draw(self.weight, 0.5, survivors)
        for steps, grid, history, shifted_m in reversed(self._recent):
            if shifted_m.any():
                self._shifts_m[steps.stop] = np.median(shifted_m[survivors], axis=0)
            self.smoothed[steps] = loops.smoothed_estimates(grid.packed, self._world, history, survivors)
        if self._recent[0].steps.start == 0:
            self.smoothed[0, loops.CROSSED] += self._behind_wall[survivors].mean()

    def _redraw_hypotheses(self) -> None:
        chosen = self.random.integers(len(self.weight), size=int(REDRAWN_SHARE * len(self.weight)))
        self.particles[loops.HYPOTHESIS, chosen] = self.random.integers(
            self._hypothesis_turns.shape[1], size=len(chosen)
        )


def _grid_of(plan: FloorPlan | None) -> WallGrid:
    return _NO_WALLS if plan is None else plan.grid
