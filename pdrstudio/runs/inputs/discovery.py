"""The walks at a path: a manifest's rows, a session, a log, or whatever of these a folder holds."""

import os
import re
from collections import Counter
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Cancelled, Progress, no_progress
from pdrstudio.runs.batches.checks import FILES_SKIPPED
from pdrstudio.runs.inputs.manifest import ListedWalk, is_manifest, listed_walks, with_details
from pdrstudio.runs.inputs.walk import WalkSpec, spec_of_path
from pdrstudio.session.paths import session_folder
from pdrstudio.session.storage import is_session

DETAILS_FILE = "study.csv"
"""In a folder with no manifest: a manifest's columns for the walks that were found there, by their names."""

_USUAL_MANIFESTS = ("walks.csv", "manifest.csv")
_RESULT_FILES = frozenset({"batch.json", "result.json"})
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_ARCHIVE_SUFFIXES = (".zip", ".xls", ".xlsx", ".mat", ".db", ".sqlite")
_LOG_SUFFIXES = (*_TABLE_SUFFIXES, *_ARCHIVE_SUFFIXES, ".gz", ".dat", ".log")
_PLAN_OF_TRACES = "geojson_map.json"  # the competition keeps it beside each floor's folder of traces
_SENSOR_WORDS = re.compile(
    r"total|linear|user|raw|data|(un)?calibrated|acc(el(erometer|eration)?|e)?|grav(ity)?|gyr(o(scope)?)?"
    r"|mag(n(et(ometer|ic)?)?)?|field|baro(meter)?|pressure|imu|inertial|highg|log|sensors?|[\W_]"
)
_OTHER_SENSOR = re.compile("gyro|magnet|barometer")
_Content = Literal["log", "unnamed numbers", "other sensor", "other table", "nothing"]


@dataclass
class Discovered:
    """`skipped` holds the files that are named like logs and were not recognised as any."""

    walks: list[ListedWalk] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)

    @property
    def specs(self) -> list[WalkSpec]:
        return [walk.spec for walk in self.walks]

    @property
    def findings(self) -> tuple[Finding, ...]:
        if not (count := len(self.skipped)):
            return ()
        names = ", ".join(path.name for path in self.skipped[:3]) + (f" and {count - 3} more" if count > 3 else "")
        return (FILES_SKIPPED.found(f"Not taken for walks, since they name no acceleration: {names}."),)


def find_walks(path: Path, progress: Progress = no_progress) -> list[WalkSpec]:
    """A walk that cannot be read is returned with its `problem` set."""
    return discover(path, progress).specs


def discover(path: Path, progress: Progress = no_progress, known_logs: Container[str] = ()) -> Discovered:
    """A folder with a manifest gives that manifest's walks. Folders of results are skipped.

    `known_logs` are the paths of files that have been read as logs before, and need not be looked into.
    """
    path = Path(os.path.abspath(session_folder(path)))  # noqa: PTH100  (links keep their own names)
    if not path.is_dir() and not (path.is_file() and not is_manifest(path) and _content_of(path) == "log"):
        return Discovered(listed_walks(path))
    search = _Search(path if path.is_dir() else path.parent, progress, known_logs)
    if path.is_dir():
        search.visit(path)
    else:
        search.add_log(path)
    if not search.found.walks:
        if search.has_found_results:
            raise InputError(path, "it holds results, and no walks", "give the folder or manifest of the walks")
        raise InputError(path, "it holds no session, log or manifest", "choose a folder of walks, or a manifest")
    named = _with_distinct_names(_without_sessions_logs(search.found.walks, search.details), search.root)
    return Discovered(with_details(named, search.details) if path.is_dir() else named, search.found.skipped)


def is_log(file: Path) -> bool:
    return _content_of(file) == "log"


