"""Separating the floors on one sheet from each other, and from its sections and details."""

from itertools import combinations

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.drawing import Text
from pdrstudio.floorplan.geometry.grouping import boxes_of_groups
from pdrstudio.floorplan.geometry.search import pairs_within
from pdrstudio.floorplan.names import floor_number_of, names_a_floor, names_another_view
from pdrstudio.floorplan.places import FloorInFile
from pdrstudio.floorplan.rooms.raster import Raster, connected_components_of
from pdrstudio.floorplan.segments import (
    OUTWARDS,
    Box,
    box_of,
    lengths_of,
    main_box,
    middles_of,
    size_of,
    within,
)

_MARGIN_M = 0.3
_WING_GAP_M = 4.0
_LONGEST_JOINT_M = 8.0
_LONGEST_TITLE = 60


def floors_on_sheet(
    walls_m: Floats, doorways_m: Floats, backdrop_m: Floats, texts_m: list[Text], metres_per_unit: float
) -> list[FloorInFile]:
    """Nothing if the walls are all one floor. Otherwise each floor, the one with the most doors first."""
    boxes = _standing_apart(walls_m, doorways_m, doorways_m) if len(walls_m) else []
    if len(boxes) > 1:
        joints_m = np.vstack([doorways_m, _from_wall_to_wall(backdrop_m, walls_m)])
        boxes = _with_wings_joined(_standing_apart(walls_m, doorways_m, joints_m), texts_m)
    if len(boxes) < 2:
        return []
    titles = _titles_of(boxes, texts_m)
    doors = np.array([within(doorways_m, box, 1.0).sum() for box in boxes])
    is_floor = [
        not names_another_view(title) and (count > 0 or names_a_floor(title) or doors.max() < 2)
        for title, count in zip(titles, doors, strict=True)
    ]
    places = [place for place in range(len(boxes)) if is_floor[place] or not any(is_floor)]
    floors = {
        place: FloorInFile(
            titles[place] or f"Part {count}",
            floor_number_of(titles[place]),
            box_of((np.array([boxes[place]]) + _MARGIN_M * OUTWARDS) / metres_per_unit),
        )
        for count, place in enumerate(places, 1)
    }
    return [floors[place] for place in sorted(floors, key=lambda place: -doors[place])]


def _from_wall_to_wall(backdrop_m: Floats, walls_m: Floats) -> Floats:
    """Thresholds, glass and the edges of floors join the wings of a building."""
    backdrop_m = backdrop_m[(lengths_of(backdrop_m) > 0.5) & (lengths_of(backdrop_m) < _LONGEST_JOINT_M)]
    ends_m = backdrop_m.reshape(-1, 2)
    touches = np.bincount(pairs_within(ends_m, 0.1, walls_m)[0], minlength=len(ends_m)) > 0
    return backdrop_m[touches.reshape(-1, 2).all(axis=1)]


def _standing_apart(walls_m: Floats, doorways_m: Floats, joints_m: Floats) -> list[Box]:
    """The box of each sizeable group of walls."""
    raster = Raster.around(main_box(walls_m), 2.0, 0.25, 250_000)
    components = connected_components_of(
        cv2.dilate(raster.rasterised(np.vstack([walls_m, joints_m])), np.ones((4, 4), np.uint8))
    )[1]
    groups = np.unique(components[raster.pixels_of(middles_of(walls_m))], return_inverse=True)[1]
    lengths_m, group_boxes = np.bincount(groups, lengths_of(walls_m)), boxes_of_groups(walls_m, groups)
    boxes: list[Box] = []
    for group in np.argsort(-lengths_m)[:200]:
        if lengths_m[group] > 0.01 * lengths_m.max():
            boxes = _merged_into(boxes, box_of(group_boxes[[group]]))
    largest_m2 = max(np.prod(size_of(box)) for box in boxes)
    least_shares = [0.1 if within(doorways_m, box).sum() >= 3 else 0.3 for box in boxes]
    return sorted(
        box for box, share in zip(boxes, least_shares, strict=True) if np.prod(size_of(box)) >= share * largest_m2
    )


def _with_wings_joined(boxes: list[Box], texts_m: list[Text]) -> list[Box]:
    """Floors of one building are much alike, or have titles. What is neither and stands close is one floor."""
    titles = _titles_of(boxes, texts_m)
    for (first, first_title), (second, second_title) in combinations(zip(boxes, titles, strict=True), 2):
        is_alike = np.abs(np.log(np.add(size_of(first), 1) / np.add(size_of(second), 1))).max() < 0.2
        if _gap_between(first, second) < _WING_GAP_M and not is_alike and not (first_title and second_title):
            joined = _merged_into(
                [box for box in boxes if box not in (first, second)], box_of(np.array([first, second]))
            )
            return _with_wings_joined(sorted(joined), texts_m)
    return boxes


def _merged_into(boxes: list[Box], new: Box) -> list[Box]:
    for box in boxes:
        if _gap_between(box, new) == 0:
            return _merged_into([other for other in boxes if other is not box], box_of(np.array([box, new])))
    return [*boxes, new]


def _gap_between(first: Box, second: Box) -> float:
    return float(np.hypot(*np.maximum(np.maximum(first[:2], second[:2]) - np.minimum(first[2:], second[2:]), 0)))


def _titles_of(boxes: list[Box], texts_m: list[Text]) -> list[str]:
    """The largest text near each box that names a floor or a view, or nothing."""
    best: dict[int, Text] = {}
    tallest_m = max((text.height for text in texts_m), default=0.0)
    for text in texts_m:
        if len(text.words) < _LONGEST_TITLE and (names_a_floor(text.words) or names_another_view(text.words)):
            gaps_m = [_gap_between(box, (*text.xy, *text.xy)) for box in boxes]
            place = int(np.argmin(gaps_m))
            # Inside the walls, such words are more often a note, as in "up to first floor".
            if 0 < gaps_m[place] < max(size_of(boxes[place])) or text.height >= tallest_m:
                best[place] = max(best.get(place, text), text, key=lambda title: title.height)
    return [best[place].words if place in best else "" for place in range(len(boxes))]
