"""Spatial queries: which segments are near which points or boxes."""

import cv2
import numpy as np
import shapely
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.segments import OUTWARDS, distances_to, shapes_of

_CELLS = 128


def pairs_within(points: Floats, radius: Floats | float, segments: Floats) -> tuple[Ints, Ints]:
    """The rows of each point and segment that are less than `radius` apart. Each point may have its own radius."""
    radii = np.broadcast_to(radius, len(points))
    own, rows = near_pairs(np.tile(points, 2) + radii[:, None] * OUTWARDS, segments)
    is_close = distances_to(segments[rows], points[own]) < radii[own]
    return own[is_close], rows[is_close]


def near_pairs(boxes: Floats, segments: Floats) -> tuple[Ints, Ints]:
    """The rows of each box and segment whose bounding box intersects it."""
    if not len(boxes) or not len(segments):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    # Making shapes costs more than the search, so only of the segments in cells that some box reaches.
    near = _in_reach(boxes, segments) if len(segments) > 1000 else np.arange(len(segments))
    found, box = shapely.STRtree(shapes_of(boxes)).query(shapes_of(segments[near]))
    row = near[found]
    order = np.argsort(box, kind="stable")
    return box[order], row[order]


def _in_reach(boxes: Floats, segments: Floats) -> Ints:
    """At least the rows whose boxes meet one of `boxes`, by a coarse summed-area table."""
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)

    def cells_of(points: Floats) -> Ints:
        return ((points - low) * (_CELLS / (high - low + 1e-9))).clip(-1, _CELLS).astype(np.int64).T + 1

    (left, bottom), (right, top) = cells_of(boxes[:, :2]), cells_of(boxes[:, 2:]) + 1
    changes = np.zeros((_CELLS + 3, _CELLS + 3), np.int32)
    for columns, rows, sign in ((left, bottom, 1), (right, top, 1), (left, top, -1), (right, bottom, -1)):
        np.add.at(changes, (columns, rows), sign)
    totals = cv2.integral((changes.cumsum(axis=0).cumsum(axis=1) > 0).view(np.uint8))
    left, bottom = cells_of(np.minimum(segments[:, :2], segments[:, 2:]))
    right, top = cells_of(np.maximum(segments[:, :2], segments[:, 2:])) + 1
    return np.flatnonzero(totals[right, top] - totals[left, top] - totals[right, bottom] + totals[left, bottom])


def distinct_points(points: Floats, radius: float) -> Ints:
    """The rows of the points that have no earlier one within `radius`."""
    return np.setdiff1d(np.arange(len(points)), KDTree(points).query_pairs(radius, output_type="ndarray")[:, 1])
