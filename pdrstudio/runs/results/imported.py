"""Trajectories that were computed elsewhere, turned into results like any other."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.runs.batches.folders import trajectory_places
from pdrstudio.runs.execute import result_of
from pdrstudio.runs.inputs.hashes import InputFile
from pdrstudio.runs.inputs.walk import LoadedWalk
from pdrstudio.runs.results.checks import TRAJECTORY_OUTSIDE_LOG, TRAJECTORY_ROWS_LEFT_OUT
from pdrstudio.runs.results.result import Provenance, Result
from pdrstudio.runs.results.result_files import TRACK_FILE
from pdrstudio.runs.results.trajectory_files import read_trajectory
from pdrstudio.session.fingerprints import fingerprint
from pdrstudio.tracking.trajectory import Trajectory

_TICKS_PER_S = (1.0, 1e3, 1e6, 1e9)
_FASTEST_MPS = 20.0
_FIELDS = {"z": "z_m", "length": "length_m"}


def import_trajectory(
    path: Path,
    loaded: LoadedWalk,
    name: str | None = None,
    scoring: Scoring | None = None,
    time_offset_s: float = 0.0,
    columns: Sequence[str] = (),
) -> Result:
    """Positions are map metres, and times plus `time_offset_s` are on the log's clock.

    A table may have any other column of track.csv. With `length` its rows are taken for steps, and scored as such.
    """
    content, log_time_s = fingerprint("trajectory", path), loaded.walk.recording.time_s
    found, findings = read_trajectory(path, columns)
    xy_m = np.column_stack([found.pop("x"), found.pop("y")])
    if "t" not in found and len(xy_m) != len(log_time_s):
        cause = f"it has no times, and {len(xy_m):,} positions for the log's {len(log_time_s):,} samples"
        raise InputError(path, cause, "add a first column of times")
    ticks = found.pop("t", log_time_s)
    usable = np.isfinite(np.column_stack([ticks, xy_m])).all(axis=1)
    if not usable.any():
        raise InputError(path, "no row has a time and a position", "give a table of t,x,y, or TUM lines")
    if not usable.all():
        message = f"{path.name}: {(~usable).sum()} rows without a time or a position were left out."
        findings.append(TRAJECTORY_ROWS_LEFT_OUT.found(message))
    ticks_per_s, offset_s = _clock_of(ticks[usable], xy_m[usable], time_offset_s, loaded)
    time_s = ticks / ticks_per_s + offset_s
    findings += _check_clock(path, time_s[usable], log_time_s)
    trajectory = Trajectory(time_s, xy_m, **{_FIELDS.get(key, key): values for key, values in found.items()})
    provenance = Provenance(
        method=name or (path.absolute().parent.name if path.name == TRACK_FILE else path.stem),
        parameters={"time_offset_s": offset_s, "ticks_per_s": ticks_per_s},
        inputs=(InputFile.of("trajectory", path),),
        fingerprints={"trajectory": content},
        imported=True,
    )
    return result_of(loaded, trajectory.as_track(loaded.walk, tuple(findings)), provenance, scoring)


def find_trajectory(folder: Path, walk_name: str) -> Path:
    for path in trajectory_places(folder, walk_name):
        if path.is_file():
            return path
    raise InputError(folder, f"it holds no trajectory of {walk_name}", f"add {walk_name}.csv, .tum, .npy or .npz")


def _clock_of(ticks: Floats, xy_m: Floats, offset_s: float, loaded: LoadedWalk) -> tuple[float, float]:
    """The ticks per second and the offset that give the most overlap with the log. Its wall clock places Unix times."""
    first_s, last_s = loaded.walk.recording.time_s[[0, -1]]
    wall_clock_s, extent_m = loaded.log.wall_clock_s, np.hypot(*np.ptp(xy_m, axis=0))
    offsets_s = [offset_s] if wall_clock_s is None else [offset_s, offset_s + wall_clock_s[0, 0] - wall_clock_s[0, 1]]

    def overlap(clock: tuple[float, float]) -> float:
        from_s, to_s = ticks.min() / clock[0] + clock[1], ticks.max() / clock[0] + clock[1]
        if clock[0] > 1 and extent_m > _FASTEST_MPS * (to_s - from_s):
            return 0.0
        return max(0.0, min(to_s, last_s) - max(from_s, first_s)) / (max(to_s, last_s) - min(from_s, first_s))

    return max(((per_s, float(each_s)) for per_s in _TICKS_PER_S for each_s in offsets_s), key=overlap)


def _check_clock(path: Path, time_s: Floats, log_time_s: Floats) -> list[Finding]:
    own, logs = (f"from {times.min():.2f} to {times.max():.2f} s" for times in (time_s, log_time_s))
    spans = f"its times run {own}, and the log's {logs}"
    inside = np.mean((time_s >= log_time_s[0] - 1) & (time_s <= log_time_s[-1] + 1))
    if time_s.min() > log_time_s[-1] or time_s.max() < log_time_s[0]:
        raise InputError(path, spans, "put them on the log's clock, or give a time offset")
    return [TRAJECTORY_OUTSIDE_LOG.found(f"{path.name}: {spans}.")] if inside < 0.5 else []
