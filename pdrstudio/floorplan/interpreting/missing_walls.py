"""Finding whole layers of walls whose names say nothing: those that carry doors, and those that close the outside."""

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.geometry.cutting import near_pairs
from pdrstudio.floorplan.geometry.linking import one_of_each_place
from pdrstudio.floorplan.interpreting.draft import MAY_HOLD_WALLS, Draft
from pdrstudio.floorplan.names import Content
from pdrstudio.floorplan.rooms.gaps import wall_ends
from pdrstudio.floorplan.segments import OUTWARDS, distances_to, lengths_of, middles_of, pieces_of

_MOST_TRIALS = 4


def add_walls_that_carry_doors(draft: Draft) -> None:
    """Where doors hang in no wall, the layer that has their jambs holds walls, by any name."""
    lines = draft.lines
    possible = draft.loose_lines() & draft.guessed[lines.layers] & (draft.lengths_m > 1.4)
    possible &= ~draft.holds(Content.DOORS, Content.ELSEWHERE, Content.STAIRS, Content.ROOMS)
    if not possible.any():
        return
    doorways_m = draft.doorways_m[lengths_of(draft.doorways_m) > 0.6]
    jambs_m, middles_m = doorways_m[:, :2], middles_of(doorways_m)
    is_unhung = ~_layers_at(draft, jambs_m, draft.blocks, 0.45).any(axis=1)
    at_jamb = _layers_at(draft, jambs_m[is_unhung], possible, 0.3)
    across = _layers_at(draft, middles_m[is_unhung], possible, 0.25)
    for layer in np.argsort(-at_jamb.sum(axis=0), kind="stable")[:_MOST_TRIALS].tolist():
        if (count := at_jamb[:, layer].sum()) < 2:
            return
        # Room outlines pass the jambs too, but they are single lines that run across the doorways.
        if count >= 0.15 * len(jambs_m) and across[:, layer].sum() <= 0.2 * count:
            draft.add_layer(layer, "wall", f"{count} doors hang in its lines")
            at_jamb[at_jamb[:, layer]] = False


def _layers_at(draft: Draft, points_m: Floats, chosen: Bools, reach_m: float) -> Bools:
    """For each point and layer, whether one of the chosen lines is within reach."""
    segments, layers = draft.lines.segments[chosen], draft.lines.layers[chosen]
    own, rows = near_pairs(np.tile(points_m, 2) + reach_m * OUTWARDS, segments)
    close = distances_to(segments[rows], points_m[own]) < reach_m
    found = np.zeros((len(points_m), len(draft.layers)), bool)
    found[own[close], layers[rows[close]]] = True
    return found


def add_facades(draft: Draft) -> None:
    """Lines on which walls end in the open air, and which close a good part of the floor to it."""
    lines = draft.lines
    possible = draft.loose_lines() & draft.guessed[lines.layers] & draft.holds(*MAY_HOLD_WALLS)
    if not possible.any():
        return
    air = draft.open_air()
    pieces_m, owners = pieces_of(lines.segments[possible], 2.0)
    possible[possible] = np.bincount(owners, air.depth_at(middles_of(pieces_m)) < 0.5) > 0.3 * np.bincount(owners)
    # Steps and terraces meet a building at its corners and faces, and a facade where partitions end.
    ends_m = wall_ends(lines.segments[draft.blocks & (draft.lengths_m > 1.0)], draft.spaces)[0]
    ends_m = ends_m[air.depth_at(ends_m) < 0.5]
    met = _layers_at(draft, ends_m[one_of_each_place(ends_m, 0.6)], possible, 0.4).sum(axis=0)
    met[np.bincount(lines.layers, draft.lengths_m * possible, len(met)) < 6.0] = 0
    for layer in np.argsort(-met, kind="stable")[: min(_MOST_TRIALS, np.count_nonzero(met >= 2))].tolist():
        rows = np.flatnonzero(possible & (lines.layers == layer))
        closed = draft.open_air(lines.segments[rows])
        gain_m2 = closed.indoor_area_m2 - air.indoor_area_m2
        if gain_m2 < max(10.0, 0.08 * closed.indoor_area_m2):
            continue
        # A footprint or a gross area follows walls that are known, and runs across their entrances.
        pieces_m = pieces_of(lines.segments[lines.layers == layer], 1.0)[0]
        if np.average(draft.spaces.clearance_at(middles_of(pieces_m)) > 0.3, weights=lengths_of(pieces_m)) < 0.35:
            continue
        is_outline = draft.holds(Content.OUTLINE)[rows[0]]
        rim = rows[closed.depth_at(middles_of(lines.segments[rows])) < 0.8]
        if is_outline or draft.lengths_m[rim].sum() > 0.8 * draft.lengths_m[lines.layers == layer].sum():
            draft.add_layer(layer, "wall", "it closes the building to the outside")
        else:
            draft.add_lines(rim, "what closes the building to the outside")
        air = closed