def kind_of_folder(folder: Path) -> Literal["walks", "results", "at most a log"]:
    """What a folder holds. It is quick, since it stops at the second walk."""

    def stop_at_two(fraction: float, doing: str) -> None:
        if len(search.found.walks) > 1:
            raise Cancelled

    search = _Search(folder.absolute(), stop_at_two)
    with suppress(Cancelled):
        search.visit(search.root)
    walks = search.found.walks
    if len(walks) > 1 or any(walk.session or walk.table != search.details for walk in walks):
        return "walks"
    return "results" if search.has_found_results and not walks else "at most a log"


class _Search:
    def __init__(self, root: Path, progress: Progress, known_logs: Container[str] = ()) -> None:
        self.root, self.details, self.found = root, root / DETAILS_FILE, Discovered()
        self._progress, self._known_logs = progress, known_logs
        self.has_found_results = False
        self._visited: set[Path] = set()

    def visit(self, folder: Path) -> None:
        self._progress(0.0, f"{len(self.found.walks)} walks found")
        if folder.resolve() in self._visited:  # links may lead in a circle
            return
        self._visited.add(folder.resolve())
        if is_session(folder):
            return self._add_session(folder)
        try:
            entries = sorted(each for each in folder.iterdir() if not each.name.startswith((".", "__MACOSX", "~$")))
        except OSError:
            return self.found.skipped.append(folder)
        files = [entry for entry in entries if entry.is_file()]
        if manifest := _manifest_among([file for file in files if str(file) not in self._known_logs]):
            return self.found.walks.extend(listed_walks(manifest))
        if any(file.name in _RESULT_FILES for file in files):
            self.has_found_results = True
        elif not self._add_logs(folder, files):
            for entry in entries:
                if entry.is_dir() and entry.name != "meta":
                    self.visit(entry)

    def add_log(self, log: Path, named_after: Path | None = None) -> None:
        folder = log if log.is_dir() else log.parent
        spec = replace(spec_of_path(log), start_at_truth=True)
        places = (folder / _PLAN_OF_TRACES, folder.parent / _PLAN_OF_TRACES)
        plan = next(filter(Path.is_file, places), None)
        home = (named_after or log).parent if plan is None else plan.parent
        self._add(spec.with_given(plan=plan, name=named_after and named_after.name), home, None)

    def _add_logs(self, folder: Path, files: list[Path]) -> bool:
        """Whether the files are the sensors of one recording, so that the folder itself is the log."""
        contents: dict[Path, _Content] = {}
        for file in files:
            self._progress(0.0, f"{len(self.found.walks) + len(contents)} files looked at")
            if file != self.details:
                contents[file] = "log" if str(file) in self._known_logs else _content_of(file)
        logs = [file for file in contents if contents[file] == "log"]
        # Beside a proper log, a table of x, y and z that names no sensor is more likely its true path.
        logs = logs or [file for file in contents if contents[file] == "unnamed numbers"]
        others = [file for file in contents if contents[file] == "other sensor"]
        if _are_one_recording(logs, others):
            self.add_log(folder, folder)
            return True
        for log in logs:
            is_nameless = len(logs) == 1 and folder != self.root and not _without_sensor_words(log)
            self.add_log(log, folder if is_nameless else None)
        left = [file for file in contents if contents[file] != "other table" and file.suffix.lower() in _LOG_SUFFIXES]
        self.found.skipped += sorted(set(left) - set(logs))
        return False

    def _add_session(self, folder: Path) -> None:
        try:
            spec = spec_of_path(folder)
        except InputError as problem:
            spec = WalkSpec(folder.name, folder, problem=problem)
        self._add(spec.with_given(name=folder.name), folder.parent, folder)

    def _add(self, spec: WalkSpec, home: Path, session: Path | None) -> None:
        """A walk's group is the sub-folder that it was sorted into."""
        if home != self.root and home.is_relative_to(self.root):
            spec = replace(spec, columns={"group": home.relative_to(self.root).as_posix()})
        self.found.walks.append(ListedWalk(spec, self.details, spec.name, session))


