"""The steps that a live tracker has given out, gathered from its windows."""

import dataclasses
from collections import defaultdict

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.tracking.pipeline import Walk
from pdrstudio.tracking.track import CLOUD_POINTS_PER_WALK, Cloud, Track

_NUMBERS = ("time_s", "length_m", "heading_deg", "live_radius95_m", "height_m", "floor")
_PATHS = ("raw_xy_m", "live_xy_m")
_WORDS = ("mode", "activity")


class StepRows:
    def __init__(self, keeps_every_cloud: bool) -> None:
        self._keeps_every_cloud = keeps_every_cloud
        self.last_s = -np.inf
        self._columns: dict[str, list[np.ndarray]] = defaultdict(list)
        self._clouds: list[Cloud] = []
        self._cloud_points = 0
        self._first: Track | None = None
        self._latest: Track | None = None

    def add(self, track: Track, steps: Ints, height_m: float, raw_shift_m: Floats) -> None:
        """`height_m` and `raw_shift_m` are what the window's own start leaves out."""
        self._first, self._latest = self._first or track, track
        if len(steps) == 0:
            return
        self.last_s = track.time_s[steps[-1]]
        shifts = {"height_m": height_m, "raw_xy_m": raw_shift_m}
        for name in (*_NUMBERS, *_PATHS, *_WORDS):
            values = np.full(len(steps), np.nan) if getattr(track, name) is None else getattr(track, name)[steps]
            self._columns[name].append(values + shifts[name] if name in shifts else values)
        shift_m = np.subtract(track.cloud_origin_m, self._first.cloud_origin_m).astype(np.float32)
        for index in steps - (len(track.time_s) - len(track.clouds)):
            if index >= 0:
                self._add_cloud(dataclasses.replace(track.clouds[index], xy_m=track.clouds[index].xy_m + shift_m))
            elif self._clouds:  # the clouds must stay one to a step
                self._add_cloud(self._clouds[-1])

    def _add_cloud(self, cloud: Cloud) -> None:
        """The earlier clouds are thinned as the walk grows, so that their memory does not."""
        if not self._keeps_every_cloud:
            self._clouds, self._cloud_points = [], 0
        self._clouds.append(cloud)
        self._cloud_points += len(cloud.weight)
        if self._cloud_points > 2 * CLOUD_POINTS_PER_WALK:
            count = len(self._clouds)
            self._clouds = [Cloud.sample(each.xy_m, each.weight, each.hit_wall, count) for each in self._clouds]
            self._cloud_points = min(sum(len(each.weight) for each in self._clouds), CLOUD_POINTS_PER_WALK)

    def track(self, walk: Walk, first_s: float) -> Track:
        blank = dict.fromkeys(_NUMBERS, np.empty(0)) | dict.fromkeys(_PATHS, np.empty((0, 2)))
        found: dict = blank | dict.fromkeys(_WORDS, np.full(0, ""))
        for name, parts in self._columns.items():
            parts[:] = [np.concatenate(parts)]
            found[name] = parts[0]
        for name in ("height_m", "floor"):  # either is known only from the first climb on, in some logs
            is_known = np.isfinite(found[name])
            at_start = 0 if name == "height_m" else walk.start_floor or 0
            found[name] = np.where(is_known, found[name], at_start) if is_known.any() else None
        if self._first is None or self._latest is None:
            return Track(
                first_s if walk.start_time_s is None else walk.start_time_s, walk.start_xy_m or (0, 0), **found
            )
        first, latest = self._first, self._latest
        return Track(
            first.start_time_s,
            first.start_xy_m,
            **found,
            clouds=tuple(self._clouds),
            cloud_origin_m=first.cloud_origin_m,
            traces=latest.traces,
            findings=latest.findings,
        )
