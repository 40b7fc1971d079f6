"""Deriving the corridor graph from the walls.

The graph is the medial axis of the open space, with its spurs pruned, its bends straightened and its junctions merged.
Every threshold is relative to the drawing's size or to a corridor's width, so the plan's scale does not matter.
"""

from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree, Voronoi

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.floorplan.corridors.graph import CorridorGraph
from pdrstudio.floorplan.geometry.grouping import connected_groups
from pdrstudio.floorplan.segments import main_box

SAMPLES_ACROSS = 500  # along the diagonal of the building
MAX_SAMPLES = 40_000
NARROWEST_GAP = 2.5  # in samples; the axis cannot slip through a wall between two samples this far apart
HOLLOW_WIDTH = 0.2  # of the usual corridor's width
SPUR_REACH = 2.4  # a dead end that reaches fewer half-widths than this from its junction is only a recess
PRUNING_ROUNDS = 6
BEND_TOLERANCE = 0.5  # in half-widths
MERGE_RADIUS = 0.8  # in half-widths
SMALLEST_PART = 0.2  # of the longest network; anything shorter is the inside of a closed room

Lines = NDArray[np.object_]


def derive_corridors(walls: Floats) -> CorridorGraph:
    """The graph in the walls' own coordinates. It is empty if they enclose nothing."""
    return _derive(np.ascontiguousarray(walls, dtype=float).tobytes())


@lru_cache(maxsize=16)
def _derive(wall_bytes: bytes) -> CorridorGraph:
    walls = np.frombuffer(wall_bytes).reshape(-1, 2, 2)
    if len(walls) < 2:
        return CorridorGraph()
    low, high = np.reshape(main_box(walls.reshape(-1, 4)), (2, 2))
    origin, diagonal = (low + high) / 2, float(np.hypot(*(high - low)))
    walls = walls[(np.abs(walls - origin) <= 2 * diagonal).all(axis=(1, 2))]  # strays would coarsen the sampling
    spacing = max(diagonal / SAMPLES_ACROSS, np.linalg.norm(walls[:, 1] - walls[:, 0], axis=1).sum() / MAX_SAMPLES)
    if spacing == 0 or len(walls) < 2:
        return CorridorGraph()
    samples = _sample((walls - origin) / spacing)
    nearest_wall = KDTree(samples)
    ridges, gaps = _medial_axis(samples)
    lines = _prune(_joined(ridges), nearest_wall)
    if len(lines):  # now that the usual width is known, the hollows of double-line walls can be told from corridors
        narrowest = 2 * HOLLOW_WIDTH * _usual_half_width(lines, nearest_wall)
        lines = _prune(_joined(ridges[gaps > narrowest]), nearest_wall)
    if len(lines) == 0:
        return CorridorGraph()
    nodes, links = _merge_close_nodes(*_straighten(lines, nearest_wall), nearest_wall)
    links = _main_networks(nodes, links)
    used, links = np.unique(links, return_inverse=True)
    nodes = _centred(nodes[used], lines, nearest_wall) * spacing + origin
    return CorridorGraph.model_validate({"nodes": nodes.tolist(), "links": links.reshape(-1, 2).tolist()})


def _sample(walls: Floats) -> Floats:
    """Points at most one unit apart along the walls, thinned where walls crowd together."""
    points = shapely.get_coordinates(shapely.segmentize(shapely.linestrings(walls), 1.0))
    return points[np.unique(np.floor(2 * points + 0.371) @ (1, 1j), return_index=True)[1]]


def _medial_axis(samples: Floats) -> tuple[Lines, Floats]:
    """Its short pieces, and the gap between the two walls that each runs between."""
    far = 10 * np.abs(samples).max() * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])  # these close every cell
    diagram = Voronoi(np.vstack([samples, far]))
    ridges = np.array(diagram.ridge_vertices)
    sides = diagram.points[diagram.ridge_points]
    indoors = shapely.contains_xy(shapely.multipoints(samples).convex_hull, *diagram.vertices.T)
    gaps = np.linalg.norm(sides[:, 0] - sides[:, 1], axis=1)
    kept = (gaps > NARROWEST_GAP) & (ridges >= 0).all(axis=1) & indoors[ridges].all(axis=1)
    return shapely.linestrings(diagram.vertices[ridges[kept]]), gaps[kept]


