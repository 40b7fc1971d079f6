"""How the camera moves, and how the walker moves in its picture, from one frame to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.body.landmarks import HIPS, SHOULDERS, Body
from pdrstudio.video.camera import Region
from pdrstudio.video.reader import VideoReader

WORKING_PX = 640
MAX_RATE_HZ = 40.0  # faster video is subsampled, since gait has little above 10 Hz
_CAMERA_PX = 320
_MIN_CHANGE = 10  # grey levels
_STILL_PX = 0.08  # a camera that moves less between frames is taken as fixed
_TRUNK_SHARE = 0.5  # of the walker's height, from the top; arms and legs move in their own ways

Box = tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class VideoMotion:
    """Each row describes the time between two frames. Lengths are shares of the picture's longer side.

    Attributes:
        time_s: The middle of that time, in real seconds from the first frame.
        camera_per_s: The background's speed right and down, and its roll in radians; NaN where it has no texture.
        walker_per_s: The speed right and down of the largest moving thing's upper half; NaN where nothing moves.
        changed_share: How much of the picture changed, beyond what the camera's own motion explains.
    """

    time_s: Floats
    camera_per_s: Floats
    walker_per_s: Floats
    changed_share: Floats

    @property
    def camera_moves(self) -> bool:
        speeds = np.nan_to_num(np.linalg.norm(self.camera_per_s, axis=1))
        return bool(len(speeds) and np.percentile(speeds, 80) > 0.005)


@dataclass(frozen=True, eq=False)
class FramePair:
    """Two successive grey frames, the second warped so that its background lies on the first's.

    Attributes:
        warp: The background's motion; None if it could not be estimated.
        changed: 255 where the two differ, inside the region.
        figure: The rows and columns of the largest thing that moves, with a margin; None if nothing stands out.
    """

    frame: int
    time_s: float
    interval_s: float
    before: Picture
    after: Picture
    warp: Floats | None
    changed: Picture
    figure: Box | None

    @property
    def camera_moved(self) -> bool:
        return _is_a_move(self.warp)


def measure_motion(
    reader: VideoReader,
    frames: range,
    region: Region | None = None,
    progress: Progress = no_progress,
    body: Body | None = None,
) -> VideoMotion:
    """With a `body`, the walker is that person's trunk rather than the largest moving thing."""
    rows = []
    for pair in frame_pairs(reader, frames, region, progress):
        trunk_px = _trunk_move_px(pair) if body is None else _chest_move_px(pair, body)
        moves = np.array([*_camera_move(pair.warp, pair.before.shape), *trunk_px / max(pair.before.shape)])
        rows.append([pair.time_s, *moves / pair.interval_s, cv2.countNonZero(pair.changed) / pair.changed.size])
    table = np.reshape(rows, (-1, 7))
    return VideoMotion(table[:, 0], table[:, 1:4], table[:, 4:6], table[:, 6])


def subsampled(frames: range, reader: VideoReader) -> range:
    return frames[:: max(1, int(np.ceil(reader.slowdown / (MAX_RATE_HZ * reader.interval_s))))]


def frame_pairs(reader: VideoReader, frames: range, region: Region | None, progress: Progress) -> Iterator[FramePair]:
    frames, times_s = subsampled(frames, reader), reader.real_times_s
    left, top, right, bottom = region = region or (0, 0, *reader.size_px)
    share = max(right - left, bottom - top) / max(reader.size_px)
    longest_px = round(WORKING_PX / np.clip(share, 0.5, 1.0))  # a small region gets a higher resolution
    for (first, before), (second, after) in pairwise(reader.frames(frames, longest_px=longest_px, grey=True)):
        progress(frames.index(first) / len(frames), "Measuring motion in the video")
        interval_s = float(times_s[second] - times_s[first])
        if interval_s < 0.002:
            continue
        warp = _background_warp(before, after)
        if warp is not None and _is_a_move(warp):
            flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
            moved = cv2.warpAffine(after, warp, after.shape[::-1], before.copy(), flags, cv2.BORDER_TRANSPARENT)
            after = np.asarray(moved, np.uint8)
        changed = changed_between(before, after, np.multiply(region, before.shape[1] / reader.size_px[0]))
        time_s = float(times_s[first]) + interval_s / 2
        yield FramePair(first, time_s, interval_s, before, after, warp, changed, _figure(changed))


def _background_warp(before: Picture, after: Picture) -> Floats | None:
    """The similarity transform (2 by 3, in pixels) that most corners share. None if it cannot be estimated."""
    shrink = min(1.0, _CAMERA_PX / max(before.shape))
    before, after = (
        np.asarray(cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA), np.uint8)
        for picture in (before, after)
    )
    corners = cv2.goodFeaturesToTrack(before, 100, 0.004, max(before.shape) / 20)
    start, end = follow_corners(before, after, corners, window_px=15, levels=3)
    if len(start) < 6:
        return None
    if np.mean(np.linalg.norm(end - start, axis=1) < _STILL_PX) >= 0.4:
        return np.eye(2, 3)
    warp, agreeing = cv2.estimateAffinePartial2D(start, end, method=cv2.LMEDS)
    if warp is None:
        return None
    # In front of a blank wall the only corners are the walker's, and they cover little of the picture.
    spans_px = np.ptp(np.percentile(start[agreeing.ravel() > 0], (10, 90), axis=0), axis=0)
    if spans_px[0] < 0.3 * before.shape[1]:
        return None
    return warp * [1, 1, 1 / shrink]


