import numpy as np
import pytest
from ezdxf.math import ConstructionArc

from pdrstudio.floorplan.names import Content, content_of
from pdrstudio.floorplan.segments import lengths_of


def roles(loaded):
    return {layer.name: layer.role for layer in loaded.reading.layers}


@pytest.mark.parametrize("metres_per_unit", [0.001, 0.01, 1.0, 0.0254, 0.3048])
@pytest.mark.parametrize("header", [0, 1, 4, 6])
def test_door_swings_outweigh_a_wrong_header(sketch, metres_per_unit, header):
    scale = sketch(header=header, units_per_m=1 / metres_per_unit).offices().load().reading.scale
    assert scale.metres_per_unit == metres_per_unit
    assert "4 door swings are 0.90 m wide" in scale.reason


def test_a_drawing_in_no_standard_unit_is_scaled_by_its_doors_and_says_that_it_is_unsure(sketch):
    loaded = sketch(units_per_m=1 / 7).offices().load()
    assert loaded.metres_per_unit == pytest.approx(7)
    assert loaded.reading.scale.reason.startswith("Unsure")
    assert "Unsure of the scale" in loaded.findings[0].message


@pytest.mark.parametrize(("header", "sure"), [(6, True), (0, False)])
def test_a_bare_room_is_sure_only_with_a_header(sketch, header, sure):
    drawn = sketch(header=header)
    drawn.box(0, 0, 12, 8)
    assert (drawn.load().metres_per_unit, drawn.load().reading.scale.sure) == (1, sure)


def test_a_default_header_is_unsure_when_another_unit_fits_as_well(sketch):
    drawn = sketch(header=1, units_per_m=100)
    for x in (0, 4, 8):
        drawn.box(x, 0, x + 3, 3)
    assert drawn.load().reading.scale.reason.startswith("Unsure (centimetres would fit too). The header says inches")


@pytest.mark.parametrize(("header", "sure"), [(4, False), (5, True)])
def test_oddly_wide_doors_leave_only_a_header_that_someone_chose_sure(sketch, header, sure):
    assert sketch(header=header, units_per_m={4: 1200, 5: 120}[header]).offices().load().reading.scale.sure == sure


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (
            Content.WALLS,
            "A-WALL|Außenwände|MURS_PORTEURS|01 Muros|pareti|Ściany|Стены|墙体|壁|벽체|xref$0$A-Wall|InnerWall",
        ),
        (Content.WALLS, "A-WALLFUM|Structural - Bearing|Trockenbau|Binnenwanden|Väliseinä"),
        (Content.WALLS, "MUROS PISO 2|Project walls|Wände Dachgeschoss"),
        (Content.DOORS, "A-DOOROTM|Innentüren|Binnendeuren|Dør"),
        (Content.ELSEWHERE, "A-WALL-HEAD|A-WALL-ABOV|A-CLNGSUM|Piso 2|Proyección muros"),
        (Content.GLASS, "A-GLAZ|Curtain Wall|Fenêtres|VENTANAS|Окна|幕墙"),
        (Content.DOORS, "A-DOOR|Türen|Tueren|PUERTAS|двери|门"),
        (Content.OPENINGS, "A-OPENING|Doors and windows|门窗|Carpintería"),
        (Content.ELSEWHERE, "S-STEM-WALL|A-WALL-DEMO|Roof"),
        (Content.NOTES, "A-WALL-DIMS|Bemaßung|Defpoints"),
        (Content.SERVICES, "E-LITE-WALL|电气设备"),
        (Content.UNKNOWN, "0|Layer 4|Indoor|Walls and doors|Murphy|Wallpaper"),
    ],
)
def test_what_names_say(content, names):
    assert {name: content_of(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), content)


def test_geometry_finds_the_walls_when_names_mislead(sketch):
    drawn = sketch().offices(layer="WINDOW", door_layer="7")
    drawn.line(3, 2, 4, 2, layer="WALL")
    drawn.line(1, 4.9, 19, 4.9, 19, 1, layer="0")
    assert roles(drawn.load()) == {"WINDOW": "wall", "7": "backdrop", "WALL": "backdrop", "0": "backdrop"}


