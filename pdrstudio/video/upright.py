"""Converts a decoded frame to the upright picture that a player would show."""

import av
import cv2
import numpy as np
from av.sidedata.sidedata import Type
from av.video.reformatter import VideoReformatter

from pdrstudio.common.arrays import Picture


class FrameConverter:
    """Converts the frames of one track: square pixels, turned as the file says, all of one size."""

    def __init__(self, first: av.VideoFrame, pixel_aspect: float) -> None:
        matrix = first.side_data.get(Type.DISPLAYMATRIX)
        a, b, _, c, d = (1, 0, 0, 0, 1) if matrix is None else np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
        # Swapping the axes and then mirroring gives every quarter turn and flip.
        self._is_transposed = abs(b) > abs(a)
        self._mirror_x, self._mirror_y = (c < 0, b < 0) if self._is_transposed else (a < 0, d < 0)
        self._reformatter = VideoReformatter()
        stored = (round(first.width * pixel_aspect), first.height)
        self.size_px = (stored[1], stored[0]) if self._is_transposed else stored

    def picture(self, frame: av.VideoFrame, longest_px: int | None, grey: bool) -> Picture:
        scale = 1.0 if longest_px is None else min(1.0, longest_px / max(self.size_px))
        width, height = (max(1, round(side * scale)) for side in self.size_px[:: -1 if self._is_transposed else 1])
        converted = self._reformatter.reformat(
            frame, width, height, "gray" if grey else "rgb24", interpolation="AREA" if width < frame.width else None
        )
        picture: np.ndarray = converted.to_ndarray()
        if converted is frame:
            picture = picture.copy()  # callers may draw on it, and the frame is cached
        if self._is_transposed:
            picture = cv2.transpose(picture)
        if self._mirror_x or self._mirror_y:
            picture = cv2.flip(picture, -1 if self._mirror_x and self._mirror_y else int(self._mirror_x))
        return np.ascontiguousarray(picture, dtype=np.uint8)
