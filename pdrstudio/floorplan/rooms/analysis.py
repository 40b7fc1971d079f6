"""The measurements that the tests of a floor's rooms share, each computed once."""

from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.drawing import Drawing, LineKind, Lines
from pdrstudio.floorplan.names import Content, content_of, key_of
from pdrstudio.floorplan.reading import Interpretation
from pdrstudio.floorplan.rooms.gaps import gaps_in
from pdrstudio.floorplan.rooms.spaces import Exterior, Spaces
from pdrstudio.floorplan.segments import as_segments, lengths_of, main_box
from pdrstudio.floorplan.settings import PlanSettings

_WIDEST_GAP_M = 8.0


class RoomAnalysis:
    """
    Attributes:
        blocking_m: The walls, and then the obstacles.
        doorways_m: Those that the drawing shows, and those that were guessed or that the user cut.
    """

    def __init__(
        self, walls_m: Floats, obstacles_m: Floats, drawing: Drawing, reading: Interpretation, settings: PlanSettings
    ) -> None:
        self.drawing, self.reading, self.settings = drawing, reading, settings
        self.metres_per_unit = reading.scale.metres_per_unit
        self.blocking_m = np.vstack([walls_m, obstacles_m])
        cut = as_segments([edit.points for edit in settings.edits if edit.kind == "doorway"])
        self.doorways_m = np.vstack([reading.doorways_m, reading.guessed_doorways_m, cut * self.metres_per_unit])
        self.box_m = main_box(self.blocking_m)
        self.spaces = Spaces.between(self.blocking_m, self.box_m)

    @cached_property
    def gaps_m(self) -> Floats:
        return gaps_in(self.blocking_m, self.spaces, _WIDEST_GAP_M)

    @cached_property
    def exterior(self) -> Exterior:
        """With every door and every gap in a wall shut."""
        return Exterior(np.vstack([self.blocking_m, self.doorways_m, self.gaps_m]), self.box_m)

    @cached_property
    def backdrop_m(self) -> Lines:
        is_backdrop = np.array([layer.role == "backdrop" for layer in self.reading.layers])
        return self.drawing.lines.on(is_backdrop).scaled(self.metres_per_unit)

    @cached_property
    def doors_m(self) -> Floats:
        """All that the drawing shows of doors."""
        backdrop = self.backdrop_m
        on_door_layer = np.array([content_of(layer.name) is Content.DOORS for layer in self.drawing.layers])
        marks_m = backdrop.segments[on_door_layer[backdrop.layers] | backdrop.in_symbol(LineKind.DOOR_SYMBOL)]
        return np.vstack([self.doorways_m, self.reading.doors_m, marks_m])

    def is_near_wall(self, points_m: Floats, reach_m: float) -> Bools:
        return self.spaces.clearance_at(points_m) < reach_m

    def is_chosen(self, layer: str) -> bool:
        """Whether the user gave the layer its role."""
        return key_of(layer) in map(key_of, self.settings.layer_roles)

    def left_out_share(self, layer: str) -> float:
        """How much of a layer's length looks like walls."""
        on_layer = self.backdrop_m.on(np.array([other.name == layer for other in self.drawing.layers]))
        left_out_m = sum(lengths_of(part.lines_m).sum() for part in self.reading.left_out if part.layer == layer)
        return float(left_out_m / max(lengths_of(on_layer.segments).sum(), 1e-9))
