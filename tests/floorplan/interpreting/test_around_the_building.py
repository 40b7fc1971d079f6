"""What is drawn around a building, or near its outer wall, is not taken for more or less than it is."""

import numpy as np
import pytest

from pdrstudio.floorplan.picking import pick_line


def on_a_sheet(drawn, layer):
    drawn.box(-9, -12, 33.42, 18, layer=layer)
    for y in (-11, -10, -9):
        drawn.line(21, y, 33.42, y, layer=layer)
    drawn.line(21, -12, 21, -9, layer=layer)
    return drawn


@pytest.mark.parametrize(("border", "dimensions"), [("BORDER", "DIMENSIONS"), ("0", "0")])
def test_a_dimension_line_from_the_frame_takes_no_wall_with_it(sketch, blocked, border, dimensions):
    walls = "WALLS" if border != "0" else "0"
    drawn = on_a_sheet(sketch().rooms(walls, walls, walls), border)
    drawn.line(-9, 9, 0, 9, layer=dimensions)
    loaded = drawn.load(metres_per_unit=1)
    assert blocked(loaded, 5, 9, 7, 9) and blocked(loaded, 3, 11, 3, 13)
    assert not blocked(loaded, 25, -10.5, 25, -9.5) and not blocked(loaded, 0, 17, 0, 19)


def test_a_drain_round_the_building_leaves_the_way_to_it_free(sketch, blocked):
    drawn = sketch().rooms()
    for apart in (1.0, 1.3):
        drawn.box(-apart, -apart, 24 + apart, 12 + apart, layer="排水")
    assert not blocked(drawn.load(), -2, 3, -0.5, 3)


def test_a_layer_named_for_walls_doors_and_windows_is_the_walls(sketch, blocked):
    drawn = sketch().rooms(*["walls doors windows"] * 4)
    for inset in np.arange(6) / 10:
        drawn.box(2 + inset, 1 + inset, 5 - inset, 4 - inset, layer="tv unit")
    loaded = drawn.load()
    assert blocked(loaded, 5, 9, 7, 9) and not blocked(loaded, 1, 2.5, 3, 2.5)


def test_a_column_near_the_outer_wall_makes_no_gap_in_it(sketch):
    drawn = sketch().rooms()
    for x in (1.5, 7.5, 13.5):
        drawn.box(x, 11.45, x + 0.25, 11.65, layer="COLUMN")
        drawn.box(x + 3, 11.45, x + 3.25, 11.65, layer="COLUMN")
    assert drawn.load().findings == ()


def test_a_legend_is_no_room(sketch):
    drawn = sketch().rooms()
    drawn.box(27, 0, 34, 8)
    loaded = drawn.load()
    assert loaded.rooms.sealed == () and "plan-facade-gap" not in [finding.code for finding in loaded.findings]


def test_swings_of_many_rounded_pieces_are_doors(sketch, blocked):
    drawn = sketch().rooms(doors=None)
    angles = np.linspace(0, np.pi / 2, 91)
    for x in (2, 8, 14, 20):
        drawn.line(x, 6.1, x, 7)
        points = np.round(np.column_stack([x + 0.9 * np.cos(angles), 6.1 + 0.9 * np.sin(angles)]), 2)
        drawn.line(*points.ravel())
    assert not blocked(drawn.load(), 2.45, 5, 2.45, 8)


def test_leaving_out_most_of_a_wall_layer_is_a_doubt_with_its_place(sketch):
    drawn = sketch().rooms()
    for y in np.arange(0.6, 5.8, 0.6):
        drawn.line(0.2, y, 23.8, y)
    for x in np.arange(0.6, 23.8, 0.6):
        drawn.line(x, 0.2, x, 5.9)
    (finding,) = [each for each in drawn.load().findings if each.code == "plan-lines-dropped"]
    assert finding.is_serious and finding.xy_m[1] < 6


def test_a_picked_line_says_why_and_flips_with_its_block(sketch, blocked):
    drawn = sketch().rooms()
    desk = drawn.document.blocks.new("desk")
    desk.add_lwpolyline([(0, 0), (2, 0), (2, 1), (0, 1)], close=True)
    for x in (3, 13):
        drawn.space.add_blockref("desk", (x, 2), {"layer": "FURNITURE"})
    loaded = drawn.load()
    assert "left out" not in pick_line(loaded, (2.0, 6.6), 0.1).explanation
    picked = pick_line(loaded, (4.0, 2.02), 0.1)
    assert "FURNITURE does not block" in picked.explanation and "furniture" in picked.explanation
    flipped = drawn.load(**dict(picked.flips["block"].applied_to(loaded.settings)))
    assert blocked(flipped, 4, 2.5, 4, 3.5) and not blocked(flipped, 14, 2.5, 14, 3.5)
    assert "an edit of yours" in pick_line(flipped, (4.0, 2.02), 0.1).explanation


def test_the_edge_of_a_terrace_between_two_walls_is_no_facade(sketch, blocked):
    drawn = sketch().rooms()
    for left in (0, 23.8):
        drawn.box(left, 12, left + 0.2, 18)
    drawn.line(0, 18, 24, 18, layer="xyz")
    assert not blocked(drawn.load(), 10, 17, 10, 19)


def test_two_like_wings_joined_by_a_bridge_are_one_floor(sketch):
    drawn = sketch().rooms()
    for entity in drawn.space:
        entity.translate(30, 0, 0)
    drawn.rooms()
    for y in (2, 4):
        drawn.line(24, y, 30, y, layer="FLOOR EDGE")
    assert drawn.load().findings == ()
