"""One pass of the cloud over a walk, smoothed as it goes."""

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.lookup.grid import WallGrid, build_grid
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fusion.particles._loops import CROSSED, empty_history, live_estimates
from pdrstudio.tracking.fusion.particles.smoother import STEPS_PER_CHUNK, SUMMARY_PARTICLES, Smoother
from pdrstudio.tracking.fusion.soft_walls import _loops as loops
from pdrstudio.tracking.fusion.soft_walls.wall_field import OPEN, wall_field
from pdrstudio.tracking.stages import DeadReckoning
from pdrstudio.tracking.track import Cloud

BEHIND_WALL_WEIGHT = 0.2
REDRAWN_SHARE = 0.25  # of the particles take a new hypothesis after each chunk, so that resampling kills none for good

_NO_WALLS = build_grid(np.empty((0, 4)))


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

        self._smoother = Smoother(reckoning.start_xy_m, len(steps))
        self.live, self.smoothed = np.empty((len(steps), CROSSED)), self._smoother.estimates
        self.fit = np.empty(len(steps))
        self.clouds: list[Cloud] = []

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
            history, draws = empty_history(len(table), len(self.weight)), self.random.random((len(table), 5))
            loops.run_steps(
                grid.packed, field, world, table, turns, draws, self.particles, self.weight, history, self.fit[chunk]
            )
            self.live[chunk] = live_estimates(grid.packed, self._smoother.start_m, history, SUMMARY_PARTICLES)
            if self._reckoning.keep_clouds:
                states = zip(history.xy_m, history.weight, history.hit_wall, strict=True)
                self.clouds += [Cloud.sample(xy_m.T, share, hit, len(self._steps)) for xy_m, share, hit in states]
            if first == 0:  # to start behind a wall is to have crossed it
                history.hit_wall[0] |= self._behind_wall[history.parent[0]]
            self._smoother.add(chunk, grid, history)
            if chunk.stop < len(self._steps):
                self._redraw_hypotheses()
                if self._smoother.is_nearly_full:
                    self._smoother.look_back(self.weight)

    def shift(self, chosen: Ints, by_m: Floats) -> None:
        self.particles[:2, chosen] += by_m.T
        self._smoother.shift(chosen, by_m)

    def finish(self) -> None:
        """The error that a shift took out had built up since the one before, so it is taken out all along that way."""
        self._smoother.look_back(self.weight)
        first = 0
        for end, shift_m in sorted(self._smoother.shifts_m.items()):
            self.smoothed[first:end, :2] += np.linspace(0, shift_m, end - first + 1)[1:]
            first = end

    def _redraw_hypotheses(self) -> None:
        chosen = self.random.integers(len(self.weight), size=int(REDRAWN_SHARE * len(self.weight)))
        self.particles[loops.HYPOTHESIS, chosen] = self.random.integers(
            self._hypothesis_turns.shape[1], size=len(chosen)
        )


def _grid_of(plan: FloorPlan | None) -> WallGrid:
    return _NO_WALLS if plan is None else plan.grid
