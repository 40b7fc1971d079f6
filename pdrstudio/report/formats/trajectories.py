"""Tracks for other tools: TUM, GeoJSON, DXF and CSV. Coordinates are map metres in all of them."""

import json
from pathlib import Path

import numpy as np

from pdrstudio.common.angles import heading_of
from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.atomic import replacing, write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
from pdrstudio.common.privacy import names_only
from pdrstudio.common.tables import write_csv
from pdrstudio.evaluation.positions import timed_path
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import TRACK_TABLE, write_track

_KINDS = {
    ".tum": OutputKind.starting("a trajectory", r"# timestamp tx ty tz qx qy qz qw\n(\S+ ){4}0 0 "),
    ".geojson": OutputKind.starting("a trajectory", '.{,60}"coordinate_units": "map metres"'),
    ".dxf": OutputKind.starting("a trajectory", r".*\$CUSTOMPROPERTYTAG\s+1\s+Walk\s"),
    ".csv": TRACK_TABLE,
}
_TRUTH_TABLE = OutputKind.starting("a table of true positions", r"t,x,y(,length,heading_deg|\n)")
TRAJECTORY_SUFFIXES = tuple(_KINDS)


def write_trajectory(path: Path, result: Result, *, truth: bool = False, force: bool = False) -> None:
    """The format follows the suffix. GeoJSON and DXF hold the truth too; for TUM and CSV, `truth` writes it instead."""
    suffix = path.suffix.lower()
    if suffix not in TRAJECTORY_SUFFIXES:
        raise InputError(path, "not a trajectory format", f"end the name with one of {', '.join(TRAJECTORY_SUFFIXES)}")
    refuse_overwriting([path], result.input_paths)
    refuse_other_kind(path, _TRUTH_TABLE if truth and suffix == ".csv" else _KINDS[suffix], force)
    lines = _lines(result)
    wanted = "truth" if truth else "estimate"
    if suffix == ".csv" and not truth:
        write_track(path, result)
    elif wanted not in lines:
        cause = "there are no true positions" if truth else "the track has no positions"
        raise InputError(result.name, cause, "export a walk that has them")
    elif suffix == ".csv":
        write_csv(path, ("t", "x", "y"), lines["truth"].tolist())
    elif suffix == ".tum":
        write_atomically(
            path, _tum(lines["truth"], None) if truth else _tum(_with_true_times(lines["estimate"], result), result)
        )
    elif suffix == ".geojson":
        write_atomically(path, _geojson(lines, result))
    else:
        _write_dxf(path, lines, result)


def has_positions(result: Result) -> bool:
    return len(timed_path(result.track, result.estimate)) > 1


def _lines(result: Result) -> dict[str, Floats]:
    """Rows of t, x, y, by what they show."""
    lines = {"estimate": timed_path(result.track, result.estimate)[:, :3]} if has_positions(result) else {}
    return lines if result.truth.positions is None else lines | {"truth": result.truth.positions}


def _with_true_times(line: Floats, result: Result) -> Floats:
    """Also a pose at each scored true position's time, since evo pairs only poses within 0.01 s of each other."""
    scored = result.evaluation.position
    time_s = np.union1d(line[:, 0].round(6), [] if scored is None else scored.time_s.round(6))
    return np.column_stack([time_s, interpolate_columns(time_s, line[:, 0], line[:, 1:])])


def _tum(line: Floats, result: Result | None) -> str:
    """Each pose turns the walker's forward axis, x, to the heading; failing one, to the direction of travel."""
    moves_m = np.diff(line[:, 1:], axis=0) if len(line) > 1 else np.array([[0.0, 1.0]])
    before = np.maximum(np.arange(len(line)) - 1, 0)
    heading_rad, height_m = heading_of(moves_m)[before], np.zeros(len(line))
    if result is not None:
        track = result.track
        step = np.searchsorted(track.time_s.round(6), line[1:, 0]).clip(max=len(track.time_s) - 1)[before]
        heading_rad = np.where(np.isfinite(track.heading_deg[step]), np.radians(track.heading_deg[step]), heading_rad)
        height_m = height_m if track.height_m is None else np.nan_to_num(track.height_m[step])
    half_yaw_rad = (np.pi / 2 - heading_rad) / 2
    rows = zip(*line.T, height_m, np.sin(half_yaw_rad), np.cos(half_yaw_rad), strict=True)
    poses = (f"{t:.6f} {x:.4f} {y:.4f} {z:.4f} 0 0 {qz:.9f} {qw:.9f}\n" for t, x, y, z, qz, qw in rows)
    return "# timestamp tx ty tz qx qy qz qw\n" + "".join(poses)


def _geojson(lines: dict[str, Floats], result: Result) -> str:
    features = []
    for kind, line in lines.items():
        points = line[:, 1:].round(4).tolist()
        geometry = {"type": "LineString", "coordinates": points}
        properties = {"walk": result.name, "kind": kind, "simulated": result.provenance.simulated}
        properties |= {"method": names_only(result.label), "estimate": result.estimate} if kind == "estimate" else {}
        features.append(
            {
                "type": "Feature",
                "geometry": geometry if len(points) > 1 else {"type": "Point", "coordinates": points[0]},
                "properties": properties | {"times_s": line[:, 0].round(6).tolist()},
            }
        )
    collection = {"type": "FeatureCollection", "coordinate_units": "map metres", "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _write_dxf(path: Path, lines: dict[str, Floats], result: Result) -> None:
    from ezdxf import colors, units
    from ezdxf.filemanagement import new

    drawing = new("R2010", units=units.M)
    for kind, line in lines.items():
        layer = drawing.layers.add(f"PDR-{kind.upper()}", color=colors.BLUE if kind == "estimate" else colors.WHITE)
        drawing.modelspace().add_lwpolyline(line[:, 1:].tolist(), dxfattribs={"layer": layer.dxf.name})
    drawing.header.custom_vars.append("Walk", " ".join(result.name.split()))
    drawing.header.custom_vars.append("Method", " ".join(names_only(result.label).split()))
    with replacing(path) as scratch:
        drawing.saveas(scratch)
