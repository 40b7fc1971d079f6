"""The places that a drawing names as stairs, lifts or escalators."""

import numpy as np

from pdrstudio.floorplan.drawing import Drawing, LineKind, Text
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups, touching_groups
from pdrstudio.floorplan.interpreting.draft import Draft
from pdrstudio.floorplan.names import link_kind_of
from pdrstudio.floorplan.places import LinkKind, NamedLink
from pdrstudio.floorplan.segments import OUTWARDS, box_of, lengths_of, within

_SIZES_M = (1.2, 25.0)
_AROUND_A_NAME_M = 1.5
_LONGEST_NAME = 30


def named_links(drawing: Drawing, draft: Draft, texts_m: list[Text], metres_per_unit: float) -> tuple[NamedLink, ...]:
    """By the file's own tags where it has any. Otherwise by the names of layers, and by text."""
    if drawing.links:
        boxes_m = np.array([box for _, box in drawing.links]) * metres_per_unit
        boxes_m += _AROUND_A_NAME_M * np.outer(lengths_of(boxes_m) == 0, OUTWARDS)
        inside = within(boxes_m, box_of(draft.lines.segments), _AROUND_A_NAME_M)
        return tuple(NamedLink(drawing.links[row][0], box_of(boxes_m[[row]])) for row in np.flatnonzero(inside))
    lines, links = draft.lines, []
    kinds = [link_kind_of(layer.name) for layer in draft.layers]
    for kind in dict.fromkeys(filter(None, kinds)):
        on_layers = np.array([other == kind for other in kinds])[lines.layers] & ~draft.has_role("hidden")
        links += _groups_as_links(kind, lines.segments[on_layers])
    named = [
        (found, text) for text in texts_m if len(text.words) < _LONGEST_NAME and (found := link_kind_of(text.words))
    ]
    treads = _groups_as_links("stairs", lines.segments[lines.kinds == LineKind.FLOOR_PATTERN]) if named else []
    for kind, text in named:
        place_m = np.array([text.xy * 2])
        if not any(link.kind == kind and within(place_m, link.box_m, _AROUND_A_NAME_M)[0] for link in links):
            flights = [flight.box_m for flight in treads if kind != "lift" and within(place_m, flight.box_m, 2.0)[0]]
            around_m = place_m + _AROUND_A_NAME_M * OUTWARDS
            links.append(NamedLink(kind, box_of(np.vstack([around_m, *flights]))))
    return tuple(links)


def _groups_as_links(kind: LinkKind, segments_m: np.ndarray) -> list[NamedLink]:
    boxes_m = boxes_of_groups(segments_m, touching_groups(segments_m, 0.8, np.zeros(len(segments_m), np.int64)))
    sizes_m = boxes_m[:, 2:] - boxes_m[:, :2]
    fits = (sizes_m.min(axis=1) > 0.6) & (sizes_m.max(axis=1) > _SIZES_M[0]) & (sizes_m.max(axis=1) < _SIZES_M[1])
    return [NamedLink(kind, box_of(box[None])) for box in boxes_m[fits]]
