"""A building file to its floors' walls, all in one frame."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building import checks
from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry, read_building
from pdrstudio.floorplan.building.links import links_in
from pdrstudio.floorplan.building.model import Building, Floor, Link, ground_of
from pdrstudio.floorplan.building.placement import Placement, moved_corridors
from pdrstudio.floorplan.georeference import Georeference
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.one_floor import load_floor
from pdrstudio.floorplan.segments import main_box, size_of
from pdrstudio.floorplan.settings import PlanSettings

_LEAST_OVERLAP = 0.5
_MOST_SIZE_RATIO = 9.0  # a wrong unit makes one floor ten times another, or more


def load_building(path: Path, settings: PlanSettings, progress: Progress = no_progress) -> LoadedPlan:
    """The ground floor's plan, which also carries the building, every floor's own plan, and all their findings."""
    stored = with_settings(read_building(path), settings)
    for entry in stored.floors:
        if not Path(entry.drawing).is_file():
            cause = f"the plan of floor {entry.number}, {entry.drawing}, is missing"
            raise InputError(path, cause, "put it back, or correct its 'drawing' entry")
    loaded = assemble(stored, load_floors(stored, progress))
    return replace(loaded, files=(path, *loaded.files))


def with_settings(stored: BuildingFile, settings: PlanSettings) -> BuildingFile:
    """A session's or a command's settings over the file's. Those that name places are for the ground floor."""
    common = settings.replace(floors={})
    placeless = common.replace(crop=None, anchors=None, edits=(), corridors=PlanSettings().corridors, level=None)
    ground = ground_of(floor.number for floor in stored.floors)

    def merged(entry: FloorEntry) -> FloorEntry:
        shared = (common if entry.number == ground else placeless).over(entry.settings)
        return entry.replace(settings=settings.floors.get(entry.number, PlanSettings()).over(shared))

    return stored.replace(floors=tuple(map(merged, stored.floors)))


def load_floors(stored: BuildingFile, progress: Progress = no_progress) -> list[LoadedPlan]:
    """Each floor in its drawing's own frame, in the order of `stored.floors`."""

    def share_of(index: int) -> Progress:
        return lambda fraction, doing: progress((index + fraction) / len(stored.floors), doing)

    return [load_floor(Path(entry.drawing), entry.settings, share_of(n)) for n, entry in enumerate(stored.floors)]


def with_answers(stored: BuildingFile, progress: Progress = no_progress) -> BuildingFile:
    """With what was guessed of each floor stored in its settings."""
    floors = zip(stored.floors, load_floors(stored, progress), strict=True)
    answered = (
        entry.replace(settings=entry.settings.replace(answers=loaded.accepted_settings.answers))
        for entry, loaded in floors
    )
    return stored.replace(floors=tuple(answered))


def assemble(stored: BuildingFile, drawn: list[LoadedPlan]) -> LoadedPlan:
    """`drawn` is what `load_floors` gave."""
    own = {entry.number: loaded for entry, loaded in zip(stored.floors, drawn, strict=True)}
    plans = {entry.number: _placed(own[entry.number], entry) for entry in stored.rising}
    plans = _with_one_north(plans)
    marked = tuple(Link(link.kind, link.floors or tuple(plans), np.array(link.corners_m)) for link in stored.links)
    building = Building(
        tuple(Floor(entry.number, entry.height_m, plans[entry.number].plan, entry.name) for entry in stored.rising),
        marked + links_in(plans, named_too=stored.links_from_drawings),
    )
    findings = [finding for loaded in plans.values() for finding in loaded.findings]
    return replace(
        plans[building.ground.number],
        building=building,
        floors=plans,
        files=tuple(dict.fromkeys(file for loaded in plans.values() for file in loaded.files)),
        findings=worst_first((*findings, *_findings(stored, building))),
        remedies={finding: remedy for loaded in plans.values() for finding, remedy in loaded.remedies.items()},
    )


def _placed(loaded: LoadedPlan, entry: FloorEntry) -> LoadedPlan:
    def on_floor(finding: Finding) -> Finding:
        message = f"Floor {entry.number}: {finding.message}"
        return entry.placement.moved_finding(finding).replace(message=message, floor=entry.number)

    return replace(
        _moved(loaded, entry.placement) if entry.placement.moves else loaded,
        findings=tuple(map(on_floor, loaded.findings)),
        remedies={on_floor(finding): remedy for finding, remedy in loaded.remedies.items()},
    )


def _moved(loaded: LoadedPlan, placement: Placement) -> LoadedPlan:
    move, plan, reading, earth = placement.to_building, loaded.plan, loaded.reading, loaded.georeference
    plan = replace(
        plan,
        walls_m=move(plan.walls_m),
        north_rad=plan.north_rad + float(np.radians(placement.turn_deg)),
        stairs_m=tuple(map(move, plan.stairs_m)),
        corridors=moved_corridors(plan.corridors, move),
    )
    reading = replace(
        reading,
        walls_m=move(reading.walls_m),
        obstacles_m=move(reading.obstacles_m),
        backdrop_m=move(reading.backdrop_m),
        doors_m=move(reading.doors_m),
        georeference=earth and Georeference(earth.origin_deg, move(earth.origin_xy), placement.matrix @ earth.matrix),
    )
    return replace(loaded, plan=plan, reading=reading, placement=placement)


def _with_one_north(plans: dict[int, LoadedPlan]) -> dict[int, LoadedPlan]:
    """The ground floor, or else the lowest that states them, sets north and the location on Earth for all."""
    floors = [each.plan for each in (plans[ground_of(plans)], *plans.values())]
    north = next((floor for floor in floors if floor.is_north_stated), floors[0])
    location_deg = next((floor.location_deg for floor in floors if floor.location_deg), None)

    def with_north(plan: FloorPlan) -> FloorPlan:
        return replace(
            plan, north_rad=north.north_rad, is_north_stated=north.is_north_stated, location_deg=location_deg
        )

    return {number: replace(loaded, plan=with_north(loaded.plan)) for number, loaded in plans.items()}


def _findings(stored: BuildingFile, building: Building) -> list[Finding]:
    findings = [
        checks.LINED_UP_BY_GUESS.found(
            f"Floor {entry.number} was lined up by a guess: its walls fit its neighbour's poorly or in two ways.",
            floor=entry.number,
        )
        for entry in stored.rising
        if entry.placement_unsure
    ]
    for below, above in pairwise(building.floors):
        if not lie_over_each_other(below.plan.walls_m, above.plan.walls_m):
            message = f"Floor {above.number} does not lie over floor {below.number}, or is at another scale."
            findings.append(checks.NOT_LINED_UP.found(message, floor=above.number))
        if not building.links_between(below.number, above.number):
            message = f"No stairs, lift or escalator is known between floors {below.number} and {above.number}."
            findings.append(checks.NO_LINK.found(message, floor=below.number))
    return findings


def lie_over_each_other(first_m: Floats, second_m: Floats) -> bool:
    boxes = np.array([main_box(first_m), main_box(second_m)])
    sizes_m = np.array([size_of(box) for box in boxes])
    shared_m2 = np.maximum(boxes[:, 2:].min(axis=0) - boxes[:, :2].max(axis=0), 0).prod()
    across_m = sizes_m.max(axis=1)
    return bool(
        shared_m2 >= _LEAST_OVERLAP * sizes_m.prod(axis=1).min() and across_m.max() < _MOST_SIZE_RATIO * across_m.min()
    )
