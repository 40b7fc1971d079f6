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
    FORMAT.write(path, _SettingsFile(drawing=relative_name(path, drawing), settings=settings), durable=True)


def read_plan_settings(path: Path) -> tuple[Path, PlanSettings]:
    """The drawing that the file names, and its settings."""
    stored = FORMAT.read(path)
    return drawing_named_in(path, stored.drawing), stored.settings


def relative_name(path: Path, drawing: Path) -> str:
    """How the file at `path` names a drawing."""
    try:
        return Path(os.path.relpath(drawing.resolve(), path.resolve().parent)).as_posix()
    except ValueError:  # on another Windows drive
        return drawing.resolve().as_posix()


def drawing_named_in(path: Path, name: str) -> Path:
    return (path.resolve().parent / name.replace("\\", "/")).resolve()


def resolve_plan(path: Path, settings: PlanSettings) -> tuple[Path, PlanSettings]:
    """The drawing that `path` stands for, and the settings in force for it."""
    if format_of(path) != "settings":
        return path, settings
    drawing_path, stored = read_plan_settings(path)
    if not drawing_path.is_file():
        raise InputError(path, f"its drawing {drawing_path} is missing", "put it back, or correct the 'drawing' entry")
    return drawing_path, settings.over(stored)
