"""Arithmetic on arrays of segments, each a row of x0, y0, x1, y1."""

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""

_STRAY_JUMP = 5.0


def as_segments(rows: ArrayLike) -> Floats:
    return np.ascontiguousarray(rows, dtype=float).reshape(-1, 4)


def box_of(segments: Floats) -> Box:
    if not len(segments):
        return (0.0, 0.0, 0.0, 0.0)
    x, y = segments[:, 0::2], segments[:, 1::2]
    return (float(x.min()), float(y.min()), float(x.max()), float(y.max()))


def main_box(segments: Floats) -> Box:
    """The box around everything but strays: ends that lie several times farther from the middle than the rest."""
    if not len(segments):
        return box_of(segments)
    ends = segments.reshape(-1, 2)
    offsets = np.abs(ends - np.median(ends, axis=0))
    distances = np.maximum(offsets[:, 0], offsets[:, 1])
    outer = np.sort(distances)[int(0.7 * (len(ends) - 1)) :]
    jumps = np.flatnonzero((outer[1:] > _STRAY_JUMP * outer[:-1]) & (outer[:-1] > 0))
    return box_of(ends[distances <= outer[jumps[0]]] if len(jumps) else ends)
