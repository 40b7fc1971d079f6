"""What a drawing's dimensions say about its scale: the ratio of what is written to what is drawn."""

import re
from typing import NamedTuple

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import Dimension, Drawing
from pdrstudio.floorplan.geometry.measures import commonest
from pdrstudio.floorplan.geometry.search import near_pairs
from pdrstudio.floorplan.segments import OUTWARDS, cross, directions_of, dot, lengths_of, middles_of
from pdrstudio.floorplan.settings import METRES_PER_UNIT

_FEET_AND_INCHES = re.compile(
    r"""(?:(\d+)\s*['’′]\s*-?\s*)?(?:(\d+(?:\.\d+)?)(?:\s+(\d+)/([1-9]\d?))?\s*(?:"|''|”|″))?"""
)
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mm|cm|m)?")
_PRIOR_COST_OF_UNIT = {0.001: 0.0, 0.01: 0.0, 1.0: 0.0, 0.0254: 1.0, 0.3048: 1.5}
_AGREEMENT = 0.015


class StatedScales(NamedTuple):
    """The scales that the dimensions allow, each with its prior cost, and a typical one's drawn length."""

    scales: dict[float, float]
    typical_length: float


def stated_by(drawing: Drawing, segments: Floats) -> StatedScales | None:
    """From dimension entities, or else from numbers that stand at the middle of lines, as in an exploded drawing."""
    return _agreed(drawing.dimensions, 2, 0.5) or _agreed(_exploded_dimensions(drawing, segments), 5, 0.35)


def _agreed(dimensions: tuple[Dimension, ...], fewest: int, least_share: float) -> StatedScales | None:
    for with_unit in (True, False):
        read = [(length, _value_of(words)) for length, words in dimensions]
        lengths, values = np.reshape([(n, v[0]) for n, v in read if v and v[0] and v[1] == with_unit], (-1, 2)).T
        if len(lengths) < fewest:
            continue
        ratio, count = commonest(values / lengths, _AGREEMENT)
        agrees = np.abs(np.log(values / lengths / ratio)) < 2 * _AGREEMENT
        # One size many times over, such as a door's code, agrees with itself at any scale.
        if count >= max(fewest, least_share * len(lengths)) and len(set(values[agrees])) > 1:
            units = {1.0: 0.0} if with_unit else _PRIOR_COST_OF_UNIT
            scales = {_snapped(ratio * metres): prior_cost for metres, prior_cost in units.items()}
            return StatedScales(scales, float(np.median(lengths[agrees])))
    return None


def _value_of(words: str) -> tuple[float, bool] | None:
    """The value, and whether the text names its unit. If it does, the value is in metres."""
    if found := _NUMBER.fullmatch(words):
        return float(found[1].replace(",", ".")) * METRES_PER_UNIT.get(found[2], 1.0), bool(found[2])
    if words and (found := _FEET_AND_INCHES.fullmatch(words)):
        feet, inches, above, below = (float(part or 0) for part in found.groups())
        return (12 * feet + inches + above / (below or 1)) * METRES_PER_UNIT["in"], True
    return None


def _snapped(scale: float) -> float:
    standards = (*METRES_PER_UNIT.values(), 0.1)
    return next((unit for unit in standards if abs(scale / unit - 1) < _AGREEMENT), float(f"{scale:.4g}"))


def _exploded_dimensions(drawing: Drawing, segments: Floats) -> tuple[Dimension, ...]:
    texts = [text for text in drawing.texts if _value_of(text.words)]
    if len(texts) < 5:
        return ()
    places, heights = np.array([text.xy for text in texts]), np.array([text.height for text in texts])
    forwards = np.array([(np.cos(text.turn_rad), np.sin(text.turn_rad)) for text in texts])
    segments = segments[lengths_of(segments) > 3 * heights.min()]
    own, rows = near_pairs(np.tile(places, 2) + 1.5 * heights[:, None] * OUTWARDS, segments)
    offsets, lengths = middles_of(segments[rows]) - places[own], lengths_of(segments[rows])
    fits = np.abs(cross(directions_of(segments[rows]), forwards[own])) < 0.02
    fits &= (np.abs(dot(offsets, forwards[own])) < heights[own]) & (lengths > 3 * heights[own])
    own, first = np.unique(own[fits], return_index=True)
    return tuple(Dimension(length, texts[n].words) for n, length in zip(own, lengths[fits][first], strict=True))
