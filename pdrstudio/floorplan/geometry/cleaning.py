"""Removing what adds nothing to a set of walls: duplicates, needless joints, specks and strays."""

import numpy as np
import shapely

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.geometry.grouping import connected_groups
from pdrstudio.floorplan.segments import (
    cross,
    directions_of,
    dot,
    joined_to_next,
    lengths_of,
    main_box,
    vectors_of,
    within,
)

_STRAY_DISTANCE_M = 50.0


def simplified(segments: Floats, tolerance: float) -> Floats:
    """Curves with as few pieces as keep them within `tolerance`."""
    if not len(segments):
        return segments
    is_last = np.append(~joined_to_next(segments), True)
    chains = np.cumsum(is_last) - is_last
    wanted = np.column_stack([np.ones_like(is_last), is_last]).ravel()
    polylines = shapely.linestrings(segments.reshape(-1, 2)[wanted], indices=np.repeat(chains, 2)[wanted])
    simple = shapely.simplify(polylines, tolerance, preserve_topology=False)
    points, chains = shapely.get_coordinates(simple, return_index=True)
    return np.hstack([points[:-1], points[1:]])[chains[:-1] == chains[1:]]


def without_duplicates(segments: Floats, tolerance: float) -> Floats:
    """Segments that overlap or meet on one straight line become one. Every end is an end that was given."""
    segments = segments[lengths_of(segments) > 0]
    if len(segments) < 2:
        return segments
    # The reference direction is one that no drawing favours, so that rounding cannot split a line's pieces.
    backwards = dot(vectors_of(segments), np.array([0.8191, 0.5737])) < 0
    segments = np.where(backwards[:, None], segments[:, [2, 3, 0, 1]], segments)
    directions = directions_of(segments)
    starts = segments[:, :2] - np.median(segments[:, :2], axis=0)
    angles = np.round(np.arctan2(directions[:, 1], directions[:, 0]) / 1e-5)
    offsets = np.round(cross(directions, starts) / tolerance + 0.137)
    begins = dot(directions, starts)
    order = np.lexsort((begins, offsets, angles))
    segments, begins = segments[order], begins[order]
    new_line = np.append(True, (np.diff(angles[order]) != 0) | (np.diff(offsets[order]) != 0))

    # Ranks of the far ends rise from line to line, so one running maximum serves all lines.
    finishes = begins + lengths_of(segments)
    by_finish = np.lexsort((finishes, np.cumsum(new_line)))
    farthest = by_finish[np.maximum.accumulate(np.argsort(by_finish))]
    first = np.flatnonzero(new_line | np.append(True, begins[1:] > finishes[farthest[:-1]] + tolerance))
    last = np.append(first[1:], len(segments)) - 1
    return np.hstack([segments[first, :2], segments[farthest[last], 2:]])


def specks(segments: Floats, size: float) -> Bools:
    """Segments that, with all they are joined to, are shorter than `size`. A tiny piece of a wall is not one."""
    lengths = lengths_of(segments)
    if not (lengths < size).any():
        return np.zeros(len(segments), bool)
    places = np.round(segments.reshape(-1, 2) / (size / 10))
    corners, nodes = np.unique(places[:, 0] + 1j * places[:, 1], return_inverse=True)
    groups = connected_groups(len(corners), nodes[::2], nodes[1::2])[nodes[::2]]
    return np.bincount(groups, lengths)[groups] < size


def strays(segments_m: Floats) -> Bools:
    """The few lines that lie far from the building, or run off far from it."""
    far = ~within(segments_m, main_box(segments_m), _STRAY_DISTANCE_M)
    lengths_m = lengths_of(segments_m)
    few = far.sum() <= max(1, len(far) // 50) or lengths_m[far].sum() < 0.25 * lengths_m.sum()
    return far & few
