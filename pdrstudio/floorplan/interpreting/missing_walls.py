"""Finding wall layers with unknown names: those that doors are hinged on, and those that form the facade."""

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.geometry.measures import double_share
from pdrstudio.floorplan.geometry.search import distinct_points, pairs_within
from pdrstudio.floorplan.interpreting.draft import MAY_HOLD_WALLS, Draft
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.rooms.gaps import wall_ends
from pdrstudio.floorplan.segments import lengths_of, middles_of, pieces_of

_MOST_TRIALS = 4


def add_walls_that_carry_doors(draft: Draft) -> None:
    """Where doors have no wall at their hinges, the layer that is drawn there is a wall layer, whatever its name."""
    lines = draft.lines
    possible = draft.unassigned_lines() & draft.guessed[lines.layers] & (draft.lengths_m > 1.4)
    possible &= ~draft.is_named_as(Content.DOORS, Content.ELSEWHERE, Content.STAIRS, Content.ROOMS)
    if not possible.any():
        return
    doorways_m = draft.doorways_m[lengths_of(draft.doorways_m) > 0.6]
    jambs_m, middles_m = doorways_m[:, :2], middles_of(doorways_m)
    has_no_wall = ~_layers_at(draft, jambs_m, draft.blocks, 0.45).any(axis=1)
    at_jamb = _layers_at(draft, jambs_m[has_no_wall], possible, 0.3)
    across = _layers_at(draft, middles_m[has_no_wall], possible, 0.25)
    for layer in np.argsort(-at_jamb.sum(axis=0), kind="stable")[:_MOST_TRIALS].tolist():
        if (count := at_jamb[:, layer].sum()) < 2:
            return
        # Room outlines pass the jambs too, but they are single lines that run across the doorways.
        if count >= 0.15 * len(jambs_m) and across[:, layer].sum() <= 0.2 * count:
            draft.add_layer(layer, "wall", f"{count} doors are hinged on its lines")
            at_jamb[at_jamb[:, layer]] = False


def _layers_at(draft: Draft, points_m: Floats, chosen: Bools, reach_m: float) -> Bools:
    """For each point and layer, whether one of the chosen lines is within reach."""
    segments, layers = draft.lines.segments[chosen], draft.lines.layers[chosen]
    own, rows = pairs_within(points_m, reach_m, segments)
    found = np.zeros((len(points_m), len(draft.layers)), bool)
    found[own, layers[rows]] = True
    return found


def add_facades(draft: Draft) -> None:
    """Lines that the free ends of walls meet at the exterior, and that enclose a large part of the floor."""
    lines = draft.lines
    possible = draft.unassigned_lines() & draft.guessed[lines.layers] & draft.is_named_as(*MAY_HOLD_WALLS)
    if not possible.any():
        return
    exterior = draft.exterior()
    pieces_m, owners = pieces_of(lines.segments[possible], 2.0)
    possible[possible] = np.bincount(owners, exterior.depth_at(middles_of(pieces_m)) < 0.5) > 0.3 * np.bincount(owners)
    # Only free ends count, since steps and terraces meet a building too, but at its corners and faces.
    ends_m = wall_ends(lines.segments[draft.blocks & (draft.lengths_m > 1.0)], draft.spaces)[0]
    ends_m = ends_m[exterior.depth_at(ends_m) < 0.5]
    end_counts = _layers_at(draft, ends_m[distinct_points(ends_m, 0.6)], possible, 0.4).sum(axis=0)
    end_counts[np.bincount(lines.layers, draft.lengths_m * possible, len(end_counts)) < 6.0] = 0
    for layer in np.argsort(-end_counts, kind="stable")[
        : min(_MOST_TRIALS, np.count_nonzero(end_counts >= 2))
    ].tolist():
        rows = np.flatnonzero(possible & (lines.layers == layer))
        closed = draft.exterior(lines.segments[rows])
        gain_m2 = closed.indoor_area_m2 - exterior.indoor_area_m2
        if gain_m2 < max(10.0, 0.08 * closed.indoor_area_m2):
            continue
        # A footprint or a gross area follows walls that are known, and runs across their entrances.
        pieces_m = pieces_of(lines.segments[lines.layers == layer], 1.0)[0]
        if np.average(draft.spaces.clearance_at(middles_of(pieces_m)) > 0.3, weights=lengths_of(pieces_m)) < 0.35:
            continue
        is_outline = draft.is_named_as(Content.OUTLINE)[rows[0]]
        rim = rows[closed.depth_at(middles_of(lines.segments[rows])) < 0.8]
        # The edge of a terrace encloses some area too, but it is one line, and the building is whole without it.
        if not (is_outline or gain_m2 > 0.4 * closed.indoor_area_m2 or double_share(lines.segments[rim]) > 0.5):
            continue
        if is_outline or draft.lengths_m[rim].sum() > 0.8 * draft.lengths_m[lines.layers == layer].sum():
            draft.add_layer(layer, "wall", "it closes the building to the outside")
        else:
            draft.add_lines(rim, "what closes the building to the outside")
        exterior = closed
