"""How far a camera that faces the floor has travelled, from the optical flow of the floor."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.motion import follow_corners
from pdrstudio.video.reader import VideoReader

WORKING_PX = 320
MIN_CORNERS = 8
MIN_DOWNWARD = 0.5  # a ray that dips less than 30° meets the floor too far off, or meets a wall
MAX_SCATTER_MPS = 0.35  # corners on one rigid floor agree on the speed better than this

# The camera's axes (right, down, forward) in the phone's, for each of the picture's four orientations.
_MOUNTINGS = [
    np.column_stack([right, np.cross([0, 0, -1], right), [0, 0, -1]])
    for right in ([1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0])
]


@dataclass(frozen=True)
class FloorCamera:
    """The phone's back camera. The field of view is across the picture's longer side."""

    height_m: float
    field_of_view_deg: float


@dataclass(frozen=True, eq=False)
class FloorMoves:
    """The horizontal displacement between successive frames. NaN where it cannot be measured."""

    video_time_s: Floats
    move_m: Floats


def measure_floor_moves(
    reader: VideoReader,
    frames: range,
    camera: FloorCamera,
    phone_to_level: Callable[[Floats], Floats],
    progress: Progress = no_progress,
) -> FloorMoves:
    """Tracks corners, and projects each onto the floor from both frames (Qian et al., Sensors 2015, eq. 5).

    `phone_to_level` gives the phone's rotation matrices at video times. The paper allows for the tilt alone; using the
    whole rotation also takes out the flow that comes from the hand's rocking.
    """
    time_s = reader.times_s[list(frames)]
    to_level = phone_to_level(time_s)
    found = np.full((len(frames) - 1, len(_MOUNTINGS), 3), np.nan)
    before = None
    for index, (_, grey) in enumerate(reader.frames(frames, longest_px=WORKING_PX, grey=True)):
        progress(index / len(frames), "Following the floor")
        if before is not None:
            corners = cv2.goodFeaturesToTrack(before, 80, 0.01, max(grey.shape) / 20)
            followed = follow_corners(before, grey, corners, window_px=15, levels=3)
            start, end = (_rays(pixels, grey.shape, camera.field_of_view_deg) for pixels in followed)
            for which, mounting in enumerate(_MOUNTINGS):
                rays = start @ (to_level[index - 1] @ mounting).T, end @ (to_level[index] @ mounting).T
                found[index - 1, which] = _move_and_scatter_m(*rays, camera.height_m)
        before = grey
    # Only in the right orientation do all corners give the same displacement.
    scatter_mps = np.fmin(found[:, :, 2] / np.diff(time_s)[:, None], MAX_SCATTER_MPS)
    best = int(scatter_mps.sum(axis=0).argmin())
    return FloorMoves(time_s, np.where(scatter_mps[:, best, None] < MAX_SCATTER_MPS, found[:, best, :2], np.nan))


def _rays(pixels: Floats, shape: tuple[int, ...], field_of_view_deg: float) -> Floats:
    focal_px = max(shape) / 2 / np.tan(np.radians(field_of_view_deg) / 2)
    rays = np.column_stack([pixels - (np.array(shape[::-1]) - 1) / 2, np.full(len(pixels), focal_px)])
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


def _move_and_scatter_m(start: Floats, end: Floats, height_m: float) -> Floats:
    """Medians, so that the walker's own feet do not count."""
    on_floor = (start[:, 2] < -MIN_DOWNWARD) & (end[:, 2] < -MIN_DOWNWARD)
    if on_floor.sum() < MIN_CORNERS:
        return np.full(3, np.nan)
    start, end = start[on_floor], end[on_floor]
    moves_m = height_m * (end[:, :2] / end[:, 2:] - start[:, :2] / start[:, 2:])
    move_m = np.median(moves_m, axis=0)
    return np.append(move_m, np.median(np.linalg.norm(moves_m - move_m, axis=1)))
