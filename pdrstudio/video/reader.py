"""Exact frames of a video, by number or by time."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Self

import av
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.checks import CUT_SHORT
from pdrstudio.video.index import (
    FrameIndex,
    build_index,
    decode_numbered,
    key_of,
    open_track,
    packets_of,
    video_tracks,
)
from pdrstudio.video.upright import FrameConverter

CACHE_BYTES = 256 * 2**20
_MAX_CACHED_FRAMES = 300
_SLACK_S = 2e-6  # a frame's time may lose this much on its way to a Unix clock and back


def frame_at(times_s: Floats, video_time_s: float) -> int:
    """The frame that is shown at a time: the last that has begun. Before the video, the first."""
    return max(0, int(np.searchsorted(times_s, video_time_s + _SLACK_S, "right")) - 1)


def interval_s(times_s: Floats) -> float:
    """The median time between frames."""
    return float(np.median(np.diff(times_s))) if len(times_s) > 1 else 1 / 30


def _as_text(tag: str) -> str:
    """From version 19, PyAV keeps bytes that are not UTF-8 as surrogates, which cannot be printed or stored."""
    return tag.encode(errors="surrogateescape").decode(errors="replace")


class VideoReader:
    """Frame numbers count from 0 in display order. Use a reader from one thread at a time.

    Pass another reader's `index` to open the same track again without reading the whole file.

    Attributes:
        times_s: Of each frame, as the file plays.
        slowdown: How many times slower that is than it was filmed: as given, or else as the file's tag says.
    """

    def __init__(
        self,
        path: Path | str,
        track: int | None = None,
        *,
        progress: Progress = no_progress,
        cache_bytes: int = CACHE_BYTES,
        index: FrameIndex | None = None,
        slowdown: float | None = None,
    ) -> None:
        self.path, self.track = Path(path), track
        self.index = index or build_index(self.path, track, progress)
        self.times_s = self.index.times_s
        self.interval_s = interval_s(self.times_s)
        self._container, self._stream = open_track(self.path, track)
        self.metadata: dict[str, str] = {
            _as_text(key): _as_text(value) for key, value in (self._stream.metadata | self._container.metadata).items()
        }
        self.slowdown = slowdown or self._tagged_slowdown()
        self.track_count = len(video_tracks(self._container))
        self.codec = self._stream.codec_context.name
        self._packets: Iterator[av.Packet] | None = packets_of(self._container, self._stream)
        self._next_packet = 0
        self._last_decoded = -1
        self._run_start = 0  # the packet at which the decoder last started
        self._whole_from = 0  # since then, no frame from this one on was skipped
        self._cache: dict[int, av.VideoFrame] = {}
        self._capacity = _MAX_CACHED_FRAMES
        self._wanted = 0
        try:
            first = self._decoded(0)
        except InputError:
            self.close()
            raise
        self._capacity = int(np.clip(cache_bytes // sum(p.buffer_size for p in first.planes), 2, _MAX_CACHED_FRAMES))
        self._converter = FrameConverter(first, float(self._stream.sample_aspect_ratio or 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self.times_s)

    def close(self) -> None:
        self._cache.clear()
        self._packets = None
        self._container.close()

    def forget_frames(self) -> None:
        """Frees the cache of a reader that will be idle for a while."""
        self._cache.clear()

    @property
    def size_px(self) -> tuple[int, int]:
        """Width and height of the upright picture."""
        return self._converter.size_px

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1]) + self.interval_s

    @property
    def real_times_s(self) -> Floats:
        """When each frame was taken, in real seconds from the first. Motion is measured on these."""
        return self.times_s / self.slowdown

    def slowdown_at(self, capture_rate_hz: float) -> float:
        """The slowdown of a video that was captured at this frame rate. 1 if it plays at about that rate."""
        intervals_s = np.append(np.diff(self.times_s), self.interval_s)
        slowdown = capture_rate_hz * intervals_s[np.abs(intervals_s / self.interval_s - 1) < 0.2].mean()
        return 1.0 if abs(slowdown - 1) < 0.1 else round(float(slowdown), 4)

    @property
    def findings(self) -> tuple[Finding, ...]:
        if (missing_s := self.index.missing_s) is None:
            return ()
        lost = f" Its header promises {self.duration_s + missing_s:.1f} s." if missing_s >= 0.1 else ""
        message = f"{self.path.name} breaks off after {self.duration_s:.1f} s.{lost}"
        return (CUT_SHORT.found(message, subject=self.path.name),)

    def frame_at(self, video_time_s: float) -> int:
        return frame_at(self.times_s, video_time_s)

    def frame(self, number: int, *, longest_px: int | None = None) -> Picture:
        """The upright RGB picture, shrunk if its longer side exceeds `longest_px`."""
        if not 0 <= number < len(self):
            raise InputError(self.path, f"it has no frame {number}", f"choose one from 0 to {len(self) - 1}")
        return self._converter.picture(self._decoded(int(number)), longest_px, grey=False)

    def frames(
        self, numbers: range | None = None, *, longest_px: int | None = None, grey: bool = False
    ) -> Iterator[tuple[int, Picture]]:
        """Numbers and pictures, in one pass. Damaged frames are left out."""
        for number in range(len(self)) if numbers is None else numbers:
            if (frame := self._reach(number)) is not None:
                yield number, self._converter.picture(frame, longest_px, grey)

    def prefetch(self, around: int, direction: int, interrupted: Callable[[], bool]) -> None:
        """Spends idle time on the frames that stepping from `around` will need. It resumes where it was stopped."""
        reach = self._capacity // 3 if direction < 0 else 2
        ahead = (around + direction * distance for distance in range(1, reach + 1))
        missing = next((n for n in ahead if 0 <= n < len(self) and n not in self._cache), None)
        if missing is not None:
            self._wanted = (around + missing) // 2
            self._decode_to(missing, missing - self._capacity // 2, interrupted)

    def _tagged_slowdown(self) -> float:
        tags = (value for key, value in self.metadata.items() if key.lower().endswith("capture.fps"))
        rate_hz = next((parse_number(value) for value in tags if is_number(value)), 0.0)
        return self.slowdown_at(rate_hz) if 1.5 < rate_hz * self.interval_s < 100 else 1.0

    def _decoded(self, number: int) -> av.VideoFrame:
        frame = self._reach(number)
        if frame is None:
            raise InputError(self.path, f"frame {number} is damaged", "use another frame, or copy the video again")
        return frame

    def _reach(self, number: int) -> av.VideoFrame | None:
        stepping_back = 0 < self._wanted - number <= self._capacity // 2
        self._wanted = number
        if number not in self._cache:
            self._decode_to(number, number - self._capacity if stepping_back else number - 2, lambda: False)
        return self._cache.get(number)

    def _decode_to(self, number: int, keep_from: int, interrupted: Callable[[], bool]) -> None:
        """Runs the decoder until it shows or passes `number`. Frames before `keep_from` may be skipped."""
        index = self.index
        start = int(index.start_of_frame[number])
        if self._packets is None or not self._can_decode_on_to(number, start):
            self._seek(start)
        while self._packets is not None and self._last_decoded < number and not interrupted():
            packet = next(self._packets, None)
            if packet is None or self._next_packet >= len(index.frame_of_packet):
                packet = self._packets = None
            elif self.codec == "h264":
                shown_as = int(index.frame_of_packet[self._next_packet])
                unwanted = shown_as < keep_from
                self._stream.codec_context.skip_frame = "NONREF" if unwanted else "DEFAULT"
                self._whole_from = max(self._whole_from, shown_as + 1) if unwanted else self._whole_from
            for frame in decode_numbered(self._stream, packet, self._next_packet):
                self._keep(frame)
            self._next_packet += 1

    def _can_decode_on_to(self, number: int, start: int) -> bool:
        """Whether decoding on reaches the frame, and no later than a seek would."""
        return self._last_decoded < number >= self._whole_from and self._run_start <= start <= self._next_packet

    def _keep(self, frame: av.VideoFrame) -> None:
        number = -1 if frame.pts is None else int(self.index.frame_of_packet[frame.pts])
        if number < 0 or self.index.start_of_frame[number] < self._run_start:
            return
        self._last_decoded = max(self._last_decoded, number)
        self._cache[number] = frame
        if len(self._cache) > self._capacity:
            del self._cache[max(self._cache, key=lambda cached: abs(cached - self._wanted))]

    def _seek(self, start: int) -> None:
        """Makes packet `start` the next. Seeking is imprecise, so it tries earlier keyframes, and then reopens."""
        self._last_decoded, self._whole_from, self._run_start, self._next_packet = -1, 0, start, start
        earlier = [self.index.seek_ticks[packet] for packet in self.index.seek_ticks if packet <= start]
        for ticks in earlier[:-4:-1]:
            try:
                self._container.seek(ticks, stream=self._stream)
            except av.FFmpegError:
                break
            packets = packets_of(self._container, self._stream)
            for packet in packets:
                found = self.index.keyframes.get(key_of(packet), -1) if packet.is_keyframe else -1
                if found == start:
                    self._packets = chain([packet], packets)
                    return
                if found > start:
                    break
        self._packets = None
        reopened = open_track(self.path, self.track)
        self._container.close()
        self._container, self._stream = reopened
        self._packets = packets_of(self._container, self._stream)
        for _ in range(start):
            next(self._packets, None)
