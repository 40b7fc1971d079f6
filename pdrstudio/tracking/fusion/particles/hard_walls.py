"""The particles of the published filters, in which one that crosses a wall is removed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.lookup.grid import build_grid
from pdrstudio.tracking.stages import DeadReckoning, Positions
from pdrstudio.tracking.track import Cloud, Event

SMOOTH_HELP = "Ours, not the paper's: also give a smoothed track, by the default method's smoother."
RECOVERY_SD_M = 1.0
HEALTHY_SHARE = 0.5  # with fewer survivors than this, the walls are holding the cloud back rather than shaping it
SUMMARY_PARTICLES = 200  # as many as the radius is taken from
SIGHT_LINE_SPACING = 13  # one in so many of those tests whether a wall hides the estimate
SMOOTHED_RADIUS_PER_SPREAD = 1.73  # holds 95% of a round Gaussian cloud


class HardWallParticles:
    """The particles' positions and weights. A filter keeps whatever else they carry in arrays of its own.

    For each of `steps()`: `move`, reweigh if wanted, `record`, then `replace_dead`. End with `positions`.
    """

    def __init__(self, reckoning: DeadReckoning, count: int, start_sd_m: float, *, smooth: bool = False) -> None:
        from pdrstudio.tracking.fusion.particles import _loops, smoother

        self._loops, self._steps_per_chunk = _loops, smoother.STEPS_PER_CHUNK
        self.random = np.random.default_rng(reckoning.seed)
        self.weight = np.ones(count)
        self.was_lost = False
        self._reckoning = reckoning
        self._grid = build_grid(np.empty((0, 4))) if reckoning.plan is None else reckoning.plan.grid
        self._start_m = np.array(reckoning.start_xy_m, dtype=float)
        self._time_s, self._raw_xy_m = reckoning.time_s, reckoning.raw_xy_m
        self._healthy_offset_m = np.zeros(2)
        self._hit_wall = np.zeros(count, dtype=bool)
        self._step = 0
        self._estimates_m = np.empty((len(self._time_s), 2))
        self._radii_m = np.empty(len(self._time_s))
        self._clouds: list[Cloud] = []
        self._events: list[Event] = []
        self._parents = np.arange(count)
        self._smoother = smoother.Smoother(reckoning.start_xy_m, len(self._time_s)) if smooth else None

        self.xy_m = self._start_m + self.random.normal(0.0, start_sd_m, (count, 2))
        behind_wall = self._grid.crosses(np.hstack([np.tile(self._start_m, (count, 1)), self.xy_m]))
        self.xy_m[behind_wall] = self._start_m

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

    def has_room(self, heading_rad: float, room_m: float) -> Bools:
        """Which particles have no wall within `room_m` to the left or the right of a heading."""
        across_m = room_m * np.cos(heading_rad), -room_m * np.sin(heading_rad)
        return self._loops.has_room(self._grid.packed, self.xy_m, *across_m)

    def move(self, length_m: Floats, heading_rad: Floats) -> Bools:
        """Takes one step with each particle, and says which died of it. Their weight becomes 0.

        If none would be left, none dies: the cloud is scattered anew, and `was_lost` holds until the next move.
        """
        single_rad = heading_rad.astype(np.float32)  # several times faster, and good to a micrometre
        east_m, north_m = (np.multiply(length_m, part(single_rad), dtype=float) for part in (np.sin, np.cos))
        self._hit_wall = self._loops.advance(self._grid.packed, self.xy_m, self.weight, east_m, north_m)
        self.was_lost = self.weight.max() == 0
        if self.was_lost:
            self._recover()
            return np.zeros_like(self._hit_wall)
        return self._hit_wall

    def record(self) -> None:
        """Notes the estimate after this step: the weighted centroid, unless walls hide it from most particles."""
        sample = self._draw(SUMMARY_PARTICLES, 0.5)
        centre_m = self._in_the_open(self.weight @ self.xy_m / self.weight.sum(), sample[::SIGHT_LINE_SPACING])
        away_m = np.sort(np.hypot(*(self.xy_m.take(sample, axis=0) - centre_m).T))
        self._estimates_m[self._step], self._radii_m[self._step] = centre_m, away_m[int(0.95 * SUMMARY_PARTICLES)]
        if self._smoother is not None:
            history = self._loops.empty_history(1, len(self.weight))
            columns = ((self.xy_m - self._start_m).T, self.weight, self._hit_wall, self._parents)
            for column, values in zip(history, columns, strict=True):
                column[0] = values
            self._smoother.add(slice(self._step, self._step + 1), self._grid, history)
            self._parents = np.arange(len(self.weight))
            if (self._step + 1) % self._steps_per_chunk == 0 or self._step + 1 == len(self._time_s):
                self._smoother.look_back(self.weight)
        hits = np.count_nonzero(self._hit_wall)
        if hits <= (1 - HEALTHY_SHARE) * (hits + np.count_nonzero(self.alive)) and not self.was_lost:
            self._healthy_offset_m = self._estimates_m[self._step] - self._raw_xy_m[self._step]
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
        self._parents = parents
        return parents

    def positions(self, events: tuple[Event, ...] = (), **more: Any) -> Positions:
        """The result. `more` holds further fields of `Positions`."""
        in_order = tuple(sorted([*self._events, *events], key=lambda event: event.time_s))
        if self._smoother is not None:
            smoothed = self._smoother.estimates
            more["smoothed_xy_m"] = self._start_m + smoothed[:, :2]
            more["smoothed_radius95_m"] = SMOOTHED_RADIUS_PER_SPREAD * smoothed[:, self._loops.SPREAD]
        return Positions(self._estimates_m, self._radii_m, clouds=tuple(self._clouds), events=in_order, **more)

    def _draw(self, count: int, phase: float) -> Ints:
        drawn = np.empty(count, np.int32)
        self._loops.draw(self.weight, phase, drawn)
        return drawn.astype(np.int64)

    def _recover(self) -> None:
        """Starts again where dead reckoning leads from the last step that most particles survived."""
        if self._smoother is not None:
            self._smoother.restart()
        centre_m = self._raw_xy_m[self._step] + self._healthy_offset_m
        self.xy_m = centre_m + self.random.normal(0.0, RECOVERY_SD_M, self.xy_m.shape)
        self.weight.fill(1.0)
        message = "Every particle hit a wall, so the filter started again from dead reckoning."
        self._events.append(Event(float(self._time_s[self._step]), "lost", message))

    def _in_the_open(self, centre_m: Floats, sample: Ints) -> Floats:
        """The centroid of a split cloud may lie in a wall. The middle of its largest part then stands in."""
        sample_m = self.xy_m[sample]

        def seen_from(point_m: Floats) -> Floats:
            return sample_m[~self._grid.crosses(np.hstack([np.broadcast_to(point_m, sample_m.shape), sample_m]))]

        if 2 * len(seen_from(centre_m)) > len(sample_m):
            return centre_m
        part_m = max([sample_m[:1], *map(seen_from, sample_m)], key=len)
        return part_m[np.argmin(np.hypot(*(part_m - part_m.mean(axis=0)).T))]
