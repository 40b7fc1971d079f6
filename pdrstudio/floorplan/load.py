"""A plan file to the walls that the tracker sees."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, sentences_of, worst_first
from pdrstudio.common.hashing import file_sha256
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan import cache
from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.drawing import Drawing, Text
from pdrstudio.floorplan.edits import edited, stairs_of
from pdrstudio.floorplan.formats.readers import read_drawing
from pdrstudio.floorplan.formats.recognition import format_of
from pdrstudio.floorplan.formats.sources import drawing_files
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.places import FloorInFile, NamedLink
from pdrstudio.floorplan.reading import Interpretation
from pdrstudio.floorplan.remedies import Fault, Remedy
from pdrstudio.floorplan.segments import box_of, size_of, within
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.floorplan.settings_file import resolve_plan

_GUESS_EVERYTHING = PlanSettings()
_DOOR_REACH_M = 2.0
_NO_PART_OF_READING = {"edits", "corridors", "cell_size_m", "north_deg", "floors"}


@dataclass(frozen=True, eq=False)
class LoadedPlan:
    """
    Attributes:
        reading: The guesses and their reasons, and the walls before any edit.
        settings: Those in force, including any that came from a settings file.
        obstacle_count: This many of the plan's last segments are obstacles rather than walls.
        files: Every file that was read.
        remedies: For the findings that one click can mend.
        building: Set when a building's file was read. The fields above are then those of its ground floor.
        floors: The plan of each floor of that building, in the building's frame.
        placement: From the drawing's metres to the building's frame.
    """

    plan: FloorPlan
    drawing: Drawing
    reading: Interpretation
    settings: PlanSettings
    obstacle_count: int
    findings: tuple[Finding, ...]
    files: tuple[Path, ...]
    remedies: Mapping[Finding, Remedy] = field(default_factory=dict)
    building: Building | None = None
    floors: Mapping[int, "LoadedPlan"] = field(default_factory=dict)
    placement: Placement = field(default_factory=Placement)

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)

    @cached_property
    def texts_m(self) -> tuple[Text, ...]:
        return tuple(text.scaled(self.metres_per_unit) for text in self.drawing.texts_in(self.settings.crop))

    @property
    def floors_in_file(self) -> tuple[FloorInFile, ...]:
        """The levels of the file, or the floors among the drawings inside the crop."""
        return self.drawing.levels or self.reading.parts

    @property
    def links(self) -> tuple[NamedLink, ...]:
        return self.reading.links

    @property
    def drawing_path(self) -> Path:
        return self.drawing.files[0]

    @property
    def metres_per_unit(self) -> float:
        return self.reading.scale.metres_per_unit

    @property
    def extent_m(self) -> tuple[float, float]:
        """Width and height of the walls with their doors, as a CAD program would measure those layers."""
        walls_m, doors_m = self.plan.walls_m, self.reading.doors_m
        return size_of(box_of(np.vstack([walls_m, doors_m[within(doors_m, box_of(walls_m), _DOOR_REACH_M)]])))

    @property
    def backdrop_m(self) -> Floats:
        return self.reading.backdrop_m

    @property
    def georeference(self) -> Georeference | None:
        return self.reading.georeference


def load_plan(path: Path, settings: PlanSettings = _GUESS_EVERYTHING, progress: Progress = no_progress) -> LoadedPlan:
    """Reads a plan in any format, or a settings file that names one; `settings` then add to the file's."""
    loaded = preview_plan(path, settings, progress)
    if not len(loaded.plan.walls_m):
        fix = "choose other layers, or check the scale and the crop"
        raise InputError(loaded.drawing_path, "no walls are left on the layers taken as walls", fix)
    return loaded


def preview_plan(path: Path, settings: PlanSettings, progress: Progress = no_progress) -> LoadedPlan:
    """`load_plan`, for settings that are still being chosen and may leave no wall."""
    if format_of(path) == "building":
        from pdrstudio.floorplan.building.loading import load_building

        return load_building(path, settings, progress)
    drawing_path, settings = resolve_plan(path, settings)
    drawing, key = _drawing(drawing_path, settings, progress)
    progress(0.7, "Finding the walls")
    key = cache.key_of(key, settings.model_dump_json(exclude=_NO_PART_OF_READING))
    reading = cache.cached(key, lambda: _interpret(drawing, settings, progress), progress)
    progress(0.9, "Testing the rooms")
    metres_per_unit = reading.scale.metres_per_unit
    walls_m = edited(reading.walls_m, settings.edits, metres_per_unit, add_walls=True)
    obstacles_m = edited(reading.obstacles_m, settings.edits, metres_per_unit, add_walls=False)

    def test_as_a_building() -> tuple[Fault, ...]:
        from pdrstudio.floorplan.rooms.faults import faults_of

        return faults_of(walls_m, obstacles_m, drawing, reading, settings)

    key = cache.key_of(key, settings.model_dump_json(include={"edits"}))
    faults = (*reading.faults, *cache.cached(key, test_as_a_building, progress))
    north_rad = reading.georeference.north_rad if reading.georeference else 0.0
    plan = FloorPlan(
        walls_m=np.vstack([walls_m, obstacles_m]),
        north_rad=north_rad if settings.north_deg is None else float(np.radians(settings.north_deg)),
        cell_size_m=settings.cell_size_m,
        stairs_m=stairs_of(settings.edits, metres_per_unit),
        corridors=settings.corridors.scaled(metres_per_unit),
        location_deg=reading.georeference.origin_deg if reading.georeference else None,
    )
    files = drawing.files if path.is_dir() else tuple(dict.fromkeys((path, *drawing.files)))
    findings = worst_first((*drawing.findings, *(fault.finding for fault in faults)))
    remedies = {fault.finding: fault.remedy for fault in faults if fault.remedy}
    return LoadedPlan(plan, drawing, reading, settings, len(obstacles_m), findings, files, remedies)


def _drawing(path: Path, settings: PlanSettings, progress: Progress) -> tuple[Drawing, str]:
    """The drawing, and its key in the cache."""
    files = drawing_files(path)
    options = settings.model_dump_json(include={"level", "guessing_version"})
    key = cache.key_of(options, str(path), *map(str, files), *map(file_sha256, files))
    return cache.cached(key, lambda: read_drawing(path, settings, progress), progress), key


def _interpret(drawing: Drawing, settings: PlanSettings, progress: Progress) -> Interpretation:
    from pdrstudio.floorplan.interpreting.interpretation import interpret

    return interpret(drawing, settings, progress)
