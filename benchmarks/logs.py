"""How fast a long log loads, and how that grows with its length. The signals are simulated."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.support import show, sized
from pdrstudio.recording.model import Recording
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.simulation import simulate_walk

RATE_HZ = 100
HOUR_S = sized(3600, tiny=30)
REPEATS = sized(3, tiny=1)
# A process of its own, so that the first load pays for its imports and the peak memory is the load's alone.
MEASURE = """
import sys, threading, time
from pathlib import Path
import psutil
from pdrstudio.recording.load import load_log

process, done = psutil.Process(), threading.Event()
sizes = [process.memory_info().rss]

def watch():
    while not done.wait(0.005):
        sizes.append(process.memory_info().rss)

threading.Thread(target=watch, daemon=True).start()
began = time.perf_counter()
log = load_log(Path(sys.argv[1]))
print(time.perf_counter() - began, (max(sizes) - sizes[0]) / 1e6, log.health.duration_s)
done.set()
"""


def write_log(path: Path, hours: int) -> None:
    walk, samples = simulate_walk(rate_hz=RATE_HZ).recording, hours * HOUR_S * RATE_HZ
    sensors = walk.acceleration_mps2, walk.gyroscope_radps, walk.magnetic_ut
    write_plain_log(path, Recording(np.arange(samples) / RATE_HZ, *(np.resize(s, (samples, 3)) for s in sensors)))


def measure(hours: int) -> tuple[float, float]:
    """The median seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        write_log(path := Path(folder, "log.csv"), hours)
        runs = [subprocess.check_output([sys.executable, "-c", MEASURE, path]).split() for _ in range(REPEATS)]
    seconds, megabytes, read_s = np.median(np.array(runs, dtype=float), axis=0)
    assert round(read_s / HOUR_S, 2) == hours
    return seconds, megabytes


def main() -> None:
    hour_s, hour_mb = measure(hours=1)
    show("Loading an hour of nine axes at 100 Hz", hour_s, "s", at_most=1.5)
    show("  its peak memory", hour_mb, "MB")
    ten_s, ten_mb = measure(hours=10)
    show("Ten hours against one: time", ten_s / hour_s, "times", at_most=12)
    show("Ten hours against one: memory", ten_mb / hour_mb, "times", at_most=12)


if __name__ == "__main__":
    main()
