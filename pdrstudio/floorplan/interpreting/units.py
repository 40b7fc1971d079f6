"""Guessing how many metres a drawing unit is.

Each clue is a length in the drawing that has a usual size in real buildings. The cost of a candidate unit is the
negative log-likelihood of the clues plus a prior cost for a rare unit. The lowest cost wins, and is sure if it leads
clearly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import Drawing, Scale
from pdrstudio.floorplan.geometry.measures import commonest, longest, typical_length, wall_gaps
from pdrstudio.floorplan.interpreting.swings import Swing
from pdrstudio.floorplan.segments import lengths_of, main_box, size_of

_NAMES = {
    0.001: "millimetres",
    0.01: "centimetres",
    0.1: "decimetres",
    1.0: "metres",
    0.0254: "inches",
    0.3048: "feet",
    0.9144: "yards",
    1200 / 3937: "survey feet",
}
_PRIOR_COST = {0.001: 0.0, 1.0: 0.0, 0.01: 0.3, 0.0254: 0.5, 0.3048: 1.5, 0.1: 2.5}
_PRIOR_COST_OF_NO_UNIT = 4.0
_COMMON_UNITS = (0.001, 0.01, 0.0254, 1.0)
_ALL_USUAL = 0.3
# CAD programs write millimetres or inches by default, so those headers say less.
_HEADER_TRUST = {0.001: 2.0, 0.0254: 2.0}
_CHOSEN_HEADER_TRUST = 4.0
_PRINTED_SCALE_TRUST = 2.0
_DIMENSIONS_TRUST = 6.0
CLEAR_LEAD = 2.0
_DOOR_M = 0.9
_USUAL_DOOR_M = (0.7, 1.05)


@dataclass(frozen=True)
class Clue:
    """
    Attributes:
        usual_m: Sizes in this range cost nothing.
        spread: The standard deviation of the logarithm beyond that range.
        most_cost: However odd the size, because the clue may have been misread.
        implied_scale: The scale that this clue gives alone, if it is firm enough to go by.
    """

    wording: str
    length: float
    usual_m: tuple[float, float]
    spread: float
    most_cost: float
    implied_scale: float | None = None

    def cost(self, metres_per_unit: float) -> float:
        size_m = self.length * metres_per_unit
        beyond = max(log(self.usual_m[0] / size_m), log(size_m / self.usual_m[1]), 0.0)
        # The small linear part still ranks candidates that are all far off.
        return min(0.5 * (beyond / self.spread) ** 2, self.most_cost) + 0.1 * beyond

    def described(self, metres_per_unit: float) -> str:
        size_m = self.length * metres_per_unit
        return self.wording.format(f"{size_m:.2f} m" if size_m < 10 else f"{size_m:.0f} m")


def unit_name(metres_per_unit: float) -> str:
    return _NAMES.get(metres_per_unit, f"{metres_per_unit:.4g} m per unit")


def door_clue(radius: float, count: int) -> Clue:
    wording = f"{count} door swings are {{}} wide" if count > 1 else "one door swing is {} wide"
    return Clue(wording, radius, _USUAL_DOOR_M, 0.15, min(2.4 * count, 12), _DOOR_M / radius if count >= 3 else None)


def gap_clue(widths: Floats) -> Clue:
    width, count = commonest(widths)
    trust = min(0.4 * count, 5) * min(1.0, 3 * count / len(widths))
    return Clue("gaps in walls are {} wide", width, (0.7, 1.4), 0.35, trust, _DOOR_M / width if count >= 5 else None)


class Sizes:
    """The clues in the lines most likely to be walls, which are given without duplicates, in drawing units."""

    def __init__(self, walls: Floats) -> None:
        self.across, self.wall_length = max(size_of(main_box(walls))), typical_length(walls)
        gaps, thicknesses = wall_gaps(longest(walls))
        # Kiosks, desks and tiles face each other too, but they are thick.
        slender = (thicknesses < self.wall_length / 6) & (lengths_of(gaps) < self.wall_length * 0.6)
        self.gap_clues = []
        if slender.sum() >= 3:
            widths = gap_clue(lengths_of(gaps[slender]))
            thickness = float(np.median(thicknesses[slender]))
            self.gap_clues = [widths, Clue("walls are {} thick", thickness, (0.08, 0.45), 0.4, widths.most_cost / 2)]
        self.clues = [
            Clue("a typical wall is {} long", self.wall_length, (1.5, 12.0), 0.6, 6.0),
            Clue("the plan is {} across", self.across, (9.0, 150.0), 0.7, 9.0),
        ]

    def door_sizes(self, swings: list[Swing]) -> Iterator[tuple[float, int]]:
        """Each radius that may be the doors', with its count, the commonest first."""
        # A door is neither a good part of the building nor a speck beside its walls.
        radii = np.array([swing.radius for swing in swings if self.wall_length / 60 < swing.radius < self.across / 3])
        while len(radii):
            radius, count = commonest(radii)
            # One or two arcs as long as a wall are more likely the shape of a room.
            if count < 3 and radius >= self.wall_length / 2:
                return
            yield radius, count
            radii = radii[np.abs(np.log(radii / radius)) > 0.2]


