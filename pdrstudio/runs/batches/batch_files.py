"""What a batch writes beside its results: summary.csv for people, and batch.json for reports and the window."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from pdrstudio.common.findings import sentences_of
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat
from pdrstudio.common.tables import write_csv
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.recording.options import LogOptions
from pdrstudio.runs.batches.jobs import Job, variants_of
from pdrstudio.runs.batches.outcomes import Outcome
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.manifest import name_on_disk, text_of_name
from pdrstudio.session.paths import relative, resolve
from pdrstudio.tracking.parameters import Value

INDEX_FILE = "batch.json"
SUMMARY_FILE = "summary.csv"

# Scripts may count the columns up to `warnings`, so any other metric comes after it.
_FIRST_METRICS = (
    "position_points", "position_mean_m", "position_rmse_m", "position_p50_m", "position_p75_m", "position_p95_m",
    "position_max_m", "position_final_m", "along_path_mean_m", "along_path_p95_m", "within_radius95_pct",
    "heading_mean_deg", "heading_p50_deg", "heading_p95_deg", "length_mean_m", "length_bias_m", "distance_error_pct",
    "step_precision", "step_recall", "step_f1", "step_offset_ms", "step_jitter_ms", "count_error_pct", "false_steps",
    "mode_accuracy", "activity_accuracy", "steps", "distance_m", "lost_events",
)  # fmt: skip


@dataclass(frozen=True)
class Origin:
    """Where a batch's walks came from and how their logs are read, so that the window can carry on from it."""

    source: Path | None = None
    log_options: LogOptions = field(default_factory=LogOptions)


@dataclass(frozen=True)
class JobState:
    """A job with its outcome, which is None until it has run.

    `outdated` is the `result_hash` of an earlier result in its folder. That result stays until a new one is written,
    and reports leave it out.
    """

    job: Job
    outcome: Outcome | None = None
    outdated: str = ""


class BatchEntry(Model):
    name: str
    folder: str
    method: str
    error: str = ""
    outdated: str = ""


class StoredVariant(Model):
    method: str
    settings: dict[str, Value] = {}
    seed: int = 0
    name: str = ""
    trajectories: str | None = None
    columns: tuple[str, ...] = ()
    profile: str | None = None
    leaves_subjects_out: bool = False
    plugins: tuple[str, ...] = ()
    label: str = ""
    colour: int | None = None
    hidden: bool = False
    is_reference: bool = False
    is_trial: bool = False


def paths_changed(fields: Mapping[str, Any], change: Callable[[Any], Any]) -> dict[str, Any]:
    """A variant's fields, with each of its paths passed through `change`."""
    paths = {key: fields[key] and change(fields[key]) for key in ("trajectories", "profile")}
    return {**fields, **paths, "plugins": tuple(map(change, fields["plugins"]))}


class BatchIndex(Model):
    """Lets a report name the walks that failed, and skip folders left by an earlier manifest.

    Attributes:
        source_from_here: The relative path of `source`, which still holds after both have moved.
        profile, leaves_subjects_out: Those of the first variant.
    """

    walks: tuple[BatchEntry, ...]
    variants: tuple[StoredVariant, ...] = ()
    source: str | None = None
    source_from_here: str | None = None
    profile: str | None = None
    log_options: LogOptions = LogOptions()
    leaves_subjects_out: bool = False

    def origin(self, folder: Path) -> Origin:
        """Its source is None where that is unknown or gone."""
        source = _path_of(folder, self.source)
        if source is not None and self.source_from_here is not None:
            beside = resolve(folder, name_on_disk(self.source_from_here))
            source = beside if beside.exists() and beside.resolve() != source.resolve() else source
        source = source if source is not None and source.exists() else None
        return Origin(source, self.log_options)

    def planned_variants(self, folder: Path) -> list[Variant]:
        return [Variant(**paths_changed(dict(each), partial(_path_of, folder))) for each in self.variants]


def _migrated(fields: dict[str, Any], version: int) -> dict[str, Any]:
    """The profile was the whole batch's."""
    shared = {key: fields[key] for key in ("profile", "leaves_subjects_out") if key in fields}
    with suppress(TypeError):  # validation names the damaged entry
        return fields | {"variants": [each | shared for each in fields.get("variants", ())]}
    return fields


