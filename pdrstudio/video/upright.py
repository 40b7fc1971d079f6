"""Converts a decoded frame to the upright picture that a player would show."""

from dataclasses import dataclass

import av
import cv2
import numpy as np
from av.sidedata.sidedata import Type
from av.video.reformatter import VideoReformatter

from pdrstudio.common.arrays import Picture


@dataclass(frozen=True)
class Orientation:
    """Swap the axes first, then mirror. Together these give every quarter turn and flip."""

    transposed: bool = False
    mirror_x: bool = False
    mirror_y: bool = False

    @classmethod
    def of(cls, frame: av.VideoFrame) -> "Orientation":
        matrix = frame.side_data.get(Type.DISPLAYMATRIX)
        if matrix is None:
            return cls()
        a, b, _, c, d = (int(value) for value in np.frombuffer(bytes(matrix), np.int32)[:5])
        if abs(b) > abs(a):
            return cls(True, c < 0, b < 0)
        return cls(False, a < 0, d < 0)


class FrameConverter:
    """Converts the frames of one track: square pixels, turned as the file says, all of one size."""

    def __init__(self, first: av.VideoFrame, pixel_aspect: float) -> None:
        self._orientation = Orientation.of(first)
        self._reformatter = VideoReformatter()
        stored = (round(first.width * pixel_aspect), first.height)
        self.size_px = (stored[1], stored[0]) if self._orientation.transposed else stored

    def scaled_size_px(self, longest_px: int | None) -> tuple[int, int]:
        scale = 1.0 if longest_px is None else min(1.0, longest_px / max(self.size_px))
        return max(1, round(self.size_px[0] * scale)), max(1, round(self.size_px[1] * scale))

    def picture(self, frame: av.VideoFrame, longest_px: int | None, grey: bool) -> Picture:
        turn = self._orientation
        width, height = self.scaled_size_px(longest_px)[:: -1 if turn.transposed else 1]
        converted = self._reformatter.reformat(
            frame, width, height, "gray" if grey else "rgb24", interpolation="AREA" if width < frame.width else None
        )
        picture: np.ndarray = converted.to_ndarray()
        if converted is frame:
            picture = picture.copy()  # callers may draw on it, and the frame is cached
        if turn.transposed:
            picture = cv2.transpose(picture)
        if turn.mirror_x or turn.mirror_y:
            picture = cv2.flip(picture, -1 if turn.mirror_x and turn.mirror_y else int(turn.mirror_x))
        return np.ascontiguousarray(picture, dtype=np.uint8)
