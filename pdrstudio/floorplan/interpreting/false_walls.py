"""Removing layers that were guessed to be walls, and that bound no room of the building."""

import numpy as np

from pdrstudio.floorplan.geometry.grouping import boxes_of_groups, touching_groups
from pdrstudio.floorplan.geometry.measures import longest
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.rooms.spaces import Exterior
from pdrstudio.floorplan.segments import lengths_of, middles_of, normals_of, pieces_of

_SHORTEST_WALL_M = 0.5
_LARGEST_SYMBOL_M = 0.42


def remove_layers_that_bound_no_room(draft: Draft) -> None:
    """Rafters, boards and hatching are long double lines too, but there is no floor between them."""
    lines = draft.lines
    is_wall = draft.blocks & draft.has_role("wall")
    suspects = np.unique(lines.layers[is_wall & draft.guessed[lines.layers] & ~draft.is_named_as(Content.WALLS)])
    for layer in suspects.tolist():
        is_own = lines.layers == layer
        own_m = longest(lines.segments[is_own & draft.blocks & (draft.lengths_m > _SHORTEST_WALL_M)])[:2000]
        if len(own_m) and (draft.blocks & draft.has_role("wall") & ~is_own).any() and draft.spaces.shows_doors:
            sideways_m = normals_of(own_m)[:, None] * [[0.75], [-0.75]]
            bounds_floor = draft.spaces.clearance_at(middles_of(own_m)[:, None] + sideways_m).max(axis=1) > 0.35
            if np.average(bounds_floor, weights=lengths_of(own_m)) < 0.4:
                draft.remove_layer(layer, "its lines look like walls, but leave no floor between them")


def remove_layers_of_small_symbols(draft: Draft) -> None:
    """Wall lights and wall sockets have "wall" in their name, and nothing as large as a column."""
    lines = draft.lines
    is_wall = draft.blocks & draft.has_role("wall")
    longest_m = np.zeros(len(draft.layers))
    np.maximum.at(longest_m, lines.layers[is_wall], draft.lengths_m[is_wall])
    for layer in np.flatnonzero(draft.guessed & (longest_m > 0) & (longest_m < _SHORTEST_WALL_M)).tolist():
        own_m = lines.segments[is_wall & (lines.layers == layer)]
        boxes_m = boxes_of_groups(own_m, touching_groups(own_m, 0.05, np.zeros(len(own_m), np.int64)))
        if longest_m.max() > 2 * _SHORTEST_WALL_M and lengths_of(boxes_m).max() < _LARGEST_SYMBOL_M:
            draft.remove_layer(layer, "its name says walls, but it holds only small symbols")


def remove_layers_outside_the_building(draft: Draft) -> None:
    """A drain, a kerb or the eaves run round a building that is whole without them, and no wall ends on them."""
    lines = draft.lines
    is_wall = draft.blocks & draft.has_role("wall")
    if not (is_named := is_wall & draft.is_named_as(Content.WALLS)).any():
        return
    for layer in np.unique(lines.layers[is_wall & draft.guessed[lines.layers] & ~is_named]).tolist():
        is_own = draft.blocks & (lines.layers == layer)
        exterior = Exterior(np.vstack([lines.segments[draft.blocks & ~is_own], draft.doorways_m]), draft.box_m)
        depths_m = exterior.depth_at(middles_of(pieces_of(lines.segments[is_own], 1.0)[0]))
        if np.mean(depths_m < -0.3) > 0.95 and exterior.indoor_area_m2 > 0.5 * draft.exterior().indoor_area_m2:
            draft.remove_layer(layer, "its lines look like walls, but lie outside the building")
