"""Finding circular arcs among flattened lines, whether they were arcs, bulges, ellipses, splines or short lines."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats, runs_of
from pdrstudio.floorplan.segments import cross, dot, joined_to_next, lengths_of, norm, vectors_of

_SHARPEST_TURN_RAD = np.radians(32)
_GENTLEST_TURN_RAD = np.radians(0.05)
_MOST_UNEVEN_PIECES = 3.0
_WORST_FIT_SHARE_OF_RADIUS = 0.04


@dataclass(frozen=True, eq=False)
class Arc:
    """`rows` are its segments; `ends` is its first and last point."""

    rows: slice
    centre: Floats
    radius: float
    ends: Floats
    sweep_rad: float


def find_arcs(segments: Floats, least_sweep_rad: float, most_sweep_rad: float) -> list[Arc]:
    vectors, lengths = vectors_of(segments), lengths_of(segments)
    turns = np.arctan2(cross(vectors[:-1], vectors[1:]), dot(vectors[:-1], vectors[1:]))
    even = np.maximum(lengths[1:], lengths[:-1]) < _MOST_UNEVEN_PIECES * np.minimum(lengths[1:], lengths[:-1])
    smooth = joined_to_next(segments) & even & (np.abs(turns) < _SHARPEST_TURN_RAD)
    runs = np.vstack([runs_of(smooth & (side * turns > _GENTLEST_TURN_RAD)) for side in (1, -1)])
    turned = np.concatenate([[0.0], np.cumsum(turns)])
    joints = runs[:, 1] - runs[:, 0]
    sweeps = np.abs(turned[runs[:, 1]] - turned[runs[:, 0]]) * (joints + 1) / joints
    wanted = (joints >= 2) & (sweeps >= least_sweep_rad) & (sweeps <= most_sweep_rad)
    arcs = (
        _fitted(segments, slice(a, b + 1), sweep) for (a, b), sweep in zip(runs[wanted], sweeps[wanted], strict=True)
    )
    return [arc for arc in arcs if arc is not None]


def _fitted(segments: Floats, rows: slice, sweep_rad: float) -> Arc | None:
    """The circle through the first, middle and last point, if the others lie on it too."""
    points = np.vstack([segments[rows, :2], segments[rows.stop - 1, 2:]])
    a, b = points[len(points) // 2] - points[0], points[-1] - points[0]
    if (twice_area := cross(a, b)) == 0:
        return None
    offset = np.array([b[1] * (a @ a) - a[1] * (b @ b), a[0] * (b @ b) - b[0] * (a @ a)]) / (2 * twice_area)
    centre, radius = points[0] + offset, float(norm(offset))
    if np.abs(norm(points - centre) - radius).max() > _WORST_FIT_SHARE_OF_RADIUS * radius:
        return None
    return Arc(rows, centre, radius, points[[0, -1]], float(sweep_rad))
