"""The default particle filter, given steps that are wrong in known ways."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdrstudio.common.arrays import interpolate_columns
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.segments import along_points
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.office_dxf import write_office_dxf
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.fusion.studio import StudioFilter
from pdrstudio.tracking.pipeline import Walk, track_walk
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import Context, DeadReckoning, Gait, Headings, Lengths, Steps


def outline(*corners_m):
    return along_points(np.array([*corners_m, corners_m[0]], dtype=float))


# A corridor 2 m wide that runs 28 m north and then east.
BEND = outline((-1, -1), (-1, 29), (30, 29), (30, 27), (1, 27), (1, -1))


def fuse(headings_deg, walls_m, length_m=0.7, stairs_m=(), stories_rad=None, seed=0, knows_north=True, **parameters):
    count = len(headings_deg)
    gait = Gait(None, Steps(np.arange(count) * 0.55), Context(np.full(count, "texting"), np.full(count, "")), Profile())
    reckoning = DeadReckoning(
        gait=gait,
        lengths=Lengths(np.full(count, length_m), 0.1),
        headings=Headings(np.radians(headings_deg), "north", stories_rad=stories_rad),
        tracked=np.ones(count, dtype=bool),
        heading_source="compass",
        start_xy_m=(0.0, 0.0),
        seed=seed,
        plan=None if walls_m is None else FloorPlan(walls_m, stairs_m=stairs_m, is_north_stated=knows_north),
    )
    return reckoning, StudioFilter(**parameters).fuse(reckoning)


def test_walls_correct_a_wrong_heading_and_a_wrong_length():
    reckoning, found = fuse(np.repeat([10.0, 100.0], [40, 10]), BEND, length_m=0.8)
    assert np.hypot(*(reckoning.raw_xy_m[-1] - [7, 28])) > 5
    assert np.hypot(*(found.smoothed_xy_m[-1] - [7, 28])) < 1.2
    assert found.events == ()


def test_the_smoother_carries_what_the_corner_taught_back_along_the_corridor():
    _, found = fuse(np.repeat([0.0, 90.0], [40, 10]), BEND, length_m=0.8)
    true_y_m = 30 * 0.7
    assert found.live_xy_m[29, 1] - true_y_m > 2
    assert abs(found.smoothed_xy_m[29, 1] - true_y_m) < 1.2
    assert found.smoothed_radius95_m[29] < found.live_radius95_m[29]


def test_a_walk_that_the_plan_forbids_goes_on_and_is_recorded():
    _, found = fuse(np.zeros(40), outline((-1, -1), (-1, 5), (1, 5), (1, -1)))
    assert [event.kind for event in found.events] == ["lost"]
    assert found.smoothed_xy_m[-1, 1] > 22


def test_a_cloud_that_splits_round_a_block_is_never_reported_inside_it():
    block = outline((-1, 8), (-1, 30), (1, 30), (1, 8))
    _, found = fuse(np.zeros(38), block, compass_sd_deg=15.0)
    for path_m in (found.live_xy_m, found.smoothed_xy_m):
        beside = path_m[:, 1] > 9
        assert beside.sum() > 15
        assert np.abs(path_m[beside, 0]).min() > 1


def test_a_cloud_that_stays_split_is_reported():
    fork = outline((-0.05, 8), (-4, 40), (4, 40), (0.05, 8))
    _, found = fuse(np.zeros(42), fork, compass_sd_deg=15.0)
    (finding,) = [finding for finding in found.findings if finding.code == "cloud-split"]
    assert finding.end_s == pytest.approx(41 * 0.55)


@pytest.mark.parametrize(
    "walls_m",
    [np.vstack([outline((-40, y), (40, y + 9)) for y in range(0, 60, 5)]), BEND + 500],
    ids=["across walls", "beside the drawing"],
)
def test_a_plan_of_another_building_is_reported(walls_m):
    _, found = fuse(np.zeros(60), walls_m)
    assert "walk-does-not-fit-plan" in [finding.code for finding in found.findings]


def test_the_walls_choose_between_two_hypotheses_of_drift():
    """The heading turns by 1.5° a step. One hypothesis in eight takes that for drift, and the corridor agrees."""
    drift_deg, corridor = 1.5 * np.arange(60), outline((-1, -1), (-1, 60), (1, 60), (1, -1))
    stories_rad = -np.radians(drift_deg)[:, None] * (np.arange(8) == 0)
    _, found = fuse(drift_deg, corridor, stories_rad=stories_rad)
    assert found.smoothed_xy_m[-1] == pytest.approx([0, 42], abs=2.5)
    assert (found.findings, found.events) == ((), ())
    assert np.hypot(*(fuse(drift_deg, corridor)[1].smoothed_xy_m[-1] - [0, 42])) > 5


def test_the_seed_hardly_moves_the_track():
    ends_m = [fuse(np.repeat([10.0, 100.0], [40, 10]), BEND, seed=seed)[1].smoothed_xy_m[-1] for seed in range(5)]
    assert np.ptp(ends_m, axis=0).max() < 0.8


def test_with_no_plan_the_track_is_dead_reckoning_and_the_radius_grows():
    reckoning, found = fuse(np.zeros(100), None)
    np.testing.assert_array_equal(found.smoothed_xy_m, reckoning.raw_xy_m)
    assert found.smoothed_radius95_m[-1] > 2 * found.smoothed_radius95_m[10]


def test_steps_are_short_on_stairs_that_the_plan_marks():
    corridor = outline((-1, -1), (-1, 60), (1, 60), (1, -1))
    _, found = fuse(np.zeros(40), corridor, stairs_m=(np.array([[-1, 7], [-1, 13], [1, 13], [1, 7]], dtype=float),))
    assert found.smoothed_xy_m[-1, 1] == pytest.approx(20 * 0.7 + 6, abs=1.5)


def test_a_long_walk_is_smoothed_in_pieces_that_join_up():
    _, found = fuse(np.full(500, 5.0), outline((-1, -1), (-1, 500), (1, 500), (1, -1)), particles=300)
    assert np.abs(found.smoothed_xy_m[:, 0]).max() < 1
    assert np.hypot(*np.diff(found.smoothed_xy_m, axis=0).T).max() < 2.5


def test_a_walk_through_narrow_doors_is_not_shrunk_to_fit_the_first_room(tmp_path):
    walk = simulate_walk(ROUTES_M["rooms"])
    write_office_dxf(tmp_path / "office.dxf")
    on_plan = Walk(walk.recording, load_plan(tmp_path / "office.dxf").plan, walk.start_xy_m)
    for seed in range(3):
        track = track_walk(on_plan, choose_method(), seed=seed)
        true_xy_m = interpolate_columns(track.time_s, walk.truth.positions[:, 0], walk.truth.positions[:, 1:])
        assert np.hypot(*(track.xy_m() - true_xy_m).T).mean() < 1.0
        assert [finding.code for finding in track.findings if finding.is_serious] == []


def test_on_a_wrong_plan_the_radius_grows_by_as_much_as_the_walls_moved_the_track():
    reckoning, found = fuse(np.zeros(60), np.vstack([outline((-40, y), (40, y + 9)) for y in range(0, 60, 5)]))
    moved_m = np.hypot(*(found.smoothed_xy_m - reckoning.raw_xy_m).T)[-1]
    assert moved_m > 1
    assert min(found.smoothed_radius95_m[-1], found.live_radius95_m[-1]) >= moved_m + 0.5


# The same, among offices.
OFFICES = set(product(range(-41, 40, 4), range(-41, 60, 4)))
OFFICES -= {*product([-1], range(-1, 29, 4)), *product(range(-1, 30, 4), [27])}
AMONG_OFFICES = np.vstack(
    [BEND, *(outline((x, y), (x, y + 4), (x + 4, y + 4), (x + 4, y)) for x, y in sorted(OFFICES))]
)


def turned_clockwise(xy_m, degrees):
    turned_m = np.reshape(xy_m, (-1, 2)) @ [1, 1j] * np.exp(-1j * np.radians(degrees))
    return turned_m.view(float).reshape(np.shape(xy_m))


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.floats(50, 310))
def test_the_walls_tell_north_on_a_plan_that_is_turned(north_deg):
    _, found = fuse(np.repeat([0.0, 90.0], [40, 36]), turned_clockwise(AMONG_OFFICES, north_deg), knows_north=False)
    assert found.smoothed_xy_m[-1] == pytest.approx(turned_clockwise([25.2, 28], north_deg), abs=2.5)
    (finding,) = found.findings
    assert finding.code == "north-from-walls"
    assert np.degrees(found.heading_rad[0]) % 360 == pytest.approx(north_deg, abs=8)


def test_a_north_that_is_stated_is_kept():
    _, found = fuse(np.repeat([0.0, 90.0], [40, 36]), turned_clockwise(AMONG_OFFICES, 70))
    assert "north-from-walls" not in [finding.code for finding in found.findings]


def test_the_walls_of_a_hall_do_not_draw_the_track():
    reckoning, found = fuse(np.repeat([0.0, 90.0, 180.0], 25), outline((-8, -8), (-8, 26), (26, 26), (26, -8)))
    assert np.hypot(*(found.smoothed_xy_m - reckoning.raw_xy_m).T).max() < 1.5


def test_the_walls_choose_an_edge_of_the_phone_that_was_thought_unlikely():
    corridor = outline((-1, -1), (-1, 60), (1, 60), (1, -1))
    _, found = fuse(np.full(50, 180.0), corridor, stories_rad=np.tile(np.pi * (np.arange(8) == 0), (50, 1)))
    assert found.smoothed_xy_m[-1] == pytest.approx([0, 35], abs=3)
