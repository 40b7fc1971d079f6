"""Following one walker through a whole film.

It starts where the walker is first made out, and goes both ways from there. Where the walker is lost, whatever moves
is looked at, and taken up if it wears the same, could have got there, and is not somebody seen beside the walker.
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
from pdrstudio.video.body.choosing import Seen, clicked_person, surveyed_people
from pdrstudio.video.body.film import Film
from pdrstudio.video.body.finding import is_same_place, people_in, windows_on
from pdrstudio.video.body.landmarks import JOINTS, Body
from pdrstudio.video.body.network import PoseNetwork, Sighting, Window, clothes_apart
from pdrstudio.video.body.trail import LONGEST_HIDDEN_S, Trail
from pdrstudio.video.body.weights import read_weights
from pdrstudio.video.camera import Marker, Region
from pdrstudio.video.motion import thinned
from pdrstudio.video.reader import VideoReader

_AT_ONCE = 2  # frames, each on a network of its own: one network makes little use of a second core
_SCAN_SHARE = 0.2  # of the time
_SAME_CLOTHES, _LIKE_CLOTHES = 4.0, 15.0  # the second allows for other light, and for a back in place of a front
_WARDROBE = 200  # how many looks of the walker are remembered
_SHORTEST_VISIT_S = 0.4
_MOST_SIDES_PER_S = 1.2  # a jog, in sides of the walker's square
_LONGEST_SLIP_ROWS = 12  # for which a trail may have strayed before it was lost


def follow_body(
    reader: VideoReader,
    walker: Marker | None = None,
    region: Region | None = None,
    *,
    cache: Path | None = None,
    frames: range | None = None,
    progress: Progress = no_progress,
) -> Body:
    """`region` bounds the search for the walker. The result is kept in the folder `cache`, and read from it.

    If only some `frames` are asked for, they are widened to reach the click, and the result is not kept.
    """
    if cache is not None and (body := cached_body(cache, reader.path, reader.track, walker, region, reader.slowdown)):
        return body
    frames = frames or range(len(reader))
    looked_at = thinned(frames, reader)
    if walker is not None:
        _check_click(reader, walker)
        first, end = min(frames.start, walker.frame), max(frames.stop, walker.frame + 1)
        looked_at = range(first + (walker.frame - first) % looked_at.step, end, looked_at.step)
    weights = read_weights()
    film = Film(reader, looked_at, region, lambda done, doing: progress(_SCAN_SHARE * done, doing))
    with _cores_shared(), ThreadPoolExecutor(_AT_ONCE) as pool:
        body = _Following(film, [PoseNetwork(weights) for _ in range(_AT_ONCE)], pool, progress).run(walker)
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


class _Following:
    def __init__(self, film: Film, networks: list[PoseNetwork], pool: Executor, progress: Progress) -> None:
        self._film, self._networks, self._pool, self._progress = film, networks, pool, progress
        self._joints = np.full((len(film), len(JOINTS), 6), np.nan, np.float32)  # pixel, place in space, visibility
        self._squares = np.full((len(film), 3), np.nan)  # centre and side, of the walker
        self._bystanders = np.full((len(film), 3), np.nan)
        self._visited = np.zeros(len(film), bool)
        self._wardrobe: list[Floats] = []

    def run(self, walker: Marker | None) -> Body:
        film, network = self._film, self._networks[0]
        seen = [clicked_person(film, network, walker)] if walker else surveyed_people(film, network, self._report)
        if seen:
            self._follow_from(*seen[0])
            self._search_gaps()
        return Body(
            frames=np.array(film.frames),
            video_time_s=film.reader.times_s[film.frames],
            slowdown=film.reader.slowdown,
            pixels=self._joints[..., :2] * film.scale,
            shape_m=self._joints[..., 2:5],
            visibility=self._joints[..., 5],
            camera_steps=film.scene.camera_steps,
            size_px=film.reader.size_px,
            others=tuple(self._others(seen)),
            was_chosen=walker is not None,
        )

    def _others(self, seen: list[Seen]) -> Iterator[Marker]:
        """Those who are not the walker, and large enough to be meant."""
        for row, found in seen:
            is_walker = is_same_place(found.window, _window_of(self._squares[row]), 0.25)
            if not is_walker and found.window.side_px > 0.6 * np.nanmedian(self._squares[:, 2]):
                yield Marker(frame=self._film.frames[row], pixel=tuple(found.window.centre_px * self._film.scale))

    def _search_gaps(self) -> None:
        film, grid = self._film, cycle(self._film.grid)
        for row in film.scene.moving:
            self._visited[:row] = True
            if np.isfinite(self._squares[max(row - 2, 0) : row + 3, 0]).any():
                continue
            self._report()
            # When the camera travels, everything seems to move, and the walker's own motion may not stand out.
            is_fixed = np.allclose(film.scene.camera_steps[row], np.eye(3))
            windows = windows_on(film.moving(row))[:3] + ([] if is_fixed else [next(grid)])
            if windows and (picture := film.picture(row)) is not None:
                for found in people_in(self._networks[0], picture, windows):
                    if self._may_be_walker(row, found) and self._follow_from(row, found):
                        break

    def _may_be_walker(self, row: int, found: Sighting) -> bool:
        """The very same clothes may turn up anywhere, since films are cut and joined."""
        known = np.flatnonzero(np.isfinite(self._squares[:, 0]))
        nearest = known[np.abs(known - row).argmin()]
        last, since_s = _window_of(self._squares[nearest]), abs(self._film.time_s[row] - self._film.time_s[nearest])
        sides_away = np.linalg.norm(found.window.centre_px - last.centre_px) / max(last.side_px, found.window.side_px)
        is_in_reach = sides_away < 0.5 + _MOST_SIDES_PER_S * since_s
        return self._unlike_walker(found) < (_LIKE_CLOTHES if is_in_reach else _SAME_CLOTHES)

    def _unlike_walker(self, found: Sighting) -> float:
        return float(clothes_apart(np.array(self._wardrobe), found.clothes).min())

    def _follow_from(self, row: int, first: Sighting) -> bool:
        """Both ways. It is undone if it leads to somebody who was beside the walker, or to nobody."""
        before, remembered = np.isfinite(self._squares[:, 0]), list(self._wardrobe)
        self._keep(row, first)
        is_walker = self._trace(row, first, -1) and self._trace(row, first, 1)
        added = np.isfinite(self._squares[:, 0]) & ~before
        if not before.any() or (is_walker and np.ptp(self._film.time_s[added]) >= _SHORTEST_VISIT_S):
            return True
        if not is_walker:
            self._bystanders[added] = self._squares[added]
        self._joints[added], self._squares[added], self._wardrobe = np.nan, np.nan, remembered
        return False

    def _trace(self, start: int, first: Sighting, direction: int) -> bool:
        """Until the person is lost or meets the walker's known path. False if it proves to be somebody else."""
        rows_beside = 0
        for row, found in self._sightings(start, first, direction):
            if is_same_place(found.window, _window_of(self._squares[row]), 0.25):
                return True
            rows_beside += np.isfinite(self._squares[row, 0])
            if rows_beside > _LONGEST_SLIP_ROWS or is_same_place(found.window, _window_of(self._bystanders[row])):
                return False
            if not rows_beside:
                self._keep(row, found)
        return rows_beside < 3

    def _sightings(self, start: int, first: Sighting, direction: int) -> Iterator[Seen]:
        """One person, row after row, until hidden for too long."""
        film, clock_s = self._film, direction * self._film.time_s
        trail = Trail(clock_s[start], first)
        rows = iter(range(start + direction, len(film) if direction > 0 else -1, direction))
        while (batch := list(islice(rows, _AT_ONCE))) and trail.hidden_s(clock_s[batch[0]]) <= LONGEST_HIDDEN_S:
            self._report()
            steps, ahead, looks = [film.camera_step(row, direction) for row in batch], np.eye(3), []
            for row, step, network in zip(batch, steps, self._networks, strict=False):
                ahead = step @ ahead
                window, picture = trail.window_at(clock_s[row], ahead), film.picture(row)
                look_with = network.look_twice if trail.is_hidden else network.look
                looks.append(None if picture is None else self._pool.submit(look_with, picture, window))
            for row, step, found in zip(batch, steps, [look.result() if look else None for look in looks], strict=True):
                trail.move_camera(step)
                self._visited[row] = True
                if found is not None and trail.takes(clock_s[row], found):
                    yield row, found

    def _keep(self, row: int, found: Sighting) -> None:
        self._joints[row] = np.column_stack([found.pixels, found.shape_m, found.visibility])
        self._squares[row] = (*found.window.centre_px, found.window.side_px)
        is_clear = found.presence > 0.99 and np.median(found.visibility) > 0.8 and len(self._wardrobe) < _WARDROBE
        if not self._wardrobe or (is_clear and self._unlike_walker(found) > _SAME_CLOTHES / 2):
            self._wardrobe.append(found.clothes)

    def _report(self) -> None:
        self._progress(_SCAN_SHARE + (1 - _SCAN_SHARE) * float(self._visited.mean()), "Following the walker")


def _window_of(square: Floats) -> Window:
    return Window(square[:2], float(square[2]))
