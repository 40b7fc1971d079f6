"""A disk cache of landmarks, so that a video is analysed once. Anything in it may be deleted."""

import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from pdrstudio.common.atomic import replacing
from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import file_sha256, value_sha256
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.camera import Marker, Region

CACHE_FOLDER = "cache"  # in a session's folder
_METHOD = 2  # raise it when a change to the tracker gives other landmarks
_ARRAYS = ("frames", "video_time_s", "pixels", "shape_m", "visibility", "camera_steps")


def cached_body(
    cache: Path, video: Path, track: int | None, walker: Marker | None, region: Region | None, slowdown: float = 1.0
) -> Body | None:
    """None unless this video was analysed with these choices, and the cache file is intact."""
    try:
        with _file_for(cache, video, track, walker, region, slowdown).open("rb") as file, np.load(file) as stored:
            others = tuple(Marker(frame=int(frame), pixel=(x, y)) for frame, x, y in stored["others"].tolist())
            width, height = stored["size_px"].tolist()
            arrays = {name: stored[name] for name in _ARRAYS}
    except (InputError, OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        return None
    return Body(**arrays, size_px=(width, height), others=others, was_chosen=walker is not None, slowdown=slowdown)


def keep_body(
    body: Body, cache: Path, video: Path, track: int | None, walker: Marker | None, region: Region | None
) -> None:
    """Stores the landmarks. A failed write is ignored, since it only costs time later."""
    others = np.reshape([(other.frame, *other.pixel) for other in body.others], (-1, 3))
    with (
        suppress(InputError, OSError),
        replacing(_file_for(cache, video, track, walker, region, body.slowdown)) as scratch,
    ):
        np.savez(scratch, size_px=body.size_px, others=others, **{name: getattr(body, name) for name in _ARRAYS})


def _file_for(
    cache: Path, video: Path, track: int | None, walker: Marker | None, region: Region | None, slowdown: float
) -> Path:
    """The name is a hash of the video's content, so it survives a move but not a replacement."""
    click = None if walker is None else (walker.frame, *map(float, walker.pixel))
    box = region and tuple(map(float, region))
    key = value_sha256(_METHOD, file_sha256(video, sampled=True), track, click, box, slowdown)
    return cache / f"body-{key[:16]}.npz"
