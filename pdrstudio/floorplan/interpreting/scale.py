"""Choosing the scale at which a drawing is most like a building, going by its doors, walls, dimensions and rooms."""

from itertools import islice
from math import log

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import Drawing, LineKind, Lines, Scale
from pdrstudio.floorplan.geometry.measures import commonest
from pdrstudio.floorplan.geometry.search import pairs_within
from pdrstudio.floorplan.interpreting.dimensions import stated_by
from pdrstudio.floorplan.interpreting.swings import Swing
from pdrstudio.floorplan.interpreting.units import (
    CLEAR_LEAD,
    Clue,
    Sizes,
    door_clue,
    gap_clue,
    most_likely_scale,
    unsure,
)
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.rooms.gaps import gaps_in
from pdrstudio.floorplan.rooms.spaces import Spaces
from pdrstudio.floorplan.segments import lengths_of

_MOST_DOOR_SIZES = 4


def tested_scale(drawing: Drawing, lines: Lines, walls: Floats, swings: list[Swing]) -> Scale:
    """`walls` are the lines most likely to be walls, without duplicates, in drawing units."""
    sizes = Sizes(walls)
    door_sizes = list(islice(sizes.door_sizes(_hinged_at_walls(drawing, lines, walls, swings)), _MOST_DOOR_SIZES))
    clues, stated = [*sizes.gap_clues, *sizes.clues], stated_by(drawing, lines.segments)
    if stated is not None:
        clues.append(Clue("a typical dimension is {}", stated.typical_length, (0.6, 12.0), 0.7, 4.0))
    scales = stated.scales if stated else {}
    if (scale := _best_of(drawing, door_sizes, clues, sizes, scales)).sure:
        return scale
    return _best_of(drawing, door_sizes, [*clues, *_room_clues(walls, sizes)], sizes, scales)


def _best_of(
    drawing: Drawing, door_sizes: list[tuple[float, int]], clues: list[Clue], sizes: Sizes, stated: dict[float, float]
) -> Scale:
    """Each size of arc is tried as the doors'. A rarer size has a higher prior cost."""
    if not door_sizes:
        return most_likely_scale(drawing, clues, sizes, stated)[0]
    (commonest_radius, most), trials = door_sizes[0], []
    for radius, count in door_sizes:
        if count >= min(3, most):
            scale, cost = most_likely_scale(drawing, [door_clue(radius, count), *clues], sizes, stated)
            trials.append((cost + log(most / count), scale, radius))
    least, best, _ = min(trials, key=lambda trial: trial[0])
    close = [(scale, radius) for cost, scale, radius in trials if cost < least + CLEAR_LEAD]
    if rivals := [scale.metres_per_unit for scale, _ in close if scale.metres_per_unit != best.metres_per_unit]:
        return unsure(best, rivals) if best.sure else best
    # Cupboard doors may outnumber those of rooms, and leave the same scale unsure.
    return next((scale for scale, radius in close if scale.sure and radius >= commonest_radius), close[0][0])


def _hinged_at_walls(drawing: Drawing, lines: Lines, walls: Floats, swings: list[Swing]) -> list[Swing]:
    """Level marks, switches and the edges of fills have a door's shape, but no wall at their hinge."""
    swings = [swing for swing in swings if lines.kinds[swing.rows[0]] != LineKind.FILL_EDGE]
    if not swings:
        return []
    hinges, radii = np.array([swing.hinge for swing in swings]), np.array([swing.radius for swing in swings])
    own, rows = pairs_within(hinges, 0.5 * radii, walls)
    has_wall = np.bincount(own, lengths_of(walls[rows]) > 1.2 * radii[own], len(swings)) > 0
    return [
        swing
        for swing, is_at_wall in zip(swings, has_wall, strict=True)
        if is_at_wall or content_of(drawing.layers[swing.layer].name) is Content.DOORS
    ]


def _room_clues(walls: Floats, sizes: Sizes) -> list[Clue]:
    """The widths of rooms and of the gaps between them, measured at a scale that makes the walls a usual length."""
    trial = float(np.clip(4.0 / sizes.wall_length, 20 / sizes.across, 130 / sizes.across))
    spaces = Spaces.between(walls * trial)
    gaps = gaps_in(walls * trial, spaces, 3.5)
    clues = [gap_clue(lengths_of(gaps) / trial)] if len(gaps) >= 5 and not sizes.gap_clues else []
    rooms = spaces.with_walls(gaps)
    widths = np.zeros(len(rooms.areas_m2), np.float32)
    np.maximum.at(widths, rooms.labels[::2, ::2].ravel(), 2 * rooms.clearances_m[::2, ::2].ravel())
    widths[[0, rooms.outside]] = 0
    areas, widths = rooms.areas_m2[widths > 0], widths[widths > 0] / trial
    # Cells that are many and nearly all alike are tiles.
    if len(widths) >= 3 and commonest(areas)[1] < max(30, 0.4 * len(widths)):
        order = np.argsort(widths)
        typical = float(widths[order][np.searchsorted(np.cumsum(areas[order]), areas.sum() / 2)])
        clues.append(Clue("a typical room is {} wide", typical, (2.5, 15.0), 0.4, 4.0))
    return clues
