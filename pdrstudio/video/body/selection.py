"""Selects the walker: whoever was clicked, or else a person who is large, walking and often in view."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.video.body.detection import people_in, person_at, rois_around
from pdrstudio.video.body.landmarks import HEELS
from pdrstudio.video.body.network import Detection, PoseNetwork, Roi, appearance_distance
from pdrstudio.video.body.sampled_video import SampledVideo
from pdrstudio.video.camera import Marker

_MAX_MOMENTS = 12
_APPEARANCE_SPREAD = 10.0  # one person's appearance varies by about this much across a room

RowDetection = tuple[int, Detection]
"""A row, and a person in it."""


def clicked_person(video: SampledVideo, network: PoseNetwork, walker: Marker) -> RowDetection:
    row, (x, y) = video.frames.index(walker.frame), walker.pixel
    nearest = min(video.scene.moving, key=lambda each: abs(each - row), default=row)
    picture, pixel = video.picture(row), np.array([x, y]) / video.scale
    found = None if picture is None else person_at(network, picture, pixel, video.moving(nearest))
    if found is None:
        cause = f"no person was found at {x:.0f},{y:.0f} in frame {walker.frame}"
        raise InputError(video.reader.path, cause, "choose the walker's chest, in a frame that shows the whole body")
    return row, found


def rank_people(video: SampledVideo, network: PoseNetwork, report: Callable[[], None]) -> list[RowDetection]:
    """Detections from all through the video, the likeliest walker first. The search widens while it finds nobody."""

    def people(places: Iterable[tuple[int, list[Roi]]]) -> list[RowDetection]:
        seen: list[RowDetection] = []
        for row, rois in places:
            report()
            if (picture := video.picture(row)) is not None:
                seen += [(row, found) for found in people_in(network, picture, rois)]
        return seen

    with_motion = {row: rois[:4] for row in video.scene.moving if (rois := rois_around(video.moving(row)))}
    moments = int(np.clip(len(with_motion) // 6, 4, _MAX_MOMENTS))
    seen = (
        people((row, with_motion[row]) for row in _spread(list(with_motion), moments))
        or people((row, with_motion[row]) for row in _spread(list(with_motion), 4 * moments))
        or people((row, video.grid) for row in _spread(range(len(video)), 3))
    )
    appearance = np.reshape([found.appearance for _, found in seen], (len(seen), 4, 3))
    apart = appearance_distance(appearance[:, None], appearance) / _APPEARANCE_SPREAD
    if len(dict(seen)) == len(seen) and apart.max(initial=0) < 1:
        return seen
    scores = np.array([found.roi.side_px * (0.15 + _striding(video, network, row, found)) for row, found in seen])
    return [seen[at] for at in np.argsort(-np.sqrt(scores) * (np.exp(-(apart**2)) @ scores))]


def _striding(video: SampledVideo, network: PoseNetwork, row: int, found: Detection) -> float:
    """From 0 to 1, how far the feet move against each other in the next quarter of a second."""
    later = min(int(np.searchsorted(video.time_s, video.time_s[row] + 0.25)), len(video) - 1)
    if (picture := video.picture(later)) is None:
        return 0.0
    then = network.detect_twice(picture, found.roi)
    moved_m = np.linalg.norm(np.diff(then.shape_m[HEELS] - found.shape_m[HEELS], axis=0))
    return float(min(moved_m / 0.4, 1.0)) * then.presence


def _spread(rows: Sequence[int], count: int) -> list[int]:
    """Picks `count` rows, evenly spaced and away from the ends."""
    return sorted({rows[int((at + 0.5) / count * len(rows))] for at in range(count)} if rows else ())
