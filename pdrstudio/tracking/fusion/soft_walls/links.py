"""A change of floor as a position fix."""

from collections.abc import Sequence

import numpy as np
import shapely

from pdrstudio.common.angles import direction_of
from pdrstudio.common.arrays import Floats
from pdrstudio.floorplan.building.model import Building, Link
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fusion.floors import Stretch
from pdrstudio.tracking.fusion.soft_walls.run import CloudRun

# How far from the link the walker may be when the climb seems to start or end.
REACH_M = {"stairs": 1.5, "escalator": 1.5, "lift": 0.7}
UNMARKED_WEIGHT = 0.002
OTHER_KIND_WEIGHT = 0.1
# The cloud may be more wrong than it knows, so one particle in this many is put on the link, at a cost per distance.
MOVED_EVERY = 4
MOVE_SCALE_M = 3.0

SHAFT_SEARCH_M, SHAFT_CELL_M = 15.0, 0.4
SHAFT_REACH_M, SHAFT_CLEARANCE_M = 2.6, 0.55
SHAFT_RAYS = direction_of(np.linspace(0, 2 * np.pi, 16, endpoint=False))
SHAFT_WALLED_SHARE = 0.8  # the rest is the door


def change_floor(run: CloudRun, building: Building, stretch: Stretch) -> bool:
    """Takes the cloud through a change of floor, and says whether it went by a link that the building marks."""
    change = stretch.change
    assert change is not None
    links = building.links_between(change.from_floor, change.to_floor)
    is_marked = _fix_at(run, links, change.kind)
    if change.kind == "lift" and not is_marked:
        plans = [building.plan_of(change.from_floor), building.plan_of(change.to_floor)]
        _fix_at(run, _shafts([plan for plan in plans if plan], run.weight @ run.xy_m), change.kind)
    if not stretch.is_empty:
        run.walk(stretch.steps, None)
        is_marked |= change.kind != "lift" and _fix_at(run, links, change.kind)
    return is_marked


def _fix_at(run: CloudRun, links: Sequence[Link], kind: str) -> bool:
    """Weighs the particles by how near they are to a link, and says whether most of the weight then is."""
    if not links:
        return False
    areas = np.array([shapely.Polygon(link.corners_m) for link in links])
    kind_weight = np.array([1.0 if link.kind == kind else OTHER_KIND_WEIGHT for link in links])
    reach_m = np.array([REACH_M[link.kind] for link in links])
    xy_m = run.xy_m
    points = shapely.points(xy_m)
    distance_m = shapely.distance(points[:, None], areas)
    nearness = (kind_weight * np.exp(-0.5 * (distance_m / reach_m) ** 2)).max(axis=1)

    moved = np.arange(run.random.integers(MOVED_EVERY), len(xy_m), MOVED_EVERY)
    if_moved = kind_weight * np.exp(-distance_m[moved] / MOVE_SCALE_M)
    # To the nearest place well inside, since the rim of a lift is its wall.
    inner = shapely.buffer(areas, -0.4)
    targets = np.where(shapely.is_empty(inner), shapely.centroid(areas), inner)[if_moved.argmax(axis=1)]
    ends_m = shapely.get_coordinates(shapely.shortest_line(points[moved], targets))[1::2]
    run.shift(moved, ends_m - xy_m[moved])
    nearness[moved] = if_moved.max(axis=1)

    unmarked = np.full(len(xy_m), UNMARKED_WEIGHT)
    unmarked[moved] = 0.0
    is_marked = run.weight @ nearness > run.weight @ unmarked
    run.weight *= nearness + unmarked
    run.weight /= run.weight.sum()
    return bool(is_marked)


def _shafts(plans: Sequence[FloorPlan], around_m: Floats) -> list[Link]:
    """Where a lift could be: room to stand, with walls close by on nearly all sides, on each floor."""
    import cv2

    if not plans:
        return []
    offsets_m = np.arange(-SHAFT_SEARCH_M, SHAFT_SEARCH_M, SHAFT_CELL_M)
    places_m = around_m + np.stack(np.meshgrid(offsets_m, offsets_m), axis=-1)
    is_shaft = np.ones(places_m.shape[:2], dtype=bool)
    for plan in plans:
        is_shaft[is_shaft] = _walled_share(plan, places_m[is_shaft], SHAFT_REACH_M) > SHAFT_WALLED_SHARE
        is_shaft[is_shaft] = _walled_share(plan, places_m[is_shaft], SHAFT_CLEARANCE_M) == 0
    count, labels = cv2.connectedComponents(is_shaft.astype(np.uint8))
    hulls = (shapely.multipoints(places_m[labels == label]).convex_hull for label in range(1, count))
    return [Link("lift", (), shapely.get_coordinates(hull.buffer(SHAFT_CELL_M, 1))) for hull in hulls]


def _walled_share(plan: FloorPlan, places_m: Floats, reach_m: float) -> Floats:
    return np.mean([plan.grid.crosses(np.hstack([places_m, places_m + reach_m * ray])) for ray in SHAFT_RAYS], axis=0)
