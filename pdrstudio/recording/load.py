"""Any log in, a recording out."""

import gzip
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.health import Health, SensorHealth
from pdrstudio.recording.model import Recording
from pdrstudio.recording.options import LogOptions
from pdrstudio.recording.signals import find_gaps_s
from pdrstudio.truth import Truth

_DEFAULT_OPTIONS = LogOptions()


@dataclass(frozen=True, eq=False)
class LoadedLog:
    recording: Recording
    format_name: str
    files: tuple[Path, ...]
    health: Health
    warnings: tuple[str, ...] = ()
    truth: Truth | None = None
    truth_lat_lon: Floats | None = None
    wall_clock_s: Floats | None = None
    video_path: Path | None = None
    video_frame_times_s: Floats | None = None
    video_start_guess_s: float | None = None
    plan_path: Path | None = None

    def log_time_of(self, unix_time_s: float) -> float | None:
        return None


def load_log(path: Path, options: LogOptions = _DEFAULT_OPTIONS, progress: Progress = no_progress) -> LoadedLog:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        header, _, body = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).partition(b"\n")
        names = header.decode().strip().split(",")
        table = np.loadtxt(io.BytesIO(body), delimiter=",", ndmin=2)
        time_s, first = np.unique(table[:, names.index("t")], return_index=True)
    except ValueError as error:
        raise InputError(path, "not a sensor log", "choose another file") from error

    def sensor(letter: str) -> Floats | None:
        return table[first][:, [names.index(letter + axis) for axis in "xyz"]] if letter + "x" in names else None

    acceleration = sensor("a" if "ax" in names else "l")
    if acceleration is None:
        raise InputError(path, "not a sensor log", "choose another file")
    pressure = table[first, names.index("pressure")] if "pressure" in names else None
    recording = Recording(time_s, acceleration, sensor("g"), sensor("m"), pressure, "ax" in names)
    health = Health(
        duration_s=time_s[-1] - time_s[0],
        sensors=(SensorHealth(sensor="accelerometer", samples=len(time_s), rate_hz=1 / np.median(np.diff(time_s))),),
        gaps_s=find_gaps_s(time_s).tolist(),
    )
    return LoadedLog(recording, "plain log", (path,), health)
