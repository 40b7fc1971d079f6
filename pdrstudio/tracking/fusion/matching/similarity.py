"""How unlike two routes are, by the three filters of Lan and Shih (section 4.2). None depends on scale."""

import numpy as np

from pdrstudio.common.arrays import Complexes, Floats


def crossing_counts(route: Complexes, gap_rad: float) -> Floats:
    """How often the route crosses each of a fan of lines through the centroid of its edges."""
    lengths = np.abs(route[1:] - route[:-1])
    centroid = lengths @ (route[1:] + route[:-1]) / (2 * lengths.sum())
    lines = np.exp(-1j * np.arange(gap_rad / 2, np.pi, gap_rad))
    sides = ((route - centroid)[:, None] * lines).imag > 0
    return (sides[1:] != sides[:-1]).sum(axis=0)


def shape_difference(walked: Complexes, mapped: Complexes, gap_rad: float) -> float:
    """The Euclidean distance between the crossing counts of two routes that are turned the same way."""
    return float(np.linalg.norm(crossing_counts(walked, gap_rad) - crossing_counts(mapped, gap_rad)))


def angle_difference_rad(walked_edges: Complexes, mapped_edges: Complexes) -> float:
    """The largest difference in the direction of an edge or the angle at a corner."""
    turned = mapped_edges * np.conj(walked_edges)
    return float(np.abs(np.angle(np.concatenate([turned, turned[1:] * np.conj(turned[:-1])]))).max())


def edge_difference(walked_edges: Complexes, mapped_edges: Complexes) -> float:
    """The Euclidean distance between the edge lengths, each as a share of its route's longest."""
    walked, mapped = np.abs(walked_edges), np.abs(mapped_edges)
    return float(np.linalg.norm(walked / walked.max() - mapped / mapped.max()))
