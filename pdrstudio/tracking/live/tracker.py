"""The whole pipeline, run again and again on the latest minutes of a walk.

Each step is kept as it first comes out, so no stage can have seen past it by more than `LOOK_AHEAD_S`.
"""

import dataclasses

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.calibration import calibrate
from pdrstudio.recording.model import Recording
from pdrstudio.tracking.checks import HEADING_ASSUMED
from pdrstudio.tracking.live.excerpts import excerpt
from pdrstudio.tracking.live.rows import StepRows
from pdrstudio.tracking.method import Method
from pdrstudio.tracking.pipeline import StageCache, Walk, track_walk
from pdrstudio.tracking.start import START_HEADING_STEPS, start_heading_rad
from pdrstudio.tracking.track import Track

LOOK_AHEAD_S = 3.0
HOP_S = 1.5
SETTLING_S = 1.3  # a little under the rest of the look-ahead, since a step's time shifts as more is seen of it
SHORTEST_STEP_S = 0.25
# The window grows to twice its least length, and then starts anew from the track's own position.
WINDOW_S, LONGEST_WINDOW_S, LEAD_IN_S = 60.0, 300.0, 10.0
FOUND_STEPS = 12
LEVEL_S, LEVEL_M = 10.0, 0.3


class LiveTracker:
    """The result depends on the samples alone, and not on the portions in which they are fed."""

    def __init__(
        self,
        walk: Walk,
        method: Method,
        *,
        seed: int = 0,
        keep_clouds: bool = False,
        calibrates: bool = True,
        for_replay: bool = True,
    ) -> None:
        """`walk` gives the plan, the start and the profile. Its recording is not read.

        Unless it is `for_replay`, only the latest step keeps its cloud.
        """
        self._walk, self._method, self._seed = walk, method, seed
        self._keep_clouds, self._calibrates = keep_clouds, calibrates
        self._rows, self._as_given = StepRows(for_replay), walk
        self._first_s: float | None = None
        self._from_s, self._hops, self._seen_s = -np.inf, 0, -np.inf
        self._height_m, self._raw_shift_m = 0.0, np.zeros(2)

    @property
    def needs_from_s(self) -> float:
        """Earlier samples are not read again."""
        return self._from_s

    def feed(self, recording: Recording, progress: Progress = no_progress) -> None:
        """The samples so far, or those from `needs_from_s` on."""
        time_s = recording.time_s
        if len(time_s) == 0:
            return
        if self._first_s is None:
            self._first_s = self._from_s = float(time_s[0])
        while (now_s := self._first_s + (self._hops + 1) * HOP_S) <= time_s[-1]:
            progress((now_s - time_s[0]) / (time_s[-1] - time_s[0]), "live")
            self._hops += 1
            self._analyse(recording, now_s, now_s - SETTLING_S)

    def finish(self, recording: Recording) -> None:
        self.feed(recording)
        self._seen_s = -np.inf
        if len(recording.time_s):
            self._analyse(recording, float(recording.time_s[-1]), np.inf)

    def track(self) -> Track:
        """The steps so far, with the findings of the latest window."""
        return self._rows.track(self._as_given, self._first_s or 0.0)

    def _analyse(self, recording: Recording, now_s: float, settled_s: float) -> None:
        part = excerpt(dataclasses.replace(self._walk, recording=recording, uncalibrated=None), self._from_s, now_s)
        time_s = part.recording.time_s
        # In a gap, the last steps before it are settled by one more look.
        if len(time_s) < 2 or time_s[-1] < min(self._seen_s, now_s - LOOK_AHEAD_S) + 1e-9:
            return
        self._seen_s = time_s[-1]
        if self._calibrates:
            part = dataclasses.replace(part, recording=calibrate(part.recording)[0])
        track = track_walk(part, self._method, seed=self._seed, keep_clouds=self._keep_clouds)
        if part.fixes is not None and part.start_xy_m is None and not track.is_start_found:
            nowhere_m = np.full_like(track.live_xy_m, np.nan)  # until the first fix comes
            track = dataclasses.replace(
                track,
                live_xy_m=nowhere_m,
                live_radius95_m=nowhere_m[:, 0],
                raw_xy_m=nowhere_m,
                smoothed_xy_m=None,
                clouds=(),
            )
        earliest_s = max(now_s - LOOK_AHEAD_S, self._rows.last_s + SHORTEST_STEP_S)
        is_new = (track.time_s >= earliest_s) & (track.time_s <= settled_s)
        self._rows.add(track, np.flatnonzero(is_new), self._height_m, self._raw_shift_m)
        is_searching = part.start_xy_m is None and part.fixes is None and track.is_start_found
        if (
            is_searching
            and np.isfinite(track.live_xy_m[-FOUND_STEPS:]).all()
            and np.isfinite(track.xy_m()[-FOUND_STEPS:]).all()
        ):
            step = max(0, len(track.time_s) - FOUND_STEPS)  # the search is slow, and has done its work
            self._restart_at(track, step, float(track.time_s[step]) + SHORTEST_STEP_S)
        elif now_s - self._from_s > (LONGEST_WINDOW_S if is_searching else 2 * WINDOW_S):
            self._move_window(track, now_s)

    def _move_window(self, track: Track, now_s: float) -> None:
        """To a level place with enough steps after it to carry the heading over, if there is one in time."""
        start_s = now_s - WINDOW_S
        if start_s <= track.start_time_s + LEAD_IN_S or not (track.time_s > track.start_time_s).any():
            # Nothing has been walked since the start, which therefore stands.
            self._from_s = min(start_s, max(track.start_time_s, now_s - LONGEST_WINDOW_S)) - LEAD_IN_S
            return
        time_s = track.time_s[:-START_HEADING_STEPS]
        is_fit = (time_s <= start_s) & (time_s > max(self._from_s + WINDOW_S / 2, track.start_time_s))
        steps = np.flatnonzero(is_fit & _is_level(track, time_s))
        if len(steps) == 0 and now_s - self._from_s < LONGEST_WINDOW_S:
            return
        step = int(steps[-1]) if len(steps) else max(0, int(track.time_s.searchsorted(start_s)) - 1)
        start_s = float(track.time_s[step]) + SHORTEST_STEP_S if len(steps) else start_s
        self._restart_at(track, step, start_s)

    def _restart_at(self, track: Track, step: int, start_s: float) -> None:
        walk, (x_m, y_m) = self._walk, track.xy_m()[step].tolist()
        self._from_s = max(self._from_s, start_s - LEAD_IN_S)
        floor = walk.start_floor if track.floor is None else int(track.floor[step])
        walk = dataclasses.replace(walk, start_time_s=start_s, start_floor=floor)
        self._height_m += 0.0 if track.height_m is None else track.height_m[step]
        if np.isfinite(x_m):
            self._raw_shift_m += np.nan_to_num(track.raw_xy_m[step] - (x_m, y_m))
            if walk.start_xy_m is None and not track.is_start_found:
                walk = dataclasses.replace(walk, plan=None, building=None)  # the track is not on the plan
            radius_m = float(np.nan_to_num(track.radius95_m()[step]))
            walk = dataclasses.replace(walk, start_xy_m=(x_m, y_m), start_radius95_m=radius_m)
        # Where no compass tells the heading anew, it is carried over, unless it was only assumed for a search.
        is_placed_by_shape = np.isfinite(x_m) and track.is_start_found and walk.fixes is None
        is_assumed = np.isfinite(x_m) and any(finding.code == HEADING_ASSUMED.code for finding in track.findings)
        is_carried = walk.start_heading_deg is not None or is_assumed or is_placed_by_shape
        onward_rad = start_heading_rad(np.radians(track.heading_deg[min(step + 1, len(track.time_s) - 1) :]))
        if is_carried and np.isfinite(onward_rad):
            walk = dataclasses.replace(walk, start_heading_deg=float(np.degrees(onward_rad)))
        self._walk = walk


