"""A quick first pass over a video, which finds the camera's motion and the moving objects."""

from collections import deque
from dataclasses import dataclass

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.progress import Progress
from pdrstudio.video.camera import Region
from pdrstudio.video.motion import changed_between, follow_corners, moving_boxes
from pdrstudio.video.reader import VideoReader

MOTION_EVERY_ROWS = 6  # moving objects are found this often
_WORKING_PX = 480
_STILL_PX = 0.25
_MIN_CORNERS = 10
_MAX_MOVING_BOXES = 4


@dataclass(frozen=True, eq=False)
class Scene:
    """A row for each analysed frame, in full-size pixels.

    Attributes:
        camera_steps: As in `Body`.
        moving: By row, the left, top, right and bottom of each thing that moves, the largest first.
    """

    camera_steps: Floats
    moving: dict[int, Floats]


def scan_scene(reader: VideoReader, frames: range, region: Region | None, progress: Progress) -> Scene:
    steps, moving = np.tile(np.eye(3), (len(frames), 1, 1)), {}
    recent: deque[tuple[int, Picture]] = deque(maxlen=4)
    background, scale = _Background(), 1.0
    for frame, grey in reader.frames(frames, longest_px=_WORKING_PX, grey=True):
        row, scale = frames.index(frame), reader.size_px[0] / grey.shape[1]
        progress(row / len(frames), "Looking for what moves")
        steps[row] = background.step_to(grey)
        recent.append((row, grey))
        if len(recent) > 1 and (row % MOTION_EVERY_ROWS == MOTION_EVERY_ROWS // 2 or row == len(frames) - 1):
            earlier_row, earlier = recent[0]
            since = np.linalg.multi_dot([np.eye(3), *steps[row:earlier_row:-1]])
            laid_on = cv2.warpPerspective(
                earlier, since, grey.shape[::-1], grey.copy(), borderMode=cv2.BORDER_TRANSPARENT
            )
            changed = changed_between(
                np.asarray(laid_on, np.uint8), grey, np.divide(region or (0, 0, *reader.size_px), scale)
            )
            boxes = [(x.start, y.start, x.stop, y.stop) for y, x in moving_boxes(changed)[:_MAX_MOVING_BOXES]]
            moving[row] = scale * np.reshape(boxes, (-1, 4))
    enlarge = np.diag([scale, scale, 1.0])
    return Scene(enlarge @ steps @ np.linalg.inv(enlarge), moving)


class _Background:
    """Tracks corners for as long as they last, so that a fixed camera is found to be exactly still."""

    def __init__(self) -> None:
        self._grey: Picture | None = None
        self._corners: np.ndarray = np.empty((0, 2), np.float32)
        self._origins = self._corners
        self._found = 0
        self._since_origins = np.eye(3)

    def step_to(self, grey: Picture) -> Floats:
        step = np.eye(3)
        if self._grey is not None and len(self._corners):
            start, end = follow_corners(self._grey, grey, self._corners.reshape(-1, 1, 2), window_px=15, levels=3)
            followed = (self._corners[:, None] == start).all(axis=2).any(axis=1)
            self._origins, self._corners = self._origins[followed], end
            if (moved := self._shared_move(grey.shape[1])) is not None:
                step, self._since_origins = moved @ np.linalg.inv(self._since_origins), moved
            else:
                self._corners = self._corners[:0]
        if len(self._corners) <= 0.6 * self._found:
            corners = cv2.goodFeaturesToTrack(grey, 120, 0.004, max(grey.shape) / 24)
            self._origins = self._corners = np.empty((0, 2), np.float32) if corners is None else corners.reshape(-1, 2)
            self._found, self._since_origins = len(self._corners), np.eye(3)
        self._grey = grey
        return step / np.cbrt(np.linalg.det(step))

    def _shared_move(self, width_px: int) -> Floats | None:
        """The homography that most corners share. Outliers are dropped, since they are on people."""
        if len(self._corners) < _MIN_CORNERS:
            return None
        apart_px = np.linalg.norm(self._corners - self._origins, axis=1)
        if np.mean(apart_px < _STILL_PX) >= 0.5:
            moved, agreeing = np.eye(3), apart_px < 1.5
        else:
            fitted, mask = cv2.findHomography(self._origins, self._corners, cv2.RANSAC, 1.5, maxIters=200)
            if fitted is None or not 0.5 < np.linalg.det(fitted) < 2:
                return None
            moved, agreeing = fitted.astype(float), mask.ravel() > 0
        self._origins, self._corners = self._origins[agreeing], self._corners[agreeing]
        # In front of a blank wall the only corners are the walker's, and they cover little of the picture.
        is_wide = (
            agreeing.sum() >= _MIN_CORNERS and np.ptp(np.percentile(self._corners[:, 0], (10, 90))) > 0.3 * width_px
        )
        return moved if is_wide else None
