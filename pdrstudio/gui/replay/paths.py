"""The paths that a replay draws, and where each is at a moment."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, interpolate_columns
from pdrstudio.evaluation.positions import is_placed_at, timed_path
from pdrstudio.runs.results.result import OUTLIER_TRUST, Result
from pdrstudio.tracking.track import Cloud

MAX_FIXES = 300


@dataclass(frozen=True, eq=False)
class TimedPath:
    """`floor` is NaN where it is not known."""

    time_s: Floats
    xy_m: Floats
    floor: Floats | None = None

    def floor_at(self, time_s: float) -> int | None:
        if self.floor is None or not len(self.floor):
            return None
        floor = self.floor[max(0, int(np.searchsorted(self.time_s, time_s, "right")) - 1)]
        return None if np.isnan(floor) else int(floor)

    def parts(self, first_s: float, last_s: float, shown_floor: int | None) -> Iterator[tuple[Floats, bool]]:
        """The path between two times in pieces, each with whether it is on the floor in view.

        A leg from one floor to another belongs to both.
        """
        if self.floor is None or shown_floor is None:
            yield self.between(first_s, last_s), True
            return
        is_here = np.isnan(self.floor) | (self.floor == shown_floor)
        leg_is_here = is_here[:-1] | is_here[1:]
        cuts = np.r_[0, np.flatnonzero(np.diff(leg_is_here)) + 1, len(leg_is_here)] if len(leg_is_here) else []
        for first, last in pairwise(cuts):
            from_s, to_s = max(first_s, self.time_s[first]), min(last_s, self.time_s[last])
            if from_s < to_s:
                yield self.between(from_s, to_s), bool(leg_is_here[first])

    def at(self, time_s: float) -> Floats:
        return interpolate_columns(np.array([time_s]), self.time_s, self.xy_m)[0]

    def between(self, first_s: float, last_s: float) -> Floats:
        first, last = np.searchsorted(self.time_s, first_s, "right"), np.searchsorted(self.time_s, last_s)
        ends_m = interpolate_columns(np.array([first_s, last_s]), self.time_s, self.xy_m)
        return np.vstack([ends_m[0], self.xy_m[first:last], ends_m[1]])

    def nearest(self, xy_m: Floats, shown_floor: int | None = None) -> tuple[float, float]:
        """The distance to the path's nearest point on the floor in view, and the time of that point."""
        ahead = np.minimum(np.arange(len(self.time_s)) + 1, len(self.time_s) - 1)
        legs_m, offsets_m = self.xy_m[ahead] - self.xy_m, xy_m - self.xy_m
        share = np.clip((offsets_m * legs_m).sum(axis=1) / np.maximum((legs_m**2).sum(axis=1), 1e-12), 0, 1)
        away_m = np.hypot(*(offsets_m - share[:, None] * legs_m).T)
        if self.floor is not None and shown_floor is not None:
            away_m[np.isfinite(self.floor) & (self.floor != shown_floor) & (self.floor[ahead] != shown_floor)] = np.inf
        leg = int(away_m.argmin())
        return float(away_m[leg]), float(self.time_s[leg] + share[leg] * (self.time_s[ahead[leg]] - self.time_s[leg]))


class FixMarks(NamedTuple):
    """`estimate_m` is where the tracker put the walker at each fix's time, and NaN if it did not weigh the fix."""

    xy_m: Floats
    estimate_m: Floats
    is_outlier: Bools
    floor: Floats


class RunPaths:
    """A result's geometry, placed as it is scored."""

    def __init__(self, result: Result) -> None:
        self._track, self._alignment = result.track, result.evaluation.alignment
        self._kind = result.estimate
        rows = timed_path(self._track, result.estimate)
        self.estimate = self._on_its_floors(rows[:, 0], self._placed(rows[:, 1:3]))
        self._radius95_m = rows[:, 3]
        reckoned = (self._track.time_s > self._track.start_time_s) & np.isfinite(self._track.raw_xy_m[:, 0])
        raw_m = self._placed(np.vstack([self._track.start_xy_m, self._track.raw_xy_m[reckoned]]))
        differs = len(raw_m) > 1 and not np.array_equal(raw_m, self.estimate.xy_m)
        raw_s = np.r_[self._track.start_time_s, self._track.time_s[reckoned]]
        self.raw = self._on_its_floors(raw_s, raw_m) if differs else None

    def is_placed(self, time_s: float) -> bool:
        """False while the tracker has not yet found the walk on the plan."""
        return len(self.estimate.time_s) > 1 and bool(is_placed_at(self._track, self._kind, np.array([time_s]))[0])

    def fixes_until(self, time_s: float) -> FixMarks | None:
        track = self._track
        if (fixes := track.fixes) is None or not (count := int(np.searchsorted(fixes.time_s, time_s, "right"))):
            return None
        shown = slice(max(0, count - MAX_FIXES), count)
        estimate_m = np.full((count - shown.start, 2), np.nan)
        if track.fix_trust is not None and len(self.estimate.time_s):
            is_placed = is_placed_at(track, self._kind, fixes.time_s[shown])
            estimate_m[is_placed] = interpolate_columns(fixes.time_s[shown], self.estimate.time_s, self.estimate.xy_m)[
                is_placed
            ]
        trust = np.ones(count) if track.fix_trust is None else track.fix_trust
        return FixMarks(self._placed(fixes.xy_m[shown]), estimate_m, trust[shown] < OUTLIER_TRUST, fixes.floor[shown])

    def cloud_places_m(self) -> Floats:
        """After the first step and the last, for a view of a walk that has no path."""
        clouds = self._track.clouds
        places_m = np.vstack([np.empty((0, 2)), *(cloud.xy_m for cloud in clouds[:1] + clouds[-1:])])
        return places_m + self._track.cloud_origin_m

    def radius95_m(self, time_s: float) -> float:
        return float(np.interp(time_s, self.estimate.time_s, self._radius95_m))

    def cloud_at(self, time_s: float) -> tuple[Cloud, Floats] | None:
        """The particles after the latest step, and their places."""
        track = self._track
        index = int(np.searchsorted(track.time_s, time_s, "right")) - 1 - (len(track.time_s) - len(track.clouds))
        if index < 0 or not track.clouds:
            return None
        return track.clouds[index], self._placed(track.clouds[index].xy_m + np.array(track.cloud_origin_m))

    def _on_its_floors(self, time_s: Floats, xy_m: Floats) -> TimedPath:
        track = self._track
        if track.floor is None or not len(track.floor):
            return TimedPath(time_s, xy_m)
        steps = np.maximum(np.searchsorted(track.time_s, time_s, "right") - 1, 0)
        return TimedPath(time_s, xy_m, np.asarray(track.floor, dtype=float)[steps])

    def _placed(self, xy_m: Floats) -> Floats:
        return xy_m if self._alignment is None else self._alignment.apply(xy_m)
