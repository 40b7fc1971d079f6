import numpy as np
import pytest

from pdrstudio.floorplan.load import load_plan


def only(loaded, code):
    (finding,) = (finding for finding in loaded.findings if finding.is_serious)
    assert finding.code == code
    return finding


def fixed(loaded, finding):
    return load_plan(loaded.drawing_path, loaded.remedies[finding].applied_to(loaded.settings))


def test_a_sealed_room_is_a_doubt_once_a_walk_comes_to_it_and_one_click_opens_it(sketch):
    drawn = sketch(header=4, units_per_m=1000).rooms()
    drawn.line(0.2, 4, 4, 4, 4, 0.2)
    loaded = drawn.load()
    assert loaded.findings == () and loaded.sealed_near(np.array([[15.0, 2.0]])) is None
    sealed = loaded.sealed_near(np.array([[15.0, 2.0], [2.0, 2.0]]))
    assert (sealed.finding.code, sealed.finding.severity) == ("plan-sealed-room", "doubt")
    assert max(sealed.finding.xy_m) < 4
    after = load_plan(loaded.drawing_path, sealed.remedy.applied_to(loaded.settings))
    assert after.rooms.sealed == ()
    assert after.plan.grid.crosses([[2, 1, 2, -1], [1, 2, -1, 2]]).all()


def test_a_shaft_is_no_doubt_for_a_walk_that_passes_it(sketch):
    drawn = sketch().rooms()
    drawn.box(10, 2, 12.2, 4.2)
    assert drawn.load().sealed_near(np.array([[9.5, 3.0], [11.0, 1.5], [11.0, 4.7], [12.7, 3.0]])) is None
    assert drawn.load().sealed_near(np.array([[11.0, 3.0]])).finding.is_serious


def test_a_cut_corridor_is_found_where_it_is_cut(sketch, blocked):
    drawn = sketch().rooms()
    for left, right in ((0.2, 3), (4, 23.8)):
        drawn.box(left, 3.6, right, 3.8)
    drawn.line(11.5, 3.8, 11.5, 5.9)
    finding = only(loaded := drawn.load(), "plan-cut-corridor")
    assert finding.xy_m == pytest.approx((11.5, 4.85), abs=0.5)
    after = fixed(loaded, finding)
    assert (after.findings, blocked(after, 10, 4.85, 13, 4.85)) == ((), False)


def test_a_gap_in_the_facade_is_found_and_one_click_closes_it(sketch, blocked):
    drawn = sketch().rooms(outer=None)
    for box in ((0, 11.8, 24, 12), (0, 0, 0.2, 12), (23.8, 0, 24, 12), (0, 0, 9, 0.2), (12, 0, 24, 0.2)):
        drawn.box(*box)
    finding = only(loaded := drawn.load(), "plan-facade-gap")
    assert finding.xy_m == pytest.approx((10.5, 0.1), abs=0.15)
    after = fixed(loaded, finding)
    assert (after.findings, blocked(after, 10, 1, 10, -1)) == ((), True)


def test_a_facade_that_is_missing_altogether_is_found(sketch, doubts):
    assert "plan-facade-gap" in doubts(sketch().rooms(outer="ROOF").load())


def test_a_wall_left_out_names_its_layer_and_one_click_makes_it_block(sketch, blocked):
    loaded = sketch().rooms(partition="FURNITURE").load()
    (finding,) = loaded.findings
    assert (finding.code, finding.subject) == ("plan-wall-left-out", "FURNITURE")
    assert loaded.remedies[finding].title == "Make FURNITURE block"
    after = fixed(loaded, finding)
    assert (after.findings, blocked(after, 11, 9, 13, 9)) == ((), True)


def test_a_map_of_closed_shops_gets_no_finding(sketch):
    drawn = sketch()
    drawn.box(0, 0, 60, 30, layer="OUTLINE")
    for x in range(0, 60, 10):
        drawn.box(x, 0, x + 10, 12, layer="SHOPS")
        drawn.box(x, 18, x + 10, 30, layer="SHOPS")
    assert drawn.load(metres_per_unit=1).findings == ()


def test_doors_that_hang_in_no_wall_are_found(sketch):
    drawn = sketch().rooms(layer="ROOF")
    finding = only(drawn.load(layer_roles={"WALLS": "wall"}), "plan-wall-left-out")
    assert [x for x, _ in (finding.xy_m, *finding.also_at_m)] == pytest.approx([2.45, 8.45, 14.45, 20.45])


def test_a_walk_that_comes_to_a_drawn_door_that_is_shut_hears_of_it(sketch):
    drawn = sketch().rooms()
    drawn.line(2, 6, 2.9, 6)
    loaded = drawn.load(open_doors=False)
    assert "though it has a door" in loaded.sealed_near(np.array([[2.5, 5.2]])).finding.message
    assert loaded.sealed_near(np.array([[5.5, 5.2]])) is None
