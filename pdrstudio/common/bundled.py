"""The files that ship with the program."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal


def bundled_folder(name: Literal["resources", "sample_sessions"]) -> Path:
    """A wheel holds these folders inside the package; a checkout holds them beside it."""
    package = Path(str(files("pdrstudio")))
    return package / name if (package / name).is_dir() else package.parent / name


@cache
def trained_model(name: str) -> dict[str, Any]:
    """The fitted numbers in `resources/models/<name>.json`."""
    return json.loads((bundled_folder("resources") / "models" / f"{name}.json").read_bytes())
