"""What names and sizes get wrong, and the test as a building puts right."""

import numpy as np
import pytest

THROUGH_A_DOOR, THROUGH_ITS_WALL, THROUGH_THE_PARTITION = (8.45, 5.3, 8.45, 7.3), (5, 5.3, 5, 6.7), (11, 9, 13, 9)


def test_a_sound_floor_has_no_finding(sketch):
    assert sketch().rooms().load().findings == ()


@pytest.mark.parametrize("layer", ["0.1", "WALLS"])
def test_many_small_arcs_do_not_outvote_the_doors(sketch, layer):
    drawn = sketch(header=4, units_per_m=1000).rooms()
    for x in np.arange(1.5, 23, 1.5):
        drawn.swing(x, 3, 0.2, layer=layer)
        drawn.line(x - 0.5, 3, x + 0.5, 3, layer=layer)
        drawn.line(x, 3, x, 3.2, layer=layer)
    assert drawn.load().metres_per_unit == 0.001


@pytest.mark.parametrize("words", [("24.00 m", "6.00 m"), ("2400", "600"), ("78'-9\"", "19'-8 1/4\"")])
def test_dimensions_give_a_scale_that_is_no_standard_unit(sketch, words):
    drawn = sketch(header=0, units_per_m=7).rooms(doors=None)
    for length_m, text in zip((24, 6), words, strict=True):
        drawn.space.add_linear_dim((0, -10), (0, 0), (7 * length_m, 0), text=text).render()
    scale = drawn.load().reading.scale
    assert (scale.metres_per_unit, scale.sure) == (pytest.approx(1 / 7, rel=0.002), True)


def test_exploded_dimensions_do_so_too(sketch):
    drawn = sketch(header=0, units_per_m=7).rooms(doors=None)
    for row, length_m in enumerate((24, 6, 12, 5, 18)):
        drawn.line(0, -2 - row, length_m, -2 - row, layer="DIMS")
        drawn.text(str(1000 * length_m), length_m / 2 - 0.5, -1.9 - row)
    assert drawn.load().metres_per_unit == pytest.approx(1 / 7, rel=0.002)


@pytest.mark.parametrize("layers", [{"partition": "gips"}, {"outer": "Fassade"}, {"outer": "xyz"}])
def test_walls_on_layers_with_unknown_names_block(sketch, blocked, doubts, layers):
    loaded = sketch().rooms(**layers).load()
    assert [blocked(loaded, *move) for move in (THROUGH_THE_PARTITION, (10, 1, 10, -1), THROUGH_A_DOOR)] == [1, 1, 0]
    assert doubts(loaded) == []


def test_beams_that_would_cut_rooms_in_two_do_not(sketch, blocked):
    drawn = sketch().rooms()
    for left in (0.2, 6.1):
        drawn.box(left, 9, left + 5.75, 9.3, layer="xyz")
    assert not blocked(drawn.load(), 3, 8, 3, 10)


def test_windows_block_and_the_rest_of_their_layer_does_not(sketch, blocked):
    drawn = sketch().rooms(outer=None)
    for box in ((0, 11.8, 24, 12), (0, 0, 0.2, 12), (23.8, 0, 24, 12), (0, 0, 9, 0.2), (10.5, 0, 24, 0.2)):
        drawn.box(*box)
    for y in (0, 0.1, 0.2):
        drawn.line(9, y, 10.5, y, layer="THIN")
    drawn.box(14, 2, 16, 3, layer="THIN")
    loaded = drawn.load()
    assert (blocked(loaded, 10, 1, 10, -1), blocked(loaded, 15, 1, 15, 4)) == (True, False)


@pytest.mark.parametrize(("chairs", "are_columns"), [(0, True), (4, False)])
def test_like_shapes_in_a_row_are_columns_unless_they_have_chairs(sketch, blocked, chairs, are_columns):
    drawn = sketch().rooms()
    for x in (4, 10, 16):
        drawn.space.add_circle((x, 3), 0.4, dxfattribs={"layer": "0"})
        for dx, dy in ((0.7, 0), (-0.7, 0), (0, 0.7), (0, -0.7))[:chairs]:
            drawn.space.add_circle((x + dx, 3 + dy), 0.2, dxfattribs={"layer": "CHAIRS"})
    assert blocked(drawn.load(), 9, 3, 11, 3) == are_columns


def test_rafters_beside_the_plan_are_no_walls(sketch, blocked):
    drawn = sketch().rooms()
    for x in np.arange(30, 45, 0.6):
        drawn.box(x, 0, x + 0.05, 12, layer="2X8")
    assert drawn.load().extent_m == (24, 12)


def test_rafters_over_the_plan_are_no_walls(sketch, blocked):
    drawn = sketch().rooms("L1", "L1", "L1")
    for x in np.arange(0.5, 10, 0.6):
        drawn.box(x, 0, x + 0.05, 12, layer="2X8")
    assert not blocked(drawn.load(), 1, 3, 9, 3)


