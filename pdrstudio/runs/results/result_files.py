"""A result as a folder: track.csv and result.json for people and scripts, details.npz for reports and replay."""

import io
import math
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from pdrstudio.common.atomic import finish_writing, write_atomically, write_together
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
from pdrstudio.common.stored import StoredFormat
from pdrstudio.common.tables import csv_text
from pdrstudio.evaluation.evaluate import TIME_DECIMALS
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.recording.files.compression import check_archive
from pdrstudio.runs.inputs.profiles import PROFILE_FORMAT
from pdrstudio.runs.results.result import WHOLE_WALK_STAGES, Provenance, Result
from pdrstudio.runs.results.result_arrays import pack_track, unpack_track
from pdrstudio.tracking.track import Estimate, Event, Track
from pdrstudio.truth import Span, Truth

RESULT_FILE = "result.json"
TRACK_FILE = "track.csv"
DETAILS_FILE = "details.npz"
LEARNED_PROFILE_FILE = "learned_profile.json"
TRACK_COLUMNS = ("t", "x", "y", "length", "heading_deg", "mode", "activity", "radius95_m", "z", "floor")
TRACK_TABLE = OutputKind.table("a track", TRACK_COLUMNS[:8])

_FILES = (RESULT_FILE, TRACK_FILE, DETAILS_FILE)
_NOWHERE = (math.nan, math.nan)
_SPAN_FIELDS = ("modes", "activities", "left_out")
_StoredSpan = tuple[float | None, float | None, str]  # JSON has no infinity, so null stands for an open end


class StoredTruth(Model):
    step_count: int | None = None
    distance_m: float | None = None
    modes: tuple[_StoredSpan, ...] = ()
    activities: tuple[_StoredSpan, ...] = ()
    left_out: tuple[_StoredSpan, ...] = ()
    origins: tuple[str, ...] = ()
    suggested_by: tuple[tuple[str, int], ...] = ()
    findings: tuple[Finding, ...] = ()


class StoredResult(Provenance):
    """result.json. `request_sha256` lets a batch tell that it has done the same work before."""

    name: str
    estimate: Estimate
    scoring: Scoring
    metrics: dict[str, float | int]
    warnings: tuple[str, ...]
    scoring_notes: tuple[str, ...]
    columns: dict[str, str]
    start_time_s: float
    start_xy_m: tuple[float, float] | None  # None where the tracker searched and did not find it
    events: tuple[Event, ...]
    learned: dict[str, dict[str, float]]
    track_warnings: tuple[str, ...]
    input_warnings: tuple[str, ...]
    truth: StoredTruth
    request_sha256: str = ""
    findings: tuple[Finding, ...] = ()
    track_findings: tuple[Finding, ...] = ()
    input_findings: tuple[Finding, ...] = ()
    is_start_found: bool = False
    cloud_origin_m: tuple[float, float] | None = None


def _migrated(fields: dict[str, Any], version: int) -> dict[str, Any]:
    if not fields.get("imported") and not fields.get("stages_looking_ahead"):
        fields |= {"stages_looking_ahead": list(WHOLE_WALK_STAGES)}  # whatever those releases declared
    fingerprints: dict[str, dict[str, str]] = {}
    with suppress(LookupError, TypeError, AttributeError):  # validation names the damaged entry
        for file in fields["inputs"]:
            fingerprints.setdefault(file["role"], {})[file.get("from_source", ".")] = file["sha256"]
    return fields | {"fingerprints": fingerprints}


RESULT_FORMAT = StoredFormat("result", 3, StoredResult, _migrated)


def write_result(folder: Path, result: Result, *, request_sha256: str = "") -> None:
    """Whatever stops it, the folder holds the earlier result or this one, whole."""
    refuse_overwriting(files_of_result(folder), result.input_paths)
    track, truth = result.track, result.truth
    stored = StoredResult(
        **dict(result.provenance),
        name=result.name,
        estimate=result.estimate,
        scoring=result.scoring,
        metrics=result.metrics,
        warnings=result.warnings,
        scoring_notes=result.evaluation.notes,
        columns=dict(result.columns),
        start_time_s=track.start_time_s,
        start_xy_m=track.start_xy_m if np.isfinite(track.start_xy_m).all() else None,
        is_start_found=track.is_start_found,
        cloud_origin_m=track.cloud_origin_m,
        events=track.events,
        learned={name: dict(model) for name, model in track.learned.items()},
        track_warnings=track.warnings,
        input_warnings=result.input_warnings,
        findings=result.findings,
        track_findings=track.findings,
        input_findings=result.input_findings,
        truth=_stored_truth(truth),
        request_sha256=request_sha256,
    )
    arrays: dict = {"truth_positions": truth.positions, "truth_steps": truth.step_times_s, "walls_m": result.walls_m}
    arrays |= {"truth_floors": truth.floors, "wall_floors": result.wall_floors} | pack_track(track)
    details = io.BytesIO()
    np.savez(details, **{name: each for name, each in arrays.items() if each is not None})

    contents: dict[str, str | bytes | None] = {TRACK_FILE: _track_text(result), DETAILS_FILE: details.getvalue()}
    if (learned := result.learned_profile()) is not None:
        contents[LEARNED_PROFILE_FILE] = PROFILE_FORMAT.text_of(learned)
    elif (folder / LEARNED_PROFILE_FILE).absolute() not in result.input_paths:
        contents[LEARNED_PROFILE_FILE] = None
    write_together(folder, contents | {RESULT_FILE: RESULT_FORMAT.text_of(stored)})


