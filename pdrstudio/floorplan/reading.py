"""What a drawing was taken to mean."""

from dataclasses import dataclass

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.drawing import Lines, Scale
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.places import FloorInFile, NamedLink
from pdrstudio.floorplan.remedies import Fault
from pdrstudio.floorplan.segments import Box
from pdrstudio.floorplan.settings import Role


@dataclass(frozen=True)
class LayerReport:
    name: str
    role: Role
    reason: str
    segment_count: int


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Lines that look like a wall, and do not block."""

    layer: str
    lines_m: Floats
    is_likely: bool


@dataclass(frozen=True, eq=False)
class Interpretation:
    """
    Attributes:
        doors_m: The swings and leaves taken out of the wall layers.
        doorways_m: A segment across each doorway that the drawing shows, whether or not it could be opened.
        guessed_doorways_m: Those that were opened although no door is drawn.
        parts: Each floor on the sheet, the likeliest first, when the sheet holds several drawings.
        dropped: How many segments of each kind were left out of the blocking layers.
        faults: Those that no edit can fix.
        lines_m: Every line inside the crop.
        dropped_as: For each of those that was left out of a blocking layer, which of `drop_kinds` it is. Else -1.
    """

    scale: Scale
    layers: tuple[LayerReport, ...]
    walls_m: Floats
    obstacles_m: Floats
    backdrop_m: Floats
    doors_m: Floats
    doorways_m: Floats
    guessed_doorways_m: Floats
    georeference: Georeference | None
    parts: tuple[FloorInFile, ...]
    links: tuple[NamedLink, ...]
    left_out: tuple[LeftOut, ...]
    dropped: dict[str, int]
    doorways_opened: int
    faults: tuple[Fault, ...]
    lines_m: Lines
    drop_kinds: tuple[str, ...]
    dropped_as: Ints

    def left_out_as(self, row: int) -> str:
        return self.drop_kinds[self.dropped_as[row]] if self.dropped_as[row] >= 0 else ""

    @property
    def floors(self) -> tuple[Box, ...]:
        """The box of each part, in drawing units."""
        return tuple(part.crop for part in self.parts if part.crop)
