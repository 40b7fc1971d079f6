"""Tracks one walker through a whole video.

Tracking starts at the best detection, and runs forwards and backwards. Where the walker is lost, a moving person is
re-identified as the walker if the appearance matches, the place is within reach, and the two were never seen at once.
"""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.body.cache import cached_body, keep_body
from pdrstudio.video.body.detection import is_same_place, people_in, rois_around
from pdrstudio.video.body.landmarks import JOINTS, Body
from pdrstudio.video.body.network import Detection, PoseNetwork, Roi, appearance_distance
from pdrstudio.video.body.sampled_video import SampledVideo
from pdrstudio.video.body.selection import RowDetection, clicked_person, rank_people
from pdrstudio.video.body.tracklet import MAX_HIDDEN_S, Tracklet
from pdrstudio.video.body.weights import read_weights
from pdrstudio.video.camera import Marker, Region
from pdrstudio.video.motion import subsampled
from pdrstudio.video.reader import VideoReader

_AT_ONCE = 2  # frames in parallel, each on its own network, since one makes little use of a second core
_SCAN_SHARE = 0.2  # of the running time, for the progress bar
_SAME_APPEARANCE = 4.0  # in CIELAB units
_SIMILAR_APPEARANCE = 15.0  # allows for other light, and for a back in place of a front
_GALLERY_SIZE = 200  # how many appearances of the walker are kept
_MIN_TRACKLET_S = 0.4
_MAX_SIDES_PER_S = 1.2  # a jog, in sides of the walker's ROI
_MAX_OVERLAP_ROWS = 12  # for how long a tracklet may have followed somebody else before it was lost


def follow_body(
    reader: VideoReader,
    walker: Marker | None = None,
    region: Region | None = None,
    *,
    cache: Path | None = None,
    frames: range | None = None,
    progress: Progress = no_progress,
) -> Body:
    """Tracks the walker, who is searched for within `region`. The result is cached in the folder `cache`.

    If only some `frames` are asked for, they are widened to reach the click, and the result is not kept.
    """
    if cache is not None and (body := cached_body(cache, reader.path, reader.track, walker, region, reader.slowdown)):
        return body
    frames = frames or range(len(reader))
    analysed = subsampled(frames, reader)
    if walker is not None:
        _check_click(reader, walker)
        first, end = min(frames.start, walker.frame), max(frames.stop, walker.frame + 1)
        analysed = range(first + (walker.frame - first) % analysed.step, end, analysed.step)
    weights = read_weights()
    video = SampledVideo(reader, analysed, region, lambda done, doing: progress(_SCAN_SHARE * done, doing))
    with _cores_shared(), ThreadPoolExecutor(_AT_ONCE) as pool:
        body = _WalkerTracker(video, [PoseNetwork(weights) for _ in range(_AT_ONCE)], pool, progress).run(walker)
    if cache is not None and len(frames) == len(reader):
        keep_body(body, cache, reader.path, reader.track, walker, region)
    return body


