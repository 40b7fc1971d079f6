"""Users' own algorithms, from a Python file or an entry point.

Only an explicit request loads a file. No session, manifest or result can name one.
"""

import hashlib
import sys
import traceback
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from pdrstudio.common.errors import InputError, unreadable

ENTRY_POINT_GROUP = "pdrstudio.plugins"

_loaded_files: dict[Path, str] = {}  # the SHA-256 of the source that ran
_loaded_entry_points: dict[str, str] = {}


def load_plugins(files: Iterable[Path] = ()) -> tuple[str, ...]:
    """Loads the installed plug-ins and these files. Returns a sentence for each installed one that is broken."""
    problems = _load_entry_points()
    for path in files:
        load_plugin(path)
    return problems


def load_plugin(path: Path | str) -> None:
    """Runs a Python file, so that its `@algorithm` classes are on offer. An unchanged file runs only once."""
    path = Path(path).resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    digest = hashlib.sha256(source).hexdigest()
    if _loaded_files.get(path) == digest:
        return
    # Named after the file alone, so that an edited or moved copy takes the place of the algorithms it declared before.
    module = ModuleType(f"pdrstudio_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec"), vars(module))
        declared = [
            kind() for kind in vars(module).values() if isinstance(kind, type) and hasattr(kind, "algorithm_name")
        ]
    except InputError as error:
        raise InputError(path, f"{error.source}: {error.cause}", error.fix) from error
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f" at line {lines[-1]}" if lines else ""
        raise InputError(path, f"the plug-in failed{where} ({type(error).__name__}: {error})", "correct it") from error
    if not declared:
        raise InputError(path, "it declares no algorithm", "put @pdrstudio.algorithm(stage, name) above a class")
    for replaced in [other for other in _loaded_files if other.stem == path.stem]:
        del _loaded_files[replaced]
    _loaded_files[path] = digest


def plugin_files() -> tuple[Path, ...]:
    """What a worker process must load to offer the same algorithms as this one."""
    return tuple(_loaded_files)


def plugin_hashes() -> dict[str, str]:
    """The SHA-256 of each loaded plug-in's source, by its name."""
    return _loaded_entry_points | {path.name: digest for path, digest in _loaded_files.items()}


@cache
def _load_entry_points() -> tuple[str, ...]:
    problems = []
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()
            source = Path(sys.modules[entry.module].__file__ or "").read_bytes()
        except Exception as error:
            problems.append(f"The plug-in {entry.name} was left out ({error}). Repair or uninstall it.")
            continue
        name = f"{entry.name} {entry.dist.version}" if entry.dist else entry.name
        _loaded_entry_points[name] = hashlib.sha256(source).hexdigest()
    return tuple(problems)
