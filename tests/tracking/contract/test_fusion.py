import dataclasses
from functools import cache

import numpy as np
import pytest

from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.stages import DeadReckoning, Headings, Lengths
from tests.tracking.contract.cases import assert_sound_extras, each, each_algorithm, gait_of, is_logged, walk_of

pytestmark = [each_algorithm("fusion"), pytest.mark.filterwarnings("error::RuntimeWarning")]

OUTLINES_M = {
    "corridor": [(-1.5, 1), (1, 2), (6, -7), (1, -16), (-1.5, -15), (2.5, -7), (-1.5, 1)],
    "cupboard": [(-0.3, -0.3), (0.3, -0.3), (0.3, 0.3), (-0.3, 0.3), (-0.3, -0.3)],
    "one wall": [(50, 0), (50, 10)],
    "no walls": [(0, 0)],
}


@cache
def plan_of(name, origin_m=(0.0, 0.0)):
    corners_m = np.array(OUTLINES_M[name], dtype=float) + origin_m
    return FloorPlan(np.hstack([corners_m[:-1], corners_m[1:]]))


def reckoning_of(case="usual", skipped=0, start_xy_m=(0.0, 0.0), heading_source="compass", **more):
    walk, logged = walk_of(case), is_logged(case)
    lengths = Lengths(walk.step_length_m[logged])
    headings = Headings(np.radians((walk.step_heading_deg[logged] + 180) % 360 - 180), "north")
    tracked = np.arange(logged.sum()) >= skipped
    reckoning = DeadReckoning(gait_of(case), lengths, headings, tracked, heading_source, start_xy_m, **more)
    # For the algorithm that uses nothing else. The others take no fixes that the pipeline has not fitted.
    unknown = np.full(len(reckoning.time_s), np.nan)
    return dataclasses.replace(reckoning, fixes=Fixes(reckoning.time_s, reckoning.raw_xy_m, unknown, unknown))


def assert_sound(positions, reckoning):
    assert_sound_extras(positions)
    count = len(reckoning.time_s)
    for path_m in (positions.live_xy_m, positions.smoothed_xy_m):
        assert path_m is None or (path_m.shape == (count, 2) and np.isfinite(path_m).all())
    for values in (positions.live_radius95_m, positions.smoothed_radius95_m, positions.length_m, positions.heading_rad):
        assert values is None or (values.shape == (count,) and np.isfinite(values).all())
    assert len(positions.clouds) in ((0, count) if reckoning.keep_clouds else (0,))


@pytest.mark.parametrize("plan", [None, *OUTLINES_M])
@each(["usual", "one step", "gap", "unix clock"])
def test_every_tracked_step_gets_a_position(algorithm, case, plan):
    reckoning = reckoning_of(case, plan=plan and plan_of(plan), keep_clouds=case == "gap")
    assert_sound(algorithm.fuse(reckoning), reckoning)


@pytest.mark.parametrize("heading_source", ["compass", "start", "assumed"])
def test_steps_before_the_start_are_left_out(algorithm, heading_source):
    reckoning = reckoning_of(skipped=5, heading_source=heading_source, plan=plan_of("one wall"))
    positions = algorithm.fuse(reckoning)
    assert_sound(positions, reckoning)
    assert np.hypot(*positions.live_xy_m[0]) < 1.2


@pytest.mark.parametrize("origin_m", [(0.0, 0.0), (500_000.0, 5_400_000.0)])
@pytest.mark.parametrize("plan", [None, "corridor"])
def test_true_steps_through_south_stay_near_the_true_path(algorithm, plan, origin_m):
    reckoning = reckoning_of(plan=plan and plan_of(plan, origin_m), start_xy_m=origin_m)
    assert np.hypot(*(algorithm.fuse(reckoning).live_xy_m - reckoning.raw_xy_m).T).max() < 2.0


def test_the_seed_alone_decides_the_track(algorithm):
    """Keeping the clouds must not use up random numbers, and the input must be left as it was."""
    reckoning = reckoning_of(plan=plan_of("corridor"), seed=3)
    raw_xy_m = reckoning.raw_xy_m
    first = algorithm.fuse(reckoning)
    second = algorithm.fuse(reckoning_of(plan=plan_of("corridor"), seed=3, keep_clouds=True))
    np.testing.assert_array_equal(first.live_xy_m, second.live_xy_m)
    np.testing.assert_array_equal(reckoning.raw_xy_m, raw_xy_m)


def test_progress_rises_from_a_half_to_one(algorithm):
    fractions = []
    algorithm.fuse(reckoning_of(plan=plan_of("corridor"), progress=lambda fraction, _: fractions.append(fraction)))
    assert [0.5, *fractions, 1.0] == sorted([0.5, *fractions, 1.0])
