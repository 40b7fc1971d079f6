"""Gathering lines and Bézier curves one by one, and cutting them all into segments at once."""

from collections.abc import Iterable, Sequence

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import check_segment_count

Vertex = tuple[float, float, float]

# Curves are cut by angle, because the unit is not known yet. A circle of 20 m radius is then true to 1 cm.
_TURN_PER_PIECE_RAD = np.radians(3.75)
_FEWEST_PIECES = 6


class Strokes:
    """Polylines in three dimensions. Each has a tag: numbers of the reader's own, which its segments inherit."""

    def __init__(self) -> None:
        self._points: list[Vertex] = []
        self._starts: list[int] = []
        self._tags: list[Sequence[float]] = []
        self._curve_ends: list[int] = []
        self._controls: list[tuple[Vertex, Vertex]] = []

    def __len__(self) -> int:
        return len(self._starts)

    def add(self, points: Iterable[Vertex], tag: Sequence[float]) -> None:
        """Starts a polyline, which the other methods continue."""
        check_segment_count(len(self._points) - len(self._starts))
        self._starts.append(len(self._points))
        self._tags.append(tag)
        self._points += points

    def line_to(self, point: Vertex) -> None:
        self._points.append(point)

    def curve_to(self, first_control: Vertex, second_control: Vertex, end: Vertex) -> None:
        self._curve_ends.append(len(self._points))
        self._controls.append((first_control, second_control))
        self._points.append(end)

    def close(self) -> None:
        if self._points[-1] != (first := self._points[self._starts[-1]]):
            self._points.append(first)

    def flattened(self) -> tuple[Floats, Floats]:
        """The ends of the segments, with shape (n, 2, 3), and the tag of each."""
        if not self._points:
            return np.empty((0, 2, 3)), np.empty(0)
        points, curve_ends = np.array(self._points, float), np.array(self._curve_ends, np.int64)
        pieces = np.ones(len(points), np.int64)
        pieces[self._starts] = 0
        if len(curve_ends):
            curves = np.hstack([points[curve_ends - 1, None], np.array(self._controls), points[curve_ends, None]])
            pieces[curve_ends] = counts = _piece_counts(curves)
        check_segment_count(int(pieces.sum()))
        owners = np.repeat(np.arange(len(points)), pieces)
        ends = np.stack([points[owners - 1], points[owners]], axis=1)
        if len(curve_ends):
            which = np.repeat(np.arange(len(curves)), counts - 1)
            steps = np.arange(len(which)) - (np.cumsum(counts - 1) - (counts - 1))[which] + 1
            t = (steps / counts[which])[:, None]
            weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
            rows = (np.cumsum(pieces) - pieces)[curve_ends[which]] + steps
            ends[rows, 0] = ends[rows - 1, 1] = np.einsum("nk,nkd->nd", weights, curves[which])
        return ends, np.array(self._tags, float)[np.searchsorted(self._starts, owners, side="right") - 1]


def _piece_counts(curves: Floats) -> np.ndarray:
    first, middle, last = np.diff(curves, axis=1).transpose(1, 0, 2)
    middle = np.where(middle.any(axis=1)[:, None], middle, first)
    with np.errstate(invalid="ignore", over="ignore"):
        turns_rad = sum(
            np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), (a * b).sum(axis=1) + 0.0)
            for a, b in ((first, middle), (middle, last))
        )
    return np.maximum(_FEWEST_PIECES, np.round(np.nan_to_num(turns_rad) / _TURN_PER_PIECE_RAD)).astype(np.int64)
