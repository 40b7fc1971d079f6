import numpy as np
import pytest

from pdrstudio.common.angles import wrap_rad
from pdrstudio.floorplan.corridors.graph import CorridorGraph, Corridors, WifiLandmark
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.recording.model import RadioScan
from pdrstudio.tracking.fusion.lan2013 import CorridorMatching
from pdrstudio.tracking.fusion.matching import similarity
from pdrstudio.tracking.fusion.matching.landmarks import signature_difference_db
from pdrstudio.tracking.fusion.matching.turns import find_turns
from tests.tracking.made_up import box, reckoning_along, ring_corridor

RING = CorridorGraph(nodes=[(0, 0), (20, 0), (20, 10), (0, 10)], links=[(0, 1), (1, 2), (2, 3), (3, 0)])
LAP = [(90, 30), (0, 20), (270, 40), (180, 20), (90, 10)]  # from (5, 0) round to (5, 0), in steps of 0.5 m
# A corridor along +y, with a side corridor to the right at 9 m and another at 11 m.
COMB = CorridorGraph(nodes=[(0, 0), (0, 9), (0, 11), (9, 9), (9, 11)], links=[(0, 1), (1, 2), (1, 3), (2, 4)])


def plan_with(graph, *landmarks):
    return FloorPlan(box(-99, -99, 99, 99), corridors=Corridors(graph=graph, landmarks=landmarks))


def turned(legs, degrees):
    return [(heading + degrees, steps) for heading, steps in legs]


def kinds(positions):
    return [event.kind for event in positions.events]


def test_a_turn_over_several_steps_and_through_south_is_one_turn():
    heading_deg = np.array([150] * 10 + [170, 195, 220] + [240] * 10) + 3 * (-1) ** np.arange(23)
    (turn,) = find_turns(wrap_rad(np.radians(heading_deg)), 4, 3.0, np.radians(5))
    assert np.degrees(turn.angle_rad) == pytest.approx(90, abs=3)
    assert turn.corner_step in (10, 11)


def test_the_threshold_rises_with_the_sway_of_straight_walking():
    assert find_turns(np.radians(20.0 * (-1) ** np.arange(40)), 4, 3.0, np.radians(5)) == []


def test_the_three_filters_by_hand():
    square, ell = np.array([0, 1, 1 + 1j, 1j, 0]), np.array([0, 4, 4 + 2j])
    assert similarity.crossing_counts(square, np.radians(10)).tolist() == [2] * 18
    assert similarity.shape_difference(square, np.array([0, 1 + 0j]), np.radians(10)) == pytest.approx(np.sqrt(18))
    assert similarity.shape_difference(ell, 7 * ell + 3j, np.radians(10)) == 0
    assert similarity.edge_difference(np.diff(ell), np.array([40, 30j])) == pytest.approx(0.25)
    bent = np.diff(ell) * np.exp(1j * np.array([0.1, -0.2]))
    assert similarity.angle_difference_rad(np.diff(ell), bent) == pytest.approx(0.3)


def test_corners_mend_a_wrong_direction_and_length():
    reckoning = reckoning_along(turned(LAP, 15), length_m=0.55, start_xy_m=(5.0, 0.0), plan=plan_with(RING))
    positions = CorridorMatching().fuse(reckoning)
    assert kinds(positions) == ["corner"] * 4
    np.testing.assert_allclose(
        positions.smoothed_xy_m[[29, 49, 89, 109]], [(20, 0), (20, 10), (0, 10), (0, 0)], atol=1e-6
    )
    assert np.hypot(*(reckoning.raw_xy_m[69] - (10, 10))) > 3
    assert np.hypot(*(positions.live_xy_m[69] - (10, 10))) < 2.5


