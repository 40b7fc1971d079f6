"""Recognising whether a path is a study or a single walk."""

from pathlib import Path

from pdrstudio.runs.batches.batch_files import INDEX_FILE, SUMMARY_FILE
from pdrstudio.runs.inputs.discovery import DETAILS_FILE, kind_of_folder
from pdrstudio.runs.inputs.manifest import is_manifest
from pdrstudio.runs.results.result_files import RESULT_FILE, TRACK_FILE
from pdrstudio.session.storage import is_session

# Each file that stands for a folder of results, and the file that must lie beside it.
_MARKER_FILES = {INDEX_FILE: INDEX_FILE, SUMMARY_FILE: INDEX_FILE, RESULT_FILE: RESULT_FILE, TRACK_FILE: RESULT_FILE}


def is_study(path: Path) -> bool:
    """A manifest, a folder of several walks, or results."""
    if is_session(path):
        return False
    if (path := source_named_by(path)).is_dir():
        return (path / INDEX_FILE).is_file() or kind_of_folder(path) != "at most a log"
    return results_named_by(path) is not None or is_manifest(path)


def source_named_by(path: Path) -> Path:
    """A folder's table of details stands for the folder."""
    return path.parent if path.name == DETAILS_FILE and not is_manifest(path) else path


def results_named_by(path: Path) -> Path | None:
    """The folder of results that `path` is, or is the index or summary of."""
    if path.is_dir():
        return path if (path / INDEX_FILE).is_file() or kind_of_folder(path) == "results" else None
    return path.parent if path.name in _MARKER_FILES and path.with_name(_MARKER_FILES[path.name]).is_file() else None
