"""Stepping and seeking in 1080p H.264, and memory over an hour of video.

The clips are generated. An hour of 1080p takes too long to decode here, so the hour is played at 160 by 90 and
sampled by seeks at 1080p; `--whole-hour` plays it all at 1080p.
"""

import sys
import tempfile
import time
from pathlib import Path

import av
import cv2
import numpy as np
import psutil
from PySide6.QtCore import QCoreApplication, QEventLoop

from benchmarks.support import exit_on_uncaught_errors, show, sized
from pdrstudio.gui.video.decoder import Decoder, Request
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video

FRAMES = sized(240, tiny=12)
HOUR_S = sized(3600, tiny=4)
KEY_REPEAT_S = 1 / 30


def write_pan(path, size):
    """A pan across a textured scene, with B-frames and a keyframe a second, as phones record."""
    width, height = size
    noise = np.random.default_rng(0).integers(0, 255, (height // 12, (width + 3 * FRAMES) // 12 + 1, 3), np.uint8)
    scene = cv2.resize(noise, (width + 3 * FRAMES, height), interpolation=cv2.INTER_CUBIC)
    write_video(path, ((n / 30, scene[:, 3 * n : 3 * n + width]) for n in range(FRAMES)), preset="superfast", crf=26)
    return path


def repeat_for_an_hour(source, path):
    with av.open(str(source)) as old, av.open(str(path), "w") as new:
        stream = new.add_stream_from_template(old.streams.video[0])
        packets = [packet for packet in old.demux(video=0) if packet.size]
        for lap in range(HOUR_S * 30 // FRAMES):
            for packet in packets:
                copy, ticks = av.Packet(bytes(packet)), round(lap * FRAMES / 30 / packet.time_base)
                copy.pts, copy.dts, copy.time_base = packet.pts + ticks, packet.dts + ticks, packet.time_base
                copy.is_keyframe, copy.stream = packet.is_keyframe, stream
                new.mux(copy)
    return path


def step_times_ms(path, frames):
    """From the request until the full-size picture reaches the interface thread, with a key held down."""
    decoder, loop, times_ms = Decoder(), QEventLoop(), []
    decoder.decoded.connect(loop.quit)
    with VideoReader(path) as reader:
        for frame in frames:
            start = time.perf_counter()
            decoder.request(Request(reader, frame, None))
            loop.exec()
            times_ms.append(1e3 * (time.perf_counter() - start))
            time.sleep(max(0.0, start + KEY_REPEAT_S - time.perf_counter()))
        decoder.stop()
    return times_ms[1:]


def seek_times_ms(path):
    """Ours with no help from the cache, and OpenCV's, taking turns."""
    capture, ours, theirs = cv2.VideoCapture(str(path)), [], []
    with VideoReader(path) as reader:
        for frame in np.random.default_rng(1).integers(0, FRAMES, 25).tolist():
            reader.forget_frames()
            start = time.perf_counter()
            reader.frame(frame)
            middle = time.perf_counter()
            capture.set(cv2.CAP_PROP_POS_FRAMES, frame)
            assert capture.read()[0]
            ours.append(1e3 * (middle - start))
            theirs.append(1e3 * (time.perf_counter() - middle))
    capture.release()
    return ours, theirs


def memory_growth_mb(path, every=1):
    """The highest use in the second half of the video, less the highest in the first."""
    process, used_mb = psutil.Process(), []
    with VideoReader(path) as reader:
        frames = range(0, len(reader), every)
        for number, _ in reader.frames(frames):
            if frames.index(number) % max(1, len(frames) // 100) == 0:
                used_mb.append(process.memory_info().rss / 2**20)
    return max(used_mb[len(used_mb) // 2 :]) - max(used_mb[: len(used_mb) // 2])


def main():
    application = QCoreApplication()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        clip = write_pan(folder / "1080p.mp4", sized((1920, 1080), tiny=(320, 180)))
        for name, frames in (("forwards", range(FRAMES)), ("backwards", range(FRAMES - 1, -1, -1))):
            show(
                f"1080p step {name}, 95th percentile", np.percentile(step_times_ms(clip, frames), 95), "ms", at_most=20
            )
        ours, theirs = seek_times_ms(clip)
        show("1080p random seek with OpenCV, mean", np.mean(theirs), "ms")
        show("1080p random seek, mean", np.mean(ours), "ms", at_most=round(np.mean(theirs), 1))
        small = repeat_for_an_hour(write_pan(folder / "small.mp4", (160, 90)), folder / "small-hour.mp4")
        show("Memory growth while playing an hour at 160 by 90", memory_growth_mb(small), "MB", at_most=10)
        hour = repeat_for_an_hour(clip, folder / "hour.mp4")
        every = 1 if "--whole-hour" in sys.argv else sized(1201, tiny=13)
        how = "playing" if every == 1 else "seeking through"
        show(f"Memory growth while {how} an hour at 1080p", memory_growth_mb(hour, every), "MB", at_most=10)
    application.shutdown()


if __name__ == "__main__":
    exit_on_uncaught_errors()
    main()
