"""Tracks a coloured marker, or any clicked point, through a video."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.camera import Marker
from pdrstudio.video.reader import VideoReader

WORKING_PX = 960
_MIN_CHROMA = 22.0  # how far from grey a colour must be, in 8-bit Cr and Cb
_COLOUR_TOLERANCE = 0.45  # as a share of that distance
_MAX_MARKER = 0.02  # as a share of the picture
_MAX_LOOKALIKE_AREA = 3.0  # of other things in the marker's colour, in marker areas
_PATCH_PX = 21
_MAX_DIFFERENCE_SHARE = 0.6  # as a share of the median squared difference nearby
_TEMPLATE_UPDATE_RATE = 0.1  # the weight of each new frame in the template


@dataclass(frozen=True, eq=False)
class MarkerTrack:
    """One row for each frame of the video, in full-size pixels, with NaN where the marker was not found."""

    video_time_s: Floats
    xy_px: Floats
    followed_by: Literal["colour", "texture"]

    @property
    def found_share(self) -> float:
        return float(np.isfinite(self.xy_px[:, 0]).mean())


def track_marker(
    reader: VideoReader, marker: Marker, frames: range | None = None, progress: Progress = no_progress
) -> MarkerTrack:
    """Follows the click forwards and backwards: by colour if that stands out, else by the texture around it."""
    first = reader.frame(marker.frame, longest_px=WORKING_PX)
    if not all(0 <= at < side for at, side in zip(marker.pixel, reader.size_px, strict=True)):
        cause = "the marker lies outside the picture, which is {} by {} pixels".format(*reader.size_px)
        raise InputError(reader.path, cause, "choose a point in it")
    scale = first.shape[1] / reader.size_px[0]
    # Clicks count from the corner of a pixel, and OpenCV from its middle.
    start = np.clip(np.array(marker.pixel) * scale - 0.5, 0, np.array(first.shape[1::-1]) - 1)
    by_colour = _ColourFollower(first, start).stands_out
    frames = frames or range(len(reader))
    xy_px = np.full((len(reader), 2), np.nan)
    done = 0
    for numbers in (range(marker.frame, frames.stop), range(marker.frame, frames.start - 1, -1)):
        follower = _ColourFollower(first, start) if by_colour else _TextureFollower(first, start)
        for number, picture in reader.frames(numbers, longest_px=WORKING_PX):
            done += 1
            progress(min(done / len(frames), 1.0), "Following the marker")
            found = follower.find(picture)
            if found is not None:
                xy_px[number] = (found + 0.5) / scale
            elif not by_colour:
                break  # a patch that was lost cannot be told from others like it
    if np.isfinite(xy_px[:, 0]).sum() < min(3, len(frames)):
        raise InputError(reader.path, "there is nothing to follow at that point", "click a coloured spot or a corner")
    return MarkerTrack(reader.times_s, xy_px, "colour" if by_colour else "texture")


class _ColourFollower:
    """Tracks the nearest blob of the clicked colour, and so recovers from an occlusion."""

    def __init__(self, picture: Picture, start: Floats) -> None:
        x, y = np.rint(start).astype(int)
        near = cv2.cvtColor(picture[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2], cv2.COLOR_RGB2YCrCb)
        self._colour = np.median(near.reshape(-1, 3), axis=0)[1:]
        chroma = float(np.linalg.norm(self._colour - 128))
        self._tolerance = _COLOUR_TOLERANCE * chroma
        self._xy, self._area, self._missed = start, 1.0, 0
        self.stands_out = False
        centres, areas = self._patches(picture)
        if chroma >= _MIN_CHROMA and len(areas):
            own = np.argmin(np.linalg.norm(centres - start, axis=1) - np.sqrt(areas))
            self._xy, self._area = centres[own], areas[own]
            is_small = self._area <= _MAX_MARKER * picture[..., 0].size
            self.stands_out = is_small and areas.sum() <= (1 + _MAX_LOOKALIKE_AREA) * self._area
        self._lookalikes = centres[np.any(centres != self._xy, axis=1)]

    def find(self, picture: Picture) -> Floats | None:
        centres, areas = self._patches(picture)
        distances = np.linalg.norm(centres - self._xy, axis=1)
        self._missed += 1
        likely = (distances < 0.05 * WORKING_PX * self._missed) & (areas > self._area / 6)
        if self._missed > 1:  # skip objects that had this colour from the start
            likely &= np.all(np.linalg.norm(centres[:, None] - self._lookalikes, axis=2) > 5, axis=1)
        if not likely.any():
            return None
        best = np.argmin(np.where(likely, distances, np.inf))
        self._xy, self._missed = centres[best], 0
        self._area += 0.2 * (areas[best] - self._area)
        return self._xy

    def _patches(self, picture: Picture) -> tuple[Floats, Floats]:
        colours = cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb)
        low, high = (0.0, *(self._colour - self._tolerance)), (255.0, *(self._colour + self._tolerance))
        outlines, _ = cv2.findContours(
            cv2.inRange(colours, np.array(low), np.array(high)), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE
        )
        centres, areas = [], []
        for x, y, width, height in map(cv2.boundingRect, outlines):
            left, top = max(x - 2, 0), max(y - 2, 0)
            around = colours[top : y + height + 2, left : x + width + 2, 1:]
            # Soft weights place the centre to a fraction of a pixel.
            weights = np.clip(1 - np.abs(around - self._colour).max(axis=2) / (1.6 * self._tolerance + 1), 0, 1)
            moments = cv2.moments(weights)
            if width * height > 2 and moments["m00"] > 0:
                centres.append((left + moments["m10"] / moments["m00"], top + moments["m01"] / moments["m00"]))
                areas.append(moments["m00"])
        return np.reshape(centres, (-1, 2)), np.array(areas)


class _TextureFollower:
    """Tracks the clicked patch by template matching near its predicted position, until the match is lost.

    The template is weighted towards its middle and updated slowly, so that the background cannot make it drift.
    """

    def __init__(self, picture: Picture, start: Floats) -> None:
        self._xy, self._velocity = start, np.zeros(2)
        self._patch = _cut(picture, start, _PATCH_PX)
        bell = cv2.getGaussianKernel(_PATCH_PX, _PATCH_PX / 4)
        self._weights = np.repeat((bell @ bell.T)[..., None], 3, axis=2).astype(np.float32)

    def find(self, picture: Picture) -> Floats | None:
        reach_px = max(picture.shape) // 30
        expected = self._xy + self._velocity
        around = _cut(picture, expected, _PATCH_PX + 2 * reach_px)
        difference = cv2.matchTemplate(around, self._patch, cv2.TM_SQDIFF, mask=self._weights)
        x, y = cv2.minMaxLoc(difference)[2]
        stands_out = (
            difference[y, x] < _MAX_DIFFERENCE_SHARE * np.median(difference) and self._patch.std(axis=(0, 1)).max() > 2
        )
        if not (stands_out and 0 < min(x, y) <= max(x, y) < 2 * reach_px):
            return None
        fraction = [_parabola_vertex(*difference[y, x - 1 : x + 2]), _parabola_vertex(*difference[y - 1 : y + 2, x])]
        found = expected + np.array([x, y]) - reach_px + fraction
        if np.any((found < 0) | (found >= picture.shape[1::-1])):
            return None
        self._xy, self._velocity = found, found - self._xy
        self._patch += _TEMPLATE_UPDATE_RATE * (_cut(picture, found, _PATCH_PX) - self._patch)
        return found


def _cut(picture: Picture, centre: Floats, side_px: int) -> np.ndarray:
    return cv2.getRectSubPix(picture, (side_px, side_px), centre.tolist(), patchType=cv2.CV_32F)


def _parabola_vertex(before: float, at: float, after: float) -> float:
    return float((before - after) / (2 * (before - 2 * at + after) + 1e-12))
