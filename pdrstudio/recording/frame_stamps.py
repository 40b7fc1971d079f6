"""The Unix time of each frame, which Sensor Logger writes into a metadata track of its video."""

import re
import struct
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats

_NEAR_S = 3600.0
_DIGITS = re.compile(rb"\d{19}")


def stamped_unix_s(video: Path, frame_times_s: Floats, about_unix_s: float) -> Floats | None:
    """For frames at these times after the first. None if the video has no stamps from about the time expected."""
    import av

    try:
        with av.open(video) as container:
            tracks = [stream for stream in container.streams if stream.type in ("data", "subtitle")]
            if not tracks or not container.streams.video:
                return None
            picture = container.streams.video[0]
            first_s = float((picture.start_time or 0) * (picture.time_base or 0))
            stamps = [
                (time_s, unix_s)
                for packet in container.demux(*tracks)
                if packet.pts is not None and packet.time_base is not None
                if (
                    unix_s := _stamp_s(
                        bytes(packet), about_unix_s + (time_s := float(packet.pts * packet.time_base) - first_s)
                    )
                )
            ]
    except (av.FFmpegError, OSError):
        return None  # the video reader reports a bad file
    if len(stamps) < max(2, len(frame_times_s) / 2):
        return None
    track_s, unix_s = np.array(sorted(stamps)).T
    return frame_times_s + np.interp(frame_times_s, track_s, unix_s - track_s)


def _stamp_s(sample: bytes, about_unix_s: float) -> float | None:
    """Decodes Unix nanoseconds. The encoding is undocumented, so any common one within `_NEAR_S` is accepted."""
    readings = [float(digits) for digits in _DIGITS.findall(sample)]
    if len(sample) >= 8:
        readings += [struct.unpack(layout, sample[-8:])[0] for layout in (">q", ">d", "<q")]
    return next((reading / 1e9 for reading in readings if abs(reading / 1e9 - about_unix_s) < _NEAR_S), None)