def _is_level(track: Track, time_s: Floats) -> np.ndarray:
    if track.height_m is None:
        return np.ones(len(time_s), bool)
    before_m, after_m = (np.interp(time_s + each_s, track.time_s, track.height_m) for each_s in (-LEVEL_S, LEVEL_S))
    return np.abs(after_m - before_m) < LEVEL_M


def track_live(
    walk: Walk,
    method: Method,
    *,
    seed: int = 0,
    keep_clouds: bool = False,
    cache: StageCache | None = None,
    progress: Progress = no_progress,
) -> Track:
    """The live steps of a finished walk. Its smoothed positions, signal lanes and findings come from the whole walk."""
    whole = track_walk(walk, method, seed=seed, cache=cache)
    tracker = LiveTracker(walk, method, seed=seed, keep_clouds=keep_clouds, calibrates=walk.uncalibrated is not None)
    tracker.feed(walk.uncalibrated or walk.recording, progress)
    tracker.finish(walk.uncalibrated or walk.recording)
    live = tracker.track()

    def at_live_steps(values: Floats | None) -> Floats | None:
        if values is None or len(whole.time_s) == 0:
            return None
        found = interpolate_columns(live.time_s, whole.time_s, values.reshape(len(values), -1))
        return found.reshape(len(live.time_s), *values.shape[1:])

    shared = (
        "start_xy_m",
        "rejected_time_s",
        "traces",
        "events",
        "findings",
        "learned",
        "fixes",
        "fix_trust",
        "is_start_found",
    )
    return dataclasses.replace(
        live,
        smoothed_xy_m=at_live_steps(whole.smoothed_xy_m),
        smoothed_radius95_m=at_live_steps(whole.smoothed_radius95_m),
        **{name: getattr(whole, name) for name in shared},
    )
