"""A picture of the empty office, ray-cast once, with the depth of each pixel."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.simulation import office
from pdrstudio.simulation.pinhole import Pinhole

Colour = tuple[int, int, int]

WALL_HEIGHT_M, DOOR_HEIGHT_M = 4.2, 2.3
FLOOR_PX_PER_M, SHADOW_PX_PER_M = 100, 20
FLOOR_SIZE_M = (24, 16)
TILE_M = 0.5
LIGHT = np.array([-0.35, -0.5, 0.79])
PLASTER, SLATE, OAK, STEEL = (250, 248, 243), (128, 156, 170), (208, 172, 124), (70, 76, 84)
FABRIC, LEAVES, GLASS = (84, 122, 128), (84, 138, 88), (196, 224, 232)


@dataclass(frozen=True)
class Solid:
    """A box, or the upright cylinder or ball that fits in it."""

    footprint_m: office.Rectangle
    bottom_m: float
    top_m: float
    colour: Colour
    shape: str = "box"

    @property
    def corners_m(self) -> Floats:
        left, near, right, far = self.footprint_m
        return np.array([[left, near, self.bottom_m], [right, far, self.top_m]])


def draw_office(camera: Pinhole) -> tuple[Picture, Floats]:
    """Drawn at twice the size and averaged down, for smooth edges."""
    fine = dataclasses.replace(camera, size_px=(2 * camera.size_px[0], 2 * camera.size_px[1]))
    rays = fine.rays().astype(np.float32)
    solids = list(_solids())
    depth_m = (camera.position_m[2] / np.maximum(-rays[..., 2], 1e-3)).astype(np.float32)
    on_floor_px = ((camera.position_m[:2] + depth_m[..., None] * rays[..., :2]) * FLOOR_PX_PER_M).astype(np.float32)
    picture = cv2.remap(_floor(solids), on_floor_px[..., 0], on_floor_px[..., 1], cv2.INTER_LINEAR)
    for solid in solids:
        _draw_solid(solid, fine, rays, picture, depth_m)

    (left_m, y_m), (right_m, _) = office.GLASS_LINE
    to_pane_m = (y_m - camera.position_m[1]) / rays[..., 1]
    x_m = camera.position_m[0] + to_pane_m * rays[..., 0]
    behind_glass = (to_pane_m < depth_m) & (x_m > left_m) & (x_m < right_m)
    picture[behind_glass] = 0.72 * picture[behind_glass] + 0.28 * np.array(GLASS)
    small = cv2.resize(picture, camera.size_px, interpolation=cv2.INTER_AREA)
    return small.astype(np.uint8), depth_m[::2, ::2].astype(float)


def _around(centre_m: office.Point, half_x_m: float, half_y_m: float | None = None) -> office.Rectangle:
    (x_m, y_m), half_y_m = centre_m, half_y_m or half_x_m
    return x_m - half_x_m, y_m - half_y_m, x_m + half_x_m, y_m + half_y_m


def _solids() -> Iterator[Solid]:
    for piece in office.wall_pieces():
        left, near, right, far = piece.bounds
        yield Solid(piece.bounds, 0, WALL_HEIGHT_M, SLATE if 11.5 < near < far < 12.5 else PLASTER)
        yield Solid((left - 0.01, near - 0.01, right + 0.01, far + 0.01), 0, 0.1, STEEL)
    for door in office.DOORS:
        (x0, y0), (x1, y1), (x2, y2) = door.hinge_m, door.tip_m(0), door.tip_m(90)
        half_m = office.WALL_THICKNESS_M / 2
        lintel_m = _around(((x0 + x1) / 2, (y0 + y1) / 2), max(half_m, abs(x1 - x0) / 2), max(half_m, abs(y1 - y0) / 2))
        yield Solid(lintel_m, DOOR_HEIGHT_M, WALL_HEIGHT_M, SLATE if y0 == 12 else PLASTER)
        leaf_m = _around(((x0 + x2) / 2, (y0 + y2) / 2), abs(x2 - x0) / 2 + 0.02, abs(y2 - y0) / 2 + 0.02)
        yield Solid(leaf_m, 0.01, DOOR_HEIGHT_M, OAK)
    (left, y_m), (right, _) = office.GLASS_LINE
    yield Solid((left, y_m - 0.08, right, y_m + 0.08), 2.9, WALL_HEIGHT_M, PLASTER)
    for bottom_m in (0.0, 2.86):
        yield Solid((left, y_m - 0.09, right, y_m + 0.03), bottom_m, bottom_m + 0.04, STEEL)
    for x_m in np.linspace(left + 0.1, right - 0.1, 5):
        yield Solid(_around((x_m, y_m), 0.02), 0, 2.9, STEEL)
    for x_m in np.arange(5.2, 18.9, 0.16):
        yield Solid(_around((x_m, y_m - 0.11), 0.055, 0.02), 3.05, WALL_HEIGHT_M, OAK)
    for centre_m in office.COLUMNS_M:
        yield Solid(_around(centre_m, office.COLUMN_RADIUS_M), 0, WALL_HEIGHT_M, (214, 212, 208), "cylinder")
    yield from _furniture()


def _furniture() -> Iterator[Solid]:
    for x_m, y_m in office.DESKS_M:
        yield Solid(_around((x_m, y_m), 0.79, 0.39), 0.7, 0.74, OAK)
        for across_m, along_m in product((-0.74, 0.74), (-0.34, 0.34)):
            yield Solid(_around((x_m + across_m, y_m + along_m), 0.02), 0, 0.7, STEEL)
        yield Solid(_around((x_m + 0.3 * np.sin(7 * x_m + 3 * y_m), y_m), 0.15, 0.11), 0.74, 0.755, (250, 250, 250))
    for centre_m in office.CHAIRS_M:
        yield Solid(_around(centre_m, 0.23), 0.42, 0.5, FABRIC, "cylinder")
        yield Solid(_around(centre_m, 0.025), 0, 0.42, STEEL, "cylinder")
        yield Solid(_around(centre_m, 0.18), 0, 0.02, STEEL, "cylinder")
    for left, near, right, far in office.SOFAS_M:
        back_m = left if left < 12 else right - 0.2
        yield Solid((left, near, right, far), 0.05, 0.42, FABRIC)
        yield Solid((back_m, near, back_m + 0.2, far), 0.42, 0.8, FABRIC)
    random = np.random.default_rng(0)
    for centre_m in office.PLANTS_M:
        yield Solid(_around(centre_m, 0.22), 0, 0.5, (190, 186, 178), "cylinder")
        for x_m, y_m, z_m in random.normal([*centre_m, 1.05], [0.11, 0.11, 0.24], (40, 3)):
            yield Solid(_around((x_m, y_m), 0.11), z_m - 0.11, z_m + 0.11, LEAVES, "ball")


def _floor(solids: list[Solid]) -> Picture:
    """The floor from above, with its rows running along +y: tiles, surveyed marks and soft shadows."""
    columns, rows = (round(side_m / TILE_M) for side_m in FLOOR_SIZE_M)
    tile_px, per_metre = round(TILE_M * FLOOR_PX_PER_M), round(1 / TILE_M)
    shade = np.kron(np.random.default_rng(0).normal(1.0, 0.008, (rows, columns)), np.ones((tile_px, tile_px)))
    for spacing_px, darkness in ((tile_px, 0.9), (per_metre * tile_px, 0.82)):
        shade[::spacing_px] *= darkness
        shade[:, ::spacing_px] *= darkness
    cover = np.zeros(np.multiply(FLOOR_SIZE_M, SHADOW_PX_PER_M)[::-1])
    for solid in solids:
        if solid.bottom_m < 1:
            left, near, right, far = (max(0, round(side_m * SHADOW_PX_PER_M)) for side_m in solid.footprint_m)
            cover[near:far, left:right] = 1
    shade *= 1 - 0.36 * cv2.resize(cv2.GaussianBlur(cover, (0, 0), 0.2 * SHADOW_PX_PER_M), shade.shape[::-1])
    floor = np.ascontiguousarray((shade[::-1, :, None] * (214, 211, 204)).astype(np.uint8))
    for name, (x_m, y_m) in office.FLOOR_MARKS_M.items():
        x_px, y_px = round(x_m * FLOOR_PX_PER_M), len(floor) - 1 - round(y_m * FLOOR_PX_PER_M)
        cv2.circle(floor, (x_px, y_px), 14, (246, 206, 70), cv2.FILLED, cv2.LINE_AA)
        cv2.drawMarker(floor, (x_px, y_px), STEEL, cv2.MARKER_CROSS, 26, 2, cv2.LINE_AA)
        cv2.putText(floor, name, (x_px + 19, y_px + 10), cv2.FONT_HERSHEY_SIMPLEX, 1.0, STEEL, 2, cv2.LINE_AA)
    return np.ascontiguousarray(floor[::-1])


def _draw_solid(solid: Solid, camera: Pinhole, rays: np.ndarray, picture: np.ndarray, depth_m: np.ndarray) -> None:
    seen = camera.project(list(product(*solid.corners_m.T)))
    left, top = np.clip(np.floor(seen[:, :2].min(axis=0)), 0, camera.size_px).astype(int)
    right, bottom = np.clip(np.ceil(seen[:, :2].max(axis=0)) + 1, 0, camera.size_px).astype(int)
    if seen[:, 2].max() < 2 or left == right or top == bottom:
        return
    window = np.s_[top:bottom, left:right]
    centre_m, half_m = solid.corners_m.mean(axis=0), np.ptp(solid.corners_m, axis=0) / 2
    origin, way = ((camera.position_m - centre_m) / half_m).astype(np.float32), rays[window] / half_m.astype(np.float32)
    enter_m, leave_m = _span_inside(solid.shape, origin, way)
    hit = (enter_m < leave_m) & (enter_m > 0) & (enter_m < depth_m[window])
    point = origin + enter_m[hit, None] * way[hit]
    normal = point if solid.shape == "ball" else point * (np.abs(point) >= np.abs(point).max(axis=1, keepdims=True))
    if solid.shape == "cylinder":
        normal = np.where(np.abs(point[:, 2:]) > 0.999, [0, 0, 1], point * [1, 1, 0])
    height_m = centre_m[2] + point[:, 2] * half_m[2]
    brightness = (0.82 + 0.22 * normal @ LIGHT) * (1 - 0.12 * np.exp(-height_m / 0.7))
    picture[window][hit] = np.clip(brightness[:, None] * solid.colour, 0, 255)
    depth_m[window][hit] = enter_m[hit]


def _span_inside(shape: str, origin: np.ndarray, way: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each ray enters and leaves the unit shape. A miss enters no earlier than it leaves."""
    round_axes = {"box": 0, "cylinder": 2, "ball": 3}[shape]
    enter, leave = np.full(way.shape[:2], -np.inf, np.float32), np.full(way.shape[:2], np.inf, np.float32)
    if round_axes:
        start, along = origin[:round_axes].astype(float), way[..., :round_axes].astype(float)
        squared, towards = np.sum(along**2, axis=-1), -(along @ start)
        half_chord = np.sqrt(np.maximum(towards**2 - squared * (start @ start - 1), 0))
        enter, leave = (towards - half_chord) / squared, (towards + half_chord) / squared
    for axis in range(round_axes, 3):
        per_unit = 1 / (way[..., axis] + 1e-12)
        middle = -origin[axis] * per_unit
        enter, leave = np.maximum(enter, middle - np.abs(per_unit)), np.minimum(leave, middle + np.abs(per_unit))
    return enter, leave
