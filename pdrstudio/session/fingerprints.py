"""Knowing a source by its content, wherever it lies. Sessions, results, batches and caches all go by this."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import file_sha256
from pdrstudio.recording.files.listing import files_under

Fingerprint = dict[str, str]
"""The SHA-256 of each of a source's files, by the way there from the source. "" means that there is no such file."""

_MARKS_OF_OUR_FOLDERS = ("session.json", "batch.json", "result.json")
_OUR_NAMES = frozenset(
    {*_MARKS_OF_OUR_FOLDERS, "location.json", "sources.json", "view.json", "backups", "runs", "cache"}
    | {"outcomes.json", "summary.csv", "track.csv", "details.npz", "learned_profile.json", "fitted profiles"}
)


def files_of(role: str, source: Path) -> list[Path]:
    """Every file that the reader of a log, plan, video or any other source is given. None of them is parsed."""
    with suppress(InputError, OSError, ValueError):  # the reader will say what is wrong
        if role == "plan":
            from pdrstudio.floorplan.formats.sources import plan_files

            return plan_files(source)
        if role == "log" and source.is_dir():
            return [file for file in files_under(source) if not _is_our_own(file, source)]
    return [source] if os.path.isfile(source) else []  # noqa: PTH113  (Path.is_file raises when denied)


def fingerprint(role: str, source: Path, side_files: Iterable[Path] = ()) -> Fingerprint:
    """Empty where the source is missing. `side_files` are those beside it that its reader looked for."""
    return {way_to(file, source): _sha256(role, file) for file in (*files_of(role, source), *side_files)}


def changed_files(known: Mapping[str, str], role: str, source: Path) -> list[str]:
    """The ways to the files that differ from `known`, have gone, or have been added."""
    now = fingerprint(role, source)
    now |= {way: _sha256(role, file_at(source, way)) for way in known if way not in now}
    return [way for way, sha256 in now.items() if known.get(way, "") != sha256]


def way_to(file: Path, source: Path) -> str:
    if file == source:
        return "."
    try:
        return Path(os.path.relpath(_settled(file), _settled(source))).as_posix()
    except ValueError:  # on another Windows drive
        return _settled(file).as_posix()


def file_at(source: Path, way: str) -> Path:
    return source if way == "." else Path(os.path.normpath(_settled(source) / way))


def _settled(path: Path) -> Path:
    """A file that is a link is left as one, since the user may keep it beside the others on purpose."""
    return path.resolve() if path.is_dir() else path.absolute().parent.resolve() / path.name


def _sha256(role: str, file: Path) -> str:
    with suppress(InputError):
        return file_sha256(file, sampled=role == "video") if os.path.isfile(file) else ""  # noqa: PTH113
    return ""


def _is_our_own(file: Path, log: Path) -> bool:
    """A session, a result or a report may be kept in the log's folder."""
    way = file.relative_to(log)
    marked = [each for each in way.parents if any((log / each / mark).is_file() for mark in _MARKS_OF_OUR_FOLDERS)]
    return file.suffix == ".html" or any(each.parts or way.parts[0] in _OUR_NAMES for each in marked)
