"""What every plan reader gives: lines on layers, in the file's own units, before any interpretation."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints, Picture
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.places import FloorInFile, LinkKind
from pdrstudio.floorplan.segments import Box, Point
from pdrstudio.floorplan.settings import Role

MOST_SEGMENTS = 5_000_000
FARTHEST_COORDINATE = 1e13

_LARGEST_SYMBOL_M = 4.0
"""A block as large as a room is not a symbol, whatever its name."""


class LineKind(IntEnum):
    """What the file or its own shape says about a line besides its layer."""

    PLAIN = 0
    DASHED = 1
    FILL_EDGE = 2
    DOOR_SYMBOL = 3
    FURNITURE_SYMBOL = 4
    IN_BLOCK = 5
    FLOOR_PATTERN = 6
    SHEET_FRAME = 7
    DOORWAY = 8


@dataclass(frozen=True, eq=False)
class Lines:
    """Segments in drawing order, so that the pieces of one curve follow each other.

    Attributes:
        layers: Each segment's index into the drawing's layers.
        sizes: For the edge of a fill, the fill's mean width; for a part of a block, the block's longer side.
    """

    segments: Floats
    layers: Ints
    kinds: Ints
    sizes: Floats

    @classmethod
    def plain(cls, segments_by_layer: list[Floats]) -> "Lines":
        layers = np.repeat(np.arange(len(segments_by_layer)), [len(segments) for segments in segments_by_layer])
        return cls(
            np.vstack([np.empty((0, 4)), *segments_by_layer]), layers, np.zeros_like(layers), np.zeros(len(layers))
        )

    def rows(self, chosen: Bools | Ints) -> "Lines":
        return Lines(self.segments[chosen], self.layers[chosen], self.kinds[chosen], self.sizes[chosen])

    def cut_to(self, parts: Floats, rows: Ints) -> "Lines":
        """Takes the result of a function in `clipping`."""
        return Lines(parts, self.layers[rows], self.kinds[rows], self.sizes[rows])

    def scaled(self, factor: float) -> "Lines":
        return Lines(self.segments * factor, self.layers, self.kinds, self.sizes * factor)

    def in_symbol(self, *kinds: LineKind) -> Bools:
        """For lines in metres."""
        return np.isin(self.kinds, kinds) & (self.sizes < _LARGEST_SYMBOL_M)

    def on(self, chosen_layers: Bools) -> "Lines":
        return self.rows(chosen_layers[self.layers])


class Text(NamedTuple):
    """One line of text. `xy` is its middle, `height` that of its capitals, and it turns anticlockwise."""

    words: str
    xy: Point
    height: float
    turn_rad: float = 0.0

    @staticmethod
    def width_of(words: str, height: float) -> float:
        """Roughly, with no font at hand. Chinese, Japanese and Korean letters are wider."""
        return height * (0.75 * len(words) + 0.6 * sum(letter >= "\u1100" for letter in words))

    def scaled(self, factor: float) -> "Text":
        return Text(self.words, (self.xy[0] * factor, self.xy[1] * factor), self.height * factor, self.turn_rad)


class Dimension(NamedTuple):
    """A distance on the drawing, and what is written beside it."""

    length: float
    words: str


@dataclass(frozen=True)
class LayerChoice:
    role: Role
    reason: str


NOT_SHOWN = LayerChoice("hidden", "the page does not show it")


@dataclass(frozen=True)
class Layer:
    """`known` is the role of a layer that needs no guess, such as one that is frozen."""

    name: str
    known: LayerChoice | None = None

    @property
    def is_hidden(self) -> bool:
        return self.known is not None and self.known.role == "hidden"


@dataclass(frozen=True)
class Scale:
    metres_per_unit: float
    reason: str
    sure: bool = True


@dataclass(frozen=True, eq=False)
class Drawing:
    """
    Attributes:
        empty_layers: Names that the file defines and draws no line on.
        header_metres_per_unit: What the file claims, which is often wrong.
        user_unit: How many points a PDF's unit is, which that claim allows for.
        known_scale: A scale that needs no guess.
        picture: RGB, which fills `picture_box`.
        skipped: How many of each kind of thing were not read.
        levels: The levels or pages of the file, if it has several. `level` is the one that was read.
        links: The stairs, lifts and escalators that the file's own tags name, with their boxes.
        is_printed: The unit is a length on paper or on a screen, so no standard unit is likely.
        points: Point entities, such as survey points.
    """

    lines: Lines
    layers: tuple[Layer, ...]
    files: tuple[Path, ...]
    empty_layers: tuple[str, ...] = ()
    header_metres_per_unit: float | None = None
    known_scale: Scale | None = None
    georeference: Georeference | None = None
    picture: Picture | None = None
    picture_box: Box = (0.0, 0.0, 0.0, 0.0)
    skipped: dict[str, int] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    texts: tuple[Text, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    levels: tuple[FloorInFile, ...] = ()
    level: str | None = None
    links: tuple[tuple[LinkKind, Box], ...] = ()
    is_printed: bool = False
    user_unit: float = 1.0
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))

    def texts_in(self, crop: Box | None) -> tuple[Text, ...]:
        if crop is None:
            return self.texts
        left, bottom, right, top = crop
        return tuple(text for text in self.texts if left <= text.xy[0] <= right and bottom <= text.xy[1] <= top)


class TooMuchDrawn(Exception):
    """Raised where the file's name is not known. `read_drawing` adds it."""


def check_segment_count(count: int) -> None:
    if count > MOST_SEGMENTS:
        raise TooMuchDrawn(f"its lines, curves and copies expand past the limit of {MOST_SEGMENTS:,} segments")