def _usual_half_width(lines: Lines, nearest_wall: KDTree) -> float:
    """A median weighted by the root of the width, so that neither long hollows nor one great hall decide it."""
    half_width = nearest_wall.query(shapely.get_coordinates(shapely.segmentize(lines, 1.0)))[0]
    return float(np.quantile(half_width, 0.5, weights=np.sqrt(half_width), method="inverted_cdf"))


def _joined(lines: Lines) -> Lines:
    """The same network, with one line from each junction or dead end to the next."""
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if len(lines) else lines


def _numbered(ends: Floats) -> tuple[Floats, Ints]:
    """Pairs of points as distinct nodes and pairs of their indices."""
    nodes, links = np.unique(ends @ (1, 1j), return_inverse=True)
    return np.column_stack([nodes.real, nodes.imag]), links.reshape(-1, 2)


def _prune(lines: Lines, nearest_wall: KDTree) -> Lines:
    for _ in range(PRUNING_ROUNDS):
        ends = [shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)]
        nodes, links = _numbered(np.stack(ends, axis=1))
        is_tip = (np.bincount(links.ravel()) == 1)[links]
        half_width = nearest_wall.query(nodes)[0][links]
        reach = shapely.length(lines) + np.where(is_tip, half_width, np.inf).min(axis=1)
        is_spur = reach < SPUR_REACH * half_width.max(axis=1)
        if not is_spur.any():
            break
        lines = _joined(lines[~is_spur])
    return lines


def _straighten(lines: Lines, nearest_wall: KDTree) -> tuple[Floats, Ints]:
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    half_width = np.bincount(line_of, nearest_wall.query(points)[0]) / np.bincount(line_of)
    points, line_of = shapely.get_coordinates(shapely.simplify(lines, BEND_TOLERANCE * half_width), return_index=True)
    return _numbered(np.stack([points[:-1], points[1:]], axis=1)[line_of[:-1] == line_of[1:]])


def _merge_close_nodes(nodes: Floats, links: Ints, nearest_wall: KDTree) -> tuple[Floats, Ints]:
    """A crossing shows as several junctions within its own width. Shortest link first, each group becomes one."""
    half_width = nearest_wall.query(nodes)[0]
    group, centre = np.arange(len(nodes)), nodes.copy()
    for a, b in links[np.argsort(np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1))]:
        members = np.flatnonzero((group == group[a]) | (group == group[b]))
        middle = nodes[members].mean(axis=0)
        if np.all(np.linalg.norm(nodes[members] - middle, axis=1) < MERGE_RADIUS * half_width[members]):
            group[members], centre[members] = group[a], middle
    links = np.unique(np.sort(group[links], axis=1), axis=0)
    return centre, links[links[:, 0] != links[:, 1]]


def _centred(nodes: Floats, lines: Lines, nearest_wall: KDTree) -> Floats:
    """Moves each node to the nearby point of the axis with most clearance: the middle of a corner or a crossing."""
    axis = shapely.get_coordinates(lines)
    clearance = nearest_wall.query(axis)[0]
    centred = nodes.copy()
    for node, near in enumerate(KDTree(axis).query_ball_point(nodes, nearest_wall.query(nodes)[0])):
        if near:
            penalty = 0.05 * np.linalg.norm(axis[near] - nodes[node], axis=1)  # in an even corridor it stays put
            centred[node] = axis[near[np.argmax(clearance[near] - penalty)]]
    return centred


def _main_networks(nodes: Floats, links: Ints) -> Ints:
    part = connected_groups(len(nodes), links[:, 0], links[:, 1])
    length = np.bincount(part[links[:, 0]], np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1))
    return links[length[part[links[:, 0]]] >= SMALLEST_PART * length.max(initial=0)]