def test_several_wall_layers_that_no_name_vouches_for_are_unsure(sketch):
    drawn = sketch().offices(layer="1")
    assert drawn.load().findings == ()
    drawn.box(10, 0.3, 10.2, 4.8, layer="2")
    assert "Unsure which layers are walls; took 1, 2" in drawn.load().findings[0].message


def test_walls_that_are_each_a_block_count_as_walls(sketch):
    drawn = sketch()
    drawn.document.blocks.new("Wall_1").add_lwpolyline([(0, 0), (3, 0), (3, 0.2), (0, 0.2)], close=True)
    for x, y in np.ndindex(4, 3):
        drawn.space.add_blockref("Wall_1", (4 * x, 4 * y), {"layer": "1"})
    drawn.line(0, 2, 15, 2, layer="2")
    assert roles(drawn.load()) == {"1": "wall", "2": "backdrop"}


def test_doors_open_in_a_floor_that_is_one_block_named_for_furniture(sketch, blocked):
    drawn = sketch()
    drawn.space.add_blockref("Furniture plan", (0, 0))
    drawn.space = drawn.document.blocks.new("Furniture plan")
    drawn.document.blocks.new("Door").add_line((0, 0), (0.9, 0))
    drawn.offices().space.add_blockref("Door", (5, 2), {"layer": "WALLS"})
    loaded = drawn.load()
    assert [blocked(loaded, *move) for move in ((2.4, 4, 2.4, 7), (5.4, 1, 5.4, 3), (4, 4, 4, 7))] == [0, 0, 1]


def test_room_outlines_are_walls_only_when_nothing_else_is(sketch):
    drawn = sketch()
    for bottom, top in ((0.3, 4.8), (5, 9.7)):
        drawn.box(0.3, bottom, 19.7, top, layer="Rooms")
    assert roles(drawn.load()) == {"Rooms": "wall"}
    assert roles(drawn.offices().load()) == {"Rooms": "backdrop", "WALLS": "wall"}


def test_glass_blocks_though_it_shares_a_layer_with_the_doors(sketch, blocked):
    drawn = sketch().offices(door_layer="OPENINGS")
    for y in (2, 2.05, 2.1):
        drawn.line(4, y, 6, y, layer="OPENINGS")
    drawn.line(10, 2, 11, 2, layer="OPENINGS")
    loaded = drawn.load()
    assert [blocked(loaded, *move) for move in ((5, 1, 5, 3), (10.5, 1, 10.5, 3), (2.4, 4, 2.4, 7))] == [
        True,
        False,
        False,
    ]


def quarter(count):
    return list(ConstructionArc((5, 5), 0.9, 0, 90).vertices(np.linspace(0, 90, count)))


DOORS = {
    "arc and leaf": lambda d: (d.swing(5, 5), d.line(5, 5, 5, 5.9)),
    "arc alone": lambda d: d.swing(5, 5),
    "thick leaf": lambda d: (d.swing(5, 5), d.box(5, 5, 5.04, 5.9)),
    "drawn shut": lambda d: (d.swing(5, 5), d.box(5, 4.96, 5.9, 5)),
    "with a threshold": lambda d: (d.swing(5, 5), d.line(5, 5.9, 5, 5, 5.9, 5), d.line(5, 4.8, 5.9, 4.8)),
    "ajar": lambda d: (d.swing(5, 5, end=30), d.line(5, 5, 5.779, 5.45)),
    "on an unbroken wall": lambda d: (
        d.swing(5, 5),
        d.line(5, 5, 5, 5.9),
        d.line(0, 5, 12, 5),
        d.line(0, 4.8, 12, 4.8),
    ),
    "bulge": lambda d: d.space.add_lwpolyline([(5, 5, 0), (5, 5.9, -0.41421), (5.9, 5, 0)], "xyb"),
    "spline": lambda d: (d.space.add_spline(quarter(7)), d.line(5, 5, 5, 5.9, layer="0")),
    "short lines": lambda d: d.line(*[c for point in quarter(6) for c in point], 5, 5),
    "short lines in any order": lambda d: [
        d.line(*quarter(7)[a], *quarter(7)[b]) for a, b in ((3, 2), (0, 1), (5, 6), (2, 1), (5, 4), (3, 4))
    ],
    "uneven pair": lambda d: (
        (d.swing(5, 5, 0.55), d.line(5, 5, 5, 5.55), d.swing(5.9, 5, 0.35, 90, 180), d.line(5.9, 5, 5.9, 5.35))
    ),
    "named block": lambda d: (
        (d.document.blocks.new("Door 90").add_line((0, 0), (0.8, 0.4)), d.space.add_blockref("Door 90", (5, 5)))
    ),
}


