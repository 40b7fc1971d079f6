"""Users' own algorithms, from a Python file or an entry point.

Only an explicit request loads a file. A study may name one, and opening it loads nothing.
"""

import sys
import threading
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import invalidate_caches
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.hashing import file_sha256, value_sha256
from pdrstudio.common.progress import Cancelled
from pdrstudio.session.fingerprints import Fingerprint, fingerprint
from pdrstudio.tracking.declaration import DECLARED, TRACKERS

ENTRY_POINT_GROUP = "pdrstudio.plugins"


@dataclass
class _Plugin:
    """`modules` holds the file of its own module and of those beside it that it imported. `sha256` is of what ran."""

    name: str
    modules: dict[str, Path] = field(default_factory=dict)
    sha256: str = ""
    fingerprint: Fingerprint = field(default_factory=dict)

    def sha256_on_disk(self) -> str:
        """Code that is no longer there is still what ran."""
        try:
            hashes = [file_sha256(file) for file in self.modules.values()]
        except InputError:
            return self.sha256
        return hashes[0] if len(hashes) == 1 else value_sha256(sorted(hashes))


_loaded_files: dict[Path, _Plugin] = {}
_loaded_entry_points: dict[str, _Plugin] = {}
_loading = threading.RLock()


def load_plugins(files: Iterable[Path] = ()) -> tuple[str, ...]:
    """Loads the installed plug-ins and these files. Returns a sentence for each installed one that is broken."""
    problems = _load_entry_points()
    for path in files:
        load_plugin(path)
    return problems


def reload_plugins() -> None:
    """Runs the files again that have been edited since they were loaded."""
    with _loading:
        for path in filter(Path.is_file, plugin_files()):
            load_plugin(path)


def load_plugin(path: Path | str) -> None:
    """Runs a Python file, so that its `@algorithm` classes can be chosen. An unchanged file runs only once."""
    path = Path(path).resolve()
    with _loading:
        if (loaded := _loaded_files.get(path)) and loaded.sha256 == loaded.sha256_on_disk():
            return
        try:
            source = path.read_bytes()
        except OSError as error:
            raise unreadable(path, error) from error
        # Named after the file alone, so that an edited or moved copy takes the place of what it declared before.
        module = ModuleType(f"pdrstudio_plugin_{path.stem}")
        for replaced in [other for other in _loaded_files if other.stem == path.stem]:
            _forget(_loaded_files.pop(replaced))
        plugin, imported_before = _Plugin(path.name, {module.__name__: path}), set(sys.modules)
        if loaded:
            _loaded_files[path] = plugin  # so that it is tried again once the error has been corrected
        try:
            _run(module, source, path)
        finally:
            plugin.modules |= _modules_under(path.parent, set(sys.modules) - imported_before)
        plugin.sha256 = plugin.sha256_on_disk()
        plugin.fingerprint = fingerprint("plug-in", path, plugin.modules.values())
        _loaded_files[path] = plugin


def plugin_files() -> tuple[Path, ...]:
    """What a worker process must load to offer the same algorithms as this one."""
    return tuple(_loaded_files)


def has_plugins() -> bool:
    return bool(_plugins())


def plugin_hashes(algorithms: Iterable[object]) -> dict[str, str]:
    """By name, the SHA-256 of each plug-in that these algorithms come from."""
    return {plugin.name: plugin.sha256 for plugin in _used_by(algorithms)}


def plugin_files_of(algorithms: Iterable[object]) -> tuple[Path, ...]:
    used = _used_by(algorithms)
    return tuple(path for path, plugin in _loaded_files.items() if plugin in used)


def plugin_fingerprints(algorithms: Iterable[object]) -> dict[str, Fingerprint]:
    """With these, a study can tell that the code has changed without running it."""
    return {plugin_role(path): _loaded_files[path].fingerprint for path in plugin_files_of(algorithms)}


def plugin_role(path: Path) -> str:
    return f"plug-in {path.name}"


@contextmanager
def errors_located_in_plugins(algorithms: Iterable[object]) -> Iterator[None]:
    """An error in a run that uses a plug-in names the plug-in's own file and line."""
    try:
        yield
    except (InputError, Cancelled, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        if not (files := [file for plugin in _used_by(algorithms) for file in plugin.modules.values()]):
            raise
        frames = [each for each in traceback.extract_tb(error.__traceback__) if Path(each.filename) in files]
        what = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
        if frames:
            cause = f"the plug-in failed at line {frames[-1].lineno} ({what})"
            raise InputError(frames[-1].filename, cause, "correct it") from error
        raise InputError(files[0], f"what the plug-in returned cannot be used ({what})", "correct it") from error


def edited_plugin(used: Mapping[str, str]) -> str | None:
    """The name of one of a result's plug-ins that is loaded, and whose code has changed since."""
    return next((each.name for each in _plugins() if used.get(each.name) not in (None, each.sha256_on_disk())), None)


def _used_by(algorithms: Iterable[object]) -> list[_Plugin]:
    used = {kind.__module__ for algorithm in algorithms for kind in type(algorithm).__mro__}
    return [plugin for plugin in _plugins() if not used.isdisjoint(plugin.modules)]


def _plugins() -> list[_Plugin]:
    return [*_loaded_entry_points.values(), *_loaded_files.values()]


def _run(module: ModuleType, source: bytes, path: Path) -> None:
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
        raise InputError(
            path,
            "it declares no algorithm",
            "put @pdrstudio.tracker(name) or @pdrstudio.algorithm(stage, name) above a class",
        )


def _forget(plugin: _Plugin) -> None:
    for offered in (*DECLARED.values(), TRACKERS):
        for name in [name for name, kind in offered.items() if kind.__module__ in plugin.modules]:
            del offered[name]
    for name in plugin.modules:
        # Python trusts its compiled copy of a file that has the same size and was saved in the same second.
        if compiled := getattr(getattr(sys.modules.pop(name, None), "__spec__", None), "cached", None):
            with suppress(OSError):
                Path(compiled).unlink()
    invalidate_caches()


def _modules_under(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Those that are imported from this very folder, and not from an environment that is kept in it."""
    files = {name: Path(file).resolve() for name in names if (file := vars(sys.modules[name]).get("__file__"))}
    return {
        name: file
        for name, file in files.items()
        if (top := name.partition(".")[0]) != "pdrstudio" and folder / top in (file.with_suffix(""), *file.parents)
    }


@cache
def _load_entry_points() -> tuple[str, ...]:
    problems = []
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()
            file = Path(sys.modules[entry.module].__file__ or "").resolve()
        except Exception as error:
            problems.append(f"The plug-in {entry.name} was left out ({error}). Repair or uninstall it.")
            continue
        package = entry.module.partition(".")[0]
        folder = file.parents[entry.module.count(".") + (file.stem == "__init__")]
        modules = _modules_under(folder, [name for name in list(sys.modules) if name.partition(".")[0] == package])
        plugin = _Plugin(f"{entry.name} {entry.dist.version}" if entry.dist else entry.name, modules)
        plugin.sha256 = plugin.sha256_on_disk()
        _loaded_entry_points[plugin.name] = plugin
    return tuple(problems)