def test_a_doorway_is_cut_through_both_faces_of_a_thick_wall(sketch, blocked):
    drawn = sketch()
    for box in ((0, 0, 24, 12), (0.2, 0.2, 23.8, 11.8), (0.2, 5.6, 23.8, 6.1)):
        drawn.box(*box)
    for x in (2, 8, 14, 20):
        drawn.swing(x, 6.1, layer="DOORS")
        drawn.line(x, 6.1, x, 7, layer="DOORS")
    assert not blocked(drawn.load(), *THROUGH_A_DOOR)


def test_single_lines_that_carry_doors_are_walls(sketch, blocked):
    drawn = sketch()
    drawn.box(0, 0, 24, 12)
    drawn.box(0.2, 0.2, 23.8, 11.8)
    for left, right in ((0.2, 2), (2.9, 8), (8.9, 14), (14.9, 20), (20.9, 23.8)):
        drawn.line(left, 6.1, right, 6.1, layer="L7")
    for x in (2, 8, 14, 20):
        drawn.swing(x, 6.1, layer="DOORS")
        drawn.line(x, 6.1, x, 7, layer="DOORS")
    assert blocked(drawn.load(), *THROUGH_ITS_WALL)


@pytest.mark.parametrize("style", ["box", "box on an unknown layer", "line", "block", "leaf ajar"])
def test_a_door_on_an_unbroken_wall_is_opened(sketch, blocked, doubts, style):
    drawn = sketch().rooms(doors=None)
    drawn.document.blocks.new("Door 900").add_lwpolyline([(0, 0), (0.9, 0), (0.9, 0.2), (0, 0.2)], close=True)
    for x in (2, 8, 14, 20):
        if style.startswith("box"):
            drawn.box(x, 5.85, x + 0.9, 6.15, layer="DOORS" if style == "box" else "CUA")
        elif style == "line":
            drawn.line(x, 6, x + 0.9, 6, layer="DOORS")
        elif style == "block":
            drawn.space.add_blockref("Door 900", (x, 5.9), dxfattribs={"layer": "WALLS"})
        else:
            drawn.line(x, 6.1, x + 0.85, 6.4)
            drawn.swing(x + 0.4, 6.1, 0.5, 0, 35)
    loaded = drawn.load()
    assert (blocked(loaded, *THROUGH_A_DOOR), blocked(loaded, *THROUGH_ITS_WALL)) == (False, True)
    assert doubts(loaded) == []


def test_a_leaf_that_stands_open_along_a_wall_cuts_no_hole_in_it(sketch, blocked):
    drawn = sketch().rooms()
    drawn.box(12.1, 8.5, 12.14, 9.4, layer="DOORS")
    assert blocked(drawn.load(), *THROUGH_THE_PARTITION)


def test_a_double_door_whose_leaves_stop_short_of_their_hinges_is_opened(sketch, blocked):
    drawn = sketch().rooms()
    drawn.box(0.2, 3.6, 23.8, 3.8)
    for hinge_y, start in ((3.85, 90), (5.85, 180)):
        drawn.swing(12, hinge_y, 1.0, start, start + 90)
        drawn.box(11, hinge_y - 0.02, 11.79, hinge_y + 0.02)
    assert not blocked(drawn.load(), 10, 4.5, 13, 4.5)


def test_a_door_with_a_threshold_in_a_corner_is_opened_and_its_side_wall_is_not(sketch, blocked):
    drawn = sketch().rooms(partition=None)
    drawn.box(7.75, 6.1, 7.95, 11.8)
    for y in (5.9, 6.1):
        drawn.line(8, y, 8.9, y)
    loaded = drawn.load()
    assert (blocked(loaded, *THROUGH_A_DOOR), blocked(loaded, 7, 6.5, 8.4, 6.5)) == (False, True)


def test_a_door_drawn_shut_is_opened_with_a_note_that_can_shut_it_again(sketch, blocked):
    drawn = sketch().rooms()
    drawn.box(4, 0.2, 4.2, 2)
    drawn.box(4, 2.9, 4.2, 4)
    drawn.box(0.2, 4, 4.2, 4.2)
    drawn.box(4.08, 2, 4.12, 2.9)
    loaded = drawn.load()
    (note,) = loaded.findings
    assert (note.code, note.xy_m) == ("plan-doors-guessed", pytest.approx((4.1, 2.45), abs=0.1))
    assert not blocked(loaded, 3, 2.45, 5, 2.45)
    assert blocked(drawn.load(**dict(loaded.remedies[note].applied_to(loaded.settings))), 3, 2.45, 5, 2.45)


def test_stairs_and_lifts_are_found_by_layer_and_by_lettering(sketch):
    drawn = sketch().rooms()
    for x in np.arange(2, 5, 0.3):
        drawn.line(x, 1, x, 2.2, layer="Treppe")
    drawn.text("Aufzug", 20, 2)
    places = {link.kind: link.xy_m for link in drawn.load().links}
    assert places == {"stairs": pytest.approx((3.35, 1.6)), "lift": pytest.approx((20.7, 2.2), abs=0.2)}


