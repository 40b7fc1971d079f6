"""The stairs, lifts and escalators of a building, from what each floor's plan names and what the user marked."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.building.model import Link, LinkKind
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.segments import corners_of, size_of

_SMALLEST_SIDE_M = 2.0  # where only a name is drawn, the thing is larger than its letters
_SAME_SHAFT_M = 0.5


def links_in(plans: Mapping[int, LoadedPlan], *, named_too: bool) -> tuple[Link, ...]:
    """Areas of one kind that lie over each other are one link. One drawn on a single floor leads to those beside it."""
    shafts: list[tuple[LinkKind, set[int], shapely.Geometry]] = []
    numbers = sorted(plans)
    for below, number in zip([None, *numbers], numbers, strict=False):
        for kind, corners_m in _areas(plans[number], named_too):
            area, floors = shapely.MultiPoint(corners_m).convex_hull, {number}
            for shaft in [shaft for shaft in shafts if shaft[0] == kind and shaft[1] & {below, number}]:
                if shaft[2].distance(area) < _SAME_SHAFT_M:
                    shafts.remove(shaft)
                    area, floors = area.union(shaft[2]).convex_hull, floors | shaft[1]
            shafts.append((kind, floors, area))
    links = (
        Link(kind, _served(floors, numbers), shapely.get_coordinates(area)[:-1])
        for kind, floors, area in shafts
        if area.area > 0
    )
    return tuple(link for link in links if len(link.floors) > 1)


def _areas(loaded: LoadedPlan, named_too: bool) -> Iterator[tuple[LinkKind, Floats]]:
    for corners_m in loaded.plan.stairs_m:
        yield "stairs", corners_m
    for named in loaded.links if named_too else ():
        half_m = np.maximum(size_of(named.box_m), _SMALLEST_SIDE_M) / 2
        yield named.kind, loaded.placement.to_building(named.xy_m + half_m * corners_of((-1, -1, 1, 1)))


def _served(floors: set[int], numbers: list[int]) -> tuple[int, ...]:
    if len(floors) > 1:
        return tuple(sorted(floors))
    return tuple(numbers[max(0, numbers.index(min(floors)) - 1) : numbers.index(max(floors)) + 2])
