"""Where the outside is not closed: gaps in the outer wall, and whole sides that are missing."""

from collections.abc import Iterator

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.geometry.cutting import near_pairs
from pdrstudio.floorplan.geometry.linking import one_of_each_place
from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.remedies import Fault, blocking_layer, drawing_walls
from pdrstudio.floorplan.rooms.spaces import OpenAir
from pdrstudio.floorplan.rooms.survey import Survey
from pdrstudio.floorplan.segments import (
    OUTWARDS,
    cross,
    distances_to,
    left_of,
    lengths_of,
    middles_of,
    unit,
    vectors_of,
)

_NARROWEST_GAP_M = 0.6
_NEVER_IN_A_FACADE = (Content.DOORS, Content.STAIRS, Content.ROOMS, Content.ELSEWHERE)
_HALF_WIDEST_OPEN_SIDE_M = 5.0


def facade_faults(survey: Survey) -> Iterator[Fault]:
    gaps_m = _outer_gaps(survey)
    # Where other doors are drawn, a bare gap is no door.
    draws_doors = len(survey.reading.doorways_m) >= 3
    fillers = _layers_across(survey, gaps_m)
    for gap_m, width_m, layer in zip(gaps_m, lengths_of(gaps_m), fillers, strict=True):
        message = f"The outer wall has a gap of {width_m:.1f} m"
        fills_many = layer is not None and fillers.count(layer) >= 3
        remedy = blocking_layer(layer) if layer and fills_many else drawing_walls(gap_m / survey.metres_per_unit)
        is_odd = (draws_doors or fills_many) and survey.settings.guess_other_layers
        finding = checks.FACADE_GAP.found(
            f"{message}, with lines on {layer} across it." if layer else f"{message}, and no door is drawn in it.",
            "If it is no entrance, close it.",
            severity="doubt" if is_odd else "note",
            xy_m=middles_of(gap_m[None])[0],
            subject=layer,
        )
        yield Fault(finding, remedy)
    yield from _open_sides(survey)


def _outer_gaps(survey: Survey) -> Floats:
    gaps_m, air = survey.gaps_m[lengths_of(survey.gaps_m) > _NARROWEST_GAP_M], survey.open_air
    in_air = air.beside(gaps_m)
    gaps_m, in_air = gaps_m[in_air.sum(axis=1) == 1], in_air[in_air.sum(axis=1) == 1]
    # Behind a gap lies a room, and not the back of a niche or the real outer wall behind an arcade.
    inwards = left_of(unit(vectors_of(gaps_m))) * np.where(in_air[:, :1], -1, 1)
    # Before it lies the open air, and not the outer wall that a column stands close to.
    behind_m, before_m = (survey.spaces.run_m(middles_of(gaps_m), side * inwards, 1.5) for side in (1, -1))
    gaps_m = gaps_m[(behind_m > 1.5) & (before_m > 0.8)]
    own, doors = near_pairs(np.tile(middles_of(gaps_m), 2) + OUTWARDS, survey.doors_m)
    gaps_m = np.delete(gaps_m, own[distances_to(survey.doors_m[doors], middles_of(gaps_m)[own]) < 0.6], axis=0)
    return gaps_m[one_of_each_place(middles_of(gaps_m), 0.8)]


def _layers_across(survey: Survey, gaps_m: Floats) -> list[str | None]:
    """For each gap, the layer with the most lines along it."""
    lines, layers = survey.backdrop_m, survey.drawing.layers
    lines = lines.on(np.array([content_of(layer.name) not in _NEVER_IN_A_FACADE for layer in layers]))
    own, rows = near_pairs(np.tile(middles_of(gaps_m), 2) + 0.35 * OUTWARDS, lines.segments)
    near_m = lines.segments[rows]
    along = np.abs(cross(unit(vectors_of(gaps_m))[own], unit(vectors_of(near_m)))) < 0.1
    along &= (distances_to(near_m, middles_of(gaps_m)[own]) < 0.35) & (lengths_of(near_m) > 0.3)
    counts = np.zeros((len(gaps_m), len(layers)))
    np.add.at(counts, (own[along], lines.layers[rows[along]]), 1)
    names = [layers[row.argmax()].name if row.any() else None for row in counts]
    return [None if name is None or survey.is_settled(name) else name for name in names]


def _open_sides(survey: Survey) -> Iterator[Fault]:
    """Partitions that end in the open air enclose little of the area that they stand on."""
    air = survey.open_air
    spanned = OpenAir(survey.blocking_m, survey.box_m, _HALF_WIDEST_OPEN_SIDE_M)
    rows, columns = np.nonzero(spanned.indoors)
    places_m = spanned.raster.points_of(rows, columns)
    is_open = (air.depth_at(places_m) < 0) & (spanned.depth_at(places_m) > 1.0)
    open_m2 = is_open.sum() * spanned.raster.pixel_m**2
    if air.indoor_area_m2 > 1.5 * open_m2:
        return
    if is_open.any():
        message = f"The walls leave {open_m2:.0f} m² of the floor open to the outside."
        yield Fault(
            checks.FACADE_GAP.found(message, xy_m=places_m[is_open][spanned.depth_at(places_m[is_open]).argmax()])
        )
    else:
        yield Fault(checks.FACADE_GAP.found("The walls enclose no room.", xy_m=middles_of(np.array([survey.box_m]))[0]))
