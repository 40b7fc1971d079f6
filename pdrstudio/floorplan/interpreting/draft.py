"""From the lines on the blocking layers to clean walls, with a count of everything left out."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.drawing import Layer, LayerChoice, LineKind, Lines
from pdrstudio.floorplan.geometry import cleaning
from pdrstudio.floorplan.geometry.cutting import with_doorways_cut
from pdrstudio.floorplan.geometry.measures import parallel_neighbours
from pdrstudio.floorplan.interpreting.swings import Swing
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.rooms.spaces import Exterior, Spaces
from pdrstudio.floorplan.segments import Box, box_of, lengths_of, main_box, middles_of, size_of, within
from pdrstudio.floorplan.settings import Role

MAY_HOLD_WALLS = (Content.UNKNOWN, Content.OUTLINE, Content.WALLS)

_THICKEST_FILLED_WALL_M = 1.2
_CURVE_TOLERANCE_M = 0.005
_SAME_LINE_M = 0.001
_SPECK_M = 0.03
_IN_PART = "it blocks only with"


class Draft:
    """A drawing's lines, in metres, while they are being sorted into walls, obstacles and backdrop.

    Attributes:
        blocks: Which of the lines block, before doorways are cut.
        is_door: Which of them are swings, leaves and door symbols.
        doorways_m: A segment across each doorway found so far.
        dropped_as: For each line that was left out of a blocking layer, which of `drop_kinds` it is. Else -1.
        guessed: The layers whose role neither the user nor the file has set.
    """

    def __init__(self, lines_m: Lines, layers: tuple[Layer, ...], choices: list[LayerChoice], guessed: Bools) -> None:
        self.lines, self.layers, self.choices, self.guessed = lines_m, layers, list(choices), guessed
        self.lengths_m = lengths_of(lines_m.segments)
        self._contents = [content_of(layer.name) for layer in layers]
        self.blocks = self.has_role("wall", "obstacle")
        self.is_door = np.zeros(len(self.blocks), bool)
        self.doorways_m, self._reaches_m = np.empty((0, 4)), np.empty((0, 2))
        self.is_guessed_doorway = np.empty(0, bool)
        self.dropped: Counter[str] = Counter()
        self.drop_kinds: list[str] = []
        self.dropped_as = np.full(len(self.blocks), -1, np.int16)
        self._spaces: Spaces | None = None
        self._cut: tuple[Lines, Bools] | None = None

    def has_role(self, *roles: Role) -> Bools:
        return np.array([choice.role in roles for choice in self.choices])[self.lines.layers]

    def is_named_as(self, *contents: Content) -> Bools:
        """For each line, whether its layer's name means one of these."""
        return np.array([content in contents for content in self._contents])[self.lines.layers]

    @property
    def walls_m(self) -> Floats:
        """All that blocks, with the doorways cut."""
        return self._with_doorways_cut()[0].segments

    @property
    def spaces(self) -> Spaces:
        if self._spaces is None:
            self._spaces = Spaces.between(self.walls_m, self.box_m)
        return self._spaces

    @cached_property
    def box_m(self) -> Box:
        """Around the walls, and what is drawn close enough to be more of them."""
        walls_box = main_box(self.lines.segments[self.blocks])
        near = within(self.lines.segments, walls_box, max(size_of(walls_box)) / 2) & self.has_role("backdrop")
        near &= self.is_named_as(Content.UNKNOWN, Content.OUTLINE)
        return box_of(np.vstack([walls_box, self.lines.segments[near]]))

    def exterior(self, more_m: Floats | None = None) -> Exterior:
        """What lies outside the building with its doors shut, and with these walls added."""
        more_m = np.empty((0, 4)) if more_m is None else more_m
        return Exterior(np.vstack([self.lines.segments[self.blocks], self.doorways_m, more_m]), self.box_m)

    def unassigned_lines(self) -> Bools:
        """The solid lines of the backdrop that no rule has claimed."""
        lines = self.lines
        is_solid = (lines.kinds == LineKind.PLAIN) | (lines.kinds == LineKind.IN_BLOCK)
        is_solid |= (lines.kinds == LineKind.FILL_EDGE) & (lines.sizes < _THICKEST_FILLED_WALL_M / 2)
        # A whole floor may be one block, with furniture in its name.
        is_solid |= (lines.kinds == LineKind.FURNITURE_SYMBOL) & ~lines.in_symbol(LineKind.FURNITURE_SYMBOL)
        return is_solid & self.has_role("backdrop") & ~self.blocks & ~self.is_door

    def has_unknown_role(self) -> Bools:
        """The lines on layers of which the file's format says nothing, unlike a picture's or IMDF's."""
        return np.array([not layer.known for layer in self.layers])[self.lines.layers]

    def named_doors(self) -> Bools:
        """The lines that the name of their layer or block calls doors."""
        is_named = self.is_named_as(Content.DOORS) | self.lines.in_symbol(LineKind.DOOR_SYMBOL)
        return is_named & ~self.has_role("hidden") & ~self.blocks & (self.lines.kinds != LineKind.DOORWAY)

    def add_layer(self, layer: int, role: Role, reason: str) -> None:
        self.blocks |= self.unassigned_lines() & (self.lines.layers == layer)
        self.choices[layer] = LayerChoice(role, reason)
        self._spaces = self._cut = None

    def remove_layer(self, layer: int, reason: str) -> None:
        self.blocks &= self.lines.layers != layer
        self.choices[layer] = LayerChoice("backdrop", reason)
        self.guessed[layer] = False
        self._spaces = self._cut = None

    def add_lines(self, rows: Ints, what: str) -> None:
        """They become obstacles, and the rest of their layers stays backdrop."""
        for layer in np.unique(self.lines.layers[rows]).tolist():
            before = self.choices[layer].reason
            reason = f"{before}, and {what}" if before.startswith(_IN_PART) else f"{_IN_PART} {what}"
            self.choices[layer] = replace(self.choices[layer], reason=reason)
        if len(rows):
            self.blocks[rows] = True
            self._spaces = self._cut = None

    def add_doorways(self, doorways_m: Floats, reaches_m: Floats, *, are_guessed: bool = False) -> None:
        """`reaches_m` are how far to the left and right of each the walls are cut."""
        if len(doorways_m):
            self.doorways_m = np.vstack([self.doorways_m, doorways_m])
            self.is_guessed_doorway = np.append(self.is_guessed_doorway, np.full(len(doorways_m), are_guessed))
            self._reaches_m = np.vstack([self._reaches_m, reaches_m])
            self._spaces = self._cut = None

    def deepen_doorways(self, reaches_m: Floats) -> None:
        if (reaches_m > self._reaches_m).any():
            self._reaches_m = np.maximum(self._reaches_m, reaches_m)
            self._spaces = self._cut = None

    def drop_doors(self, swings: list[Swing]) -> None:
        is_door = self.lines.in_symbol(LineKind.DOOR_SYMBOL)
        for swing in swings:
            is_door[swing.rows] = True
        self.drop_as_doors(is_door)

    def drop_as_doors(self, is_door: Bools) -> None:
        self.is_door |= is_door
        self._drop("door swings and leaves", is_door)

    def drop_clutter(self) -> None:
        """Dashed lines, furniture and floor fills, on layers that also hold plain walls.

        Whatever reaches beyond those walls stays, since it may be the only boundary there.
        """
        lines = self.lines
        floor_fills = (lines.kinds == LineKind.FILL_EDGE) & (lines.sizes > _THICKEST_FILLED_WALL_M)
        clutter = {
            "dashed lines": lines.kinds == LineKind.DASHED,
            "furniture symbols": self.lines.in_symbol(LineKind.FURNITURE_SYMBOL) & ~self.is_named_as(Content.FURNITURE),
            "edges of floor fills": floor_fills & ~self.is_named_as(Content.WALLS),
        }
        plain = self.blocks & ~np.any(list(clutter.values()), axis=0)
        plain_m, all_m = (np.bincount(lines.layers, self.lengths_m * x, len(self.layers)) for x in (plain, self.blocks))
        among_walls = (plain_m > 0.3 * all_m)[lines.layers] & self.has_role("wall")
        among_walls &= within(lines.segments, box_of(lines.segments[plain]), _SAME_LINE_M)
        for name, is_kind in clutter.items():
            self._drop(name, is_kind & among_walls)

    def drop_floor_patterns(self) -> None:
        """Steps that reach beyond the walls stay, since they may be the only boundary there."""
        lines = self.lines
        pattern = (lines.kinds == LineKind.FLOOR_PATTERN) & self.has_role("wall")
        inside = within(lines.segments, box_of(lines.segments[self.blocks & ~pattern]), _SAME_LINE_M)
        self._drop("stair treads and floor tiles", pattern & inside)

    def drop_sheet_frame(self, kept_layers: list[int]) -> None:
        self._drop("sheet frame", (self.lines.kinds == LineKind.SHEET_FRAME) & ~np.isin(self.lines.layers, kept_layers))

    def keep_only_glass_in_openings(self) -> None:
        """On an obstacle layer of doors and windows, glass is three parallel lines or more, or two in an outer wall."""
        lines = self.lines
        mixed = self.blocks & self.is_named_as(Content.OPENINGS) & self.has_role("obstacle")
        if not mixed.any():
            return
        candidates = lines.segments[mixed]
        neighbours = parallel_neighbours(candidates, 0.004, 0.4)
        outer = self.exterior().depth_at(middles_of(candidates)) < _THICKEST_FILLED_WALL_M / 2
        mixed[mixed] = neighbours < np.where(outer, 1, 2)
        self._drop("lines in openings that are not glass", mixed)

    @property
    def was_shut(self) -> Bools:
        """Which doorways had lines across them."""
        return self._with_doorways_cut()[1]

    def finish(self) -> tuple[Floats, Floats, Floats]:
        """Walls, obstacles and backdrop."""
        backdrop = self.lines.segments[~self.blocks & ~self.has_role("hidden")]
        blocking, is_wall = self._with_doorways_cut()[0], np.array([choice.role == "wall" for choice in self.choices])
        walls, obstacles = (self._cleaned(blocking.on(layers).segments) for layers in (is_wall, ~is_wall))
        is_stray = cleaning.strays(np.vstack([walls, obstacles]))
        walls, obstacles = walls[~is_stray[: len(walls)]], obstacles[~is_stray[len(walls) :]]
        self.dropped += Counter({"strays": int(is_stray.sum())})
        return walls, obstacles, cleaning.simplified(backdrop, 2 * _CURVE_TOLERANCE_M)

    def _with_doorways_cut(self) -> tuple[Lines, Bools]:
        if self._cut is None:
            blocking = self.lines.rows(self.blocks)
            parts, rows, was_shut = with_doorways_cut(blocking.segments, self.doorways_m, self._reaches_m)
            self._cut = blocking.cut_to(parts, rows), was_shut
        return self._cut

    def _cleaned(self, segments: Floats) -> Floats:
        simple = cleaning.simplified(segments, _CURVE_TOLERANCE_M)
        distinct = cleaning.without_duplicates(simple, _SAME_LINE_M)
        is_speck = cleaning.specks(distinct, _SPECK_M)
        self.dropped += Counter({"duplicates and overlaps": len(simple) - len(distinct), "specks": int(is_speck.sum())})
        return distinct[~is_speck]

    def _drop(self, name: str, unwanted: Bools) -> None:
        self.dropped += Counter({name: int((unwanted & self.blocks).sum())})
        self.dropped_as[unwanted & self.blocks] = len(self.drop_kinds)
        self.drop_kinds.append(name)
        self.blocks &= ~unwanted
        self._spaces = self._cut = None
