"""The outcome of one walk of a batch, and a cache of outcomes that avoids reading every result."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from pdrstudio.common.atomic import finish_writing, write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.evaluation.pooling import PooledMean
from pdrstudio.evaluation.statistics import bootstrap_mean
from pdrstudio.runs.inputs.hashes import InputFile, changed_source
from pdrstudio.runs.results.naming import estimate_words
from pdrstudio.runs.results.result import Result, mixed_estimates
from pdrstudio.runs.results.result_files import DETAILS_FILE, RESULT_FILE, RESULT_FORMAT, TRACK_FILE, read_result
from pdrstudio.session.fingerprints import Fingerprint, changed_files

CACHE_FILE = "outcomes.json"
MOST_ERRORS = 100
_COMPANIONS = frozenset({TRACK_FILE, DETAILS_FILE})


class Outcome(Model):
    """
    Attributes:
        error: Empty unless the walk failed.
        resumed: An earlier batch had already done it.
        errors_m: The position errors in rising order. Of dense truth, evenly spaced quantiles stand for them.
        json_hash: The `result_hash` of its folder.
    """

    metrics: dict[str, float | int] = {}
    findings: tuple[Finding, ...] = ()
    error: str = ""
    resumed: bool = False
    errors_m: tuple[float, ...] = ()
    estimate: str = ""
    estimate_label: str = ""
    looks_ahead: bool = False
    simulated: bool = False
    columns: dict[str, str] = {}
    run_name: str = ""
    inputs: tuple[InputFile, ...] = ()
    fingerprints: dict[str, Fingerprint] = {}
    plugins: dict[str, str] = {}
    program_sha256: str = ""
    request_sha256: str = ""
    json_hash: str = ""

    @classmethod
    def of(cls, result: Result, folder: Path, request_sha256: str) -> "Outcome":
        errors = result.evaluation.position
        errors_m = np.empty(0) if errors is None else np.sort(errors.error_m)
        if len(errors_m) > MOST_ERRORS:
            errors_m = errors_m[((np.arange(MOST_ERRORS) + 0.5) * len(errors_m) / MOST_ERRORS).astype(int)]
        made = result.provenance
        return cls(
            metrics=result.metrics,
            findings=result.findings,
            errors_m=errors_m.round(3).tolist(),
            estimate=result.estimate_kind,
            estimate_label=result.estimate_label,
            looks_ahead=result.looks_ahead,
            simulated=made.simulated,
            columns=dict(result.columns),
            run_name=made.run_name,
            inputs=made.inputs,
            fingerprints=made.fingerprints,
            plugins=made.plugins,
            program_sha256=made.program_sha256,
            request_sha256=request_sha256,
            json_hash=result_hash(folder),
        )


def pooled_mean(outcomes: Sequence[Outcome], metric: str) -> float | None:
    """Position errors are pooled point by point, as in a report. Any other figure is averaged over the walks."""
    mean = pooled_with_interval(outcomes, metric, interval=False)
    return None if mean is None else mean.value


def pooled_with_interval(outcomes: Sequence[Outcome], metric: str, *, interval: bool = True) -> PooledMean | None:
    scored = [outcome.metrics for outcome in outcomes if metric in outcome.metrics]
    by_point = metric in ("position_mean_m", "along_path_mean_m")
    counts = [metrics["position_points"] if by_point else 1 for metrics in scored]
    totals = [metrics[metric] * count for metrics, count in zip(scored, counts, strict=True)]
    if not scored:
        return None
    return PooledMean(sum(totals) / sum(counts), bootstrap_mean(totals, counts) if interval else None, len(scored))


def estimate_of(outcomes: Sequence[Outcome]) -> str:
    """A run's estimate, and whether it looks ahead. Walks with nothing to smooth do not make it a live one."""
    return estimate_words(max(outcomes, key=lambda outcome: outcome.estimate == "smoothed").estimate_label)


def mixed_outcomes(outcomes: Iterable[tuple[str, Outcome | None]]) -> tuple[Finding, ...]:
    """From (run, outcome) pairs: a finding if some runs' positions are scored smoothed and others' live."""
    return mixed_estimates((run, each.estimate) for run, each in outcomes if each and each.errors_m)


def result_hash(folder: Path) -> str:
    """A hash of the folder's result.json, which is the same in a copy of the batch. Empty where there is none.

    A study calls this thousands of times as it opens, and pathlib would take longer than the reading.
    """
    try:
        finish_writing(folder)
        with open(os.path.join(folder, RESULT_FILE), "rb", buffering=0) as file:  # noqa: PTH118, PTH123
            return hash_of_json(file.read())
    except (InputError, OSError):
        return ""


def hash_of_json(result_json: bytes) -> str:
    return hashlib.sha256(result_json).hexdigest()[:20]


class _Cache(Model):
    outcomes: tuple[Outcome, ...] = ()


class StoredOutcomes:
    """The outcomes of the results in a batch's folder. The cache may be missing or out of date at any time."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / CACHE_FILE
        try:
            cached = _Cache.model_validate_json(self._path.read_bytes()).outcomes
        except (OSError, ValidationError):
            cached = ()
        self._cached = {outcome.json_hash: outcome for outcome in cached}
        self._changes: dict[tuple[object, ...], list[str]] = {}

    @property
    def logs(self) -> set[str]:
        """The paths of the files that were each read as a whole log."""
        files = (file for outcome in self._cached.values() for file in outcome.inputs)
        return {file.path for file in files if file.role == "log" and file.from_source == "."}

    def changed_source(self, outcome: Outcome, sources: Mapping[str, Path | None]) -> str:
        """Each source is looked at once, however many walks and runs read it."""

        def changes(known: Fingerprint, role: str, source: Path) -> list[str]:
            if (key := (role, source, *known.items())) not in self._changes:
                self._changes[key] = changed_files(known, role, source)
            return self._changes[key]

        return changed_source(outcome.fingerprints, sources, changes)

    def of(self, folder: Path) -> Outcome | None:
        """None unless the folder holds a whole result."""
        if not (json_hash := result_hash(folder)) or not _COMPANIONS.issubset(os.listdir(folder)):  # noqa: PTH208
            return None
        if json_hash in self._cached:
            return self._cached[json_hash]
        try:
            stored = RESULT_FORMAT.read(folder / RESULT_FILE)
            return Outcome.of(read_result(folder, replay=False), folder, stored.request_sha256)
        except InputError:
            return None

    def keep(self, outcomes: Iterable[Outcome]) -> None:
        whole = {outcome.json_hash: outcome for outcome in outcomes if outcome.json_hash}
        if whole.keys() != self._cached.keys():
            self._cached = whole
            with suppress(InputError, ValueError):  # a read-only folder, or a file name that is no text
                cache = _Cache(outcomes=tuple(whole.values()))
                write_atomically(self._path, cache.model_dump_json(exclude_defaults=True))
