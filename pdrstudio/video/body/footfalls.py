"""The walker's position at each heel strike, from the feet and the camera's floor points.

A foot is flat and still for a third of a second, so its footprint is the median over those frames. The position is
midway between the footprints of the trailing and the leading foot.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.body.legs import Legs, leg_motions
from pdrstudio.video.camera import FloorPoint
from pdrstudio.video.checks import CAMERA_MOVED, FLOOR_MISFIT
from pdrstudio.video.floor import FloorMap, apply_homography, fit_floor

_FLAT_BEFORE_S, _FLAT_AFTER_S = (-0.4, -0.15), (0.12, 0.38)  # from the strike: the standing foot, and the landing one
_SOLE_SHARE = 0.04  # of the leg's length: how far the heel and toe landmarks are above the floor
_MAX_STEP_S = 2.0
_MOVED_SHARE = 0.01  # of the picture's longer side
_MAX_RESIDUAL_M = 0.2
_HUMAN_STEPS_M = (0.25, 1.1)


@dataclass(frozen=True)
class Footfall:
    """
    Attributes:
        xy_m: The walker on the plan.
        pixel: That spot of the floor, in the frame on which the first floor point was clicked.
        step_length_m: How far that is from the strike before. None if that was not seen.
    """

    xy_m: tuple[float, float]
    pixel: tuple[float, float]
    step_length_m: float | None


@dataclass(frozen=True)
class PlacedStrikes:
    """One of the `footfalls` for each strike: None where the feet are not seen, or not on the floor."""

    footfalls: tuple[Footfall | None, ...]
    findings: tuple[Finding, ...] = ()


def place_strikes(body: Body, floor_points: Sequence[FloorPoint], frames: Sequence[int]) -> PlacedStrikes:
    """Places the heel strikes on these frames, which are in order."""
    ground = _ground_under(body, tuple(floor_points))
    footfalls: list[Footfall | None] = []
    times_s = np.interp(frames, body.frames, body.time_s)
    for time_s, before_s in zip(times_s.tolist(), [-np.inf, *times_s.tolist()], strict=False):
        footfall, before = ground.footfall_at(time_s), footfalls[-1] if footfalls else None
        is_next = 0 < time_s - before_s < _MAX_STEP_S and not body.is_unseen_between(before_s, time_s)
        if footfall is not None and before is not None and is_next:
            footfall = replace(footfall, step_length_m=math.dist(footfall.xy_m, before.xy_m))
        footfalls.append(footfall)
    return PlacedStrikes(tuple(footfalls), (*ground.findings, *_length_findings(footfalls)))


class _Ground:
    """The feet projected onto the plan. Results are cached, since the window asks again after every edit."""

    def __init__(self, body: Body, floor_points: Sequence[FloorPoint]) -> None:
        to_first = body.to_first_row()
        clicked = to_first[[int(np.abs(body.frames - (point.frame or 0)).argmin()) for point in floor_points] or [0]]
        from_first = np.linalg.inv(clicked[0])
        points = [
            point.replace(pixel=tuple(apply_homography(from_first @ moved, np.array(point.pixel))))
            for point, moved in zip(floor_points, clicked, strict=False)
        ]
        self._floor, to_reference = fit_floor(points, body.size_px), from_first @ to_first
        self._stretches = [
            (legs, _soles_m(legs, self._floor, to_reference[_rows_at(body, legs.time_s)])) for legs in leg_motions(body)
        ]
        self._known: dict[float, Footfall | None] = {}
        self.findings = [*_camera_findings(body, to_reference), *_misfit_findings(self._floor, points)]

    def footfall_at(self, time_s: float) -> Footfall | None:
        if time_s not in self._known:
            self._known[time_s] = None
            for legs, soles_m in self._stretches:
                is_within = legs.time_s[0] - 0.1 <= time_s <= legs.time_s[-1] + 0.1
                if is_within and (xy_m := _between_footprints_m(legs, soles_m, time_s)) is not None:
                    self._known[time_s] = Footfall(
                        tuple(xy_m.tolist()), tuple(self._floor.to_pixels(xy_m).tolist()), None
                    )
        return self._known[time_s]


_ground_under = lru_cache(maxsize=2)(_Ground)


def _rows_at(body: Body, time_s: Floats) -> np.ndarray:
    return np.rint(np.interp(time_s, body.time_s, np.arange(len(body.frames)))).astype(int)


def _soles_m(legs: Legs, floor: FloorMap, to_reference: Floats) -> Floats:
    """The middle of each sole, projected onto the floor. It is right only while that foot is flat."""
    hips_px, _, toes_px, heels_px, ankles_px = np.moveaxis(legs.pixels, 1, 0)
    soles_px = (toes_px + heels_px) / 2 + _SOLE_SHARE * (ankles_px - hips_px).mean(axis=1, keepdims=True)
    return floor.project_m(apply_homography(to_reference[:, None], soles_px))


def _between_footprints_m(legs: Legs, soles_m: Floats, time_s: float) -> Floats | None:
    swung_m = np.diff(np.interp([time_s - 0.35, time_s], legs.time_s, legs.ahead_m)).item()
    landing = int(swung_m < 0)
    footprints_m = []
    for side, flat_s in ((1 - landing, _FLAT_BEFORE_S), (landing, _FLAT_AFTER_S)):
        first, last = np.minimum(np.searchsorted(legs.time_s, np.add(time_s, flat_s)), len(legs.time_s) - 1)
        footprints_m.append(np.median(soles_m[first : last + 1, side], axis=0))
    return np.mean(footprints_m, axis=0) if np.isfinite(footprints_m).all() else None


def _camera_findings(body: Body, to_reference: Floats) -> list[Finding]:
    spots_px = np.multiply([[0.25, 0.75], [0.75, 0.75]], body.size_px)
    moved_px = np.linalg.norm(apply_homography(to_reference[body.seen, None], spots_px) - spots_px, axis=-1)
    return [CAMERA_MOVED.found()] if moved_px.max(initial=0) > _MOVED_SHARE * max(body.size_px) else []


def _misfit_findings(floor: FloorMap, points: list[FloorPoint]) -> list[Finding]:
    if (residuals_m := floor.residuals_m(points)).max() <= _MAX_RESIDUAL_M:
        return []
    message = f"The floor points disagree with each other by up to {residuals_m.max():.2f} m."
    return [FLOOR_MISFIT.found(message, xy_m=points[int(residuals_m.argmax())].plan_m)]


def _length_findings(footfalls: list[Footfall | None]) -> list[Finding]:
    lengths_m = [each.step_length_m for each in footfalls if each is not None and each.step_length_m is not None]
    if len(lengths_m) < 3 or _HUMAN_STEPS_M[0] < (usual_m := np.median(lengths_m)) < _HUMAN_STEPS_M[1]:
        return []
    return [FLOOR_MISFIT.found(f"The floor points give an implausible median step length of {usual_m:.2f} m.")]
