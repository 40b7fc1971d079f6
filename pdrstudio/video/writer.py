"""Writes pictures as an H.264 MP4 or as a single image."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import cv2
import numpy as np

from pdrstudio.common.arrays import Picture
from pdrstudio.common.atomic import replacing, write_atomically
from pdrstudio.common.errors import InputError

TICK_S = Fraction(1, 90000)


def write_video(
    path: Path,
    frames: Iterable[tuple[float, Picture]],
    *,
    rate_hz: float = 30.0,
    crf: int = 23,
    preset: str = "veryfast",
    keyframe_every: int = 30,
    metadata: dict[str, str] | None = None,
) -> None:
    """Encodes (time in seconds, RGB picture) pairs. Times must rise and may be uneven; `rate_hz` is only nominal.

    A higher `crf` gives a smaller, coarser file. An odd last row or column is dropped, as H.264 demands.
    If `frames` raises, no file is left behind.
    """
    remaining = iter(frames)
    first = next(remaining, None)
    if first is None:
        raise InputError(path, "there are no frames to write", "choose a longer stretch")
    height, width = (side // 2 * 2 for side in first[1].shape[:2])
    with replacing(path) as scratch, scratch.open("wb") as file, av.open(file, "w", format="mp4") as container:
        container.metadata.update(metadata or {})
        options = {"crf": str(crf), "preset": preset, "g": str(keyframe_every)}
        stream = container.add_stream("libx264", Fraction(rate_hz).limit_denominator(1001), options)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
        stream.time_base = encoder.time_base = TICK_S
        for time_s, picture in chain([first], remaining):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture[:height, :width]), format="rgb24")
            frame.pts, frame.time_base = round(time_s / TICK_S), TICK_S
            container.mux(stream.encode(frame))
        container.mux(stream.encode())


def write_picture(path: Path, picture: Picture) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".png", ".jpg", ".jpeg"):
        raise InputError(path, "not the name of a picture", "end it with .png or .jpg")
    write_atomically(path, cv2.imencode(suffix, cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes())
