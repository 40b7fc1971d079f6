"""Which frames a video file holds, when each is shown, and where decoding must start to reach it.

A frame is identified by the number of its packet in the file, since timestamps may be missing or repeated.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.stream import Discard, Disposition

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.progress import Progress

CHOOSE_A_VIDEO = "choose a video file such as MP4, MOV, MKV or AVI, or copy it from the camera again"
_UNTIMED_FORMATS = {"avi", "h264", "hevc", "m4v", "mpeg", "mpegvideo"}  # they do not time every frame
_NOT_VIDEO_FORMATS = {"tty", "image2", "hls", "dash", "concat", "bin", "xbin", "adf", "idf"}
_MIN_INTERVAL_S = 1e-5
_MAX_PHOTO_BYTES = 2**26
_STILLS_SHARE = 0.12  # a track with fewer frames than this, of the longest, is a set of stills

PacketKey = tuple[int | None, int]


@dataclass(frozen=True, eq=False)
class FrameIndex:
    times_s: Floats  # by frame, from 0, rising strictly
    start_s: float  # the first frame on the file's own clock, which its sound shares
    frame_of_packet: Ints  # -1 where the packet is never shown
    start_of_frame: Ints  # the keyframe's packet from which each frame decodes
    keyframes: dict[PacketKey, int]
    seek_ticks: dict[int, int]  # by keyframe packet
    missing_s: float | None = None  # the length that a truncated file lacks; 0 if that is unknown


def open_container(path: Path) -> InputContainer:
    # Before version 19, PyAV raises on a tag that is not UTF-8 unless it is told otherwise.
    tolerance: dict = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
    # An absolute path cannot be taken for a URL, and a playlist cannot reach the network.
    source, protocols = str(path.resolve()), "file"
    if start := motion_photo_offset(path):
        source, protocols = f"subfile,,start,{start},end,0,,:file:{source}", "subfile,file"
    return av.open(source, "r", options={"protocol_whitelist": protocols}, **tolerance)


def motion_photo_offset(path: Path) -> int:
    """The byte offset of the MP4 that a motion photo holds after its JPEG or HEIC picture. 0 if there is none."""
    with suppress(OSError), path.open("rb") as file:
        head = file.read(12)
        if head.startswith(b"\xff\xd8") or head[4:] in (b"ftypheic", b"ftypmif1"):
            found = re.search(rb"\0\0\0[\x10-\x40]ftyp(?:mp4|iso|qt )", file.read(_MAX_PHOTO_BYTES))
            return len(head) + found.start() if found else 0
    return 0


def open_track(path: Path, track: int | None) -> tuple[InputContainer, av.VideoStream]:
    """The file and one of its video tracks, with the other streams switched off. The caller closes the file."""
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(path, "the file is empty", CHOOSE_A_VIDEO)
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        container = open_container(path)
    except av.FFmpegError as error:
        raise InputError(path, "not a video, or a recording that was cut off", CHOOSE_A_VIDEO) from error
    tracks = video_tracks(container)
    if not tracks or container.format.name in _NOT_VIDEO_FORMATS or container.format.name.endswith("_pipe"):
        container.close()
        raise InputError(path, "it holds no video that can be decoded", CHOOSE_A_VIDEO)
    if track is not None and not 0 <= track < len(tracks):
        container.close()
        raise InputError(path, f"it has no video track {track}", f"choose one from 0 to {len(tracks) - 1}")
    stream = tracks[_main_track(path, tracks) if track is None else track]
    for other in container.streams:
        if other.index != stream.index:
            other.discard = Discard.all
    stream.codec_context.thread_type = "AUTO"
    return container, stream


def _main_track(path: Path, tracks: list[av.VideoStream]) -> int:
    """The track with the largest picture, leaving aside the stills that a motion photo keeps in a track."""
    if len(tracks) == 1:
        return 0
    counts = [track.frames for track in tracks]
    if not all(counts):
        with suppress(av.FFmpegError), open_container(path) as container:
            packets = islice(container.demux(tuple(track.index for track in tracks)), 200)
            counted = Counter(packet.stream_index for packet in packets if packet.size)
            counts = [counted[track.index] for track in tracks]
    is_video = [count > 1 and count >= _STILLS_SHARE * max(counts) for count in counts]
    areas = [track.codec_context.width * track.codec_context.height for track in tracks]
    return max(range(len(tracks)), key=lambda number: (is_video[number], areas[number]))


def video_tracks(container: InputContainer) -> list[av.VideoStream]:
    """Cover pictures and tracks with no decoder do not count."""
    return [
        stream
        for stream in container.streams.video
        if stream.codec_context is not None and not stream.disposition & Disposition.attached_pic
    ]


def packets_of(container: InputContainer, stream: av.VideoStream) -> Iterator[av.Packet]:
    """The track's packets from the present position, up to the end or to a truncation."""
    with suppress(av.FFmpegError):
        for packet in container.demux(stream):
            if packet.size:
                yield packet


def key_of(packet: av.Packet) -> PacketKey:
    """Identifies a keyframe after a seek."""
    return (packet.pts if packet.pos is None else packet.pos, packet.size)


