"""A first building from plan files: their floors, numbered and lined up as far as the drawings allow."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry
from pdrstudio.floorplan.building.loading import lie_over_each_other
from pdrstudio.floorplan.building.model import ground_of
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.building.registration import LEAST_SHARED, shared_walls, suggest_placement
from pdrstudio.floorplan.formats.recognition import format_of
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.names import floor_number_of
from pdrstudio.floorplan.one_floor import preview_floor
from pdrstudio.floorplan.places import FloorInFile
from pdrstudio.floorplan.settings import PlanSettings

_NEARLY_AS_GOOD = 0.7


def floors_of(
    paths: Sequence[Path], settings: PlanSettings, taken: Sequence[int] = (), progress: Progress = no_progress
) -> list[FloorEntry]:
    """One for each plan, or for each of its parts or levels. Those that name no number follow those before them."""
    found: list[tuple[int | None, FloorEntry]] = []
    for path in paths:
        if format_of(path) == "building":
            raise InputError(path, "this is a building, not the plan of a floor", "name the floors' own plans")
        found += _floors_in(path, preview_floor(path, settings, progress))
    numbers = _numbered([number for number, _ in found], taken)
    return [entry.replace(number=number) for number, (_, entry) in zip(numbers, found, strict=True)]


def _floors_in(path: Path, loaded: LoadedPlan) -> list[tuple[int | None, FloorEntry]]:
    """Each with the number that its title or its file's name gives it."""
    name = path.stem.removesuffix(".plan")
    whole = FloorEntry(number=0, name=name, drawing=str(loaded.drawing_path.resolve()), settings=loaded.settings)
    parts = [part for part in loaded.floors_in_file if loaded.settings.level in (None, part.level)]
    if not parts:
        return [(floor_number_of(name), whole)]
    # A part alone may hold too little to tell the scale by.
    settings = whole.settings.replace(metres_per_unit=loaded.metres_per_unit) if parts[0].crop else whole.settings
    if len(parts) == 1 and parts[0].number is None:
        return [(floor_number_of(name), whole.replace(settings=parts[0].selected_in(settings)))]
    return [
        (part.number, whole.replace(name=part.name, settings=part.selected_in(settings)))
        for part in _lowest_first(parts)
    ]


def _lowest_first(parts: list[FloorInFile]) -> list[FloorInFile]:
    """Floors are drawn in a row, so those that have numbers tell where the others belong. Else it is left to right."""
    numbered = sorted((part for part in parts if part.number is not None), key=lambda part: part.number or 0)
    corners = np.array([part.crop[:2] for part in numbered if part.crop])
    if len(corners) < 2:
        return numbered + sorted((part for part in parts if part.number is None), key=lambda part: part.crop or ())
    upwards, lowest = corners[-1] - corners[0], numbered[0]
    others = sorted(
        (part for part in parts if part.number is None), key=lambda part: upwards @ (part.crop or (0, 0))[:2]
    )
    below = [part for part in others if part.crop and upwards @ (part.crop[:2] - corners[0]) < 0]
    counted = [replace(part, number=(lowest.number or 0) - len(below) + n) for n, part in enumerate(below)]
    return counted + numbered + others[len(below) :]


def _numbered(named: list[int | None], taken: Sequence[int]) -> list[int]:
    numbers: list[int] = []
    for index, number in enumerate(named):
        if number is None or number in (*taken, *numbers):
            number = max([*taken, *numbers], default=-1) + 1
            while number in named[index + 1 :]:
                number += 1
        numbers.append(number)
    return numbers


def next_to_line_up(floors: Sequence[FloorEntry], fixed: Collection[int]) -> tuple[int, int]:
    """The floor that is nearest to one that is in place, and that one, as indices. The one below is preferred."""
    pairs = ((index, over) for index in range(len(floors)) if index not in fixed for over in fixed)
    return min(pairs, key=lambda pair: abs(floors[pair[0]].number - floors[pair[1]].number - 0.25))


def lined_up(entry: FloorEntry, drawn: LoadedPlan, over: FloorEntry, over_drawn: LoadedPlan) -> FloorEntry:
    """As the drawings have it if they share a frame or lie on the Earth, or else by the outlines."""
    walls_m, over_m = drawn.plan.walls_m, over.placement.to_building(over_drawn.plan.walls_m)
    if entry.drawing == over.drawing and entry.settings.level != over.settings.level and not drawn.drawing.is_printed:
        return entry.replace(placement=over.placement, placement_unsure=False)
    if drawn.georeference and over_drawn.georeference:
        latitudes, longitudes = np.transpose(drawn.georeference.origin_deg + np.array([[0, 0], [1e-4, 1e-4]]))
        own_m, wanted_m = (each.to_map(latitudes, longitudes) for each in (drawn.georeference, over_drawn.georeference))
        placement = Placement.matching(own_m, over.placement.to_building(wanted_m))
        if lie_over_each_other(placement.to_building(walls_m), over_m):
            return entry.replace(placement=placement, placement_unsure=False)
    suggestion, as_drawn_m = suggest_placement(walls_m, over_m), over.placement.to_building(walls_m)
    shared = shared_walls(as_drawn_m, over_m)
    if lie_over_each_other(as_drawn_m, over_m) and shared > _NEARLY_AS_GOOD * suggestion.shared:
        return entry.replace(placement=over.placement, placement_unsure=shared < LEAST_SHARED)
    return entry.replace(placement=suggestion.placement, placement_unsure=not suggestion.is_sure)


def by_outline(entry: FloorEntry, drawn: LoadedPlan, over: FloorEntry, over_drawn: LoadedPlan) -> FloorEntry:
    suggestion = suggest_placement(drawn.plan.walls_m, over.placement.to_building(over_drawn.plan.walls_m))
    return entry.replace(placement=suggestion.placement, placement_unsure=not suggestion.is_sure)


def all_lined_up(
    stored: BuildingFile,
    drawn: Sequence[LoadedPlan],
    fixed: Collection[int],
    line_up: Callable[[FloorEntry, LoadedPlan, FloorEntry, LoadedPlan], FloorEntry] = lined_up,
) -> BuildingFile:
    """Outwards from the floors at the indices `fixed`, or from the ground floor if there are none."""
    floors, numbers = list(stored.floors), [floor.number for floor in stored.floors]
    placed = [*fixed] or [numbers.index(ground_of(numbers))]
    while len(placed) < len(floors):
        index, over = next_to_line_up(floors, placed)
        floors[index] = line_up(floors[index], drawn[index], floors[over], drawn[over])
        placed.append(index)
    return stored.replace(floors=tuple(floors))


def by_points(entry: FloorEntry, own_m: ArrayLike, wanted_m: ArrayLike) -> FloorEntry:
    """Two places on the floor's own plan, and where they belong. They must be as far apart on both."""
    own_span_m, span_m = (float(np.hypot(*np.diff(np.reshape(ends, (2, 2)), axis=0)[0])) for ends in (own_m, wanted_m))
    if min(own_span_m, span_m) < 1:
        raise InputError(f"floor {entry.number}", "its two points are less than 1 m apart", "choose points far apart")
    if abs(own_span_m - span_m) > 0.3 + 0.05 * span_m:
        cause = f"the two points are {own_span_m:.1f} m apart on it, and {span_m:.1f} m apart in the building"
        raise InputError(f"floor {entry.number}", cause, "choose the same two places on both, or correct its scale")
    return entry.replace(placement=Placement.matching(own_m, wanted_m), placement_unsure=False)
