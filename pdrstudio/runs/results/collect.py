"""Finding and reading the results in the folders that a user names."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.runs.batches.batch_files import INDEX_FILE, INDEX_FORMAT, BatchEntry
from pdrstudio.runs.batches.folders import under
from pdrstudio.runs.batches.outcomes import result_hash
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.walk import WalkSpec, load_walk, spec_of_path
from pdrstudio.runs.results.kept import kept_run_folder, kept_run_ids, stale_reason
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import RESULT_FILE, TRACK_FILE, read_result
from pdrstudio.session.paths import session_folder
from pdrstudio.session.storage import is_session

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog


@dataclass(frozen=True)
class Failure:
    """A walk that has no result, which a report must list."""

    walk: str
    run: str
    cause: str


@dataclass
class Collected:
    """`results[i]` lies in `folders[i]`, which is part of the batch, session or folder that `sources[i]` names.

    `variants` holds, by their places, the runs that the results of a batch belong to.
    """

    results: list[Result] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    variants: dict[int, Variant] = field(default_factory=dict)


def collect_results(paths: Iterable[Path], progress: Progress = no_progress) -> Collected:
    """Each path is a result, a batch, a session with kept runs, or a folder above any of these."""
    collected = Collected()
    found: dict[Path, tuple[Path, BatchEntry | None]] = {}
    for path in paths:
        folder = path.parent if path.is_file() and path.name in (RESULT_FILE, TRACK_FILE, INDEX_FILE) else path
        if not folder.exists():
            raise InputError(path, "no such folder", "give the --out folder of 'run' or 'batch'")
        within = list(_walk_folders(folder.resolve()))
        if not within:
            raise InputError(path, "it holds no results", "give the --out folder of 'run' or 'batch'")
        found |= {result_folder: (source, entry) for result_folder, source, entry in within}

    current_walk, variants_in = cache(_current_walk), cache(_variants_in)
    source_names = _short_names({source for source, _ in found.values()})
    for done, (folder, (source, entry)) in enumerate(found.items()):
        progress(done / len(found), "Reading results")
        variant = entry and variants_in(source).get(entry.method)
        if variant and variant.hidden and not variant.is_trial:
            continue
        run = (variant and variant.label) or (entry.method if entry else "")
        if entry is not None and (entry.error or result_hash(folder) in ("", entry.outdated)):
            collected.failures.append(Failure(entry.name, run, entry.error or "not tracked yet."))
            continue
        try:
            result = read_result(folder, replay=False)
        except InputError as error:
            if entry is None:
                raise
            collected.failures.append(Failure(entry.name, run, str(error)))
            continue
        if entry is None and is_session(source):
            spec, log = current_walk(source)
            result = result.rescored(spec.truth).marked_stale(stale_reason(result, spec, log))
        elif entry is None and _is_outdated_in_its_batch(folder):
            result = result.marked_stale("Its batch has not been able to track it again.")
        if variant:
            result, collected.variants[len(collected.results)] = result.named(variant.label), variant
        collected.results.append(result)
        collected.sources.append(source_names[source])
        collected.folders.append(folder)
    if not collected.results:
        first = next(iter(collected.failures), Failure("report", "", "every run is hidden"))
        raise InputError(first.walk, f"no walk has a result ({first.cause.rstrip('.')})", "run the batch again")
    return collected


def run_names(results: Sequence[Result], sources: Sequence[str] | None = None) -> list[str]:
    """A name for each result's run: its label, with as much added as it takes to tell two runs of a walk apart."""
    # A walk with nothing to smooth has no "live" in its label, and belongs to the same run as those that do.
    labels = {_run_of(result): result.label for result in sorted(results, key=lambda result: len(result.label))}
    names = [labels[_run_of(result)] for result in results]
    seeds = [f"seed {result.provenance.seed}" for result in results]
    uses = [
        [
            f"{'with' if any(file.role == role for file in result.provenance.inputs) else 'no'} {role}"
            for result in results
        ]
        for role in ("plan", "profile")
    ]
    for suffixes in (seeds, *uses, sources or ()):
        suffixes_of: dict[tuple[str, object], set[str]] = {}
        for name, result, suffix in zip(names, results, suffixes, strict=False):
            suffixes_of.setdefault((name, result.walk_key), set()).add(suffix)
        unclear = {name for (name, _), found in suffixes_of.items() if len(found) > 1}
        names = [f"{name}, {suffixes[i]}" if name in unclear else name for i, name in enumerate(names)]
    return names


def numbered_repeats(names: Sequence[str], results: Sequence[Result]) -> list[str]:
    """Where a walk still comes twice under one name, the later ones become "name (2)" and so on."""
    seen: Counter[tuple[str, object]] = Counter()
    numbered = []
    for name, result in zip(names, results, strict=True):
        seen[name, result.walk_key] += 1
        numbered.append(name if seen[name, result.walk_key] == 1 else f"{name} ({seen[name, result.walk_key]})")
    return numbered


def _run_of(result: Result) -> tuple[object, ...]:
    made = result.provenance
    return made.run_name, made.method, *made.changes.items(), result.scoring


def _walk_folders(folder: Path) -> Iterable[tuple[Path, Path, BatchEntry | None]]:
    """Each result folder, its source, and for a batch's walk its entry."""
    if (folder / INDEX_FILE).is_file():
        for walk in INDEX_FORMAT.read(folder / INDEX_FILE).walks:
            yield under(folder, walk.folder), folder, walk
    elif (folder / RESULT_FILE).is_file():
        yield folder, folder, None
    elif is_session(folder):
        session = session_folder(folder)
        yield from ((kept_run_folder(session, run_id), session, None) for run_id in kept_run_ids(session))
    elif folder.is_dir():
        for child in sorted(folder.iterdir()):
            if child.is_dir() and not child.is_symlink():
                yield from _walk_folders(child)


def _variants_in(batch: Path) -> dict[str, Variant]:
    return {each.title: each for each in INDEX_FORMAT.read(batch / INDEX_FILE).planned_variants(batch)}


def _is_outdated_in_its_batch(folder: Path) -> bool:
    indexes = (INDEX_FORMAT.read(each / INDEX_FILE) for each in folder.parents if (each / INDEX_FILE).is_file())
    with suppress(InputError, OSError):
        return result_hash(folder) in {walk.outdated for index in indexes for walk in index.walks}
    return False


def _current_walk(session: Path) -> "tuple[WalkSpec, LoadedLog | None]":
    """The session's present labels, which its kept runs are scored on, with their findings."""
    spec = spec_of_path(session)
    try:
        loaded = load_walk(spec)
    except InputError:  # the runs can be reported without their log, and are then marked as stale
        return spec, None
    return spec.with_given(truth=loaded.truth), loaded.log


def _short_names(folders: set[Path]) -> dict[Path, str]:
    """As few of each path's last parts as tell them all apart."""
    depth = 1
    while len({folder.parts[-depth:] for folder in folders}) < len(folders):
        depth += 1
    return {folder: "/".join(folder.parts[-depth:]) for folder in folders}
