"""Arithmetic on arrays of segments, each a row of x0, y0, x1, y1."""

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Bools, Floats, Ints

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])
"""Added to a box, grows it by one on every side."""

_OUTLIER_RATIO = 5.0


def as_segments(rows: ArrayLike) -> Floats:
    return np.ascontiguousarray(rows, dtype=float).reshape(-1, 4)


def along_points(points: Floats) -> Floats:
    """The segments of a polyline."""
    return np.hstack([points[:-1], points[1:]])


def vectors_of(segments: Floats) -> Floats:
    return segments[:, 2:] - segments[:, :2]


def middles_of(segments: Floats) -> Floats:
    return (segments[:, :2] + segments[:, 2:]) / 2


def norm(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def lengths_of(segments: Floats) -> Floats:
    return norm(vectors_of(segments))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(norm(vectors), 1e-300)[..., None]


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Floats, b: Floats) -> Floats:
    """Positive where `b` points to the left of `a`."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def left_of(vectors: Floats) -> Floats:
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def directions_of(segments: Floats) -> Floats:
    return unit(vectors_of(segments))


def normals_of(segments: Floats) -> Floats:
    """Unit vectors to the left of each segment."""
    return left_of(directions_of(segments))


def sines_between(first: Floats, second: Floats) -> Floats:
    """For pairs of segments: 0 where they are parallel, and 1 where they are at right angles."""
    return np.abs(cross(directions_of(first), directions_of(second)))


def nearest_points(segments: Floats, point: ArrayLike) -> Floats:
    """The point of each segment that is nearest to `point`."""
    vectors = vectors_of(segments)
    share = dot(np.asarray(point) - segments[:, :2], vectors) / np.maximum(dot(vectors, vectors), 1e-300)
    return segments[:, :2] + np.clip(share, 0, 1)[:, None] * vectors


def distances_to(segments: Floats, point: ArrayLike) -> Floats:
    return norm(nearest_points(segments, point) - np.asarray(point))


def points_along(segments: Floats, spacing: float, most_each: int) -> Floats:
    """Both ends of every segment, and points between them that are less than `spacing` apart."""
    return points_with_owners(segments, spacing, most_each)[0]


def points_with_owners(segments: Floats, spacing: float, most_each: int) -> tuple[Floats, Ints]:
    """`points_along`, and the row that each point is on."""
    counts = np.minimum(lengths_of(segments) // spacing + 2, most_each).astype(np.int64)
    owners = np.repeat(np.arange(len(segments)), counts)
    shares = (np.arange(counts.sum()) - (np.cumsum(counts) - counts)[owners]) / (counts[owners] - 1)
    return segments[owners, :2] + shares[:, None] * vectors_of(segments)[owners], owners


def pieces_of(segments: Floats, longest: float) -> tuple[Floats, Ints]:
    """Each segment cut into equal pieces of at most `longest`, and the row that each piece is of."""
    points, owners = points_with_owners(segments, longest, most_each=200)
    is_piece = owners[:-1] == owners[1:]
    return along_points(points)[is_piece], owners[:-1][is_piece]


def joined_to_next(segments: Floats) -> Bools:
    """Whether each segment but the last ends where the next one starts."""
    return norm(segments[1:, :2] - segments[:-1, 2:]) <= 1e-4 * lengths_of(segments[:-1])


def shapes_of(segments: Floats) -> np.ndarray:
    """The segments as shapely lines."""
    import shapely

    return shapely.linestrings(segments.reshape(-1, 2, 2))


def box_of(segments: Floats) -> Box:
    if not len(segments):
        return (0.0, 0.0, 0.0, 0.0)
    x, y = segments[:, 0::2], segments[:, 1::2]
    return (float(x.min()), float(y.min()), float(x.max()), float(y.max()))


def size_of(box: Box) -> tuple[float, float]:
    return (box[2] - box[0], box[3] - box[1])


def corners_of(box: Box) -> Floats:
    left, bottom, right, top = box
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], dtype=float)


def within(segments: Floats, box: Box, margin: float = 0.0) -> Bools:
    """Whether both ends of each segment are in the box, grown by `margin`."""
    low, high = np.array([*box[:2], *box[:2]]) - margin, np.array([*box[2:], *box[2:]]) + margin
    return ((segments >= low) & (segments <= high)).all(axis=1)


def main_box(segments: Floats) -> Box:
    """The box around everything but outliers: ends that lie several times farther from the middle than the rest."""
    if not len(segments):
        return box_of(segments)
    ends = segments.reshape(-1, 2)
    offsets = np.abs(ends - np.median(ends, axis=0))
    distances = np.maximum(offsets[:, 0], offsets[:, 1])
    outer = np.sort(distances)[int(0.7 * (len(ends) - 1)) :]
    for jump in np.flatnonzero((outer[1:] > _OUTLIER_RATIO * outer[:-1]) & (outer[:-1] > 0)):
        near = distances <= outer[jump]
        if not _surrounds(ends[~near], box_of(ends[near])):
            return box_of(ends[near])
    return box_of(segments)


def _surrounds(points: Floats, box: Box) -> bool:
    """Points off all four corners are the walls of a hall around some fine detail, rather than outliers."""
    right, above = (points > np.add(box[:2], box[2:]) / 2).T
    return len(set(zip(right.tolist(), above.tolist(), strict=True))) == 4
