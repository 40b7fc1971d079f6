"""Testing the finished walls as a building: a closed outside, rooms that can be reached, no wall left out."""

from collections.abc import Iterator

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.drawing import Drawing
from pdrstudio.floorplan.geometry.grouping import touching_groups
from pdrstudio.floorplan.geometry.search import distinct_points
from pdrstudio.floorplan.reading import Interpretation
from pdrstudio.floorplan.remedies import Fault, blocking_layer, drawing_walls
from pdrstudio.floorplan.room_map import FIRST_SEALED, REACHED, RoomMap
from pdrstudio.floorplan.rooms.analysis import RoomAnalysis
from pdrstudio.floorplan.rooms.facade import facade_faults
from pdrstudio.floorplan.rooms.raster import connected_components_of
from pdrstudio.floorplan.rooms.sealed import sealed_faults
from pdrstudio.floorplan.segments import box_of, lengths_of, middles_of, size_of, within
from pdrstudio.floorplan.settings import PlanSettings

_PLAUSIBLE_SIZE_M = (2.0, 3000.0)
_NARROWEST_ROOM_DOOR_M = 0.7
_LEAST_DOORS = 3


def check_rooms(
    walls_m: Floats, obstacles_m: Floats, drawing: Drawing, reading: Interpretation, settings: PlanSettings
) -> RoomMap:
    """The walls and obstacles are those after the user's edits, so a fault that was fixed is gone."""
    if not len(blocking_m := np.vstack([walls_m, obstacles_m])):
        return RoomMap()
    across_m = max(size_of(box_of(blocking_m)))
    if not _PLAUSIBLE_SIZE_M[0] <= across_m <= _PLAUSIBLE_SIZE_M[1]:
        message = f"The plan is {across_m:.3g} m across, which is no size for a floor."
        return RoomMap(faults=(Fault(checks.IMPLAUSIBLE_SIZE.found(message)),))
    analysis = RoomAnalysis(walls_m, obstacles_m, drawing, reading, settings)
    if not analysis.spaces.shows_doors:
        message = f"At {across_m:.0f} m across, the plan is too large to test its rooms."
        return RoomMap(faults=(Fault(checks.UNTESTED.found(message)),))
    if (apart := _is_detached(analysis)).any():
        count = len(walls_m)
        analysis = RoomAnalysis(walls_m[~apart[:count]], obstacles_m[~apart[count:]], drawing, reading, settings)
    is_reached, closed = sealed_faults(analysis)
    sealed = {space: fault for space, fault in closed.items() if fault.finding.code == checks.SEALED_ROOM.code}
    faults = [fault for space, fault in closed.items() if space not in sealed]
    faults += [*_walls_left_out(analysis), *_doors_without_walls(analysis), *_guessed_doors(analysis)]
    if not all(layer.known for layer in drawing.layers):  # an indoor map or a picture need not have an outer wall
        faults += facade_faults(analysis)
    rooms = np.where(is_reached, REACHED, 0).astype(np.int16)
    rooms[list(sealed)] = FIRST_SEALED + np.arange(len(sealed))
    labels, raster = analysis.spaces.labels[::2, ::2], analysis.spaces.raster
    indoors = analysis.exterior.depth_at(raster.points_of(*2 * np.indices(labels.shape).reshape(2, -1))) > 0
    rooms = rooms[labels] * ((labels != analysis.spaces.outside) | indoors.reshape(labels.shape))
    return RoomMap(raster.box_m, rooms, tuple(sealed.values()), tuple(faults))


def _is_detached(analysis: RoomAnalysis) -> Bools:
    """Legends, tables and title blocks stand apart, and have no door where the building has several."""
    if len(analysis.reading.doorways_m) < _LEAST_DOORS:
        return np.zeros(len(analysis.blocking_m), bool)
    raster = analysis.spaces.raster
    components = connected_components_of(
        raster.dilated(raster.rasterised(np.vstack([analysis.blocking_m, analysis.doorways_m])), 1.0) > 0
    )[1]
    own, of_doors = (
        components[raster.pixels_of(middles_of(each))] for each in (analysis.blocking_m, analysis.doorways_m)
    )
    boxes_m = [box_of(analysis.blocking_m[own == component]) for component in np.intersect1d(own, of_doors)]
    is_inside = np.any([np.zeros(len(own), bool), *(within(analysis.blocking_m, box_m) for box_m in boxes_m)], axis=0)
    is_apart = ~np.isin(own, own[is_inside])
    # A wing that is as large as the rest is part of the building, doors or none.
    return is_apart & (is_apart.mean() < 0.5)


def _doors_without_walls(analysis: RoomAnalysis) -> Iterator[Fault]:
    """A door with no wall at either end shows that a wall is missing."""
    doorways_m = analysis.reading.doorways_m[lengths_of(analysis.reading.doorways_m) > _NARROWEST_ROOM_DOOR_M]
    at_wall = analysis.is_near_wall(doorways_m.reshape(-1, 2), 0.6).reshape(-1, 2).any(axis=1)
    # In a row of doors, only the outer ones touch a wall.
    rows_of_doors = touching_groups(doorways_m, 0.5, np.zeros(len(doorways_m), np.int64))
    doorways_m = doorways_m[
        (np.bincount(rows_of_doors, at_wall)[rows_of_doors] == 0) & within(doorways_m, analysis.box_m)
    ]
    if len(doorways_m) < 2 or not analysis.settings.guess_other_layers:
        return
    for xy_m in middles_of(doorways_m)[distinct_points(middles_of(doorways_m), 2.0)]:
        fix = "Make the layer of its wall block, or draw the wall."
        yield Fault(checks.WALL_LEFT_OUT.found("A door has no wall beside it.", fix, xy_m=xy_m))


def _guessed_doors(analysis: RoomAnalysis) -> Iterator[Fault]:
    for doorway_m in analysis.reading.guessed_doorways_m[:, None]:
        if not analysis.is_near_wall(middles_of(doorway_m), 0.15)[0]:
            finding = checks.DOORS_GUESSED.found(xy_m=middles_of(doorway_m)[0])
            yield Fault(finding, drawing_walls(doorway_m / analysis.metres_per_unit))


def _walls_left_out(analysis: RoomAnalysis) -> Iterator[Fault]:
    for left_out in analysis.reading.left_out:
        lengths_m = lengths_of(left_out.lines_m)
        longest_m = left_out.lines_m[[lengths_m.argmax()]]
        if analysis.is_near_wall(middles_of(longest_m), 0.35)[0] or analysis.is_chosen(left_out.layer):
            continue
        message = f"Lines on {left_out.layer} look like {lengths_m.max():.1f} m of wall, and do not block."
        finding = checks.WALL_LEFT_OUT.found(
            message,
            severity="doubt" if left_out.is_likely and analysis.settings.guess_other_layers else "note",
            xy_m=middles_of(longest_m)[0],
            subject=left_out.layer,
        )
        is_most_of_layer = analysis.left_out_share(left_out.layer) > 0.5
        remedy = (
            blocking_layer(left_out.layer)
            if is_most_of_layer
            else drawing_walls(left_out.lines_m / analysis.metres_per_unit)
        )
        yield Fault(finding, remedy)
