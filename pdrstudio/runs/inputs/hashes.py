"""SHA-256 of inputs, so that a result can say what it was made from and whether that has changed."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.hashing import file_sha256, value_sha256
from pdrstudio.common.model import Model
from pdrstudio.session.fingerprints import Fingerprint, changed_files, relative_to_source

_SOURCE_FOLDERS = ("common", "recording", "floorplan", "session", "tracking", "evaluation", "runs", "fitting")


class InputFile(Model):
    """
    Attributes:
        role: log, plan, profile, truth or trajectory.
        from_source: The relative path to this file from the log or plan that was named, which may be a folder or have
            companions.
    """

    role: str
    path: str
    sha256: str
    from_source: str = "."

    @classmethod
    def of(cls, role: str, path: Path, source: Path | None = None) -> "InputFile":
        from_source = relative_to_source(path, source or path)
        return cls(role=role, path=str(path.absolute()), sha256=file_sha256(path), from_source=from_source)

    @property
    def name(self) -> str:
        """The file's name, whichever system wrote the path."""
        return self.path.replace("\\", "/").rpartition("/")[2]


def changed_source(
    used: Mapping[str, Fingerprint],
    sources: Mapping[str, Path | None],
    changes: Callable[[Fingerprint, str, Path], object] = changed_files,
) -> str:
    """A sentence on the first of `sources` that is not what a result was made from; "" if they all are."""
    for role, source in sources.items():
        if source is None and role in used:
            return f"The {role} was removed."
        if source is not None and role not in used:
            return f"A {role} was added."
        if source is not None and changes(used[role], role, source):
            return f"The {role} has changed."
    return ""


def log_ids(inputs: Iterable[InputFile]) -> tuple[str, ...]:
    """How a profile identifies a walk: by the hash of its log's files. Empty where there is no log."""
    hashes = sorted(file.sha256 for file in inputs if file.role == "log")
    return ((hashes[0] if len(hashes) == 1 else value_sha256(*hashes))[:12],) if hashes else ()


@cache
def program_sha256() -> str:
    """The code and fitted numbers behind a result. A checkout changes between releases, and the version does not."""
    package = Path(__file__).parents[2]
    files = [path for folder in _SOURCE_FOLDERS for path in sorted((package / folder).rglob("*.py"))]
    files += [package / "truth.py", *sorted((bundled_folder("resources") / "models").glob("*.json"))]
    return value_sha256([file_sha256(path) for path in files])
