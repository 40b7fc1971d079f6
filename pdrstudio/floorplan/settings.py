"""How the user asked for a drawing to be read, and what they changed on it.

Places are in drawing coordinates, so that they stay on their walls when the scale is corrected.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pdrstudio.common.model import Model
from pdrstudio.floorplan.corridors.graph import Corridors
from pdrstudio.floorplan.segments import Box, Point

METRES_PER_UNIT = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}

Role = Literal["wall", "obstacle", "backdrop", "hidden"]
"""Walls and obstacles block; a backdrop is only drawn."""

EditKind = Literal["doorway", "wall", "erase_wall", "erase_area", "stairs"]
Positive = Annotated[float, Field(gt=0)]


class PlanEdit(Model):
    """A doorway or a wall has two ends; an area or a flight of stairs has its corners."""

    kind: EditKind
    points: tuple[Point, ...]

    @model_validator(mode="after")
    def _has_its_points(self) -> Self:
        is_area = self.kind in ("erase_area", "stairs")
        if len(set(self.points)) < (3 if is_area else 2) or (not is_area and len(self.points) > 2):
            raise ValueError(f"'{self.kind}' needs {'three or more corners' if is_area else 'two different ends'}")
        return self


class GeoAnchor(Model):
    """A place on the drawing whose latitude and longitude (WGS 84) are known."""

    xy: Point
    latitude_deg: float = Field(ge=-90, le=90)
    longitude_deg: float = Field(ge=-180, le=180)


class Answers(Model):
    """What was guessed when the plan was accepted. It holds from then on, so that labels and edits stay on their walls.

    Attributes:
        from_format: For settings of an earlier format, whose scale is None until their drawing has been read.
    """

    metres_per_unit: Positive | None = None
    layer_roles: dict[str, Role] = {}
    from_format: Literal[1, 2] | None = None


class PlanSettings(Model):
    """Kept in the session. The defaults guess everything from the drawing.

    Attributes:
        layer_roles: Layer names match in any letter case.
        guess_other_layers: When false, the layers that `layer_roles` leaves out do not block.
        open_doors: Drops door swings and leaves, and opens the doorways that they stand in.
        north_deg: The heading of north on the drawing; when None it follows from the anchors, or is 0.
        level: Which level of a GeoJSON file is the floor.
        follow_schema: When false, IMDF, OpenStreetMap and occupancy maps are read as plain lines and pictures.
        answers: They stand in for guesses. The settings above override them.
        floors: In a building, a session's own settings and edits for each floor, over those of the building's file.
    """

    metres_per_unit: Positive | None = None
    layer_roles: dict[str, Role] = {}
    guess_other_layers: bool = True
    open_doors: bool = True
    crop: Box | None = None
    north_deg: float | None = None
    anchors: tuple[GeoAnchor, GeoAnchor] | None = None
    cell_size_m: Positive | None = None
    edits: tuple[PlanEdit, ...] = ()
    corridors: Corridors = Corridors()
    level: str | None = None
    follow_schema: bool = True
    answers: Answers | None = None
    floors: dict[int, "PlanSettings"] = {}

    def with_edit(self, edit: PlanEdit) -> Self:
        return self.replace(edits=(*self.edits, edit))

    def over(self, base: "PlanSettings") -> "PlanSettings":
        """`base`, with whatever is set here taking its place, and these edits after its own."""
        defaults = PlanSettings()
        changed = {name: value for name, value in self if value != getattr(defaults, name)}
        changed["edits"] = base.edits + self.edits
        if self.guess_other_layers:
            changed["layer_roles"] = base.layer_roles | self.layer_roles
        if base.answers is not None and not (self.answers and self.answers.metres_per_unit):
            changed.pop("answers", None)
        return base.with_changes(**changed)

    def with_changes(self, **changes: Any) -> Self:
        """Drops the stored answers that these changes make invalid."""
        differing, answers = {name for name, value in changes.items() if value != getattr(self, name)}, self.answers
        if answers is not None and differing & {"level", "anchors", "metres_per_unit"}:
            answers = None
        elif answers is not None and differing & {"crop", "guess_other_layers"}:
            answers = answers.replace(layer_roles={})
        return self.replace(**{"answers": answers, **changes})

    @property
    def awaits_upgrade(self) -> bool:
        return self.answers is not None and self.answers.metres_per_unit is None


def upgraded_settings(fields: Any, stored_format: int) -> Any:
    """For a file of format 1 or 2 that holds plan settings. What is not valid is left for validation."""
    if not isinstance(fields, dict):
        return fields
    rules = fields.get("guessing_version", stored_format)
    fields = {key: value for key, value in fields.items() if key != "guessing_version"}
    if isinstance(floors := fields.get("floors"), dict):
        fields["floors"] = {number: upgraded_settings(own, stored_format) for number, own in floors.items()}
    return fields | {"answers": {"from_format": rules}, "follow_schema": rules != 1}
