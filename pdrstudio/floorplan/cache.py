"""Keeping what was worked out about a plan, in memory and on disk, so that it opens at once the next time.

The cache is only ever a short cut: whatever goes wrong with it, the answer is worked out again.
"""

import hashlib
import json
import os
import threading
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pdrstudio.common.atomic import replacing
from pdrstudio.common.cache_folder import cache_folder
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.common.progress import Progress
from pdrstudio.common.version import __version__
from pdrstudio.floorplan.drawing import Dimension, Drawing, Layer, LayerChoice, Lines, Scale, Text
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.places import FloorInFile, NamedLink
from pdrstudio.floorplan.reading import Interpretation, LayerReport, LeftOut
from pdrstudio.floorplan.remedies import Fault, Remedy
from pdrstudio.floorplan.room_map import RoomMap
from pdrstudio.floorplan.settings import PlanSettings

T = TypeVar("T")

_MOST_BYTES = 500_000_000
_MOST_ENTRIES = 2000
_MOST_IN_MEMORY = 36
_LONGEST_WAIT_S = 300.0
_LIBRARIES = ("ezdxf", "numpy", "opencv-python-headless", "pypdf", "pypdfium2", "scipy", "shapely", "svgelements")
# Nothing else is ever made from a cache's content.
_TYPES: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Dimension, Drawing, Fault, Finding, FloorInFile, Georeference, Interpretation, Layer, LayerChoice),
        *(LayerReport, LeftOut, Lines, NamedLink, PlanSettings, Remedy, RoomMap, Scale, Text),
    )
}

_in_memory: dict[str, Any] = {}
_memory_lock = threading.Lock()


def key_of(*parts: bytes | str) -> str:
    digest = hashlib.sha256(_code_digest())
    for part in parts:
        digest.update(hashlib.sha256(os.fsencode(part)).digest())
    return digest.hexdigest()[:40]


def cached(key: str, work: Callable[[], T], progress: Progress) -> T:
    """Of several processes that want one answer at the same time, one does the work and the others wait for it."""
    path = cache_folder() / "plans" / f"{key}.npz"
    value: Any = _in_memory.get(key)
    if value is None and (value := _read(path)) is None:
        with _locked(path.with_name(f"{key[:2]}.lock"), progress):
            if (value := _read(path)) is None:
                _write(path, value := work())
    with _memory_lock:
        _in_memory.pop(key, None)
        _in_memory[key] = value
        if len(_in_memory) > _MOST_IN_MEMORY:
            del _in_memory[next(iter(_in_memory))]
    return value


def forget() -> None:
    """Empties the memory, as a new process finds it."""
    with _memory_lock:
        _in_memory.clear()


@cache
def _code_digest() -> bytes:
    digest, package = hashlib.sha256(__version__.encode()), Path(__file__).parent
    for source in sorted([*package.rglob("*.py"), *package.with_name("common").glob("*.py")]):
        digest.update(source.read_bytes())
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found = metadata.distribution(library)
            digest.update((found.read_text("METADATA") or "")[:200].encode())
    return digest.digest()


@contextmanager
def _locked(lock_path: Path, progress: Progress) -> Iterator[None]:
    from filelock import FileLock, Timeout

    deadline_s = time.monotonic() + _LONGEST_WAIT_S
    lock = None
    with suppress(OSError, NotImplementedError):
        lock_path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(lock_path)
        while not lock.is_locked and time.monotonic() < deadline_s:
            try:
                lock.acquire(timeout=0.2)
            except Timeout:
                progress(0.1, "Waiting for the plan, which is being read elsewhere")
    try:
        yield
    finally:
        if lock is not None:
            lock.release()


def _read(path: Path) -> Any:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            value = _unpacked(json.loads(arrays["tree"].tobytes()), arrays)
    except (OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        os.utime(path)
    return value


def _write(path: Path, value: Any) -> None:
    arrays: dict[str, Any] = {}
    tree = np.frombuffer(json.dumps(_packed(value, arrays)).encode(), np.uint8)
    with suppress(InputError, OSError):
        with replacing(path) as scratch:
            np.savez(scratch, tree=tree, **arrays)
        _prune(path.parent)


def _prune(folder: Path) -> None:
    """What was used longest ago goes first."""
    entries = [(entry.stat(), entry) for entry in folder.glob("*.npz")]
    total_bytes = 0
    for count, (status, entry) in enumerate(sorted(entries, key=lambda pair: -pair[0].st_mtime)):
        total_bytes += status.st_size
        if count >= _MOST_ENTRIES or (count > 2 and total_bytes > _MOST_BYTES):
            entry.unlink()


def _packed(value: Any, arrays: dict[str, Any]) -> Any:
    """As JSON, in which a list is a tuple and an object has one key, which names its type."""
    name = type(value).__name__
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        arrays[key := str(len(arrays))] = value
        return {"array": key}
    if isinstance(value, Path):
        return {"path": str(value)}
    if isinstance(value, dict):
        return {"dict": _packed(tuple(value.items()), arrays)}
    if isinstance(value, Model):
        return {name: value.model_dump(mode="json", exclude_defaults=True)}
    parts = [getattr(value, field.name) for field in fields(value)] if is_dataclass(value) else value
    packed = [_packed(part, arrays) for part in parts]
    return packed if name == "tuple" else {name: packed}


def _unpacked(tree: Any, arrays: Any) -> Any:
    if isinstance(tree, list):
        return tuple(_unpacked(part, arrays) for part in tree)
    if not isinstance(tree, dict):
        return tree
    ((name, content),) = tree.items()
    if name == "array":
        return arrays[content]
    if name == "path":
        return Path(content)
    if name == "dict":
        return dict(_unpacked(content, arrays))
    kind = _TYPES[name]
    return kind.model_validate(content) if issubclass(kind, Model) else kind(*_unpacked(content, arrays))
