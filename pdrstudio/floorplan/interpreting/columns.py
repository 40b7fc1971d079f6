"""Finding columns on layers with unknown names: equal shapes that stand alone, far apart and in rows."""

import numpy as np
from scipy.spatial import KDTree

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.drawing import Text
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups, connected_groups
from pdrstudio.floorplan.geometry.search import distinct_points
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.segments import cross, dot, middles_of, norm, unit

_RADII_M = (0.12, 0.85)
_SPACINGS_M = (2.8, 14.0)
_CLEARANCE_M = 0.45


def add_columns(draft: Draft, texts_m: list[Text]) -> None:
    lines = draft.lines
    possible = (
        draft.unassigned_lines() & draft.guessed[lines.layers] & draft.is_named_as(Content.UNKNOWN, Content.WALLS)
    )
    rows = np.flatnonzero(possible & (draft.lengths_m < 2 * _RADII_M[1]))
    if len(rows) < 12:
        return
    segments_m = lines.segments[rows]
    x, y = np.round(segments_m.reshape(-1, 2) / 0.002).astype(np.int64).T
    corners, nodes = np.unique((x * 20_000_003 + y) * 1009 + np.repeat(lines.layers[rows], 2), return_inverse=True)
    groups = connected_groups(len(corners), nodes[::2], nodes[1::2])[nodes[::2]]
    count = groups.max() + 1
    centres_m = middles_of(boxes_of_groups(segments_m, groups))
    radii_m = np.zeros(count)
    np.maximum.at(radii_m, groups, norm(segments_m[:, :2] - centres_m[groups]))
    is_loose_end = (np.bincount(nodes)[nodes] < 2).reshape(-1, 2).any(axis=1)
    # A closed and compact shape, perhaps with a cross in it, has most of its length about its radius from its centre.
    drawn_m = np.bincount(groups, draft.lengths_m[rows])
    reach_m = np.bincount(groups, draft.lengths_m[rows] * norm(middles_of(segments_m) - centres_m[groups])) / drawn_m
    is_compact = (np.bincount(groups, is_loose_end) == 0) & (reach_m > 0.38 * radii_m)
    shapes = np.flatnonzero(is_compact & (radii_m > _RADII_M[0]) & (radii_m < _RADII_M[1]))
    if len(shapes) < 3:
        return
    shapes = shapes[_stand_alone(draft, texts_m, centres_m[shapes], radii_m[shapes])]
    is_column = np.zeros(count, bool)
    kinds = np.round(radii_m[shapes] / 0.02)
    for kind in np.unique(kinds):
        alike = shapes[kinds == kind]
        # Cupboards and bins stand in rows too, but all against walls.
        are_free = draft.spaces.clearance_at(centres_m[alike]) > radii_m[alike] + 0.3
        is_column[alike] = are_free.sum() >= 2 and _stand_in_rows(centres_m[alike])
    draft.add_lines(rows[is_column[groups]], "its columns")


def _stand_alone(draft: Draft, texts_m: list[Text], centres_m: Floats, radii_m: Floats) -> Bools:
    """A table has chairs around it, a lamp has a cable, a grid bubble has a letter, and a door tag has a door."""
    others_m = draft.lines.segments[draft.has_role("backdrop") & ~draft.blocks & ~draft.is_door]
    tree = KDTree(others_m[:, :2], balanced_tree=False, compact_nodes=False)
    around, own = (tree.query_ball_point(centres_m, radii_m + m, return_length=True) for m in (_CLEARANCE_M, 0.15))
    is_alone = around - own <= 4
    if len(draft.doorways_m):
        is_alone &= KDTree(middles_of(draft.doorways_m)).query(centres_m)[0] > radii_m + 0.5
    if texts_m:
        is_alone &= KDTree([text.xy for text in texts_m]).query(centres_m)[0] > radii_m
    return is_alone


def _stand_in_rows(centres_m: Floats) -> bool:
    centres_m = centres_m[distinct_points(centres_m, 0.2)]
    if len(centres_m) < 3:
        return False
    distances_m, others = KDTree(centres_m).query(centres_m, k=min(7, len(centres_m)))
    if not _SPACINGS_M[0] < np.median(distances_m[:, 1]) < _SPACINGS_M[1]:
        return False
    towards = unit(centres_m[others[:, 1:]] - centres_m[:, None])
    first, second = towards[:, :, None], towards[:, None]
    is_in_line = (np.abs(cross(first, second)) < 0.02) & ~np.eye(towards.shape[1], dtype=bool)
    is_corner = np.abs(dot(first, second)) < 0.02
    return bool((is_in_line | is_corner).any(axis=(1, 2)).mean() >= 0.5)