def write_track(path: Path, result: Result) -> None:
    write_atomically(path, _track_text(result))


def _track_text(result: Result) -> str:
    track = result.track
    x_m, y_m = track.xy_m(result.estimate).round(4).T + 0.0  # adding zero turns -0.0 into 0.0
    unknown = np.full(len(track.time_s), np.nan)
    floors = unknown if track.floor is None else track.floor
    columns = [
        track.time_s.round(TIME_DECIMALS),
        x_m,
        y_m,
        track.length_m.round(4),
        track.heading_deg.round(3) % 360,
        track.mode,
        track.activity,
        track.radius95_m(result.estimate).round(4),
        unknown if track.height_m is None else track.height_m.round(3) + 0.0,
    ]
    whole_floors = [None if math.isnan(floor) else int(floor) for floor in floors.tolist()]
    return csv_text(TRACK_COLUMNS, zip(*(column.tolist() for column in columns), whole_floors, strict=True))


def files_of_result(folder: Path) -> list[Path]:
    return [folder / name for name in _FILES]


def refuse_other_files(folder: Path, force: bool = False) -> None:
    """Before a result is written into a folder of the user's choice."""
    finish_writing(folder)
    refuse_other_kind(folder / RESULT_FILE, OutputKind.stored("result"), force)
    if not (folder / RESULT_FILE).exists():
        refuse_other_kind(folder / TRACK_FILE, TRACK_TABLE, force)
        for name in (DETAILS_FILE, LEARNED_PROFILE_FILE):
            refuse_other_kind(
                folder / name, OutputKind("a part of a result", lambda _: (folder / TRACK_FILE).exists()), force
            )


def is_result(folder: Path) -> bool:
    finish_writing(folder)
    return all(file.is_file() for file in files_of_result(folder))


def read_result(folder: Path, *, replay: bool = True) -> Result:
    """`replay` also reads the signal traces and particle clouds, where the result has them."""
    finish_writing(folder)
    stored = RESULT_FORMAT.read(folder / RESULT_FILE)
    try:
        with (folder / DETAILS_FILE).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            check_archive(folder / DETAILS_FILE, arrays.zip.filelist)
            track = Track(
                start_time_s=stored.start_time_s,
                start_xy_m=stored.start_xy_m or _NOWHERE,
                is_start_found=stored.is_start_found,
                cloud_origin_m=stored.cloud_origin_m or stored.start_xy_m or _NOWHERE,
                events=stored.events,
                warnings=stored.track_warnings,
                findings=stored.track_findings,
                learned=stored.learned,
                **unpack_track(arrays, replay=replay),
            )
            truth = _truth_from(stored.truth, arrays)
            walls_m, wall_floors = arrays["walls_m"], arrays.get("wall_floors")
    except (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(folder / DETAILS_FILE, "missing or damaged", "run this walk again") from error
    provenance = Provenance.model_construct(**{name: getattr(stored, name) for name in Provenance.model_fields})
    return Result(
        stored.name,
        track,
        truth,
        provenance,
        stored.scoring,
        walls_m,
        stored.columns,
        stored.input_warnings,
        input_findings=stored.input_findings,
        wall_floors=wall_floors,
    )


def _stored_truth(truth: Truth) -> StoredTruth:
    def stored(span: Span) -> _StoredSpan:
        start_s, end_s = (None if math.isinf(time_s) else time_s for time_s in (span.start_s, span.end_s))
        return start_s, end_s, span.value

    fields = {name: getattr(truth, name) for name in StoredTruth.model_fields}
    fields |= {name: [*map(stored, fields[name])] for name in _SPAN_FIELDS}
    return StoredTruth(**fields)


def _truth_from(stored: StoredTruth, arrays: Mapping[str, np.ndarray]) -> Truth:
    def span(start_s: float | None, end_s: float | None, value: str) -> Span:
        return Span(-math.inf if start_s is None else start_s, math.inf if end_s is None else end_s, value)

    fields = dict(stored)
    fields |= {name: tuple(span(*each) for each in fields[name]) for name in _SPAN_FIELDS}
    return Truth(arrays.get("truth_positions"), arrays.get("truth_steps"), floors=arrays.get("truth_floors"), **fields)
