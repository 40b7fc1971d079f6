"""What the published particle filters share: walls that kill, rebirth, recovery, and the estimate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.tracking.stages import DeadReckoning, Positions
from pdrstudio.tracking.track import Cloud, Event

RECOVERY_SD_M = 1.0
HEALTHY_SHARE = 0.5  # with fewer survivors than this, the walls are holding the cloud back rather than shaping it
SUMMARY_PARTICLES = 256  # as many as the radius is taken from
WITNESSES = 24  # as many as must be able to see the estimate


class Swarm:
    """The particles' positions and weights. A filter keeps whatever else they carry in arrays of its own.

    For each of `steps()`: `move`, reweigh if wanted, `record`, then `resample` or `replace_dead`. End with `positions`.
    """

    def __init__(self, reckoning: DeadReckoning, count: int, start_sd_m: float) -> None:
        self.random = np.random.default_rng(reckoning.seed)
        self.weight = np.ones(count)
        self.was_lost = False
        self._reckoning = reckoning
        self._grid = None if reckoning.plan is None else reckoning.plan.grid
        self._start_m = np.array(reckoning.start_xy_m, dtype=float)
        self._time_s, self._raw_xy_m = reckoning.time_s, reckoning.raw_xy_m
        self._healthy_offset_m = np.zeros(2)
        self._hit_wall = np.zeros(count, dtype=bool)
        self._step = 0
        self._estimates_m = np.empty((len(self._time_s), 2))
        self._radii_m = np.empty(len(self._time_s))
        self._clouds: list[Cloud] = []
        self._events: list[Event] = []

        self.xy_m = self._start_m + self.random.normal(0.0, start_sd_m, (count, 2))
        self.xy_m[self.blocked(self._start_m, self.xy_m)] = self._start_m

    @property
    def alive(self) -> Bools:
        return self.weight > 0

    def steps(self) -> Iterator[int]:
        """The index of each tracked step, with progress reported on the way."""
        for step in range(len(self._time_s)):
            if step % 32 == 0:
                self._reckoning.progress(0.5 + 0.5 * step / len(self._time_s), "fusion")
            self._step = step
            yield step

    def blocked(self, from_m: Floats, to_m: Floats) -> Bools:
        """Whether a wall lies on each line. `from_m` may be one point for all."""
        if self._grid is None:
            return np.zeros(len(to_m), dtype=bool)
        moves_m = np.empty((len(to_m), 4))
        moves_m[:, :2], moves_m[:, 2:] = from_m, to_m
        return self._grid.crosses(moves_m)

    def move(self, length_m: Floats, heading_rad: Floats) -> Bools:
        """Takes one step with each particle, and says which died of it. Their weight becomes 0.

        If none would be left, none dies: the cloud is scattered anew, and `was_lost` holds until the next move.
        """
        single_rad = heading_rad.astype(np.float32)  # several times faster, and good to a micrometre
        moved_m = self.xy_m.copy()
        moved_m[:, 0] += length_m * np.sin(single_rad)
        moved_m[:, 1] += length_m * np.cos(single_rad)
        self._hit_wall = self.blocked(self.xy_m, moved_m) & self.alive
        self.xy_m = moved_m
        self.weight[self._hit_wall] = 0.0
        self.was_lost = not self.weight.any()
        if self.was_lost:
            self._recover()
            return np.zeros_like(self._hit_wall)
        return self._hit_wall

    def record(self) -> None:
        """Notes the estimate after this step: the weighted centroid, unless walls hide it from the particles."""
        centre_m = self.weight @ self.xy_m / self.weight.sum()
        sample_m = self.xy_m[self._draw(SUMMARY_PARTICLES, 0.5)]
        if self._grid is not None:
            centre_m = self._in_the_open(centre_m, sample_m[:: SUMMARY_PARTICLES // WITNESSES])
        self._estimates_m[self._step] = centre_m
        self._radii_m[self._step] = np.sort(np.hypot(*(sample_m - centre_m).T))[int(0.95 * SUMMARY_PARTICLES)]
        hits = np.count_nonzero(self._hit_wall)
        if hits <= (1 - HEALTHY_SHARE) * (hits + np.count_nonzero(self.weight)) and not self.was_lost:
            self._healthy_offset_m = centre_m - self._raw_xy_m[self._step]
        if self._reckoning.keep_clouds:
            shares = self.weight / self.weight.sum()
            self._clouds.append(Cloud.sample(self.xy_m - self._start_m, shares, self._hit_wall, len(self._time_s)))

    def replace_dead(self) -> Ints:
        """Moves each dead particle onto a living one, chosen by weight, and makes the weights equal.

        Returns every particle's parent; a survivor is its own.
        """
        parents = np.arange(len(self.weight))
        dead = np.flatnonzero(self.weight == 0)
        if len(dead):
            parents[dead] = self.random.permutation(self._draw(len(dead), self.random.random()))
            self.xy_m[dead] = self.xy_m[parents[dead]]
        self.weight.fill(1.0)
        return parents

    def resample(self) -> Ints:
        """Systematic resampling. Returns every particle's parent; one that is drawn at all keeps its own place."""
        count = len(self.weight)
        shares = np.cumsum(self.weight)
        copies = np.diff((shares / shares[-1] * count + self.random.random()).astype(np.int64), prepend=0)
        parents = np.arange(count)
        dropped = np.flatnonzero(copies == 0)
        parents[dropped] = self.random.permutation(np.repeat(parents, np.maximum(copies - 1, 0)))[: len(dropped)]
        self.xy_m[dropped] = self.xy_m[parents[dropped]]
        self.weight.fill(1.0)
        return parents

    def positions(self, events: tuple[Event, ...] = (), **more: Any) -> Positions:
        """The result. `more` holds further fields of `Positions`."""
        in_order = tuple(sorted([*self._events, *events], key=lambda event: event.time_s))
        return Positions(self._estimates_m, self._radii_m, clouds=tuple(self._clouds), events=in_order, **more)

    def _draw(self, count: int, phase: float) -> Ints:
        shares = np.cumsum(self.weight)
        return np.searchsorted(shares, (np.arange(count) + 1 - phase) / count * shares[-1])

    def _recover(self) -> None:
        """Starts again where dead reckoning leads from the last step that most particles survived."""
        centre_m = self._raw_xy_m[self._step] + self._healthy_offset_m
        self.xy_m = centre_m + self.random.normal(0.0, RECOVERY_SD_M, self.xy_m.shape)
        self.weight.fill(1.0)
        message = "Every particle hit a wall, so the filter started again from dead reckoning."
        self._events.append(Event(float(self._time_s[self._step]), "lost", message))

    def _in_the_open(self, centre_m: Floats, witnesses_m: Floats) -> Floats:
        """The centroid of a split cloud may lie in a wall. The middle of its largest part then stands in."""
        count = len(witnesses_m)
        if np.count_nonzero(self.blocked(centre_m, witnesses_m)) <= count // 2:
            return centre_m
        pairs = self.blocked(np.repeat(witnesses_m, count, axis=0), np.tile(witnesses_m, (count, 1)))
        sees = ~pairs.reshape(count, count) | np.eye(count, dtype=bool)
        part_m = witnesses_m[sees[np.argmax(sees.sum(axis=1))]]
        return part_m[np.argmin(np.hypot(*(part_m - part_m.mean(axis=0)).T))]
