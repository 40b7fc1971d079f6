"""A video's sound track: its waveform, and how loud it is."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import av
import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.index import open_container
from pdrstudio.video.reader import VideoReader

_SAMPLE_RATE_HZ = 16000
_WINDOW = 80  # samples: 5 ms


@dataclass(frozen=True, eq=False)
class Waveform:
    """The lowest and highest sample of each 5 ms, from -1 to 1."""

    video_time_s: Floats
    low: Floats
    high: Floats


def waveform(reader: VideoReader, progress: Progress = no_progress) -> Waveform | None:
    """None if there is no sound."""
    table = _measured(reader, (0.0, reader.duration_s), lambda rows: [rows.min(axis=1), rows.max(axis=1)], progress)
    return None if table is None else Waveform(*table)


def treble_loudness(
    reader: VideoReader, span_s: tuple[float, float], progress: Progress = no_progress
) -> tuple[Floats, Floats] | None:
    """Video times, and the loudness of high frequencies, which claps have and wind lacks. None without sound."""
    table = _measured(reader, span_s, lambda rows: [np.diff(rows, axis=1).std(axis=1)], progress)
    return None if table is None else (table[0], table[1])


def _measured(
    reader: VideoReader, span_s: tuple[float, float], measure: Callable[[Floats], list[Floats]], progress: Progress
) -> Floats | None:
    """A row of times, and one for each measure of the 5 ms that start then. The samples are never all held at once."""
    parts, left_over = [], np.empty(0)
    for start_s, samples in _chunks(reader, span_s, progress):
        start_s -= len(left_over) / _SAMPLE_RATE_HZ
        samples = np.append(left_over, samples)
        count = len(samples) // _WINDOW
        left_over = samples[count * _WINDOW :]
        if count:
            time_s = start_s + np.arange(count) * _WINDOW / _SAMPLE_RATE_HZ
            parts.append(np.array([time_s, *measure(samples[: count * _WINDOW].reshape(count, _WINDOW))]))
    return np.hstack(parts) if parts else None


def _chunks(reader: VideoReader, span_s: tuple[float, float], progress: Progress) -> Iterator[tuple[float, Floats]]:
    """Yields mono samples with the video time of the first, up to the end or to a truncation."""
    with suppress(av.FFmpegError, ValueError), open_container(reader.path) as file:
        stream = next((each for each in file.streams.audio if each.codec_context is not None), None)
        if stream is None:
            return
        resampler = av.AudioResampler("flt", "mono", _SAMPLE_RATE_HZ)
        for frame in (mono for decoded in file.decode(stream) for mono in resampler.resample(decoded)):
            start_s = (frame.time or 0.0) - reader.index.start_s
            if start_s > span_s[1]:
                break
            progress(max(start_s, 0) / max(min(span_s[1], reader.duration_s), start_s, 1), "Listening to the video")
            if start_s + frame.samples / _SAMPLE_RATE_HZ >= span_s[0]:
                yield start_s, frame.to_ndarray().ravel().astype(float)
