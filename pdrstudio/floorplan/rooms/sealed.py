"""The rooms that cannot be reached and the corridors that are cut, each with the likeliest place for its door."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.common.findings import Severity
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.geometry.measures import SINGLE_LINE_SHARE, double_share
from pdrstudio.floorplan.remedies import Fault, cutting_doorway
from pdrstudio.floorplan.rooms.analysis import RoomAnalysis
from pdrstudio.floorplan.rooms.raster import connected_components_of
from pdrstudio.floorplan.segments import (
    left_of,
    lengths_of,
    middles_of,
    normals_of,
    pieces_of,
    within,
)

_SMALLEST_ROOM_M2 = 2.5
_THICKEST_WALL_M = 0.85
_CORRIDOR_WIDTHS_M = (0.9, 4.2)
_DOORWAY_M = 1.0


@dataclass(frozen=True, eq=False)
class _WallSamples:
    """Points on walls that separate two spaces. Each appears twice, once as seen from either side.

    Attributes:
        points_m: In the middle of the wall's thickness.
        inwards: Towards `own`, the space that it is seen from.
        depths_m: From the floor on one side to the floor on the other.
    """

    points_m: Floats
    inwards: Floats
    depths_m: Floats
    own: Ints
    other: Ints

    def rows(self, chosen: Bools | Ints) -> "_WallSamples":
        return _WallSamples(*(values[chosen] for values in vars(self).values()))

    def step_in(self, by_m: float) -> Floats:
        """Onto the floor of `own`, or of `other` if negative."""
        return self.points_m + self.inwards * (np.sign(by_m) * self.depths_m / 2 + by_m)[:, None]


def sealed_faults(analysis: RoomAnalysis) -> tuple[Bools, dict[int, Fault]]:
    """Which spaces are reached, and the fault of each room that is not. A map of closed outlines has none."""
    spaces = analysis.spaces
    is_room = spaces.areas_m2 > _SMALLEST_ROOM_M2
    is_room[0] = False
    is_reached = _reached(analysis)
    if is_room.sum() < 2:
        return is_reached, {}
    samples = _wall_samples(analysis)
    samples = samples.rows(is_room[samples.own])
    sealed = [space for space in np.unique(samples.own) if not is_reached[space]]
    if _are_closed_outlines(analysis, len(sealed)):
        return is_reached, {}
    samples = samples.rows(~is_reached[samples.own])
    corridor_m = _corridor_widths_m(analysis, samples) if sealed else np.empty(0)
    at_door = KDTree(_shut_doors_m(analysis)).query(samples.points_m, distance_upper_bound=0.45)[0] < np.inf
    rows_of = {int(space): samples.own == space for space in sorted(sealed, key=lambda space: -spaces.areas_m2[space])}
    faults = {
        space: _fault_of(analysis, samples.rows(rows), at_door[rows], corridor_m[rows], is_reached)
        for space, rows in rows_of.items()
    }
    return is_reached, faults


def _wall_samples(analysis: RoomAnalysis) -> _WallSamples:
    pieces_m = pieces_of(analysis.blocking_m, 0.6)[0]
    points_m, leftwards = middles_of(pieces_m), normals_of(pieces_m)
    rows = np.unique(np.round(points_m / 0.3) @ (1, 1j), return_index=True)[1]
    sides = analysis.spaces.beside_points(points_m[rows], leftwards[rows], _THICKEST_WALL_M)
    separates = sides.are_separated
    rows, (left_m, right_m), (left, right) = rows[separates], sides.distances_m[separates].T, sides.spaces[separates].T
    centres_m = points_m[rows] + leftwards[rows] * (left_m - right_m)[:, None] / 2
    return _WallSamples(
        np.tile(centres_m, (2, 1)),
        np.vstack([leftwards[rows], -leftwards[rows]]),
        np.tile(left_m + right_m, 2),
        np.concatenate([left, right]),
        np.concatenate([right, left]),
    )


def _reached(analysis: RoomAnalysis) -> Bools:
    """The outside, and in each building the space that runs along the most wall: its corridors and their rooms."""
    exterior, count = analysis.exterior, len(analysis.spaces.areas_m2)
    buildings = connected_components_of(exterior.indoors)[1]
    is_reached = np.zeros(count, bool)
    is_reached[analysis.spaces.outside] = True
    rows, columns = np.nonzero(exterior.indoors[::3, ::3])
    places_m = exterior.raster.points_of(3 * rows, 3 * columns)
    weights = 1 / (0.5 + analysis.spaces.clearance_at(places_m))
    keys, spaces = buildings[3 * rows, 3 * columns], analysis.spaces.at(places_m)
    for building in np.unique(keys):
        is_reached[np.bincount(spaces[keys == building], (weights * (spaces > 0))[keys == building]).argmax()] = True
    return is_reached


def _are_closed_outlines(analysis: RoomAnalysis, sealed_count: int) -> bool:
    """A visitor's map draws each shop as one closed line. An architect's walls have a thickness, and doors."""
    door_count = max(len(analysis.reading.doorways_m), np.count_nonzero(lengths_of(analysis.gaps_m) < 1.3) / 2)
    return sealed_count >= 3 and door_count < sealed_count / 2 and double_share(analysis.blocking_m) < SINGLE_LINE_SHARE


def _shut_doors_m(analysis: RoomAnalysis) -> Floats:
    """Points on what the drawing shows of doors, without the leaves and swings of those that can be passed."""
    doorways_m = analysis.doorways_m
    across_m = normals_of(doorways_m) * 0.6
    ahead, behind = (analysis.spaces.at(middles_of(doorways_m) + side * across_m) for side in (1, -1))
    open_m = doorways_m[(ahead == behind) & (ahead > 0)]
    points_m = middles_of(analysis.doors_m)
    return points_m[KDTree(middles_of(open_m)).query(points_m, distance_upper_bound=1.3)[0] == np.inf]


def _corridor_widths_m(analysis: RoomAnalysis, samples: _WallSamples) -> Floats:
    """Where a passage of one width runs on for some way on both sides of a sample, that width. Elsewhere 0."""
    spaces, along = analysis.spaces, left_of(samples.inwards)
    widths_m, rows = np.zeros(len(along)), np.arange(len(along))
    spans_m: list[Floats] = []
    for sign in (1, -1):
        starts_m = samples.step_in(sign * 1.2)[rows]
        left_m, right_m = (spaces.ray_length_m(starts_m, side * along[rows], _CORRIDOR_WIDTHS_M[1]) for side in (1, -1))
        ahead_m = spaces.ray_length_m(samples.step_in(sign * 0.1)[rows], sign * samples.inwards[rows], 9.0)
        fits = (left_m + right_m > _CORRIDOR_WIDTHS_M[0]) & (left_m + right_m < _CORRIDOR_WIDTHS_M[1])
        fits &= (ahead_m > np.maximum(5.0, 2.1 * (left_m + right_m))) & (
            np.minimum(left_m, right_m) > 0.25 * (left_m + right_m)
        )
        rows, spans_m = rows[fits], [*(span[fits] for span in spans_m), (left_m + right_m)[fits]]
    widths_m[rows] = np.where(np.abs(spans_m[0] - spans_m[1]) < 0.5, spans_m[0], 0)
    return widths_m


def _fault_of(
    analysis: RoomAnalysis, samples: _WallSamples, at_door: Bools, corridor_m: Floats, is_reached: Bools
) -> Fault:
    spaces, area_m2 = analysis.spaces, float(analysis.spaces.areas_m2[samples.own[0]])
    leads_in = analysis.exterior.depth_at(samples.step_in(-0.5)) > 0.25
    room_m = np.minimum(*(spaces.clearance_at(samples.step_in(by_m)) for by_m in (0.6, -0.6))).clip(max=0.7)
    score = (
        4 * (corridor_m > 0)
        + 3 * at_door
        + 2.5 * leads_in
        + 2 * is_reached[samples.other]
        + 3 * room_m
        - samples.depths_m
    )
    best = int(score.argmax())
    half_m = left_of(samples.inwards[best]) * max(_DOORWAY_M, corridor_m[best] - 0.6) / 2
    doorway = np.array([samples.points_m[best] - half_m, samples.points_m[best] + half_m]) / analysis.metres_per_unit
    remedy = cutting_doorway(doorway, is_drawn=bool(at_door[best] or corridor_m[best]))
    if corridor_m[best]:
        message = f"A line across a corridor {corridor_m[best]:.1f} m wide cuts off {area_m2:.0f} m² of floor."
        return Fault(checks.CUT_CORRIDOR.found(message, xy_m=samples.points_m[best]), remedy)
    inside_m = samples.step_in(0.3)[best]
    is_link = any(within(np.tile(inside_m, (1, 2)), link.box_m, 1.0)[0] for link in analysis.reading.links)
    message = f"A room of {area_m2:.0f} m² cannot be reached{', though it has a door' if at_door[best] else ''}."
    # A walk passes many rooms without entering them. Only a door that is drawn, and shut, can be in its way.
    severity: Severity = "doubt" if at_door[best] and leads_in[best] and not is_link else "note"
    return Fault(checks.SEALED_ROOM.found(message, severity=severity, xy_m=inside_m), remedy)
