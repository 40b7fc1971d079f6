"""A plan as it was read: the walls that the tracker sees, and all that led to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.drawing import Drawing, Text
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.places import FloorInFile, NamedLink
from pdrstudio.floorplan.reading import Interpretation
from pdrstudio.floorplan.remedies import Fault, Remedy, as_one
from pdrstudio.floorplan.room_map import RoomMap
from pdrstudio.floorplan.segments import box_of, size_of, within
from pdrstudio.floorplan.settings import Answers, PlanSettings

_DOOR_REACH_M = 2.0


@dataclass(frozen=True, eq=False)
class LoadedPlan:
    """
    Attributes:
        reading: The guesses and their reasons, and the walls before any edit.
        settings: Those in force, including any that came from a settings file.
        obstacle_count: This many of the plan's last segments are obstacles rather than walls.
        files: Every file that was read.
        remedies: For the findings that one click can fix.
        building: Set when a building's file was read. The fields above are then those of its ground floor.
        floors: The plan of each floor of that building, in the building's frame.
        placement: From the drawing's metres to the building's frame.
        rooms: In the drawing's metres.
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
    rooms: RoomMap = field(default_factory=RoomMap)

    @property
    def accepted_settings(self) -> PlanSettings:
        """With what was guessed stored in them."""
        roles = {layer.name: layer.role for layer in self.reading.layers}
        answers = (self.settings.answers or Answers()).replace(metres_per_unit=self.metres_per_unit, layer_roles=roles)
        return self.settings.replace(answers=answers)

    def sealed_near(self, xy_m: Floats, floor: int | None = None) -> Fault | None:
        """The sealed rooms of a floor that a walk through these places lies in or comes to, as one finding."""
        own = self.floors.get(floor, self) if floor is not None else self
        if not (met := own.rooms.met_by(own.placement.to_own(xy_m))):
            return None
        fault = as_one([Fault(each.finding.replace(severity="doubt"), each.remedy) for each in met])
        finding = own.placement.moved_finding(fault.finding).replace(floor=floor if self.floors else None)
        return Fault(finding, fault.remedy)

    @cached_property
    def points_m(self) -> Floats:
        return self.placement.to_building(self.drawing.points * self.metres_per_unit)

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