def test_wall_lights_are_no_walls(sketch):
    drawn = sketch().rooms()
    for x in (3, 9):
        drawn.space.add_circle((x, 0.4), 0.1, dxfattribs={"layer": "ELIGHTWALL"})
    assert [layer.name for layer in drawn.load().reading.layers if layer.role == "wall"] == ["WALLS"]


@pytest.mark.parametrize(("top", "blocks"), [(10.8, True), (12, False)])
def test_a_single_line_partition_on_an_unknown_layer_blocks_or_is_a_doubt(sketch, blocked, doubts, top, blocks):
    drawn = sketch()
    drawn.box(0, 0, 40, 12)
    drawn.line(10, 0, 10, top, layer="xyz")
    loaded = drawn.load()
    assert blocked(loaded, 9, 5, 11, 5) == blocks
    assert ("plan-wall-left-out" in doubts(loaded)) != blocks


def test_a_layer_of_beams_across_the_doorways_does_not_join_the_walls(sketch, blocked):
    drawn = sketch().rooms()
    for y in (2.9, 5.9, 8.9):
        drawn.box(0.2, y, 23.8, y + 0.2, layer="xyz")
    assert not blocked(drawn.load(), 3, 2, 3, 4)


def test_windows_onto_a_courtyard_block_though_they_shut_it_off(sketch, blocked):
    drawn = sketch()
    for low, high, windows in ((0, 24, (5, 15)), (8, 16, (9, 13))):
        for y in (low, high - 0.2):
            for left, right in np.reshape([low, *(x + d for x in windows for d in (0, 1.5)), high], (-1, 2)):
                drawn.box(left, y, right, y + 0.2)
            for x, offset in np.ndindex(2, 3):
                drawn.line(windows[x], y + offset / 10, windows[x] + 1.5, y + offset / 10, layer="THIN")
        for x in (low, high - 0.2):
            drawn.box(x, low, x + 0.2, high)
    assert blocked(drawn.load(metres_per_unit=1), 9.7, 7, 9.7, 9)


def test_windows_of_two_lines_block(sketch, blocked):
    drawn = sketch().rooms(outer=None)
    for box in ((0, 11.8, 24, 12), (0, 0, 0.2, 12), (23.8, 0, 24, 12), (0, 0, 9, 0.2), (10.5, 0, 24, 0.2)):
        drawn.box(*box)
    for y in (0.05, 0.15):
        drawn.line(9, y, 10.5, y, layer="THIN")
    assert blocked(drawn.load(), 10, 1, 10, -1)


def test_circles_with_a_letter_in_them_are_no_columns(sketch, blocked):
    drawn = sketch().rooms()
    for x, letter in zip((4, 10, 16), "ABC", strict=True):
        drawn.space.add_circle((x, 3), 0.4, dxfattribs={"layer": "0"})
        drawn.text(letter, x - 0.1, 2.9)
    assert not blocked(drawn.load(), 9, 3, 11, 3)


@pytest.mark.parametrize("drawn_as", ["a fill", "panels", "part of a block named for its furniture"])
def test_a_partition_on_an_unknown_layer_blocks_however_it_is_drawn(sketch, blocked, drawn_as):
    drawn, corners = sketch().rooms(partition=None), [(11.9, 6.1), (12.1, 6.1), (12.1, 11.8), (11.9, 11.8)]
    if drawn_as == "a fill":
        drawn.space.add_hatch(dxfattribs={"layer": "xyz"}).paths.add_polyline_path(corners)
    elif drawn_as == "panels":
        for y in 6.1 + 1.14 * np.arange(5):
            drawn.box(11.95, y, 12.05, y + 1.14, layer="xyz")
    else:
        block = drawn.document.blocks.new("floor with furniture")
        block.add_lwpolyline(corners, close=True, dxfattribs={"layer": "xyz"})
        block.add_line((1, 1), (23, 1), dxfattribs={"layer": "FURNITURE"})
        drawn.space.add_blockref(block.name, (0, 0))
    assert blocked(drawn.load(), *THROUGH_THE_PARTITION)


def test_leaves_ajar_with_no_swing_are_doors(sketch, blocked):
    drawn = sketch()
    drawn.box(0, 0, 24, 12)
    drawn.box(0.2, 0.2, 23.8, 11.8)
    for left, right in np.reshape([0.2, 2, 2.9, 8, 8.9, 14, 14.9, 20, 20.9, 23.8], (-1, 2)):
        drawn.box(left, 5.9, right, 6.1)
    for x in (2, 8, 14, 20):
        drawn.line(x, 6.1, x + 0.9 * np.cos(0.5), 6.1 + 0.9 * np.sin(0.5))
    assert not blocked(drawn.load(metres_per_unit=1), *THROUGH_A_DOOR)
