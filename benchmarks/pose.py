"""How fast the body is followed in 1080p H.264, beside plain decoding, and whether memory stays flat.

The film is simulated, with a camera's grain. Each run is a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2
import numpy as np
import psutil

from benchmarks.support import show, sized
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.video import VideoTiming, render_walker
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.strikes import find_strikes
from pdrstudio.video.writer import write_video

WIDTH, HEIGHT = sized((1920, 1080), tiny=(640, 360))


def write_film(path, duration_s):
    walk = simulate_walk(ROUTES_M["hall"] * 3, stand_s=1.0)
    grains = np.random.default_rng(0).integers(0, 6, (7, HEIGHT, WIDTH, 3), np.uint8)
    frames = render_walker(walk, VideoTiming(duration_s=duration_s), (WIDTH, HEIGHT))
    write_video(path, ((t, cv2.add(picture, grains[n % 7])) for n, (t, picture) in enumerate(frames)), crf=21)
    return path


def analyse(path):
    """Seconds on the clock and of the processor, and the most memory in use, in MB."""
    process, sizes = psutil.Process(), []
    start_s, start_cpu_s = time.perf_counter(), time.process_time()
    assert find_strikes(path, progress=lambda *_: sizes.append(process.memory_info().rss)).strikes
    return time.perf_counter() - start_s, time.process_time() - start_cpu_s, max(sizes) / 1e6


def main():
    for duration_s in sized((8, 24), tiny=(2.5,)):
        with tempfile.TemporaryDirectory() as scratch:
            path = write_film(Path(scratch) / "walk.mp4", duration_s)
            start_s = time.perf_counter()
            with VideoReader(path) as reader:
                count = sum(1 for _ in reader.frames())
            decoding_s = time.perf_counter() - start_s
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                clock_s, cpu_s, peak_mb = pool.submit(analyse, path).result()
        show(f"{duration_s} s of 1080p: heel strikes", count / clock_s, "frames/s", at_least=20)
        show("  Decoding alone", count / decoding_s, "frames/s")
        show("  Processor time", 1e3 * cpu_s / count, "ms/frame")
        show("  Peak memory", peak_mb, "MB")


if __name__ == "__main__":
    main()