def decode_numbered(stream: av.VideoStream, packet: av.Packet | None, number: int) -> list[av.VideoFrame]:
    """Decodes so that each frame's `pts` is the number of its packet. None drains the decoder."""
    if packet is not None:
        packet.pts = packet.dts = number
    try:
        return stream.codec_context.decode(packet)
    except av.FFmpegError:
        return []


def build_index(path: Path, track: int | None, progress: Progress) -> FrameIndex:
    shown_ticks, hidden, keyframes, seek_ticks = [], [], {}, {}
    container, stream = open_track(path, track)
    last_ticks, is_last_corrupt = 0, False
    with container:
        for number, packet in enumerate(packets_of(container, stream)):
            if number % 512 == 0:
                progress(min((packet.pos or 0) / max(container.size or 1, 1), 1.0), "Indexing the video")
            shown_ticks.append(np.nan if packet.pts is None else packet.pts)
            hidden.append(packet.is_discard or packet.is_corrupt)
            last_ticks, is_last_corrupt = (
                max(last_ticks, (packet.pts or packet.dts or 0) + (packet.duration or 0)),
                packet.is_corrupt,
            )
            if packet.is_keyframe:
                keyframes[key_of(packet)] = number
                seek_ticks[number] = packet.pts if packet.pts is not None else packet.dts or 0
        shown_s = np.array(shown_ticks, dtype=float) * float(stream.time_base or 0)
        interval_s = 1 / float(stream.guessed_rate or stream.average_rate or 25)
        missing_s = _declared_end_s(container, stream) - last_ticks * float(stream.time_base or 0)
        is_cut = is_last_corrupt or missing_s > max(0.25, 4 * interval_s)
        stores_times = np.isfinite(shown_s).all() and container.format.name not in _UNTIMED_FORMATS
        is_timed = stores_times or (np.isfinite(shown_s).all() and not stream.codec_context.has_b_frames)

    decoded = _decoded_order(path, track, progress, len(shown_s), whole=not is_timed)
    if not decoded:
        raise InputError(path, "none of its frames can be decoded", CHOOSE_A_VIDEO)
    if is_timed:
        # A file cut between keyframes opens with frames that cannot be decoded.
        hidden[decoded[0]] = False
        shown = np.flatnonzero(~np.array(hidden) & (shown_s >= shown_s[decoded[0]]))
        order = shown[np.argsort(shown_s[shown], kind="stable")]
        times_s = shown_s[order]
    else:
        order = np.array(decoded)
        times_s = shown_s[order]
        if not np.all(np.diff(times_s) > 0):
            times_s = np.arange(len(order)) * interval_s
    frame_of_packet = np.full(len(shown_s), -1)
    frame_of_packet[order] = np.arange(len(order))
    starts = _decoding_starts(order, frame_of_packet, np.array(sorted({0, *seek_ticks})))
    lost_s = max(missing_s, 0.0) if is_cut else None
    return FrameIndex(
        _rising_from_zero(times_s), float(times_s[0]), frame_of_packet, starts, keyframes, seek_ticks, lost_s
    )


def _declared_end_s(container: InputContainer, stream: av.VideoStream) -> float:
    """When the header says that the track ends, on the file's own clock. 0 if it does not say."""
    tick_s, kinds = float(stream.time_base or 0), container.format.name.split(",")
    if "mp4" in kinds:
        entries = stream.index_entries
        is_whole = not len(entries) or entries[-1].pos + entries[-1].size <= (container.size or np.inf)
        return 0.0 if is_whole else ((stream.start_time or 0) + (stream.duration or 0)) * tick_s
    if "avi" in kinds:
        return stream.frames * tick_s
    if clock := re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", stream.metadata.get("DURATION", "")):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    return (container.duration or 0) / av.time_base if "matroska" in kinds and len(container.streams) == 1 else 0.0


def _decoded_order(path: Path, track: int | None, progress: Progress, count: int, *, whole: bool) -> list[int]:
    """Packet numbers in the order in which the decoder shows them: all, or at least the first."""
    frames: list[int] = []
    container, stream = open_track(path, track)
    with container:
        for number, packet in enumerate(packets_of(container, stream)):
            frames += [frame.pts for frame in decode_numbered(stream, packet, number) if frame.pts is not None]
            if frames and not whole:
                return frames
            if number % 32 == 31:
                progress(number / count, "Indexing the video")
        frames += [frame.pts for frame in decode_numbered(stream, None, 0) if frame.pts is not None]
    return list(dict.fromkeys(frames))


def _decoding_starts(order: Ints, frame_of_packet: Ints, keyframes: Ints) -> Ints:
    which = np.searchsorted(keyframes, order, "right") - 1
    # In an open GOP, a frame that is shown before its keyframe refers to the GOP before.
    leading = frame_of_packet[keyframes[which]] > np.arange(len(order))
    return keyframes[np.maximum(which - leading, 0)]


def _rising_from_zero(times_s: Floats) -> Floats:
    """Shifts the times to start at 0, and separates repeated ones so that they rise strictly."""
    times_s = times_s - times_s[0]
    if np.all(np.diff(times_s) > 0):
        return times_s
    ramp_s = np.arange(len(times_s)) * _MIN_INTERVAL_S
    return np.maximum.accumulate(times_s - ramp_s) + ramp_s