def test_a_detour_in_mid_corridor_is_dropped_as_false_turns():
    there_and_back = [(90, 30), (0, 20), (270, 22), (90, 8), (270, 26), (180, 20), (90, 10)]
    positions = CorridorMatching().fuse(reckoning_along(there_and_back, start_xy_m=(5.0, 0.0), plan=plan_with(RING)))
    assert kinds(positions) == ["corner", "corner", "false turn", "false turn", "corner", "corner"]
    np.testing.assert_allclose(positions.live_xy_m[-1], (5, 0), atol=1e-6)


def test_with_no_first_direction_the_route_gives_it():
    reckoning = reckoning_along(turned(LAP, -90), heading_source="assumed", start_xy_m=(5.0, 0.0), plan=plan_with(RING))
    np.testing.assert_allclose(CorridorMatching().fuse(reckoning).smoothed_xy_m[69], (10, 10), atol=1e-6)


@pytest.mark.parametrize("scale", ["auto", "unknown"])
@pytest.mark.parametrize("units_per_m", [0.02, 37.0])
def test_an_unscaled_plan_is_matched_from_its_walls(units_per_m, scale):
    plan = FloorPlan(ring_corridor() * units_per_m)
    positions = CorridorMatching(scale=scale).fuse(reckoning_along(LAP, start_xy_m=(5 * units_per_m, 0.0), plan=plan))
    assert kinds(positions) == ["corner"] * 4
    np.testing.assert_allclose(positions.live_xy_m[[69, -1]] / units_per_m, [(10, 10), (5, 0)], atol=0.5)
    assert any("Check its scale" in found.fix for found in positions.findings) == (scale == "auto")


@pytest.mark.parametrize("side_y", [9, 11])
def test_a_wifi_landmark_chooses_between_two_side_corridors(side_y):
    landmark = WifiLandmark(xy=(6, side_y), rssi_dbm={"a": -40, "b": -70})
    scans = (RadioScan(2.0, {"b": -50, "c": -45}), RadioScan(16.0, {"a": -43, "b": -68}))
    reckoning = reckoning_along([(0, 20), (90, 16)], plan=plan_with(COMB, landmark), wifi=scans)
    assert CorridorMatching(landmark_m=1.5).fuse(reckoning).smoothed_xy_m[-1, 1] == pytest.approx(side_y)


def test_a_landmark_marked_on_this_very_walk_is_ignored():
    scans = (RadioScan(16.0, {"a": -43.0}),)
    ends = set()
    for side_y in (9, 11):
        plan = plan_with(COMB, WifiLandmark(xy=(6, side_y), rssi_dbm={"a": -43}))
        positions = CorridorMatching(landmark_m=1.5).fuse(reckoning_along([(0, 20), (90, 16)], plan=plan, wifi=scans))
        ends.add(round(positions.smoothed_xy_m[-1, 1]))
        assert "this very walk" in positions.findings[0].message
    assert len(ends) == 1


def test_signatures_by_hand():
    assert signature_difference_db({"a": -50, "b": -91}, {"a": -53}) == pytest.approx(np.sqrt((9 + 16) / 2))
    assert signature_difference_db({}, {}) == 0


def test_hundreds_of_turns_off_the_graph_are_bounded_and_recorded():
    reckoning = reckoning_along([(0, 7), (180, 7)] * 150, start_xy_m=(10.0, 3.0), plan=plan_with(RING))
    positions = CorridorMatching(max_false_turns=10).fuse(reckoning)
    assert kinds(positions).count("lost") == 29 and "corner" not in kinds(positions)
    np.testing.assert_allclose(positions.live_xy_m, reckoning.raw_xy_m, atol=1e-9)


def test_a_plan_of_absurd_size_is_matched_despite_false_turns():
    there_and_back = [(90, 30), (0, 20), (270, 22), (90, 8), (270, 26), (180, 20), (90, 10)]
    reckoning = reckoning_along(there_and_back, start_xy_m=(200.0, 0.0), plan=plan_with(RING.scaled(40)))
    positions = CorridorMatching().fuse(reckoning)
    np.testing.assert_allclose(positions.live_xy_m[-1], (200, 0), atol=1e-6)
    assert "one metre is 40 on it" in positions.findings[0].message
