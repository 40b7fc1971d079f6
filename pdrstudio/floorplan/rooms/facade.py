"""Where the outside is not closed: gaps in the outer wall, and whole sides that are missing."""

from collections.abc import Iterator

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.geometry.search import distinct_points, pairs_within
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.remedies import Fault, blocking_layer, drawing_walls
from pdrstudio.floorplan.rooms.analysis import RoomAnalysis
from pdrstudio.floorplan.rooms.spaces import Exterior
from pdrstudio.floorplan.segments import (
    lengths_of,
    middles_of,
    normals_of,
    sines_between,
)

_NARROWEST_GAP_M = 0.6
_NEVER_IN_A_FACADE = (Content.DOORS, Content.STAIRS, Content.ROOMS, Content.ELSEWHERE)
_HALF_WIDEST_OPEN_SIDE_M = 5.0


def facade_faults(analysis: RoomAnalysis) -> Iterator[Fault]:
    gaps_m = _outer_gaps(analysis)
    # Where other doors are drawn, a bare gap is no door. Otherwise it is taken for an entrance.
    draws_doors = len(analysis.reading.doorways_m) >= 3
    layers_across = _layers_across(analysis, gaps_m)
    for gap_m, width_m, layer in zip(gaps_m, lengths_of(gaps_m), layers_across, strict=True):
        message = f"The outer wall has a gap of {width_m:.1f} m"
        fills_many = layer is not None and layers_across.count(layer) >= 3
        if not (draws_doors or layer):
            continue
        remedy = blocking_layer(layer) if layer and fills_many else drawing_walls(gap_m / analysis.metres_per_unit)
        finding = checks.FACADE_GAP.found(
            f"{message}, with lines on {layer} across it." if layer else f"{message}, and no door is drawn in it.",
            "If it is no entrance, close it.",
            severity="doubt" if (draws_doors or fills_many) and analysis.settings.guess_other_layers else "note",
            xy_m=middles_of(gap_m[None])[0],
            subject=layer,
        )
        yield Fault(finding, remedy)
    yield from _open_sides(analysis)


def _outer_gaps(analysis: RoomAnalysis) -> Floats:
    gaps_m, exterior = analysis.gaps_m[lengths_of(analysis.gaps_m) > _NARROWEST_GAP_M], analysis.exterior
    is_exterior = exterior.beside(gaps_m)
    gaps_m, is_exterior = gaps_m[is_exterior.sum(axis=1) == 1], is_exterior[is_exterior.sum(axis=1) == 1]
    # Behind a gap lies a room, and not the back of a niche or the real outer wall behind an arcade.
    inwards = normals_of(gaps_m) * np.where(is_exterior[:, :1], -1, 1)
    # In front of it lies the exterior, and not the outer wall that a column stands close to.
    behind_m, before_m = (analysis.spaces.ray_length_m(middles_of(gaps_m), side * inwards, 1.5) for side in (1, -1))
    gaps_m = gaps_m[(behind_m > 1.5) & (before_m > 0.8)]
    gaps_m = np.delete(gaps_m, pairs_within(middles_of(gaps_m), 0.6, analysis.doors_m)[0], axis=0)
    return gaps_m[distinct_points(middles_of(gaps_m), 0.8)]


def _layers_across(analysis: RoomAnalysis, gaps_m: Floats) -> list[str | None]:
    """For each gap, the layer with the most lines along it."""
    lines, layers = analysis.backdrop_m, analysis.drawing.layers
    lines = lines.on(np.array([content_of(layer.name) not in _NEVER_IN_A_FACADE for layer in layers]))
    own, rows = pairs_within(middles_of(gaps_m), 0.35, lines.segments)
    near_m = lines.segments[rows]
    along = sines_between(gaps_m[own], near_m) < 0.1
    along &= lengths_of(near_m) > 0.3
    counts = np.zeros((len(gaps_m), len(layers)))
    np.add.at(counts, (own[along], lines.layers[rows[along]]), 1)
    names = [layers[row.argmax()].name if row.any() else None for row in counts]
    return [None if name is None or analysis.is_chosen(name) else name for name in names]


def _open_sides(analysis: RoomAnalysis) -> Iterator[Fault]:
    """Partitions that have no outer wall enclose little of the area that they stand on."""
    exterior = analysis.exterior
    spanned = Exterior(analysis.blocking_m, analysis.box_m, _HALF_WIDEST_OPEN_SIDE_M)
    rows, columns = np.nonzero(spanned.indoors)
    places_m = spanned.raster.points_of(rows, columns)
    is_open = (exterior.depth_at(places_m) < 0) & (spanned.depth_at(places_m) > 1.0)
    open_m2 = is_open.sum() * spanned.raster.pixel_m**2
    if exterior.indoor_area_m2 > 1.5 * open_m2:
        return
    if is_open.any():
        message = f"The walls leave {open_m2:.0f} m² of the floor open to the outside."
        yield Fault(
            checks.FACADE_GAP.found(message, xy_m=places_m[is_open][spanned.depth_at(places_m[is_open]).argmax()])
        )
    else:
        yield Fault(
            checks.FACADE_GAP.found("The walls enclose no room.", xy_m=middles_of(np.array([analysis.box_m]))[0])
        )