def most_likely_scale(
    drawing: Drawing, clues: list[Clue], sizes: Sizes, stated: dict[float, float]
) -> tuple[Scale, float]:
    """The scale, and its cost. `stated` are the scales that the drawing's dimensions allow, with their prior costs."""
    header = drawing.header_metres_per_unit
    implied_scale = next((clue.implied_scale for clue in clues if clue.implied_scale), None)
    has_no_unit = drawing.picture is not None or drawing.is_printed
    costs = {} if has_no_unit else dict(_PRIOR_COST)
    if header is not None:
        costs[header] = -_HEADER_TRUST.get(header, _PRINTED_SCALE_TRUST if has_no_unit else _CHOSEN_HEADER_TRUST)
    if implied_scale is None and not costs:
        implied_scale = 4.0 / sizes.wall_length
    if implied_scale is not None and all(abs(log(implied_scale / standard)) > 0.2 for standard in (*costs, *stated)):
        costs[float(f"{implied_scale:.3g}")] = _PRIOR_COST_OF_NO_UNIT
    if stated:
        agreeing = {scale: min(prior, costs.get(scale, prior)) for scale, prior in stated.items()}
        costs = {scale: cost + _DIMENSIONS_TRUST for scale, cost in costs.items()} | agreeing
    misfits = {scale: sum(clue.cost(scale) for clue in clues) for scale in costs}
    totals = {scale: cost + misfits[scale] for scale, cost in costs.items()}
    best, *others = sorted(totals, key=totals.__getitem__)
    rivals = [scale for scale in others if totals[scale] - totals[best] < CLEAR_LEAD]
    # Sizes alone are never sure. A program's default header is, if it alone makes every size a usual one.
    chosen = best in stated or (best == header and header not in _HEADER_TRUST and not has_no_unit)
    backed = implied_scale is not None or chosen
    if not backed:
        rivals += [scale for scale in others if scale in _COMMON_UNITS and misfits[scale] < _ALL_USUAL]
    sure = (best in _NAMES or best in stated) and not rivals and misfits[best] < (2.5 if backed else _ALL_USUAL)
    sure &= backed or best == header
    # Doors of an odd width hint at a drawing that was stretched.
    sure &= implied_scale is None or chosen or _USUAL_DOOR_M[0] <= _DOOR_M * best / implied_scale <= _USUAL_DOOR_M[1]
    scale = Scale(best, _reason(drawing, clues, best, best in stated))
    return scale if sure else unsure(scale, rivals), totals[best]


def unsure(scale: Scale, rivals: list[float]) -> Scale:
    rival = f" ({unit_name(rivals[0])} would fit too)" if rivals else ""
    return Scale(scale.metres_per_unit, f"Unsure{rival}. {scale.reason}", sure=False)


def _reason(drawing: Drawing, clues: list[Clue], best: float, is_stated: bool) -> str:
    header, sizes = drawing.header_metres_per_unit, "; ".join(clue.described(best) for clue in clues)
    if is_stated and best != header:
        return f"The dimensions give {unit_name(best)}, and then {sizes}."
    if drawing.picture is not None or drawing.is_printed:
        source = "The page states its scale" if best == header else "A picture or a print has no scale"
        return f"{source}. At {unit_name(best)} {sizes}."
    if best == header:
        return f"The header says {unit_name(best)}, and then {sizes}."
    claim = "The header gives no unit."
    if header is not None:
        objection = max(clues, key=lambda clue: clue.cost(header) - clue.cost(best))
        claim = f"The header says {unit_name(header)}, but then {_described_exactly(objection, header)}."
    return f"{claim} {'In' if best in _NAMES else 'No standard unit fits. At'} {unit_name(best)} {sizes}."


def _described_exactly(clue: Clue, metres_per_unit: float) -> str:
    size_m = np.format_float_positional(clue.length * metres_per_unit, 2, fractional=False, trim="-")
    return clue.wording.format(f"{size_m} m")
