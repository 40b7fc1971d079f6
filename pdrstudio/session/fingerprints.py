"""Identifies a source by hashes of its content. Sessions, results, batches and caches all use these."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import file_sha256
from pdrstudio.recording.files.listing import files_under

Fingerprint = dict[str, str]
"""The SHA-256 of each of a source's files, by its path relative to the source. "" marks a missing file."""

_OUTPUT_MARKER_FILES = ("session.json", "batch.json", "result.json")
_OUTPUT_NAMES = frozenset(
    {*_OUTPUT_MARKER_FILES, "location.json", "sources.json", "view.json", "backups", "runs", "cache"}
    | {"outcomes.json", "summary.csv", "track.csv", "details.npz", "learned_profile.json", "fitted profiles"}
)


def files_of(role: str, source: Path) -> list[Path]:
    """Every file that the reader of a log, plan, video or any other source is given. None of them is parsed."""
    with suppress(InputError, OSError, ValueError):  # the reader reports the error
        if role == "plan":
            from pdrstudio.floorplan.formats.sources import plan_files

            return plan_files(source)
        if role == "log" and source.is_dir():
            return [file for file in files_under(source) if not _is_output_file(file, source)]
    return [source] if os.path.isfile(source) else []  # noqa: PTH113  (Path.is_file raises when denied)


def fingerprint(role: str, source: Path, side_files: Iterable[Path] = ()) -> Fingerprint:
    """Empty where the source is missing. `side_files` are those beside it that its reader looked for."""
    return {relative_to_source(file, source): _sha256(role, file) for file in (*files_of(role, source), *side_files)}


def changed_files(known: Mapping[str, str], role: str, source: Path) -> list[str]:
    """The relative paths of the files that differ from `known`, have gone, or have been added."""
    now = fingerprint(role, source)
    now |= {name: _sha256(role, file_at(source, name)) for name in known if name not in now}
    return [name for name, sha256 in now.items() if known.get(name, "") != sha256]


def relative_to_source(file: Path, source: Path) -> str:
    if file == source:
        return "."
    try:
        return Path(os.path.relpath(_resolved(file), _resolved(source))).as_posix()
    except ValueError:  # on another Windows drive
        return _resolved(file).as_posix()


def file_at(source: Path, name: str) -> Path:
    return source if name == "." else Path(os.path.normpath(_resolved(source) / name))


def _resolved(path: Path) -> Path:
    """Resolves links in the folders only, since the user may keep a linked file beside the others on purpose."""
    return path.resolve() if path.is_dir() else path.absolute().parent.resolve() / path.name


def _sha256(role: str, file: Path) -> str:
    with suppress(InputError):
        return file_sha256(file, sampled=role == "video") if os.path.isfile(file) else ""  # noqa: PTH113
    return ""


def _is_output_file(file: Path, log: Path) -> bool:
    """Whether the file belongs to a session, a result or a report that is kept in the log's folder."""
    name = file.relative_to(log)
    marked = [each for each in name.parents if any((log / each / mark).is_file() for mark in _OUTPUT_MARKER_FILES)]
    return file.suffix == ".html" or any(each.parts or name.parts[0] in _OUTPUT_NAMES for each in marked)
