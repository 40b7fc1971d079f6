"""Registering one floor's walls to another's: cross-correlation for each likely rotation, refined by ICP."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.segments import lengths_of, main_box, points_along, size_of, vectors_of, within

LEAST_SHARED = 0.3

_PIXELS_ACROSS = 280
_WIDEST_OPENING_M = 3.0
_SAME_WALL_M = 0.3
_MOST_POINTS = 4000
_CLEARLY_BETTER = 1.08


@dataclass(frozen=True)
class Suggestion:
    """`is_sure` when much of the walls fit, and clearly better than in any other turn."""

    placement: Placement
    shared: float
    is_sure: bool


def suggest_placement(walls_m: Floats, over_m: Floats) -> Suggestion:
    """Puts `walls_m`, in their own frame, over `over_m`. Of turns that fit equally, the least is taken."""
    walls_m, over_m = (lines_m[within(lines_m, main_box(lines_m), 0.1)] for lines_m in (walls_m, over_m))
    pixel_m = max(*size_of(main_box(walls_m)), *size_of(main_box(over_m)), 1.0) / _PIXELS_ACROSS
    fixed, fixed_corner_m = _picture(over_m, pixel_m)
    fits = []
    for turn_deg in _likely_turns_deg(walls_m, over_m):
        moving, corner_m = _picture(Placement(turn_deg=turn_deg).to_building(walls_m), pixel_m)
        overlap = signal.fftconvolve(fixed, moving[::-1, ::-1])
        best = np.unravel_index(overlap.argmax(), overlap.shape)
        shift_m = fixed_corner_m - corner_m + (np.array(best) - moving.shape + 1) * pixel_m
        fits.append((overlap.max() / np.linalg.norm(moving), Placement(turn_deg=turn_deg, shift_m=tuple(shift_m))))
    good = [placement for score, placement in fits if score * _CLEARLY_BETTER >= max(score for score, _ in fits)]
    refined = [_refined(placement, walls_m, over_m, pixel_m) for placement in good]
    shares = np.array([shared_walls(placement.to_building(walls_m), over_m) for placement in refined])
    equal = np.flatnonzero(shares * _CLEARLY_BETTER >= shares.max())
    return Suggestion(refined[equal[0]], float(shares[equal[0]]), len(equal) == 1 and shares.max() >= LEAST_SHARED)


def shared_walls(first_m: Floats, second_m: Floats) -> float:
    """The share of one floor's walls that stand over the other's, for whichever floor has the greater."""
    return max(
        float(np.mean(_tree(second).query(_points(first), distance_upper_bound=_SAME_WALL_M)[0] < np.inf))
        for first, second in ((first_m, second_m), (second_m, first_m))
    )


def _likely_turns_deg(walls_m: Floats, over_m: Floats) -> list[float]:
    """Those that lay the main directions of the walls on each other, the least first."""

    def directions(lines_m: Floats) -> Floats:
        degrees = np.rint(np.degrees(np.arctan2(*vectors_of(lines_m).T))).astype(int) % 180
        return np.fft.rfft(ndimage.gaussian_filter1d(np.bincount(degrees, lengths_of(lines_m), 180), 1.0, mode="wrap"))

    agreement = np.fft.irfft(directions(over_m) * directions(walls_m).conj())
    is_peak = (agreement == ndimage.maximum_filter1d(agreement, 9, mode="wrap")) & (agreement > 0.5 * agreement.max())
    peaks = sorted(np.flatnonzero(is_peak), key=lambda degree: -agreement[degree])[:4]
    return sorted({float((peak + half + 180) % 360 - 180) for peak in peaks for half in (0, 180)}, key=abs)


def _picture(walls_m: Floats, pixel_m: float) -> tuple[Floats, Floats]:
    """Indexed by x, then y, with the place of its corner. The outline counts for more than the walls inside it."""
    points_m, reach = points_along(walls_m, pixel_m, 2 * _PIXELS_ACROSS), int(_WIDEST_OPENING_M / 2 / pixel_m) + 1
    corner_m = points_m.min(axis=0) - (reach + 3) * pixel_m
    cells = np.rint((points_m - corner_m) / pixel_m).astype(int)
    walls = np.zeros(cells.max(axis=0) + reach + 4, bool)
    walls[tuple(cells.T)] = True
    floor = ndimage.binary_fill_holes(ndimage.maximum_filter(walls, 2 * reach + 1))
    floor = ndimage.minimum_filter(floor, 2 * reach + 1)
    outline = floor & ~ndimage.minimum_filter(floor, 3)
    ink = ndimage.gaussian_filter(walls + 1.5 * outline, 1.0)
    # Without its local mean, a crowded part of one floor does not attract every part of the other.
    return ink - ndimage.gaussian_filter(ink, 4.0), corner_m


def _refined(placement: Placement, walls_m: Floats, over_m: Floats, pixel_m: float) -> Placement:
    """Iterative closest point, with a shrinking search radius."""
    own_m, tree = _points(walls_m), _tree(over_m)
    for reach_m in np.geomspace(max(3 * pixel_m, 0.5), 0.12, 20):
        distances_m, nearest = tree.query(placement.to_building(own_m), distance_upper_bound=reach_m)
        if (is_near := distances_m < np.inf).sum() > 10:
            placement = Placement.matching(own_m[is_near], tree.data[nearest[is_near]])
    # Plans are nearly always turned by right angles, if at all.
    square_deg = 90.0 * round(placement.turn_deg / 90)
    turn_deg = square_deg if abs(placement.turn_deg - square_deg) < 0.3 else round(placement.turn_deg, 4)
    middle_m = own_m.mean(axis=0)
    shift_m = placement.to_building(middle_m) - Placement(turn_deg=turn_deg).to_building(middle_m)
    return Placement(turn_deg=turn_deg + 0.0, shift_m=tuple(np.round(shift_m, 3) + 0.0))


def _points(walls_m: Floats) -> Floats:
    """Evenly along the walls, however finely those are cut up."""
    lengths_m = lengths_of(walls_m)
    ends_m = np.cumsum(lengths_m)
    along_m = (np.arange(_MOST_POINTS) + 0.5) / _MOST_POINTS * ends_m[-1]
    rows = np.searchsorted(ends_m, along_m)
    return walls_m[rows, 2:] - vectors_of(walls_m)[rows] * ((ends_m[rows] - along_m) / lengths_m[rows])[:, None]


def _tree(walls_m: Floats) -> KDTree:
    return KDTree(points_along(walls_m, max(0.05, lengths_of(walls_m).sum() / 60_000), 5000), balanced_tree=False)
