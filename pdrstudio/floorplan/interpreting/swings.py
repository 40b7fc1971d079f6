"""Recognising door swings by their shape alone, on any layer.

Every tolerance is a share of the swing's radius, because the swings are used to guess the drawing's unit.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.drawing import Lines
from pdrstudio.floorplan.geometry.arcs import Arc, find_arcs, in_curve_order
from pdrstudio.floorplan.geometry.search import near_pairs
from pdrstudio.floorplan.segments import (
    OUTWARDS,
    cross,
    directions_of,
    distances_to,
    dot,
    lengths_of,
    norm,
    unit,
)

_LEAF_WIDTHS_M = (0.3, 1.6)
_SWEEPS_RAD = np.radians([12, 185])
_FULL_SWEEPS_RAD = np.radians([70, 110])
_WALKED_WIDTHS_M = (0.55, 1.35)


class _Fit(NamedTuple):
    """How far from the hinge the nearest line, the leaf's inner end and the wall may be."""

    hinge_gap: float
    leaf_gap: float
    wall_gap: float


_PLAIN = _Fit(0.15, 0.16, 0.25)
_LOOSE = _Fit(0.3, 0.4, 0.3)


@dataclass(frozen=True, eq=False)
class Swing:
    """
    Attributes:
        rows: The segments of the arc and the leaf.
        doorway: Hinge and latch, when the door is drawn open and it is clear where it closes.
        side: +1 when the door swings to the left of `doorway`, -1 to the right.
    """

    hinge: Floats
    radius: float
    layer: int
    rows: Ints
    doorway: Floats | None
    side: float


class SwingFinder:
    """Finds the arcs among the given rows once, and classifies them as swings or not."""

    def __init__(self, all_lines: Lines, rows: Ints) -> None:
        segments, order = in_curve_order(all_lines.segments[rows])
        self._rows = rows[order]
        self._lines = all_lines.cut_to(segments, self._rows)
        self._arcs = find_arcs(segments, *_SWEEPS_RAD) if len(rows) else []
        self._meets_partner = _ends_at_partners(self._arcs) if self._arcs else []
        self._near, self._could_fit = _candidates(self._arcs, segments)
        self._plain = [self._swing(number, _PLAIN) for number in range(len(self._arcs))]

    @property
    def plain_swings(self) -> list[Swing]:
        """Those whose shape is unmistakable at any scale."""
        return [swing for swing in self._plain if swing]

    def doors(self, metres_per_unit: float) -> list[Swing]:
        """The swings of a door's size, including those that are drawn less exactly if a person fits through."""
        doors = []
        for number, (arc, swing) in enumerate(zip(self._arcs, self._plain, strict=True)):
            width_m = arc.radius * metres_per_unit
            has_doorway = swing is not None and swing.doorway is not None
            if not has_doorway and _WALKED_WIDTHS_M[0] <= width_m <= _WALKED_WIDTHS_M[1]:
                swing = self._swing(number, _LOOSE) or swing
            if swing and _LEAF_WIDTHS_M[0] <= width_m <= _LEAF_WIDTHS_M[1]:
                doors.append(swing)
        return doors

    def _swing(self, number: int, fit: _Fit) -> Swing | None:
        if not self._could_fit[fit][number]:
            return None
        swing = _swing_of(self._arcs[number], self._lines, self._near[number], self._meets_partner[number], fit)
        return swing and replace(swing, rows=self._rows[swing.rows])


def _candidates(arcs: list[Arc], segments: Floats) -> tuple[list[Ints], dict[_Fit, Bools]]:
    """The straight rows around each arc, and which arcs may be swings. Most are furniture, and are ruled out here."""
    if not arcs:
        return [], {}
    curved = np.zeros(len(segments), bool)
    for arc in arcs:
        curved[arc.rows] = True
    straight = np.flatnonzero(~curved)
    centres, radii = np.array([arc.centre for arc in arcs]), np.array([arc.radius for arc in arcs])
    boxes = np.array([arc.box for arc in arcs])
    boxes = np.hstack([np.minimum(boxes[:, :2], centres), np.maximum(boxes[:, 2:], centres)])
    owners, rows = near_pairs(boxes + 0.3 * radii[:, None] * OUTWARDS, segments[straight])
    others = (segments[straight[rows]] - np.tile(centres[owners], 2)) / radii[owners, None]
    tips = ((np.array([arc.ends for arc in arcs]) - centres[:, None]) / radii[:, None, None])[owners]

    def for_any_line(chosen: Bools) -> Bools:
        return np.bincount(owners, chosen, len(arcs)) > 0

    rounds_a_corner = for_any_line(_is_tangent(others, tips[:, 0])) & for_any_line(_is_tangent(others, tips[:, 1]))
    is_quarter, hinge_gaps = np.array([_is_quarter(arc) for arc in arcs]), distances_to(others, (0, 0))
    could_fit = {
        fit: ~rounds_a_corner
        & for_any_line(hinge_gaps <= fit.hinge_gap)
        & (is_quarter | for_any_line(_radial_lines(others, fit.leaf_gap)))
        for fit in (_PLAIN, _LOOSE)
    }
    return np.split(straight[rows], np.searchsorted(owners, np.arange(1, len(arcs)))), could_fit


def _is_quarter(arc: Arc) -> bool:
    return _FULL_SWEEPS_RAD[0] < arc.sweep_rad < _FULL_SWEEPS_RAD[1]


