"""Circular arithmetic. A heading is in radians clockwise from +y."""

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats


def wrap_rad(angle_rad: ArrayLike) -> Floats:
    """The same angle in [-pi, pi)."""
    return (np.asarray(angle_rad, dtype=float) + np.pi) % (2 * np.pi) - np.pi


def circular_mean_rad(angles_rad: ArrayLike, weights: ArrayLike = 1.0) -> float:
    return float(np.angle(np.sum(np.asarray(weights) * np.exp(1j * np.asarray(angles_rad)))))


def circular_median_rad(angles_rad: ArrayLike) -> float:
    """The median of the angles unrolled around their mean."""
    mean = circular_mean_rad(angles_rad)
    return float(wrap_rad(mean + np.median(wrap_rad(np.asarray(angles_rad) - mean))))


def heading_of(vectors: Floats) -> Floats:
    """The heading of each vector, from its first two components (x, y)."""
    return np.arctan2(vectors[..., 0], vectors[..., 1])


def direction_of(heading_rad: ArrayLike) -> Floats:
    """The unit vector (x, y) of each heading."""
    return np.stack([np.sin(heading_rad), np.cos(heading_rad)], axis=-1)


def angle_between_rad(first: Floats, second: Floats) -> Floats:
    """The angle between each pair of three-dimensional vectors."""
    return np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), (first * second).sum(axis=-1))
