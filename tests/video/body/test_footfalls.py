from dataclasses import replace

import numpy as np
import pytest

from pdrstudio.simulation import simulate_walk
from pdrstudio.video.body.footfalls import place_strikes
from pdrstudio.video.floor import Lens, apply_homography, fit_floor
from tests.video.bodies import body_of, camera_at, floor_points_of

CAMERA = camera_at(0, 0, 2.5, down_deg=20)
PLACES_M = [(-2.5, 4), (2.5, 4), (4, 9), (-4, 9), (0, 6), (-3.5, 6), (0.5, 3.6)]
POINTS = floor_points_of(CAMERA, PLACES_M)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(((-2.5, 4.5), (2.5, 5), (2.5, 8)), stand_s=1.0)


@pytest.fixture(scope="module")
def body(walk):
    return body_of(walk, CAMERA)


def placed(body, walk, points):
    return place_strikes(body, points, [round(30 * time_s) for time_s in walk.step_times_s])


def error_m(found, walk):
    return np.median(np.linalg.norm([each.xy_m for each in found.footfalls] - walk.body.step_end_xy_m, axis=1))


def test_each_strike_gets_its_position_and_step_length(body, walk):
    found = placed(body, walk, POINTS[:4])
    assert error_m(found, walk) < 0.04
    first, *lengths_m = [each.step_length_m for each in found.footfalls]
    assert first is None
    assert np.median(np.abs(lengths_m - walk.step_length_m[1:])) < 0.025
    assert not found.findings
    assert fit_floor(POINTS[:4]).to_plan_m(found.footfalls[3].pixel) == pytest.approx(found.footfalls[3].xy_m, abs=1e-3)


def test_six_points_correct_a_wide_lens_and_leave_a_true_one_alone(body, walk):
    lens = Lens(0.3, (639.5, 359.5), 734.0)
    points = [point.replace(pixel=tuple(lens.distort(np.array(point.pixel)))) for point in POINTS]
    distort = replace(body, pixels=lens.distort(body.pixels))
    assert (
        error_m(placed(distort, walk, points[:6]), walk)
        < 0.04
        < 0.07
        < error_m(placed(distort, walk, points[:4]), walk)
    )
    assert not fit_floor(POINTS, CAMERA.size_px).corrects_lens


def test_a_panning_camera_is_allowed_for_and_named(body, walk):
    pans = np.tile(np.eye(3), (len(body.frames), 1, 1))
    pans[:, 0, 2] = -0.5 * body.frames
    steps = pans @ np.linalg.inv(pans[np.maximum(body.frames - 1, 0)])
    panned = replace(body, pixels=apply_homography(pans[:, None], body.pixels), camera_steps=steps)
    points = [
        point.replace(frame=frame, pixel=tuple(apply_homography(pans[frame], np.array(point.pixel))))
        for point, frame in zip(POINTS, (20, 20, 150, 90), strict=False)
    ]
    found = placed(panned, walk, points)
    assert error_m(found, walk) < 0.04
    assert [finding.code for finding in found.findings] == ["floor-camera-moved"]


def test_a_plan_in_the_wrong_unit_or_a_wrong_pair_is_a_finding(body, walk):
    in_feet = [point.replace(plan_m=tuple(np.divide(point.plan_m, 0.3048))) for point in POINTS[:4]]
    for points in (in_feet, [*POINTS[:4], POINTS[4].replace(plan_m=(1.0, 7.0))]):
        assert [finding.code for finding in placed(body, walk, points).findings] == ["floor-points-misfit"]


def test_a_strike_where_the_feet_are_hidden_has_no_position(body, walk):
    pixels, row = body.pixels.copy(), round(30 * walk.step_times_s[4])
    pixels[row - 10 : row + 10] = np.nan
    footfalls = placed(replace(body, pixels=pixels), walk, POINTS).footfalls
    assert footfalls[4] is None
    assert footfalls[5].step_length_m is None