def _manifest_among(files: list[Path]) -> Path | None:
    if usual := [file for file in files if file.name.lower() in _USUAL_MANIFESTS and is_manifest(file)]:
        return usual[0]
    manifests = [file for file in files if file.suffix.lower() in _TABLE_SUFFIXES and is_manifest(file)]
    if len(manifests) > 1:
        names = ", ".join(file.name for file in manifests[:3])
        raise InputError(files[0].parent, f"it holds several manifests ({names})", "choose one of them")
    return next(iter(manifests), None)


def _content_of(file: Path) -> _Content:
    """Judged by the file's first lines."""
    from pdrstudio.recording.files.export import open_exports
    from pdrstudio.recording.formats import FORMATS
    from pdrstudio.recording.recognition import recognise
    from pdrstudio.recording.tabular.choice import sensor_of, suggested_channels

    if file.suffix.lower() not in (*_LOG_SUFFIXES, ".json", ""):
        return "nothing"
    try:
        with open_exports(file) as exports:
            export, log_format = recognise(file, exports)
            if not (log_format.TAKES_COLUMNS or _OTHER_SENSOR.search(file.name.lower())):
                return "log"
            kinds = {channel.kind for sheet in export.sheets for channel in suggested_channels(sheet)}
            is_wide = any(not sheet.has_header and len(sheet.titles) > 4 for sheet in export.sheets)
    except InputError:
        return "nothing"
    sensors = {sensor_of(kind) for kind in kinds if kind is not None}
    if "accelerometer" in sensors or (not sensors and log_format is not FORMATS[-1]):
        return "log"
    return "other sensor" if sensors else "unnamed numbers" if kinds or is_wide else "other table"


def _are_one_recording(logs: list[Path], other_sensors: list[Path]) -> bool:
    """The files of one recording are named after their sensors alone, or alike apart from those."""
    tables = [file for file in logs if file.suffix.lower() not in _ARCHIVE_SUFFIXES]
    bare = [file for file in (*tables, *other_sensors) if not _without_sensor_words(file)]
    if len(bare) > 1 and bare[0] in tables:
        return True
    if tables != logs or len({_without_sensor_words(file) for file in logs}) != 1:
        return False
    return bool(other_sensors) or (len(logs) > 1 and any("acc" in file.name.lower() for file in logs))


def _without_sensor_words(file: Path) -> str:
    return _SENSOR_WORDS.sub("", re.sub(r"(\.[a-z]{2,4})+$", "", file.name.lower()))


def _without_sessions_logs(walks: list[ListedWalk], details: Path) -> list[ListedWalk]:
    """A log that lies beside its session is that same walk."""
    taken = {walk.spec.log.resolve() for walk in walks if walk.session}
    return [
        walk
        for walk in walks
        if not taken or walk.session or walk.table != details or walk.spec.log.resolve() not in taken
    ]


def _with_distinct_names(walks: list[ListedWalk], root: Path) -> list[ListedWalk]:
    """Walks that share a name get their folders' names before it, and if that is not enough, their whole paths."""

    def place_of(walk: ListedWalk) -> Path:
        is_found = walk.table == root / DETAILS_FILE
        return ((walk.session or walk.spec.log) if is_found else walk.table.parent / walk.spec.name).relative_to(root)

    for longer_name in (lambda walk: place_of(walk).parent / walk.listed_as, place_of):
        counts = Counter(walk.spec.name.casefold() for walk in walks)
        if max(counts.values()) == 1 or all(walk.table == walks[0].table != root / DETAILS_FILE for walk in walks):
            break
        walks = [
            replace(walk, spec=replace(walk.spec, name=longer_name(walk).as_posix()))
            if counts[walk.spec.name.casefold()] > 1
            else walk
            for walk in walks
        ]
    return [replace(walk, listed_as=walk.spec.name) if walk.table == root / DETAILS_FILE else walk for walk in walks]
