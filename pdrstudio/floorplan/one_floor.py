"""One drawing to its walls, by way of the cache."""

from pathlib import Path

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import worst_first
from pdrstudio.common.hashing import file_sha256
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan import cache
from pdrstudio.floorplan.drawing import Drawing, Scale
from pdrstudio.floorplan.edits import edited, stairs_of
from pdrstudio.floorplan.formats.readers import read_drawing
from pdrstudio.floorplan.formats.sources import drawing_files
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.reading import Interpretation
from pdrstudio.floorplan.remedies import one_for_each_cause
from pdrstudio.floorplan.room_map import RoomMap
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.floorplan.settings_file import resolve_plan

_APPLIED_LATER = {"edits", "corridors", "cell_size_m", "north_deg", "floors"}


def load_floor(path: Path, settings: PlanSettings, progress: Progress = no_progress) -> LoadedPlan:
    """`path` is a drawing, or a settings file that names one; `settings` then add to the file's."""
    loaded = preview_floor(path, settings, progress)
    if not len(loaded.plan.walls_m):
        fix = "choose other layers, or check the scale and the crop"
        raise InputError(loaded.drawing_path, "no walls are left on the layers taken as walls", fix)
    return loaded


def _upgraded(drawing_path: Path, settings: PlanSettings, progress: Progress = no_progress) -> PlanSettings:
    """Settings of an earlier format, with the scale that their release gave this drawing."""
    if settings.answers is None or not settings.awaits_upgrade:
        return settings
    (drawing, key), stored_format = _drawing(drawing_path, settings, progress), settings.answers.from_format or 2

    def work() -> Scale:
        from pdrstudio.floorplan.upgrade import scale_as_released

        return Scale(settings.metres_per_unit or scale_as_released(drawing, settings, stored_format), "")

    key = cache.key_of(key, "upgrade", settings.model_dump_json(exclude=_APPLIED_LATER))
    scale = cache.cached(key, work, progress)
    return settings.replace(answers=settings.answers.replace(metres_per_unit=scale.metres_per_unit))


def preview_floor(path: Path, settings: PlanSettings, progress: Progress = no_progress) -> LoadedPlan:
    """`load_floor`, for settings that are still being chosen and may leave no wall."""
    drawing_path, settings = resolve_plan(path, settings)
    settings = _upgraded(drawing_path, settings, progress)
    drawing, key = _drawing(drawing_path, settings, progress)
    progress(0.7, "Finding the walls")
    key = cache.key_of(key, settings.model_dump_json(exclude=_APPLIED_LATER))
    reading = cache.cached(key, lambda: _interpret(drawing, settings, progress), progress)
    progress(0.9, "Testing the rooms")
    metres_per_unit = reading.scale.metres_per_unit
    walls_m = edited(reading.walls_m, settings.edits, metres_per_unit, add_walls=True)
    obstacles_m = edited(reading.obstacles_m, settings.edits, metres_per_unit, add_walls=False)

    def test_as_a_building() -> RoomMap:
        from pdrstudio.floorplan.rooms.faults import check_rooms

        return check_rooms(walls_m, obstacles_m, drawing, reading, settings)

    key = cache.key_of(key, settings.model_dump_json(include={"edits"}))
    rooms = cache.cached(key, test_as_a_building, progress)
    faults = one_for_each_cause([*reading.faults, *rooms.faults])
    north_rad = reading.georeference.north_rad if reading.georeference else 0.0
    plan = FloorPlan(
        walls_m=np.vstack([walls_m, obstacles_m]),
        north_rad=north_rad if settings.north_deg is None else float(np.radians(settings.north_deg)),
        cell_size_m=settings.cell_size_m,
        stairs_m=stairs_of(settings.edits, metres_per_unit),
        corridors=settings.corridors.scaled(metres_per_unit),
        location_deg=reading.georeference.origin_deg if reading.georeference else None,
        is_north_stated=settings.north_deg is not None or reading.georeference is not None,
    )
    files = drawing.files if path.is_dir() else tuple(dict.fromkeys((path, *drawing.files)))
    findings = worst_first((*drawing.findings, *(fault.finding for fault in faults)))
    remedies = {fault.finding: fault.remedy for fault in faults if fault.remedy}
    return LoadedPlan(plan, drawing, reading, settings, len(obstacles_m), findings, files, remedies, rooms=rooms)


def _drawing(path: Path, settings: PlanSettings, progress: Progress) -> tuple[Drawing, str]:
    """The drawing, and its key in the cache."""
    files = drawing_files(path)
    options = settings.model_dump_json(include={"level", "follow_schema"})
    key = cache.key_of(options, str(path), *map(str, files), *map(file_sha256, files))
    return cache.cached(key, lambda: read_drawing(path, settings, progress), progress), key


def _interpret(drawing: Drawing, settings: PlanSettings, progress: Progress) -> Interpretation:
    from pdrstudio.floorplan.interpreting.interpretation import interpret

    return interpret(drawing, settings, progress)
