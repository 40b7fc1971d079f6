"""Measurements that distinguish walls from other lines, and indicate the unit."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.segments import (
    cross,
    directions_of,
    dot,
    left_of,
    lengths_of,
    middles_of,
    norm,
    shapes_of,
    unit,
    vectors_of,
)

SINGLE_LINE_SHARE = 0.25
"""With a lower `double_share`, a plan draws each wall as one line."""

_MOST_MEASURED = 20_000


def longest(segments: Floats) -> Floats:
    """As many of the longest segments as can be measured quickly."""
    return segments[longest_rows(segments)]


def longest_rows(segments: Floats) -> Ints:
    return np.argsort(-lengths_of(segments), kind="stable")[:_MOST_MEASURED]


def typical_length(segments: Floats) -> float:
    """Half of the total length is in shorter segments than this. It is robust to a few very long lines."""
    lengths = np.sort(lengths_of(segments))
    drawn_length = np.cumsum(np.minimum(lengths, lengths[int(0.95 * (len(lengths) - 1))]))
    return float(lengths[np.searchsorted(drawn_length, drawn_length[-1] / 2)])


def parallel_neighbours(segments: Floats, nearest: float, farthest: float) -> Ints:
    """How many distinct parallel lines pass the middle of each segment, between the two distances from it."""
    own, _, offsets = parallel_pairs(segments, farthest)
    beside = np.abs(offsets) >= nearest
    distinct = np.unique(np.column_stack([own[beside], np.round(offsets[beside] / nearest)]), axis=0)
    return np.bincount(distinct[:, 0].astype(np.int64), minlength=len(segments))


def double_share(segments_m: Floats) -> float:
    """How much of the length of the longer lines has a parallel line a wall's thickness away."""
    segments_m = longest(segments_m[lengths_of(segments_m) > 0.8])[:1500]
    own, _, offsets_m = parallel_pairs(segments_m, 0.5)
    lengths_m = lengths_of(segments_m)
    return float(lengths_m[np.unique(own[np.abs(offsets_m) > 0.015])].sum() / max(lengths_m.sum(), 1e-9))


def parallel_pairs(segments: Floats, farthest: float) -> tuple[Ints, Ints, Floats]:
    """Each segment, a parallel one that passes its middle, and how far to the left that lies."""
    middles, directions = middles_of(segments), directions_of(segments)
    sideways = left_of(directions) * farthest
    probes = shapes_of(np.hstack([middles - sideways, middles + sideways]))
    own, other = shapely.STRtree(shapes_of(segments)).query(probes, predicate="intersects")
    parallel = np.abs(cross(directions[own], directions[other])) < 0.02
    own, other = own[parallel], other[parallel]
    return own, other, cross(directions[own], middles[other] - middles[own])


def wall_gaps(segments: Floats) -> tuple[Floats, Floats]:
    """Openings in double-line walls, found where two wall ends face each other.

    Returns the segment that spans each opening, and the thickness of its wall.
    """
    caps, outward = _wall_ends(segments)
    if len(caps) < 2:
        return np.empty((0, 4)), np.empty(0)
    middles, thickness = middles_of(caps), lengths_of(caps)
    others = KDTree(middles).query(middles, k=min(12, len(caps)))[1]
    offsets = middles[others] - middles[:, None]
    ahead, aside = dot(offsets, outward[:, None]), np.abs(cross(offsets, outward[:, None]))
    own = thickness[:, None]
    facing = (dot(outward[others], outward[:, None]) < -0.98) & (aside < 0.3 * own)
    facing &= (ahead > 1.2 * own) & (ahead < 25 * own) & (np.abs(thickness[others] / own - 1) < 0.3)
    partners = others[np.arange(len(caps)), facing.argmax(axis=1)]
    found = facing.any(axis=1) & (partners > np.arange(len(caps)))
    return np.hstack([middles[found], middles[partners[found]]]), thickness[found]


def _wall_ends(segments: Floats) -> tuple[Floats, Floats]:
    """Segments from whose two ends longer lines leave at right angles, to the same side; and the way they face."""
    if len(segments) < 3:
        return np.empty((0, 4)), np.empty((0, 2))
    ends, vectors, lengths = segments.reshape(-1, 2), vectors_of(segments), lengths_of(segments)
    leaving = np.stack([vectors, -vectors], axis=1).reshape(-1, 2)
    distances, others = KDTree(ends).query(ends, k=4)
    own_lengths, normals = np.repeat(lengths, 2)[:, None], np.repeat(left_of(unit(vectors)), 2, axis=0)
    sides = dot(unit(leaving[others]), normals[:, None])
    touching = (distances < 0.05 * own_lengths) & (norm(leaving[others]) > 0.8 * own_lengths)
    to_left, to_right = ((touching & (side * sides > 0.97)).any(axis=1).reshape(-1, 2).all(axis=1) for side in (1, -1))
    is_cap = to_left != to_right
    return segments[is_cap], (normals[::2] * np.where(to_left, -1, 1)[:, None])[is_cap]


def commonest(values: Floats, spread: float = 0.2) -> tuple[float, int]:
    """The median of the largest group of values that lie within `spread` (as a share) of one, and its size."""
    logs = np.sort(np.log(values))
    first, last = np.searchsorted(logs, logs - spread), np.searchsorted(logs, logs + spread)
    best = (last - first).argmax()
    return float(np.exp(np.median(logs[first[best] : last[best]]))), int(last[best] - first[best])
