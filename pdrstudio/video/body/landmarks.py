"""The walker's pose landmarks through a video."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.video.camera import Marker

_MIN_UNSEEN_S, _MIN_SEEN_S = 0.5, 0.15

_PAIRED = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle", "heel", "toe")
JOINTS = ("nose", *(f"{side}_{part}" for part in _PAIRED for side in ("left", "right")))

# Each is the left joint's index and the right's.
SHOULDERS, ELBOWS, WRISTS, HIPS, KNEES, ANKLES, HEELS, TOES = ([at, at + 1] for at in range(1, len(JOINTS), 2))
NOSE = 0
MIRRORED = [NOSE, *(at + 1 if at % 2 else at - 1 for at in range(1, len(JOINTS)))]  # left and right swapped
_CHAIN = (WRISTS, ELBOWS, SHOULDERS, HIPS, KNEES, ANKLES, HEELS, TOES, ANKLES)
BONES: tuple[tuple[int, int], ...] = (
    (SHOULDERS[0], SHOULDERS[1]),
    (HIPS[0], HIPS[1]),
    *((a[side], b[side]) for a, b in pairwise(_CHAIN) for side in (0, 1)),
)


@dataclass(frozen=True, eq=False)
class Body:
    """A row for each analysed frame, which in fast video is not every frame. NaN where nobody was seen.

    Attributes:
        pixels: Each of the `JOINTS` in the upright full-size picture.
        shape_m: The model's 3D estimate of each, from between the hips: right, down and away.
        visibility: From 0 to 1, how sure the model is that a joint is not hidden.
        camera_steps: The homography by which the background moved since the row before.
        others: Other people who were seen to move.
        was_chosen: Whether the user chose which person is the walker.
    """

    frames: Ints
    video_time_s: Floats
    pixels: np.ndarray
    shape_m: np.ndarray
    visibility: np.ndarray
    camera_steps: Floats
    size_px: tuple[int, int]
    others: tuple[Marker, ...] = ()
    was_chosen: bool = False
    slowdown: float = 1.0

    @cached_property
    def time_s(self) -> Floats:
        """Real seconds from the first frame. Every other time that comes from a body is on this clock."""
        return self.video_time_s / self.slowdown

    @cached_property
    def interval_s(self) -> float:
        """The usual time between rows."""
        return float(np.median(np.diff(self.time_s))) if len(self.frames) > 1 else 1.0

    @cached_property
    def seen(self) -> Bools:
        return np.isfinite(self.pixels[:, 0, 0])

    @cached_property
    def feet_in_view(self) -> Bools:
        """By row, whether the feet are visible. The model also gives landmarks for those that are not."""
        ankles = self.pixels[:, ANKLES]
        is_inside = ((ankles >= 0) & (ankles <= self.size_px)).all(axis=2).any(axis=1)
        clearly = np.nan_to_num(self.visibility[:, ANKLES + HEELS + TOES].mean(axis=1) - 0.5)
        reach = round(0.2 / self.interval_s)
        return is_inside & (np.convolve(np.pad(clearly, reach), np.ones(2 * reach + 1), "valid") > 0)

    @cached_property
    def unseen_s(self) -> tuple[tuple[float, float], ...]:
        """The start and end of each stretch with no feet in view that is long enough to hide a step."""
        unseen = ~self.feet_in_view
        for first, end in runs_of(self.feet_in_view):
            unseen[first:end] = (end - first) * self.interval_s < _MIN_SEEN_S
        edges_s = np.append(self.time_s, self.time_s[-1])[runs_of(unseen)]
        return tuple((first_s, last_s) for first_s, last_s in edges_s.tolist() if last_s - first_s >= _MIN_UNSEEN_S)

    def is_unseen_between(self, first_s: float, last_s: float) -> bool:
        return any(first_s < end_s and start_s < last_s for start_s, end_s in self.unseen_s)

    def skeleton_at(self, frame: int) -> Floats | None:
        """The joints' pixels, or None if the walker is not seen."""
        row = float(np.interp(frame, self.frames, np.arange(len(self.frames))))
        before, after = self.pixels[int(row)], self.pixels[int(np.ceil(row))]
        joints = before + (row % 1) * (after - before).astype(float)
        return joints if np.isfinite(joints).all() else None

    def to_first_row(self) -> Floats:
        """For each row, the homography that maps its background to the first row's."""
        return np.array(list(accumulate(np.linalg.inv(self.camera_steps), np.matmul)))
