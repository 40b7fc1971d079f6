"""Drawing the walker into a picture of the room, as shaded capsules between the joints."""

from collections.abc import Mapping
from typing import NamedTuple

import cv2
import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.simulation.pinhole import Pinhole
from pdrstudio.simulation.scenery import Colour
from pdrstudio.simulation.skeleton import SIDES

MARKER_COLOUR = (255, 20, 200)  # nothing else in the office comes near it
SHOE_COLOURS = {"right": (235, 120, 20), "left": (20, 110, 225)}
SHIRT, TROUSERS, SKIN, HAIR = (38, 150, 138), (56, 64, 86), (214, 166, 134), (70, 50, 40)


class Limb(NamedTuple):
    start: str
    end: str
    start_radius_m: float
    end_radius_m: float
    colour: Colour


LIMBS = (
    Limb("left_hip", "right_hip", 0.095, 0.095, TROUSERS),
    Limb("belt", "chest", 0.118, 0.112, SHIRT),
    Limb("left_shoulder", "right_shoulder", 0.06, 0.06, SHIRT),
    Limb("chest", "head", 0.048, 0.045, SKIN),
    Limb("head", "face", 0.09, 0.083, SKIN),
    Limb("crown", "crown", 0.098, 0.098, HAIR),
    Limb("marker", "marker", 0.062, 0.062, MARKER_COLOUR),
    Limb("phone_top", "phone_bottom", 0.028, 0.028, (24, 26, 30)),
    *(
        Limb(f"{side}_{start}", f"{side}_{end}", start_radius_m, end_radius_m, colour)
        for side in SIDES
        for start, end, start_radius_m, end_radius_m, colour in (
            ("waist", "breast", 0.11, 0.115, SHIRT),
            ("hip", "knee", 0.088, 0.062, TROUSERS),
            ("knee", "ankle", 0.062, 0.04, TROUSERS),
            ("heel", "toe", 0.046, 0.038, SHOE_COLOURS[side]),
            ("shoulder", "elbow", 0.058, 0.044, SHIRT),
            ("elbow", "hand", 0.04, 0.032, SKIN),
        )
    ),
)


def draw_figure(room: Picture, room_depth_m: Floats, camera: Pinhole, joints_m: Mapping[str, Floats]) -> Picture:
    """Drawn at twice the size, in a window around the walker, and averaged down."""
    points_m = np.array(list(joints_m.values()))
    seen, on_floor = camera.project(points_m), camera.project(_shadow_of(points_m))
    margin_px = 0.25 * camera.focal_px / seen[:, 2].min()
    both_px = np.vstack([seen, on_floor])[:, :2]
    left, top = np.clip(both_px.min(axis=0) - margin_px, 0, camera.size_px).astype(int)
    right, bottom = np.clip(both_px.max(axis=0) + margin_px, 0, camera.size_px).astype(int)
    if left == right or top == bottom:
        return room
    window = np.s_[top:bottom, left:right]

    def in_window(projected: Floats) -> dict[str, Floats]:
        return dict(zip(joints_m, (projected - [left, top, 0]) * [2, 2, 1] + [0.5, 0.5, 0], strict=True))

    fine = room[window].repeat(2, axis=0).repeat(2, axis=1)
    depth_m = room_depth_m[window].repeat(2, axis=0).repeat(2, axis=1).astype(np.float32)
    _cast_shadow(fine, depth_m, in_window(on_floor), 2 * camera.focal_px)
    joints_px = in_window(seen)
    for limb in LIMBS:
        _draw_limb(fine, depth_m, limb, joints_px[limb.start], joints_px[limb.end], 2 * camera.focal_px)
    picture = room.copy()
    picture[window] = cv2.resize(fine, (right - left, bottom - top), interpolation=cv2.INTER_AREA)
    return picture


def _shadow_of(points_m: Floats) -> Floats:
    return points_m + points_m[:, 2:] * [0.2, 0.12, -1.0]


def _cast_shadow(picture: Picture, depth_m: np.ndarray, joints_px: Mapping[str, Floats], focal_px: float) -> None:
    """The gap between a shoe and its shadow shows whether the foot is down."""
    shadow = np.zeros(picture.shape[:2], np.uint8)
    for limb in LIMBS:
        start, end = joints_px[limb.start], joints_px[limb.end]
        width_px = max(1, round(1.4 * limb.end_radius_m * focal_px / end[2]))
        cv2.line(shadow, (round(start[0]), round(start[1])), (round(end[0]), round(end[1])), (70,), width_px)
    floor_depth_m = joints_px["hips"][2]
    shadow[depth_m < floor_depth_m - 0.6] = 0
    light = 255 - cv2.GaussianBlur(shadow, (0, 0), 0.02 * focal_px / floor_depth_m)
    picture[:] = cv2.multiply(picture, cv2.merge([light] * 3), scale=1 / 255)


def _draw_limb(picture: Picture, depth_m: np.ndarray, limb: Limb, start: Floats, end: Floats, focal_px: float) -> None:
    px_per_m = float(2 * focal_px / (start[2] + end[2]))
    reach_px = max(limb.start_radius_m, limb.end_radius_m) * px_per_m + 1
    size_px = picture.shape[1::-1]
    left, top = np.clip(np.minimum(start, end)[:2] - reach_px, 0, size_px).astype(int)
    right, bottom = np.clip(np.maximum(start, end)[:2] + reach_px + 1, 0, size_px).astype(int)
    window = np.s_[top:bottom, left:right]
    x_px, y_px = np.arange(left, right) - start[0], (np.arange(top, bottom) - start[1])[:, None]
    span = end - start
    along = np.clip((x_px * span[0] + y_px * span[1]) / (span[0] ** 2 + span[1] ** 2 + 1e-9), 0, 1)
    radius_m = limb.start_radius_m + along * (limb.end_radius_m - limb.start_radius_m)
    across, down = (x_px - along * span[0]) / (radius_m * px_per_m), (y_px - along * span[1]) / (radius_m * px_per_m)
    facing = np.sqrt(np.maximum(1 - across**2 - down**2, 0))
    surface_m = start[2] + along * span[2] - facing * radius_m
    shown = (facing > 0) & (surface_m < depth_m[window])
    brightness = 0.7 + 0.3 * facing[shown] - 0.12 * across[shown] - 0.18 * down[shown]
    picture[window][shown] = np.minimum(brightness[:, None] * limb.colour, 255)
    depth_m[window][shown] = surface_m[shown]
