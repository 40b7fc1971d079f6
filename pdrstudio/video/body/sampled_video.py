"""A video as the pose model sees it: at most 40 frames a second, and at most 1920 pixels long."""

import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.progress import Progress
from pdrstudio.video.body.detection import rois_covering
from pdrstudio.video.body.scene import scan_scene
from pdrstudio.video.camera import Region
from pdrstudio.video.reader import VideoReader

_MAX_SIDE_PX = 1920


class SampledVideo:
    """Rows count the analysed `frames`. Pixels are those of the working picture, which is `scale` times smaller.

    Attributes:
        grid: ROIs that cover the region, for when motion does not show where the walker is.
    """

    def __init__(self, reader: VideoReader, frames: range, region: Region | None, progress: Progress) -> None:
        self.reader, self.frames, self.time_s = reader, frames, reader.real_times_s[frames]
        self.scale = max(1.0, max(reader.size_px) / _MAX_SIDE_PX)
        self.scene = scan_scene(reader, frames, region, progress)
        self.grid = rois_covering(np.divide(region or (0, 0, *reader.size_px), self.scale))

    def __len__(self) -> int:
        return len(self.frames)

    def picture(self, row: int) -> Picture | None:
        """None if the frame is damaged."""
        frames = self.reader.frames(self.frames[row : row + 1], longest_px=_MAX_SIDE_PX)
        return next((picture for _, picture in frames), None)

    def moving(self, row: int) -> Floats:
        """The bounding box of each moving object, if motion was measured in this row."""
        return self.scene.moving.get(row, np.empty((0, 4))) / self.scale

    def camera_step(self, row: int, direction: int) -> Floats:
        """The homography by which the background moves into this row, going forwards or backwards."""
        steps, enlarge = self.scene.camera_steps, np.diag([self.scale, self.scale, 1.0])
        return np.linalg.inv(enlarge) @ (steps[row] if direction > 0 else np.linalg.inv(steps[row + 1])) @ enlarge
