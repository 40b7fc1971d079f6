"""Connected components of segments, and their bounding boxes."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.segments import points_with_owners


def connected_groups(count: int, first: Ints, second: Ints) -> Ints:
    """The group of each of `count` things, where each of `first` is linked to its counterpart in `second`."""
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def touching_groups(segments: Floats, cell: float, kinds: Ints) -> Ints:
    """The group of each segment. Those of one kind that come within about `cell` of each other are one group."""
    if not len(segments):
        return np.empty(0, np.int64)
    points, owners = points_with_owners(segments, cell, most_each=400)
    firsts, seconds = [], []
    # Points that an edge of one grid separates are together in a cell of the other.
    for shift in (0.0, 0.5):
        x, y = np.floor(points / cell + shift).astype(np.int64).T
        keys = (x * 2_000_003 + y) * 10_007 + kinds[owners]
        order = np.argsort(keys)
        same = np.flatnonzero(np.diff(keys[order]) == 0)
        firsts.append(owners[order[same]])
        seconds.append(owners[order[same + 1]])
    return connected_groups(len(segments), np.concatenate(firsts), np.concatenate(seconds))


def boxes_of_groups(segments: Floats, groups: Ints) -> Floats:
    """Left, bottom, right and top of each group, where groups are numbered from 0 without a gap."""
    if not len(segments):
        return np.empty((0, 4))
    order = np.argsort(groups, kind="stable")
    starts, ordered = np.flatnonzero(np.diff(groups[order], prepend=-1)), segments[order]
    low, high = np.minimum(ordered[:, :2], ordered[:, 2:]), np.maximum(ordered[:, :2], ordered[:, 2:])
    return np.hstack([np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)])
