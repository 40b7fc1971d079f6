"""Short names for array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Words = NDArray[np.str_]
Picture = NDArray[np.uint8]


def runs_of(mask: Bools) -> Ints:
    """Start and one-past-end index of each unbroken run of True, shape (n, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def interpolate_columns(at: Floats, t: Floats, values: Floats) -> Floats:
    """`np.interp` for every column of `values`."""
    return np.column_stack([np.interp(at, t, column) for column in values.T])


def distance_along(xy: Floats) -> Floats:
    """The length of a polyline up to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