@contextmanager
def _cores_shared() -> Iterator[None]:
    """OpenCV's own threads would otherwise compete with ours."""
    threads = cv2.getNumThreads()
    cv2.setNumThreads(max(1, threads // _AT_ONCE))
    try:
        yield
    finally:
        cv2.setNumThreads(threads)


def _check_click(reader: VideoReader, walker: Marker) -> None:
    (x, y), (width, height) = walker.pixel, reader.size_px
    if not 0 <= walker.frame < len(reader):
        raise InputError(reader.path, f"it has no frame {walker.frame}", f"choose one from 0 to {len(reader) - 1}")
    if not (0 <= x <= width and 0 <= y <= height):
        cause = f"{x:g},{y:g} is outside its picture of {width} by {height} pixels"
        raise InputError(reader.path, cause, "choose a pixel on the walker")


class _WalkerTracker:
    def __init__(self, video: SampledVideo, networks: list[PoseNetwork], pool: Executor, progress: Progress) -> None:
        self._video, self._networks, self._pool, self._progress = video, networks, pool, progress
        self._joints = np.full((len(video), len(JOINTS), 6), np.nan, np.float32)  # pixel, 3D position, visibility
        self._walker_rois = np.full((len(video), 3), np.nan)  # centre and side
        self._bystanders = np.full((len(video), 3), np.nan)
        self._visited = np.zeros(len(video), bool)
        self._gallery: list[Floats] = []

    def run(self, walker: Marker | None) -> Body:
        video, network = self._video, self._networks[0]
        seen = [clicked_person(video, network, walker)] if walker else rank_people(video, network, self._report)
        if seen:
            self._follow_from(*seen[0])
            self._search_gaps()
        return Body(
            frames=np.array(video.frames),
            video_time_s=video.reader.times_s[video.frames],
            slowdown=video.reader.slowdown,
            pixels=self._joints[..., :2] * video.scale,
            shape_m=self._joints[..., 2:5],
            visibility=self._joints[..., 5],
            camera_steps=video.scene.camera_steps,
            size_px=video.reader.size_px,
            others=tuple(self._others(seen)),
            was_chosen=walker is not None,
        )

    def _others(self, seen: list[RowDetection]) -> Iterator[Marker]:
        """The other people who are large enough to be the intended walker."""
        for row, found in seen:
            is_walker = is_same_place(found.roi, _roi_of(self._walker_rois[row]), 0.25)
            if not is_walker and found.roi.side_px > 0.6 * np.nanmedian(self._walker_rois[:, 2]):
                yield Marker(frame=self._video.frames[row], pixel=tuple(found.roi.centre_px * self._video.scale))

    def _search_gaps(self) -> None:
        video, grid = self._video, cycle(self._video.grid)
        for row in video.scene.moving:
            self._visited[:row] = True
            if np.isfinite(self._walker_rois[max(row - 2, 0) : row + 3, 0]).any():
                continue
            self._report()
            # When the camera travels, everything seems to move, and the walker's own motion may not stand out.
            is_fixed = np.allclose(video.scene.camera_steps[row], np.eye(3))
            rois = rois_around(video.moving(row))[:3] + ([] if is_fixed else [next(grid)])
            if rois and (picture := video.picture(row)) is not None:
                for found in people_in(self._networks[0], picture, rois):
                    if self._may_be_walker(row, found) and self._follow_from(row, found):
                        break

    def _may_be_walker(self, row: int, found: Detection) -> bool:
        """A close match of appearance is accepted anywhere, since a video may have cuts."""
        known = np.flatnonzero(np.isfinite(self._walker_rois[:, 0]))
        nearest = known[np.abs(known - row).argmin()]
        last, since_s = _roi_of(self._walker_rois[nearest]), abs(self._video.time_s[row] - self._video.time_s[nearest])
        sides_away = np.linalg.norm(found.roi.centre_px - last.centre_px) / max(last.side_px, found.roi.side_px)
        is_in_reach = sides_away < 0.5 + _MAX_SIDES_PER_S * since_s
        return self._distance_to_gallery(found) < (_SIMILAR_APPEARANCE if is_in_reach else _SAME_APPEARANCE)

    def _distance_to_gallery(self, found: Detection) -> float:
        return float(appearance_distance(np.array(self._gallery), found.appearance).min())

    def _follow_from(self, row: int, first: Detection) -> bool:
        """Tracks both ways. The tracklet is discarded if it is short, or overlaps the walker's in time."""
        before, remembered = np.isfinite(self._walker_rois[:, 0]), list(self._gallery)
        self._keep(row, first)
        is_walker = self._trace(row, first, -1) and self._trace(row, first, 1)
        added = np.isfinite(self._walker_rois[:, 0]) & ~before
        if not before.any() or (is_walker and np.ptp(self._video.time_s[added]) >= _MIN_TRACKLET_S):
            return True
        if not is_walker:
            self._bystanders[added] = self._walker_rois[added]
        self._joints[added], self._walker_rois[added], self._gallery = np.nan, np.nan, remembered
        return False

    def _trace(self, start: int, first: Detection, direction: int) -> bool:
        """Tracks until the person is lost or joins the walker's known path. False if it is somebody else."""
        rows_beside = 0
        for row, found in self._detections(start, first, direction):
            if is_same_place(found.roi, _roi_of(self._walker_rois[row]), 0.25):
                return True
            rows_beside += np.isfinite(self._walker_rois[row, 0])
            if rows_beside > _MAX_OVERLAP_ROWS or is_same_place(found.roi, _roi_of(self._bystanders[row])):
                return False
            if not rows_beside:
                self._keep(row, found)
        return rows_beside < 3

    def _detections(self, start: int, first: Detection, direction: int) -> Iterator[RowDetection]:
        """Yields one person's detections row by row, until the person is occluded for too long."""
        video, clock_s = self._video, direction * self._video.time_s
        tracklet = Tracklet(clock_s[start], first)
        rows = iter(range(start + direction, len(video) if direction > 0 else -1, direction))
        while (batch := list(islice(rows, _AT_ONCE))) and tracklet.hidden_s(clock_s[batch[0]]) <= MAX_HIDDEN_S:
            self._report()
            steps, ahead, pending = [video.camera_step(row, direction) for row in batch], np.eye(3), []
            for row, step, network in zip(batch, steps, self._networks, strict=False):
                ahead = step @ ahead
                roi, picture = tracklet.roi_at(clock_s[row], ahead), video.picture(row)
                detect = network.detect_twice if tracklet.is_hidden else network.detect
                pending.append(None if picture is None else self._pool.submit(detect, picture, roi))
            for row, step, future in zip(batch, steps, pending, strict=True):
                found = future.result() if future else None
                tracklet.move_camera(step)
                self._visited[row] = True
                if found is not None and tracklet.update(clock_s[row], found):
                    yield row, found

    def _keep(self, row: int, found: Detection) -> None:
        self._joints[row] = np.column_stack([found.pixels, found.shape_m, found.visibility])
        self._walker_rois[row] = (*found.roi.centre_px, found.roi.side_px)
        is_clear = found.presence > 0.99 and np.median(found.visibility) > 0.8 and len(self._gallery) < _GALLERY_SIZE
        if not self._gallery or (is_clear and self._distance_to_gallery(found) > _SAME_APPEARANCE / 2):
            self._gallery.append(found.appearance)

    def _report(self) -> None:
        self._progress(_SCAN_SHARE + (1 - _SCAN_SHARE) * float(self._visited.mean()), "Following the walker")


def _roi_of(centre_and_side: Floats) -> Roi:
    return Roi(centre_and_side[:2], float(centre_and_side[2]))
