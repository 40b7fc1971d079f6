"""A building in a file of its own, which can stand wherever a plan can."""

from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat
from pdrstudio.floorplan.building.model import LinkKind
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.segments import Point
from pdrstudio.floorplan.settings import PlanSettings, upgraded_settings
from pdrstudio.floorplan.settings_file import drawing_named_in, relative_name

SUFFIX = ".building.json"
HIGHEST_FLOOR = 200


class FloorEntry(Model):
    """
    Attributes:
        drawing: Relative to the file while stored, so that the two can move together, and absolute in memory.
        placement_unsure: It is a guess that did not fit well, and nobody has checked it.
    """

    number: int = Field(ge=-HIGHEST_FLOOR, le=HIGHEST_FLOOR)
    drawing: str
    name: str = ""
    height_m: float | None = None
    placement: Placement = Placement()
    placement_unsure: bool = False
    settings: PlanSettings = PlanSettings()


class LinkEntry(Model):
    """The corners are in the building's frame. With no `floors`, it serves them all."""

    kind: LinkKind
    corners_m: tuple[Point, ...]
    floors: tuple[int, ...] = ()

    @model_validator(mode="after")
    def _is_an_area_between_floors(self) -> Self:
        if len(set(self.corners_m)) < 3:
            raise ValueError("a link needs three or more corners")
        if len(set(self.floors)) == 1:
            raise ValueError("a link serves two or more floors")
        return self


class BuildingFile(Model):
    """`links` are those that the user marked. Those that the drawings name are found again at each loading."""

    floors: tuple[FloorEntry, ...]
    links: tuple[LinkEntry, ...] = ()
    links_from_drawings: bool = True

    @model_validator(mode="after")
    def _floors_are_stacked(self) -> Self:
        if fault := self.fault():
            raise ValueError(fault)
        return self

    def fault(self) -> str:
        """What keeps these floors from being a building, if anything."""
        if not self.floors:
            return "a building needs a floor"
        for below, above in pairwise(self.rising):
            if below.number == above.number:
                return f"two floors have the number {below.number}"
        for below, above in pairwise(floor for floor in self.rising if floor.height_m is not None):
            if (above.height_m or 0.0) <= (below.height_m or 0.0):
                return f"floor {above.number} is no higher than floor {below.number}"
        return ""

    @property
    def rising(self) -> tuple[FloorEntry, ...]:
        return tuple(sorted(self.floors, key=lambda floor: floor.number))


def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
    """Format 1 of a building holds plan settings of format 2."""
    if not isinstance(floors := fields.get("floors"), list) or not all(isinstance(floor, dict) for floor in floors):
        return fields
    return fields | {"floors": [each | {"settings": upgraded_settings(each.get("settings", {}), 2)} for each in floors]}


FORMAT = StoredFormat("building", 2, BuildingFile, _upgraded)


def write_building(path: Path, building: BuildingFile) -> None:
    if fault := building.fault():
        raise InputError(path, fault, "correct the floors' numbers and heights")
    if any(path.resolve() == Path(floor.drawing).resolve() for floor in building.floors):
        raise InputError(path, "this is one of the floors' plans, which are never changed", "choose another name")
    floors = tuple(floor.replace(drawing=relative_name(path, Path(floor.drawing))) for floor in building.rising)
    FORMAT.write(path, building.replace(floors=floors), durable=True)


def read_building(path: Path) -> BuildingFile:
    stored = FORMAT.read(path)
    floors = (floor.replace(drawing=str(drawing_named_in(path, floor.drawing))) for floor in stored.rising)
    return stored.replace(floors=tuple(floors))
