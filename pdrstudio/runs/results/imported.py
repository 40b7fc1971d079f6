"""Trajectories that were computed elsewhere, as CSV or TUM, turned into results like any other."""

import re
from itertools import dropwhile
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, sentences_of
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.common.tables import read_table
from pdrstudio.common.text import read_text
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.runs.batches.folders import trajectory_places
from pdrstudio.runs.execute import result_of
from pdrstudio.runs.inputs.hashes import InputFile
from pdrstudio.runs.inputs.walk import LoadedWalk
from pdrstudio.runs.results.checks import TRAJECTORY_OUTSIDE_LOG, TRAJECTORY_ROWS_LEFT_OUT, TRAJECTORY_UNKNOWN_WORD
from pdrstudio.runs.results.result import Provenance, Result
from pdrstudio.runs.results.result_files import TRACK_COLUMNS, TRACK_FILE
from pdrstudio.session.fingerprints import fingerprint
from pdrstudio.tracking.track import Track

_SPELLINGS = {"t": ("t", "time", "timestamp", "time_s"), "x": ("x", "tx", "x_m"), "y": ("y", "ty", "y_m")}
_WORDS = {"mode": MODES, "activity": ACTIVITIES}
_TUM_WIDTH = 8
_EXPECTED = "give a CSV with the header t,x,y, or TUM lines of 'timestamp tx ty tz qx qy qz qw'"


def import_trajectory(
    path: Path,
    loaded: LoadedWalk,
    name: str | None = None,
    scoring: Scoring | None = None,
    time_offset_s: float = 0.0,
) -> Result:
    """Positions are map metres, and times plus `time_offset_s` are on the log's clock.

    A CSV may have any other column of track.csv. With `length` its rows are taken for steps, and scored as such.
    """
    content = fingerprint("trajectory", path)
    columns, findings = _read_columns(path)
    usable = np.isfinite(np.column_stack([columns[key] for key in _SPELLINGS])).all(axis=1)
    if not usable.any():
        raise InputError(path, "no row has a time and a position", _EXPECTED)
    if not usable.all():
        message = f"{path.name}: {(~usable).sum()} rows without a time or a position were left out."
        findings.append(TRAJECTORY_ROWS_LEFT_OUT.found(message))
    order = np.flatnonzero(usable)[np.argsort(columns["t"][usable], kind="stable")]
    columns = {key: values[order] for key, values in columns.items()}
    time_s, xy_m = columns["t"] + time_offset_s, np.column_stack([columns["x"], columns["y"]])
    findings += _check_clock(path, time_s, loaded.walk.recording.time_s)

    walk = loaded.walk
    start_time_s = float(walk.recording.time_s[0]) if walk.start_time_s is None else walk.start_time_s
    x_m, y_m = interpolate_columns(np.array([start_time_s]), time_s, xy_m)[0].tolist()
    unknown, unsaid = np.full(len(time_s), np.nan), np.full(len(time_s), "")
    track = Track(
        start_time_s=start_time_s,
        start_xy_m=walk.start_xy_m if walk.start_xy_m and time_s[0] > start_time_s else (x_m, y_m),
        time_s=time_s,
        length_m=columns.get("length", unknown),
        heading_deg=columns.get("heading_deg", unknown) % 360,
        mode=columns.get("mode", unsaid),
        activity=columns.get("activity", unsaid),
        raw_xy_m=xy_m,
        live_xy_m=xy_m,
        live_radius95_m=columns.get("radius95_m", unknown),
        warnings=sentences_of(findings),
        findings=tuple(findings),
    )
    provenance = Provenance(
        method=name or (path.absolute().parent.name if path.name == TRACK_FILE else path.stem),
        parameters={"time_offset_s": time_offset_s},
        inputs=(InputFile.of("trajectory", path),),
        fingerprints={"trajectory": content},
        imported=True,
    )
    return result_of(loaded, track, provenance, scoring)


def find_trajectory(folder: Path, walk_name: str) -> Path:
    for path in trajectory_places(folder, walk_name):
        if path.is_file():
            return path
    raise InputError(folder, f"it holds no trajectory of {walk_name}", f"add {walk_name}.csv or {walk_name}.tum")


def _read_columns(path: Path) -> tuple[dict[str, np.ndarray], list[Finding]]:
    lines = [(number, line.strip()) for number, line in enumerate(read_text(path).splitlines(), 1)]
    rows = [(number, line) for number, line in lines if line and not line.startswith("#")]
    poses = list(dropwhile(lambda row: not _is_pose(row[1]), rows))
    has_tum_header = any("tx ty tz qx qy qz qw" in " ".join(line.lower().split()) for _, line in lines[:20])
    if poses and (has_tum_header or len(poses) == len(rows)):
        return _read_tum(path, poses)

    table = read_table(path, expected=(*TRACK_COLUMNS, *(name for names in _SPELLINGS.values() for name in names)))
    found = {key: next(filter(table.has, names), None) for key, names in _SPELLINGS.items()}
    if None in found.values():
        raise InputError(path, f"not a trajectory (it starts: {' '.join(table.titles)[:60]})", _EXPECTED)
    columns: dict[str, np.ndarray] = {key: table.numbers(name) for key, name in found.items() if name}
    columns |= {name: table.numbers(name) for name in ("length", "heading_deg", "radius95_m") if table.has(name)}
    findings = [TRAJECTORY_ROWS_LEFT_OUT.found(warning) for warning in table.warnings]
    for name in filter(table.has, _WORDS):
        columns[name] = np.array([re.sub(r"[\s-]+", "_", word.lower()) for word in table.texts(name)], dtype=str)
        if unknown := sorted(set(columns[name].tolist()) - {"", *_WORDS[name]}):
            message = f"{path.name}: the {name} {unknown[0]!r} is none of {', '.join(_WORDS[name])}."
            findings.append(TRAJECTORY_UNKNOWN_WORD.found(message))
    return columns, findings


def _is_pose(line: str) -> bool:
    return len(line.split()) == _TUM_WIDTH and all(map(is_number, line.split()))


def _read_tum(path: Path, rows: list[tuple[int, str]]) -> tuple[dict[str, np.ndarray], list[Finding]]:
    """The orientation is passed over: the format does not say which axis of the sensor faces forwards."""
    findings = []
    if len(rows[-1][1].split()) < _TUM_WIDTH:
        message = f"{path.name}: line {rows.pop()[0]} is cut short and was left out."
        findings.append(TRAJECTORY_ROWS_LEFT_OUT.found(message))
    values = np.empty((len(rows), _TUM_WIDTH))
    for index, (number, line) in enumerate(rows):
        try:
            values[index] = np.reshape([parse_number(cell) for cell in line.split()], _TUM_WIDTH)
        except ValueError:
            raise InputError(path, f"line {number} is not {_TUM_WIDTH} numbers", _EXPECTED) from None
    return dict(zip(_SPELLINGS, values.T, strict=False)), findings


def _check_clock(path: Path, time_s: Floats, log_time_s: Floats) -> list[Finding]:
    own, logs = (f"from {times[0]:.2f} to {times[-1]:.2f} s" for times in (time_s, log_time_s))
    spans = f"its times run {own}, and the log's {logs}"
    inside = np.mean((time_s >= log_time_s[0] - 1) & (time_s <= log_time_s[-1] + 1))
    if time_s[0] > log_time_s[-1] or time_s[-1] < log_time_s[0]:
        raise InputError(path, spans, "put them in seconds on the log's clock, or give a time offset")
    return [TRAJECTORY_OUTSIDE_LOG.found(f"{path.name}: {spans}.")] if inside < 0.5 else []