INDEX_FORMAT = StoredFormat("batch", 3, BatchIndex, _migrated)


def write_index(folder: Path, states: Sequence[JobState], origin: Origin) -> None:
    entries = (
        BatchEntry(
            name=each.job.spec.name,
            folder=_place_in(folder, each.job),
            method=each.job.variant.title,
            error=each.outcome.error if each.outcome else "",
            outdated=each.outdated,
        )
        for each in states
    )
    first = states[0].job
    is_variants_own = _place_in(folder, first) != first.place  # there it stands alone, and so has no name
    variants = [
        StoredVariant(**paths_changed(vars(each.replace(name="", hidden=False) if is_variants_own else each), _text_of))
        for each in variants_of([each.job for each in states])
    ]
    index = BatchIndex(
        walks=tuple(entries),
        variants=tuple(variants),
        source=_text_of(origin.source),
        source_from_here=None if origin.source is None else text_of_name(relative(folder, origin.source)),
        profile=variants[0].profile,
        log_options=origin.log_options,
        leaves_subjects_out=variants[0].leaves_subjects_out,
    )
    INDEX_FORMAT.write(folder / INDEX_FILE, index)


def write_summary(folder: Path, states: Sequence[JobState]) -> None:
    """One row a job. A manifest's column that has the name of one of ours is written as manifest_<name>."""
    measured = {key for each in states if each.outcome for key in each.outcome.metrics}
    first_metrics = [key for key in _FIRST_METRICS if key in measured]
    later_metrics = [key for key in METRICS if key in measured and key not in _FIRST_METRICS]
    swept = ["variant"] if any(each.job.variant.name for each in states) else []
    first = ["name", "status", *swept, "method", "seed", "simulated", *first_metrics, "error", "warnings"]
    theirs = list(dict.fromkeys(column for each in states for column in each.job.spec.columns))
    later = ["findings", "worst_finding", "estimate", "looks_ahead", "folder", *later_metrics, "out_of_date", "run"]
    later = [f"result_{column}" if column in map(str.lower, theirs) else column for column in later]
    rows = []
    for each in states:
        cells = _cells_of(each, folder)
        own = [cells.get(column.removeprefix("result_")) for column in (*first, *later)]
        rows.append([own[0], *(each.job.spec.columns.get(column) for column in theirs), *own[1:]])
    titles = [f"manifest_{column}" if column.lower() in first else column for column in theirs]
    write_csv(folder / SUMMARY_FILE, [first[0], *titles, *first[1:], *later], rows)


def _cells_of(state: JobState, folder: Path) -> dict[str, object]:
    job, outcome = state.job, state.outcome or Outcome()
    cells: dict[str, object] = {
        "name": text_of_name(job.spec.name),
        "status": "not run" if state.outcome is None else "failed" if outcome.error else "ok",
        "variant": job.variant.name,
        "method": job.variant.method,
        "seed": job.variant.seed,
        "simulated": str(job.spec.simulated).lower(),
        "error": outcome.error,
        "warnings": " ".join(sentences_of(outcome.findings)),
        "findings": " ".join(dict.fromkeys(finding.code for finding in outcome.findings)),
        "worst_finding": outcome.findings[0].severity if outcome.findings else "",
        "estimate": outcome.estimate,
        "looks_ahead": outcome.estimate and str(outcome.looks_ahead).lower(),
        "folder": _place_in(folder, job),
        "run": job.variant.full_title,
        "out_of_date": str(bool(state.outdated)).lower(),
    }
    return cells | {key: round(value, 6) for key, value in outcome.metrics.items()}


def _place_in(folder: Path, job: Job) -> str:
    """`folder` is the batch's own, or that of the job's variant."""
    return "/".join(job.place.split("/")[len(folder.parts) - len(job.folder.parts) :])


def _text_of(path: Path | None) -> str | None:
    return None if path is None else text_of_name(os.path.abspath(path))  # noqa: PTH100  (links stay links)


def _path_of(folder: Path, text: str | None) -> Path | None:
    """A pack's paths are relative."""
    return None if text is None else resolve(folder, name_on_disk(text))
