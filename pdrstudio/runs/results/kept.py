"""The runs that a session keeps: numbered result folders, outside the undoable document."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError
from pdrstudio.runs.inputs.hashes import changed_source
from pdrstudio.runs.inputs.walk import FIXES_ROLE, WalkSpec
from pdrstudio.runs.plugins import edited_plugin
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import is_result, read_result, write_result
from pdrstudio.session.copying import RUNS_FOLDER
from pdrstudio.session.fingerprints import Fingerprint, changed_files, relative_to_source

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog


def keep_run(session_folder: Path, result: Result, run_id: str | None = None) -> str:
    """Returns the run's id. Giving one replaces that run."""
    if run_id is None:
        run_id = f"{max((int(folder.name) for folder in _numbered_folders(session_folder)), default=0) + 1:03}"
    write_result(kept_run_folder(session_folder, run_id), result)
    return run_id


def kept_run_folder(session_folder: Path, run_id: str) -> Path:
    if not run_id.isdecimal():
        raise InputError(session_folder, f"{run_id!r} is not the id of a run", "give the number of one in its runs")
    return session_folder / RUNS_FOLDER / run_id


def kept_run_ids(session_folder: Path) -> list[str]:
    """Oldest first."""
    return sorted((folder.name for folder in _numbered_folders(session_folder) if is_result(folder)), key=int)


def read_kept_run(session_folder: Path, run_id: str) -> Result:
    return read_result(kept_run_folder(session_folder, run_id))


def delete_kept_run(session_folder: Path, run_id: str) -> None:
    folder = kept_run_folder(session_folder, run_id)
    try:
        if folder.exists():
            shutil.rmtree(folder)
    except OSError as error:
        raise InputError(folder, f"cannot be deleted ({error.strerror or error})", "check its permissions") from error


def stale_reason(result: Result, spec: WalkSpec, log: "LoadedLog | None" = None) -> str:
    """Why running again would give another track; "" if it would not.

    Labels are no input of the tracker: a run is scored again when they change, and does not go stale. With the `log`
    at hand, neither does a file in its folder that its reader skips.
    """

    def changes(known: Fingerprint, role: str, source: Path) -> list[str]:
        ways = changed_files(known, role, source)
        if role != "log" or log is None:
            return ways
        return [way for way in ways if way in known or way in {relative_to_source(file, source) for file in log.files}]

    made = result.provenance
    roles = ("log",) if made.imported else ("log", "plan", "profile", FIXES_ROLE)
    if reason := changed_source(made.fingerprints, {role: spec.sources[role] for role in roles}, changes):
        return reason
    if plugin := edited_plugin(made.plugins):
        return f"The plug-in {plugin} has changed."
    if not made.imported and made.setup_sha256 != spec.setup_sha256():
        return "The start, the use of GNSS, the walker's measures, or the settings of the log or plan have changed."
    return ""


def _numbered_folders(session_folder: Path) -> list[Path]:
    return [folder for folder in (session_folder / RUNS_FOLDER).glob("*") if folder.name.isdecimal()]
