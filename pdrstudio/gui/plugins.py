"""Which plug-ins this user has agreed to run. A study can name plug-ins, but cannot mark them as trusted."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import file_sha256, value_sha256
from pdrstudio.gui import ask
from pdrstudio.gui.preferences import preferences
from pdrstudio.runs.plugins import plugin_files

PLUGIN_FILTER = "Python files (*.py)"


def may_load(parent: QWidget, paths: Iterable[Path]) -> bool:
    """Asks unless each is loaded, or trusted with its present content. Raises `InputError` for a missing one."""
    paths = [path.resolve() for path in dict.fromkeys(paths)]
    unknown = [path for path in paths if path not in plugin_files() and not preferences().contains(_key_of(path))]
    question = "This runs Python code, which can do all that you can. Go on only if you trust it.\n\n"
    if unknown and not ask.confirm(parent, "Run a plug-in", question + "\n".join(map(str, unknown)), "Trust and run"):
        return False
    mark_trusted(paths)
    return True


def mark_trusted(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(InputError):
            preferences().setValue(_key_of(path.resolve()), True)


def _key_of(path: Path) -> str:
    return f"trusted/{value_sha256(str(path), file_sha256(path))[:32]}"
