"""Recognising the frame and title block of a sheet that was drawn around the plan."""

import numpy as np
import shapely

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.drawing import Layer, Lines
from pdrstudio.floorplan.geometry.measures import longest
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.segments import (
    box_of,
    directions_of,
    lengths_of,
    middles_of,
    shapes_of,
    size_of,
    vectors_of,
    within,
)

# Lengths are shares of the sheet's shorter side, because the unit is not known yet.
TOUCHING = 0.004
_MARGIN = 0.08
_TITLE_BLOCK = 0.35  # how far it may reach in from an edge
_ROW_HEIGHTS = (0.012, 0.06)
_LONGEST_PAPER = 1.7
_MOST_CONNECTIONS = 4
_MOST_RULES = 2000
_REACH_THE_BORDER = (Content.NOTES, Content.FURNITURE, Content.SERVICES, Content.ELSEWHERE)


def sheet_frame(lines: Lines, layers: tuple[Layer, ...]) -> Bools:
    """A rectangle around everything, with the boxes that are ruled along it and all that they hold.

    The walls of a hall are such a rectangle too, so it must stand clear of the plan, and have either the rows of a
    title block or the proportions of ISO paper.
    """
    on_sheet, border = border_of(lines.segments)
    if not border.any():
        return border
    contents = [content_of(layer.name) for layer in layers]
    is_own = np.isin(lines.layers, lines.layers[border])
    is_wall = np.array([content is Content.WALLS for content in contents])[lines.layers] & ~is_own
    ruled = _ruled_boxes(on_sheet[border], on_sheet[~is_wall & ~border])
    ends_in = shapely.intersects_xy(ruled, *on_sheet.reshape(-1, 2).T).reshape(-1, 2)
    frame = border | (ends_in.all(axis=1) & shapely.intersects_xy(ruled, *middles_of(on_sheet).T) & ~is_wall)
    may_reach = np.array([content in _REACH_THE_BORDER for content in contents])[lines.layers]
    connections = ends_in.any(axis=1) & ~frame & ~may_reach & (lengths_of(on_sheet) > _ROW_HEIGHTS[1])
    most_connections = (
        0 if any(contents[layer] is Content.WALLS for layer in lines.layers[border]) else _MOST_CONNECTIONS
    )
    return frame & (connections.sum() <= most_connections and frame.mean() <= 0.6 and is_a_sheet(on_sheet, frame))


def border_of(segments: Floats) -> tuple[Floats, Bools]:
    """The segments in shares of the sheet, and which of them run all the way round it."""
    box = box_of(segments)
    short, long = sorted(size_of(box))
    if not 0 < long < _LONGEST_PAPER * short:
        return segments, np.zeros(len(segments), bool)
    on_sheet, size = (segments - np.tile(box[:2], 2)) / short, np.array(size_of(box)) / short
    is_long = (np.abs(vectors_of(on_sheet)) > size - 2 * _MARGIN).any(axis=1)
    border = _is_upright(on_sheet) & is_long & ~within(on_sheet, (0, 0, size[0], size[1]), -_MARGIN)
    return on_sheet, border & (lengths_of(on_sheet[border]).sum() >= 1.9 * size.sum())


def is_a_sheet(on_sheet: Floats, frame: Bools) -> bool:
    is_row = frame & _is_upright(on_sheet) & (np.abs(vectors_of(on_sheet)[:, 0]) > _MARGIN / 2)
    heights = np.diff(np.unique(on_sheet[is_row, 1].round(3)))
    rows = ((heights > _ROW_HEIGHTS[0]) & (heights < _ROW_HEIGHTS[1])).sum()
    is_paper = rows >= 3 or abs(max(size_of(box_of(on_sheet))) - np.sqrt(2)) < 0.005
    return bool(is_paper and not frame.all() and _holds_a_building(on_sheet[~frame]))


def _is_upright(on_sheet: Floats) -> Bools:
    return np.abs(vectors_of(on_sheet)).min(axis=1) < 1e-4


def _ruled_boxes(border: Floats, others: Floats) -> shapely.Geometry:
    """The border and the closed boxes that adjoin it. A lone line, as of a dimension, closes none."""
    rules = others[_is_upright(others) & ~within(others, box_of(border), -_TITLE_BLOCK)]
    rules = np.vstack([border, longest(rules)[:_MOST_RULES]])
    reach = directions_of(rules) * TOUCHING / 2
    noded = shapely.union_all(shapes_of(rules + np.hstack([-reach, reach])))
    boxes = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    boxes = boxes[~shapely.intersects(boxes, shapely.box(*box_of(border)).buffer(-_TITLE_BLOCK))]
    outline = shapely.union_all(shapely.buffer(shapes_of(border), TOUCHING, quad_segs=1))
    patches = shapely.get_parts(shapely.union_all(boxes).buffer(TOUCHING, quad_segs=1))
    ruled = shapely.union_all([outline, *patches[shapely.intersects(patches, outline)]])
    shapely.prepare(ruled)
    return ruled


def _holds_a_building(on_sheet: Floats) -> bool:
    """Whether the lines are connected over much of the sheet, as the shelves and columns of a hall do not."""
    shapes = shapes_of(longest(on_sheet)[:1000])
    bounds = shapely.bounds(shapely.get_parts(shapely.union_all(shapely.buffer(shapes, TOUCHING, quad_segs=1))))
    return bool((bounds[:, 2:] - bounds[:, :2]).prod(axis=1).max() > 0.03)