@pytest.mark.parametrize("style", DOORS)
def test_a_door_of_any_style_is_passed_and_its_wall_is_not(sketch, blocked, style):
    drawn = sketch()
    drawn.box(0, 0, 12, 10)
    drawn.box(0, 4.8, 5, 5)
    drawn.box(5.9, 4.8, 12, 5)
    DOORS[style](drawn)
    all_walls = {"metres_per_unit": 1, "layer_roles": {"0": "wall"}}
    assert blocked(drawn.load(open_doors=False, **all_walls), 5.4, 4, 5.4, 7)
    loaded = drawn.load(**all_walls)
    assert not blocked(loaded, 5.4, 4, 5.4, 7)
    assert not blocked(loaded, 4, 5.3, 7, 5.3)
    assert all(blocked(loaded, x, 4.9, x, y) for x in (4.9, 6.0) for y in (4, 6))


def test_a_door_in_a_corner_leaves_the_wall_that_it_opens_against(sketch, blocked):
    drawn = sketch().offices()
    drawn.box(1.8, 5, 1.95, 9.7)
    loaded = drawn.load()
    assert blocked(loaded, 1.9, 5.5, 2.5, 5.5)
    assert not blocked(loaded, 2.4, 4, 2.4, 7)


def test_a_rounded_corner_and_a_round_column_are_no_doors(sketch, blocked):
    drawn = sketch().offices()
    drawn.line(5.9, 0.3, 5.9, 2)
    drawn.swing(5, 2)
    drawn.line(5, 2.9, 3, 2.9)
    drawn.line(3, 2, 5, 2)
    drawn.space.add_circle((15, 2), 0.8, {"layer": "WALLS"})
    loaded = drawn.load()
    assert blocked(loaded, 5.3, 2.3, 6, 3)
    assert all(blocked(loaded, 15, 2, 15 + np.cos(angle), 2 + np.sin(angle)) for angle in range(7))


def test_duplicates_specks_and_strays_are_dropped_and_counted(sketch):
    drawn = sketch()
    drawn.box(0, 0, 12, 10)
    drawn.line(0, 10, 12, 10)
    drawn.line(3, 0, 7, 0)
    drawn.line(5, 5, 5.005, 5)
    drawn.line(1e5, 0, 1e5, 2)
    loaded = drawn.load()
    assert sorted(lengths_of(loaded.plan.walls_m)) == [10, 10, 12, 12]
    assert loaded.reading.dropped == {"duplicates and overlaps": 2, "specks": 1, "strays": 1}


def test_the_walls_of_a_hall_are_no_strays_beside_one_finely_drawn_column(sketch):
    drawn = sketch()
    drawn.box(0, 0, 200, 150)
    drawn.space.add_circle((100, 70), 3, {"layer": "WALLS"})
    assert drawn.load().extent_m == (200, 150)


def test_dashed_lines_and_floor_fills_among_walls_do_not_block(sketch, blocked):
    drawn = sketch().offices(layer="0")
    drawn.line(1, 2, 19, 2, layer="0", linetype="DASHED")
    drawn.space.add_hatch().paths.add_polyline_path([(1, 3), (10, 3), (10, 9), (1, 9)])
    assert not blocked(drawn.load(), 5, 1, 5, 4)


def test_floors_side_by_side_are_noticed_and_can_be_cropped(sketch):
    drawn = sketch().offices()
    for entity in drawn.space:
        entity.translate(30, 0, 0)
    loaded = drawn.offices().load()
    assert "2 separate floors" in loaded.findings[0].message
    assert drawn.load(crop=loaded.reading.floors[1]).extent_m == (20, 10)
    assert drawn.load(crop=(-1, -1, 9, 11)).extent_m == pytest.approx((9, 10))
