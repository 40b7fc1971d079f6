"""Plan settings of formats 1 and 2 named the rules that guessed their scale. This works out what those answered."""

from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan.drawing import NOT_SHOWN, Drawing, Layer
from pdrstudio.floorplan.geometry.clipping import parts_inside
from pdrstudio.floorplan.geometry.grouping import connected_groups
from pdrstudio.floorplan.interpreting.interpretation import (
    chosen_roles,
    georeference_of,
    scale_clues,
    with_frame_marked,
)
from pdrstudio.floorplan.interpreting.scale import tested_scale
from pdrstudio.floorplan.interpreting.sheet import TOUCHING, border_of, is_a_sheet
from pdrstudio.floorplan.interpreting.units import Sizes, door_clue, most_likely_scale
from pdrstudio.floorplan.segments import corners_of, shapes_of
from pdrstudio.floorplan.settings import PlanSettings


def scale_as_released(drawing: Drawing, settings: PlanSettings, stored_format: int) -> float:
    """Metres per unit, which the start, the labels and the edits were placed by."""
    if drawing.known_scale is not None:
        return drawing.known_scale.metres_per_unit
    drawing = _as_it_was_read(drawing)
    chosen = chosen_roles(drawing, settings)
    lines = drawing.lines
    if settings.crop is not None:
        lines = lines.cut_to(*parts_inside(lines.segments, corners_of(settings.crop)))
    unhidden = frozenset(index for index in chosen if drawing.layers[index].is_hidden)
    lines, finder = with_frame_marked(
        drawing, lines, unhidden, lambda shown: _all_that_touches_the_border(shown.segments)
    )
    walls, swings = scale_clues(drawing, lines, chosen, finder.plain_swings)
    if stored_format == 1:
        sizes = Sizes(walls)
        doors = [door_clue(*size) for size in islice(sizes.door_sizes(swings), 1)]
        scale = most_likely_scale(drawing, [*doors, *sizes.gap_clues, *sizes.clues], sizes, {})[0]
    else:
        scale = tested_scale(drawing, lines, walls, swings)
    georeference = georeference_of(drawing, settings)
    return 1 / georeference.units_per_metre if georeference and not scale.sure else scale.metres_per_unit


def _as_it_was_read(drawing: Drawing) -> Drawing:
    """What a print does not show was read too, and a PDF's unit was always the point."""
    layers = tuple(Layer(layer.name) if layer.known == NOT_SHOWN else layer for layer in drawing.layers)
    header = drawing.header_metres_per_unit
    return replace(drawing, layers=layers, header_metres_per_unit=header and header / drawing.user_unit)


def _all_that_touches_the_border(segments: Floats) -> Bools:
    on_sheet, border = border_of(segments)
    if not border.any():
        return border
    tree = shapely.STRtree(shapes_of(on_sheet))
    groups = connected_groups(len(on_sheet), *tree.query(tree.geometries, predicate="dwithin", distance=TOUCHING))
    frame = np.isin(groups, groups[border])
    return frame & (frame.mean() <= 0.6 and is_a_sheet(on_sheet, frame))