def _ends_at_partners(arcs: list[Arc]) -> list[list[bool]]:
    """For both ends of each arc, whether the other half of a double door closes against it."""
    ends = np.array([arc.ends for arc in arcs]).reshape(-1, 2)
    radii = np.repeat([arc.radius for arc in arcs], 2)
    outward = unit(ends - np.repeat([arc.centre for arc in arcs], 2, axis=0))
    distances, others = KDTree(ends).query(ends, k=min(4, len(ends)))
    alike = np.abs(np.log(radii[others] / radii[:, None])) < np.log(4)
    opposed = dot(outward[others], outward[:, None]) < -0.9
    return (alike & opposed & (distances < 0.15 * radii[:, None])).any(axis=1).reshape(-1, 2).tolist()


def _swing_of(arc: Arc, lines: Lines, near: Ints, meets_partner: list[bool], fit: _Fit) -> Swing | None:
    """Works with the hinge at the origin and a radius of 1."""
    others = (lines.segments[near] - np.tile(arc.centre, 2)) / arc.radius
    tips = (arc.ends - arc.centre) / arc.radius
    layer = int(lines.layers[arc.rows.start])
    radial = _radial_lines(others, fit.leaf_gap)
    directions = unit(np.where((norm(others[:, :2]) > norm(others[:, 2:]))[:, None], others[:, :2], others[:, 2:]))
    to_tips = norm(directions[:, None] - tips)
    at_tip = [radial & (to_tips[:, end] < 0.2) & (to_tips[:, end] <= to_tips[:, 1 - end]) for end in (0, 1)]
    leaf_ends = [end for end in (0, 1) if at_tip[end].any()]
    if not (leaf_ends or _is_quarter(arc)):
        return None

    leaf_parts = np.zeros(len(near), bool)
    for end in leaf_ends:
        leaf_parts |= _lies_on_leaf(others, directions[at_tip[end]][to_tips[at_tip[end], end].argmin()])
    walls = others[~leaf_parts]
    if not len(walls) or distances_to(walls, (0, 0)).min() > fit.wall_gap:
        return None
    at_jamb = [
        distances_to(walls, tip).min() < 0.2 or has_partner
        for tip, has_partner in zip(tips, meets_partner, strict=True)
    ]
    closed_ends = [end for end in (0, 1) if at_jamb[end]]
    is_shut = False
    if len(leaf_ends) == 1:
        # A leaf is usually drawn open. One that bridges a gap between two walls is drawn shut.
        (leaf,) = leaf_ends
        is_shut = bool(at_jamb[leaf] and distances_to(walls, tips[leaf] / 2).min() > 0.3)
        closed_ends = [leaf if is_shut else 1 - leaf]
    elif len(closed_ends) == 2 and fit is _LOOSE:
        # With a threshold both ends look alike. In a corner, the leaf is the one that lies along a wall.
        closed_ends = [end for end in (0, 1) if meets_partner[end]] or [
            end for end in (0, 1) if not _runs_past(walls, tips[end])
        ]
    if not any(at_jamb[end] for end in closed_ends) or (not leaf_ends and all(at_jamb)):
        return None

    doorway, side = None, 0.0
    if len(closed_ends) == 1 and not is_shut:
        closed = closed_ends[0]
        doorway = np.concatenate([arc.centre, arc.ends[closed]])
        side = float(np.sign(cross(tips[closed], lines.segments[arc.rows][:, 2:].mean(axis=0) - arc.centre)))
    own_leaf = leaf_parts & (lines.layers[near] == layer)
    rows = np.concatenate([np.arange(arc.rows.start, arc.rows.stop), near[own_leaf]])
    return Swing(arc.centre, arc.radius, layer, rows, doorway, side)


def _radial_lines(others: Floats, leaf_gap: float) -> Bools:
    """Lines that run from the hinge to the arc and no farther."""
    from_hinge = np.sort(norm(others.reshape(-1, 2, 2)), axis=1)
    return (from_hinge[:, 0] < leaf_gap) & (np.abs(from_hinge[:, 1] - 1) < 0.13)


def _lies_on_leaf(others: Floats, direction: Floats) -> Bools:
    """A leaf may be drawn as a thin box, with a handle."""
    ends = others.reshape(-1, 2, 2)
    along, across = dot(ends, direction), cross(direction, ends)
    on_leaf = ((along > -0.13) & (along < 1.13) & (np.abs(across) < 0.085)).all(axis=1)
    return on_leaf & (along.max(axis=1) > 0.15)


def _runs_past(walls: Floats, direction: Floats) -> bool:
    """Whether a wall runs beside the radius, and on beyond its end."""
    ends = walls.reshape(-1, 2, 2)
    along, across = dot(ends, direction), cross(direction, ends)
    return bool(((np.abs(across) < 0.3).all(axis=1) & (along.min(axis=1) < 0.4) & (along.max(axis=1) > 1.2)).any())


def _is_tangent(others: Floats, tips: Floats) -> Bools:
    """Whether each straight line leaves an end of its arc in the arc's own direction."""
    starts_there = np.minimum(norm(others[:, :2] - tips), norm(others[:, 2:] - tips)) < 0.01
    return starts_there & (lengths_of(others) > 0.15) & (np.abs(dot(directions_of(others), tips)) < 0.1)
