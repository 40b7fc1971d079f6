"""Runs MediaPipe's landmark network on one person (Bazarevsky et al., BlazePose, 2020).

Its input is a square region of interest (ROI), with the hips in the middle and the head at the top. Besides the joints,
it gives the ROI that would have fitted best, which is used for the next pass.
"""

from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np
from scipy.special import expit

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.video.body.landmarks import ANKLES, HIPS, KNEES, SHOULDERS

_INPUT_PX = 256
_OUTPUTS = ("Identity", "Identity_1", "Identity_3", "Identity_4")  # joints, presence, heat maps, joints in space
_KEPT = [0, *range(11, 17), *range(23, 33)]  # the network's numbers of our JOINTS
_CENTRE, _TOP = 33, 34  # of the circle round the person
_MARGIN = 1.25
_HEAT_REACH = 3  # cells of the heat map on each side
_MAX_TILT_RAD = 0.6  # a walker is upright, and a freely rotating ROI gives false detections


@dataclass(frozen=True, eq=False)
class Roi:
    """A square region of interest. `tilt_rad` turns its top clockwise."""

    centre_px: Floats
    side_px: float
    tilt_rad: float = 0.0

    def to_picture(self, size_px: int) -> Floats:
        """The 2 by 3 matrix from the pixels of a crop of that size to the picture's."""
        cos, sin = np.cos(self.tilt_rad), np.sin(self.tilt_rad)
        turn = np.array([[cos, -sin], [sin, cos]]) * self.side_px / size_px
        return np.column_stack([turn, self.centre_px - turn @ np.full(2, (size_px - 1) / 2)])


@dataclass(frozen=True, eq=False)
class Detection:
    """The network's output for one ROI.

    Attributes:
        presence: From 0 to 1, how sure the network is that this is a person.
        pixels, shape_m, visibility: As in `Body`.
        roi: The square that fits this person.
        appearance: The colours of the chest, the belly, the thighs and the shins, in CIELAB.
    """

    presence: float
    pixels: Floats
    shape_m: Floats
    visibility: Floats
    roi: Roi
    appearance: Floats


class PoseNetwork:
    """Use it from one thread at a time."""

    def __init__(self, weights: bytes) -> None:
        self._net = cv2.dnn.readNetFromTFLite(np.frombuffer(weights, np.uint8))

    def detect(self, picture: Picture, roi: Roi) -> Detection:
        crop = _cropped(picture, roi)
        joints, presence, heat, space = self._infer(crop)
        joints = joints.reshape(-1, 5).astype(float)
        in_crop = joints[:, :2] - 0.5
        in_crop[_KEPT] = _refined_by_heatmap(joints[_KEPT, :2], heat[0, _KEPT]) - 0.5
        matrix = roi.to_picture(_INPUT_PX)
        pixels = in_crop @ matrix[:, :2].T + matrix[:, 2]
        shape_m = space.reshape(-1, 3)[_KEPT].astype(float)
        shape_m[:, :2] = shape_m[:, :2] @ matrix[:, :2].T * _INPUT_PX / roi.side_px
        right, down = pixels[_TOP] - pixels[_CENTRE]
        tilt_rad = float(np.clip(np.arctan2(right, -down), -_MAX_TILT_RAD, _MAX_TILT_RAD))
        fitting = Roi(pixels[_CENTRE], max(2 * _MARGIN * float(np.hypot(right, down)), 8.0), tilt_rad)
        appearance = _appearance(crop, in_crop[_KEPT])
        return Detection(float(presence.item()), pixels[_KEPT], shape_m, expit(joints[_KEPT, 3]), fitting, appearance)

    def detect_twice(self, picture: Picture, roi: Roi) -> Detection:
        """For an ROI that may fit badly: runs again on the ROI that the first pass gives."""
        found = self.detect(picture, roi)
        return self.detect(picture, found.roi) if found.presence > 0.1 else found

    def _infer(self, crop: Picture) -> list[np.ndarray]:
        self._net.setInput(cv2.dnn.blobFromImage(crop, 1 / 255))
        return list(self._net.forward(_OUTPUTS))


def appearance_distance(one: Floats, other: Floats) -> Floats:
    """The distance in CIELAB. Lightness counts half, since shade changes it. Either side may be a stack."""
    return np.linalg.norm((one - other) * [0.5, 1, 1], axis=-1).mean(axis=-1)


def _cropped(picture: Picture, roi: Roi) -> Picture:
    size_px = _INPUT_PX * (2 if roi.side_px > 1.5 * _INPUT_PX else 1)  # averaged down, or stripes would alias
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    crop = cv2.warpAffine(picture, roi.to_picture(size_px), (size_px, size_px), flags=flags)
    return np.asarray(cv2.resize(crop, (_INPUT_PX, _INPUT_PX), interpolation=cv2.INTER_AREA), np.uint8)


def _refined_by_heatmap(joints_px: Floats, heat: np.ndarray) -> Floats:
    """Moves each joint to the centroid of its heat map nearby, if that has a clear peak."""
    cell_px = _INPUT_PX / heat.shape[-1]
    sharp = joints_px.copy()
    for joint, cell in enumerate((joints_px // cell_px).astype(int)):
        if cell.min() < 0 or cell.max() >= heat.shape[-1]:
            continue
        left, top = np.maximum(cell - _HEAT_REACH, 0)
        near = expit(heat[joint, top : cell[1] + _HEAT_REACH + 1, left : cell[0] + _HEAT_REACH + 1])
        if near.max() >= 0.5:
            rows, columns = np.indices(near.shape)
            sharp[joint] = cell_px * np.array(
                [left + np.average(columns, weights=near), top + np.average(rows, weights=near)]
            )
    return sharp


def _appearance(crop: Picture, joints_px: Floats) -> Floats:
    shoulders, hips, knees, ankles = (joints_px[pair] for pair in (SHOULDERS, HIPS, KNEES, ANKLES))
    waist = (shoulders + hips) / 2
    trunk, legs = (0.25, 0.5, 0.75), (0.0, 1.0)
    parts = ((shoulders, waist, trunk), (waist, hips, trunk), (hips, knees, legs), (knees, ankles, legs))
    soft, colours = cv2.blur(crop, (5, 5)), []
    for top, bottom, shares in parts:
        spots = [
            np.array([1 - across, across]) @ (top + down * (bottom - top))
            for across, down in product(shares, (0.2, 0.4, 0.6, 0.8))
        ]
        x, y = np.clip(np.rint(spots), 0, _INPUT_PX - 1).astype(int).T
        colours.append(soft[y, x].mean(axis=0))
    return cv2.cvtColor(np.array([colours], np.float32) / 255, cv2.COLOR_RGB2Lab)[0].astype(float)
