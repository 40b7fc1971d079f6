"""Finding circular arcs among flattened lines, whether they were arcs, bulges, ellipses, splines or short lines."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups
from pdrstudio.floorplan.segments import (
    cross,
    directions_of,
    dot,
    joined_to_next,
    left_of,
    lengths_of,
    norm,
    unit,
    vectors_of,
)

_SHARPEST_TURN_RAD = np.radians(32)
_GENTLEST_TURN_RAD = np.radians(0.05)
_MOST_UNEVEN_PIECES = 3.0
_WORST_FIT_SHARE_OF_RADIUS = 0.04
_MOST_LOOSE_PIECES = 3
_FEWEST_ROUNDED_PIECES = 10


@dataclass(frozen=True, eq=False)
class Arc:
    """`rows` are its segments; `ends` is its first and last point."""

    rows: slice
    centre: Floats
    radius: float
    ends: Floats
    sweep_rad: float
    box: Floats


def in_curve_order(segments: Floats) -> tuple[Floats, Ints]:
    """Lines up the loose chords of each curve, which a file may hold in any order and direction. Also gives rows."""
    rows = np.arange(len(segments))
    if not len(segments):
        return segments, rows
    chains = np.cumsum(np.append(True, ~joined_to_next(segments)))
    loose = rows[np.bincount(chains)[chains] <= _MOST_LOOSE_PIECES]
    partners = _smooth_partners(segments[loose]).tolist() if len(loose) > 2 else []
    # End 2n is the start of loose line n, and 2n + 1 its finish.
    entries: list[int] = []
    seen: set[int] = set()
    for end in [end for end, partner in enumerate(partners) if partner < 0 and partners[end ^ 1] >= 0]:
        while end >= 0 and end // 2 not in seen:
            seen.add(end // 2)
            entries.append(end)
            end = partners[end ^ 1]
    ends, starts = segments[loose].reshape(-1, 2), np.array(entries, np.int64)
    others = np.delete(rows, loose[starts // 2])
    chords = np.hstack([ends[starts], ends[starts ^ 1]])
    return np.vstack([segments[others], chords]), np.concatenate([others, loose[starts // 2]])


def _smooth_partners(segments: Floats) -> Ints:
    """For each end, the end of a line of the same length that continues it with a slight turn, or -1."""
    ends, lengths = segments.reshape(-1, 2), np.repeat(lengths_of(segments), 2)[:, None]
    leaving = unit(np.stack([vectors_of(segments), -vectors_of(segments)], axis=1).reshape(-1, 2))
    distances, others = KDTree(ends).query(ends, k=4)
    straightness = -dot(leaving[others], leaving[:, None])
    fits = (straightness > np.cos(_SHARPEST_TURN_RAD)) & (straightness < np.cos(_GENTLEST_TURN_RAD))
    fits &= (distances < 1e-4 * lengths) & (np.abs(lengths[others, 0] - lengths) < 0.1 * lengths)
    own = np.arange(len(ends))
    partners = np.where(fits.any(axis=1), others[own, fits.argmax(axis=1)], -1)
    return np.where(partners[partners] == own, partners, -1)


def with_rounding_undone(segments: Floats) -> Floats:
    """Printers round coordinates, which makes an arc of many tiny pieces zigzag. Those are put back on their circle."""
    vectors, lengths = vectors_of(segments), lengths_of(segments)
    turns = np.sign(cross(vectors[:-1], vectors[1:]))
    is_even = np.maximum(lengths[1:], lengths[:-1]) < 5 * np.minimum(lengths[1:], lengths[:-1])
    runs = runs_of(joined_to_next(segments) & is_even & (dot(vectors[:-1], vectors[1:]) >= 0))
    runs, turned = runs[runs[:, 1] - runs[:, 0] >= _FEWEST_ROUNDED_PIECES], np.append(0, np.cumsum(turns))
    smoothed = segments.copy()
    for first, last in runs[np.abs(turned[runs[:, 1]] - turned[runs[:, 0]]) < 0.8 * np.diff(runs)[:, 0]].tolist():
        points = np.append(segments[first : last + 1, :2], segments[[last], 2:], axis=0) @ (1, 1j)
        local = points - points[0]
        design = np.column_stack([local.real, local.imag, np.full(len(local), 0.5)])  # Kåsa's circle fit
        x, y, _ = np.linalg.lstsq(design, abs(local) ** 2 / 2)[0]
        spokes = local - complex(x, y)
        radius, angles = abs(spokes).mean(), np.unwrap(np.angle(spokes))
        if np.ptp(abs(spokes)) < _WORST_FIT_SHARE_OF_RADIUS * radius and abs(angles[-1] - angles[0]) > 1:
            even = points[0] + complex(x, y) + radius * np.exp(1j * np.linspace(angles[0], angles[-1], len(points)))
            ends = np.column_stack([even.real, even.imag])
            smoothed[first : last + 1] = np.hstack([ends[:-1], ends[1:]])
    return smoothed


def find_arcs(segments: Floats, least_sweep_rad: float, most_sweep_rad: float) -> list[Arc]:
    vectors, lengths = vectors_of(segments), lengths_of(segments)
    turns = np.arctan2(cross(vectors[:-1], vectors[1:]), dot(vectors[:-1], vectors[1:]))
    even = np.maximum(lengths[1:], lengths[:-1]) < _MOST_UNEVEN_PIECES * np.minimum(lengths[1:], lengths[:-1])
    joined = joined_to_next(segments)
    smooth = joined & even & (np.abs(turns) < _SHARPEST_TURN_RAD)
    runs = np.vstack([runs_of(smooth & (side * turns > _GENTLEST_TURN_RAD)) for side in (1, -1)])
    turned = np.concatenate([[0.0], np.cumsum(turns)])
    joints = runs[:, 1] - runs[:, 0]
    sweeps = np.abs(turned[runs[:, 1]] - turned[runs[:, 0]]) * (joints + 1) / joints
    wanted = (joints >= 2) & (sweeps >= least_sweep_rad) & (sweeps <= most_sweep_rad)
    first, last = runs[wanted][np.lexsort(runs[wanted].T[::-1])].T
    centres, radii = _circles(segments, first, last)
    fits = np.isfinite(radii)
    first, last, centres, radii = first[fits], last[fits], centres[fits], radii[fits]
    starts = _extended(segments, np.append(False, joined), first, -1, centres, radii)
    stops = _extended(segments, np.append(joined, False), last, 1, centres, radii) + 1
    drawn_length = np.append(0.0, np.cumsum(lengths))
    ends = np.stack([segments[starts, :2], segments[stops - 1, 2:]], axis=1)
    rows, owners = _rows_between(starts, stops)
    boxes, sweeps_rad = boxes_of_groups(segments[rows], owners), (drawn_length[stops] - drawn_length[starts]) / radii
    arcs: list[Arc] = []
    for n, (begins, start, stop) in enumerate(zip(first.tolist(), starts.tolist(), stops.tolist(), strict=True)):
        if not (arcs and begins < arcs[-1].rows.stop):
            arcs.append(Arc(slice(start, stop), centres[n], float(radii[n]), ends[n], float(sweeps_rad[n]), boxes[n]))
    return arcs


def _rows_between(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """The rows of all the ranges, and the range that each is in."""
    counts = stops - starts
    owners = np.repeat(np.arange(len(starts)), counts)
    return np.arange(len(owners)) + (stops - np.cumsum(counts))[owners], owners


def _circles(segments: Floats, first: Ints, last: Ints) -> tuple[Floats, Floats]:
    """The circle through each run's first, middle and last point. Its radius is NaN unless the others lie on it too."""
    origins = segments[first, :2]
    a, b = segments[first + (last - first + 2) // 2, :2] - origins, segments[last, 2:] - origins
    twice_areas = np.where(cross(a, b) == 0, np.nan, cross(a, b))
    offsets = left_of(a * dot(b, b)[:, None] - b * dot(a, a)[:, None]) / (2 * twice_areas[:, None])
    centres, radii = origins + offsets, norm(offsets)
    rows, owners = _rows_between(first, last + 1)
    is_off = np.abs(norm(segments[rows, :2] - centres[owners]) / radii[owners] - 1) > _WORST_FIT_SHARE_OF_RADIUS
    return centres, np.where(np.bincount(owners, is_off, len(first)) > 0, np.nan, radii)


def _extended(segments: Floats, joined: Bools, rows: Ints, step: int, centres: Floats, radii: Floats) -> Ints:
    """A spline's pieces may change their length abruptly, which ends a run before the curve ends."""
    rows, going = rows.copy(), np.flatnonzero(joined[rows])
    while len(going):
        pieces, radius = segments[rows[going] + step], radii[going]
        off = np.abs(norm(pieces.reshape(-1, 2, 2) - centres[going, None]) / radius[:, None] - 1).max(axis=1)
        is_smooth = dot(directions_of(pieces), directions_of(segments[rows[going]])) > 0.98
        going = going[(off < _WORST_FIT_SHARE_OF_RADIUS / 2) & is_smooth & (lengths_of(pieces) < 0.2 * radius)]
        rows[going] += step
        going = going[joined[rows[going]]]
    return rows
