"""Plan settings in a file of their own, which can stand wherever a drawing can."""

import os
from pathlib import Path
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat
from pdrstudio.floorplan.formats.recognition import format_of
from pdrstudio.floorplan.settings import PlanSettings, upgraded_settings

SUFFIX = ".plan.json"


class _SettingsFile(Model):
    drawing: str
    settings: PlanSettings = PlanSettings()


def _migrated(fields: dict[str, Any], version: int) -> dict[str, Any]:
    return fields | {"settings": upgraded_settings(fields.get("settings", {}), version)}


FORMAT = StoredFormat("plan settings", 3, _SettingsFile, _migrated)


def write_plan_settings(path: Path, drawing: Path, settings: PlanSettings) -> None:
    """The drawing is named relative to the file, so that the two can move together."""
    if path.resolve() == drawing.resolve():
        raise InputError(path, "this is the plan itself, which is never changed", "choose another name")
    try:
        name = Path(os.path.relpath(drawing.resolve(), path.resolve().parent))
    except ValueError:  # on another Windows drive
        name = drawing.resolve()
    FORMAT.write(path, _SettingsFile(drawing=name.as_posix(), settings=settings), durable=True)


def read_plan_settings(path: Path) -> tuple[Path, PlanSettings]:
    """The drawing that the file names, and its settings."""
    stored = FORMAT.read(path)
    return (path.resolve().parent / stored.drawing.replace("\\", "/")).resolve(), stored.settings


def resolve_plan(path: Path, settings: PlanSettings) -> tuple[Path, PlanSettings]:
    """The drawing that `path` stands for, and the settings in force for it."""
    if format_of(path) != "settings":
        return path, settings
    drawing_path, stored = read_plan_settings(path)
    if not drawing_path.is_file():
        raise InputError(path, f"its drawing {drawing_path} is missing", "put it back, or correct the 'drawing' entry")
    return drawing_path, settings.over(stored)
