"""Treads, tiles and sheet frames on wall layers, and the walls that resemble them."""

import numpy as np
import pytest


def turned(drawn, angle_rad, moves):
    for entity in drawn.space:
        entity.rotate_z(angle_rad)
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return (np.reshape(moves, (-1, 2)) @ [[cos, sin], [-sin, cos]]).reshape(-1, 4)


@pytest.mark.parametrize("angle_rad", [0, 0.6])
def test_treads_are_walked_over_up_to_the_wall_that_ends_them(sketch, blocked, angle_rad):
    drawn = sketch().offices()
    for x in 5 + 0.28 * np.arange(8):
        drawn.line(x, 0.3, x, 1.5)
    drawn.box(7.24, 0.3, 7.39, 1.5)
    moves = turned(drawn, angle_rad, [(4, 1, 7.1, 1), (7.1, 1, 7.3, 1), (7.3, 1, 8, 1)])
    loaded = drawn.load()
    assert [blocked(loaded, *move) for move in moves] == [False, True, True]
    assert loaded.reading.dropped["stair treads and floor tiles"] == 8


@pytest.mark.parametrize("style", ["lines", "squares"])
def test_tiles_are_walked_over_but_not_glass_that_stands_on_a_joint(sketch, blocked, style):
    drawn = sketch().offices()
    xs, ys = 0.3 + 0.75 * np.arange(13), 0.3 + 0.75 * np.arange(7)
    if style == "lines":
        for x in xs[1:]:
            drawn.line(x, 0.3, x, 4.8)
        for y in ys[1:-1]:
            drawn.line(0.3, y, 9.3, y)
    else:
        for column, row in np.ndindex(12, 6):
            drawn.box(xs[column], ys[row], xs[column] + 0.745, ys[row] + 0.745)
    drawn.box(7.8, 0.3, 7.83, 4.8)
    moves = turned(drawn, 0.6, [(1.2, 1.2, 7, 3.9), (7.5, 2, 8.1, 2), (4, 4.6, 4, 4.9), (4, 0.5, 4, 0.2)])
    loaded = drawn.load(metres_per_unit=1)
    assert [blocked(loaded, *move) for move in moves] == [False, True, True, True]


def test_a_row_of_cubicles_and_a_wall_of_many_leaves_are_no_pattern(sketch):
    drawn = sketch().offices()
    for x in 3 + 0.9 * np.arange(8):
        drawn.line(x, 0.3, x, 1.8)
    drawn.line(3, 1.8, 9.3, 1.8)
    for y in 7 + 0.2 * np.arange(5):
        drawn.line(3, y, 6, y)
    assert "stair treads and floor tiles" not in drawn.load().reading.dropped


@pytest.mark.parametrize("layer", ["0", "9"])
@pytest.mark.parametrize(("height", "title_rows"), [(30, 4), (40 / 2**0.5, 0)])
def test_a_sheet_frame_is_no_wall_unless_its_layer_is_chosen(sketch, layer, height, title_rows):
    drawn = sketch().offices(layer="0")
    drawn.box(-8, -10, 32, height - 10, layer=layer)
    drawn.box(-7.5, -9.5, 31.5, height - 10.5, layer=layer)
    for row in range(title_rows):
        drawn.box(24, row - 9.5, 31.5, row - 8.5, layer=layer)
    loaded = drawn.load()
    assert loaded.extent_m == (20, 10)
    assert drawn.load(layer_roles={layer: "wall"}).extent_m == pytest.approx((40, height))


@pytest.mark.parametrize(("height", "inside"), [(30, "offices"), (40 / 2**0.5, "shelves")])
def test_the_walls_of_a_hall_are_no_sheet_frame(sketch, height, inside):
    drawn = sketch()
    drawn.box(-8, -10, 32, height - 10)
    if inside == "offices":
        drawn.offices()
    else:
        for x in range(0, 24, 3):
            drawn.box(x, 0, x + 1, 10)
    assert drawn.load().extent_m == pytest.approx((40, height))