def _is_a_move(warp: Floats | None) -> bool:
    return warp is not None and not np.array_equal(warp, np.eye(2, 3))


def _camera_move(warp: Floats | None, shape: tuple[int, ...]) -> tuple[float, float, float]:
    if warp is None:
        return np.nan, np.nan, np.nan
    centre = np.array([shape[1], shape[0]]) / 2
    right, down = (warp @ [*centre, 1] - centre) / max(shape)
    return right, down, np.arctan2(warp[1, 0], warp[0, 0])


def changed_between(before: Picture, after: Picture, region_px: Floats) -> Picture:
    change = cv2.absdiff(cv2.blur(before, (3, 3)), cv2.blur(after, (3, 3)))
    threshold = max(_MIN_CHANGE, 4 * float(np.median(change[::8, ::8])))
    left, top, right, bottom = np.maximum(np.rint(region_px), 0).astype(int)
    changed = np.zeros_like(before)
    changed[top:bottom, left:right] = 255 * (change[top:bottom, left:right] > threshold)
    return changed


def _figure(changed: Picture) -> Box | None:
    return None if cv2.countNonZero(changed) > 0.3 * changed.size else next(iter(moving_boxes(changed)), None)


def moving_boxes(changed: Picture) -> list[Box]:
    """The bounding box of each moving object, with a margin. The one that changed most comes first."""
    # A body in plain clothes changes only at its edges, so dilate to join them.
    reach_px = max(changed.shape) // 40 | 1
    joined = cv2.dilate(changed, np.ones((2 * reach_px + 1, reach_px), np.uint8))
    outlines, _ = cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    boxes = [(slice(y, y + h), slice(x, x + w)) for x, y, w, h in map(cv2.boundingRect, outlines)]
    return sorted(boxes, key=lambda box: -cv2.countNonZero(changed[box]))


def _trunk_move_px(pair: FramePair) -> Floats:
    if (box := pair.figure) is None:
        return np.full(2, np.nan)
    rows = np.flatnonzero(pair.changed[box].any(axis=1))
    trunk = cv2.dilate(pair.changed[box], np.ones((3, 3), np.uint8))
    trunk[rows[0] + max(int(_TRUNK_SHARE * np.ptp(rows)), 8) :] = 0
    corners = cv2.goodFeaturesToTrack(pair.before[box], 40, 0.02, 2, mask=trunk)
    if corners is not None:
        corners += np.array([box[1].start, box[0].start], np.float32)
    start, end = follow_corners(pair.before, pair.after, corners, window_px=11, levels=2)
    if len(start) < 2:
        return np.full(2, np.nan)
    distances_px = np.linalg.norm(end - start, axis=1)
    on_walker = distances_px >= 0.3 * np.percentile(distances_px, 80)  # the rest are background beside it
    return np.median((end - start)[on_walker], axis=0)


def _chest_move_px(pair: FramePair, body: Body) -> Floats:
    """The landmarks jitter by more than the body moves up and down, so they only say where to measure the flow."""
    if (joints := body.skeleton_at(pair.frame)) is None:
        return np.full(2, np.nan)
    joints = joints * pair.before.shape[1] / body.size_px[0]
    neck, hips = joints[SHOULDERS].mean(axis=0), joints[HIPS].mean(axis=0)
    outline = np.array([joints[0], *joints[SHOULDERS], neck + 0.7 * (hips - neck)])
    along = np.linspace(0.15, 0.85, 4)[:, None]
    spots = np.vstack([a + along * (b - a) for a, b in combinations(outline, 2)]).astype(np.float32)
    window_px = int(np.clip(0.3 * np.linalg.norm(hips - neck), 7, 31)) | 1
    start, end = follow_corners(pair.before, pair.after, spots[:, None], window_px=window_px, levels=2)
    return np.median(end - start, axis=0) if len(start) >= 4 else np.full(2, np.nan)


def follow_corners(
    before: Picture, after: Picture, corners: np.ndarray | None, *, window_px: int, levels: int
) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of each corner that passes a forward-backward check of Lucas-Kanade flow."""
    if corners is None:
        return np.empty((0, 2)), np.empty((0, 2))
    size = (window_px, window_px)
    there, found, _ = cv2.calcOpticalFlowPyrLK(before, after, corners, corners.copy(), winSize=size, maxLevel=levels)
    back, again, _ = cv2.calcOpticalFlowPyrLK(after, before, there, there.copy(), winSize=size, maxLevel=levels)
    start, end, back = (points.reshape(-1, 2) for points in (corners, there, back))
    good = np.logical_and(found, again).ravel() & (np.linalg.norm(back - start, axis=1) < 1.0)
    return start[good], end[good]
