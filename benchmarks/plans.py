"""The wall test against shapely's STRtree, and its growth with the plan.

Moves are 0.7 m steps of clouds of 2,000 particles, as a particle filter makes them. Both sides start from the same
array of moves, and their indexes are built beforehand.
"""

import time
from collections.abc import Callable

import numpy as np
import shapely

from benchmarks.support import show, sized
from pdrstudio.common.angles import direction_of
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.lookup.grid import build_grid
from pdrstudio.floorplan.segments import box_of, shapes_of
from training.shared_data import shared_folder

PARTICLES = 2000
CLOUDS = sized(100, tiny=2)
ROOM_M = 4.0


def best_time_s(work: Callable[[], object], repeats: int = 5) -> float:
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def office_walls(count: int) -> np.ndarray:
    """Rooms of 4 m with a door in each wall, in a square building as large as `count` needs."""
    side = int(np.ceil(np.sqrt(count / 2)))
    corners = np.indices((side, side)).reshape(2, -1).T * ROOM_M
    walls = np.tile(corners, 2)[:, None] + np.array([[0, 0, 3.1, 0], [0, 0, 0, 3.1]])
    return (walls + np.random.default_rng(0).normal(0, 0.05, walls.shape)).reshape(-1, 4)[:count]


def cloud_moves(walls_m: np.ndarray) -> np.ndarray:
    rng = np.random.default_rng(1)
    centres = walls_m[rng.integers(len(walls_m), size=CLOUDS), :2]
    starts = np.repeat(centres, PARTICLES, axis=0) + rng.normal(0, 2.5, (CLOUDS * PARTICLES, 2))
    headings = np.repeat(rng.uniform(0, 2 * np.pi, CLOUDS), PARTICLES) + rng.normal(0, 0.2, len(starts))
    return np.hstack([starts, starts + 0.7 * direction_of(headings)])


def scattered_moves(walls_m: np.ndarray) -> np.ndarray:
    rng, box = np.random.default_rng(2), box_of(walls_m)
    starts = rng.uniform(box[:2], box[2:], (CLOUDS * PARTICLES, 2))
    return np.hstack([starts, starts + 0.7 * direction_of(rng.uniform(0, 2 * np.pi, len(starts)))])


def against_strtree(name: str, walls_m: np.ndarray) -> None:
    moves, grid, tree = cloud_moves(walls_m), build_grid(walls_m), shapely.STRtree(shapes_of(walls_m))

    def by_tree() -> np.ndarray:
        return np.bincount(tree.query(shapes_of(moves), predicate="intersects")[0], minlength=len(moves)) > 0

    differing = (grid.crosses(moves) != by_tree()).sum()
    grid_s, tree_s = best_time_s(lambda: grid.crosses(moves)), best_time_s(by_tree, 3)
    show(f"{name}: wall test", grid_s / len(moves) * 1e9, "ns/move")
    show(f"{name}: speed-up over STRtree", tree_s / grid_s, "x", at_least=40)
    shapes = shapes_of(moves)
    query_s = best_time_s(lambda: tree.query(shapes, predicate="intersects"), 3)
    show(f"{name}: the same, with shapely's lines ready made", query_s / grid_s, "x")
    show(f"{name}: answers that differ, of {len(moves):,}", differing, at_most=0)


def growth() -> None:
    costs_s: dict[Callable, list[float]] = {cloud_moves: [], scattered_moves: []}
    for count in sized((1_000, 10_000, 100_000, 1_000_000), tiny=(100, 1_000)):
        walls_m = office_walls(count)
        grid = build_grid(walls_m)
        for make_moves, costs in costs_s.items():
            moves = make_moves(walls_m)
            costs.append(best_time_s(lambda grid=grid, moves=moves: grid.crosses(moves)))
    clouds, scattered = (max(costs) / min(costs) for costs in costs_s.values())
    show("Cost per move, dearest over cheapest, 1,000 to 1,000,000 segments", clouds, "x", at_most=2)
    show("The same for moves scattered over the whole plan (cache misses)", scattered, "x")

    walls_m = office_walls(sized(100_000, tiny=1_000))
    show("Index of 100,000 segments: build", best_time_s(lambda: build_grid(walls_m), 3), "s", at_most=1)
    with_stray = build_grid(np.vstack([walls_m, [1e5, 1e5, 1e5 + 3, 1e5]]))
    growth_share = with_stray.index_bytes / build_grid(walls_m).index_bytes - 1
    show("Its growth with a stray 100 km away", 100 * growth_share, "%", at_most=0.01)


def main() -> None:
    against_strtree("Offices, 10,000 segments", office_walls(10_000))
    growth()
    against_strtree("Real mall floor", load_plan(shared_folder() / "walks" / "ilc" / "site1-B1.dxf").plan.walls_m)


if __name__ == "__main__":
    main()
