import re

import ezdxf
import numpy as np
import pytest
from ezdxf import xclip
from ezdxf.enums import TextEntityAlignment as Align
from ezdxf.render import forms

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import box_of, lengths_of
from pdrstudio.floorplan.settings import PlanSettings

ON_WALLS = {"layer": "WALLS"}


def walls_of(drawn):
    return drawn.load(metres_per_unit=1).plan.walls_m


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_ascii_and_binary_files_of_any_version(sketch, version, form):
    loaded = load_plan(sketch(version=version).offices().save(fmt=form))
    assert loaded.extent_m == pytest.approx((20, 10))
    assert len(loaded.plan.walls_m) == 26


def hatch_only(space):
    hatch = space.add_hatch(dxfattribs=ON_WALLS)
    hatch.paths.add_polyline_path([(0, 0), (10, 0), (10, 6), (0, 6)])
    hatch.paths.add_polyline_path([(0.5, 0.5), (9.5, 0.5), (9.5, 5.5), (0.5, 5.5)])


def double_line(space):
    style = space.doc.mline_styles.new("wall")
    style.elements.append(0.1)
    style.elements.append(-0.1)
    space.add_mline([(0, 0), (10, 0)], dxfattribs={"style_name": "wall", "justification": 1, **ON_WALLS})


@pytest.mark.parametrize(
    ("draw", "box", "length"),
    [
        (lambda s: s.add_lwpolyline([(0, 0, 1), (10, 0, 0)], "xyb", dxfattribs=ON_WALLS), (0, -5, 10, 0), 5 * np.pi),
        (lambda s: s.add_polyline2d([(0, 0), (4, 0), (4, 3)], close=True, dxfattribs=ON_WALLS), (0, 0, 4, 3), 12),
        (lambda s: s.add_circle((1, 2), 10, ON_WALLS), (-9, -8, 11, 12), 20 * np.pi),
        (lambda s: s.add_arc((5, 0), 4, 0, 90, dxfattribs={"extrusion": (0, 0, -1)}), (-9, 0, -5, 4), 2 * np.pi),
        (lambda s: s.add_ellipse((0, 0), (6, 0), 0.5, dxfattribs=ON_WALLS), (-6, -3, 6, 3), 29.065),
        (lambda s: s.add_open_spline([(0, 0), (5, 10), (10, 0)], 2, dxfattribs=ON_WALLS), (0, 0, 10, 5), 14.789),
        (lambda s: s.add_solid([(0, 0), (5, 0), (0, 1), (5, 1)], ON_WALLS), (0, 0, 5, 1), 12),
        (hatch_only, (0, 0, 10, 6), 60),
        (double_line, (0, -0.1, 10, 0.1), 20),
    ],
)
def test_each_kind_of_entity_has_its_true_shape(sketch, draw, box, length):
    drawn = sketch()
    draw(drawn.space)
    walls = walls_of(drawn)
    assert box_of(walls) == pytest.approx(box, abs=0.02)
    assert lengths_of(walls).sum() == pytest.approx(length, rel=0.002)


def test_nested_mirrored_scaled_and_arrayed_blocks_land_in_their_places(sketch):
    drawn = sketch()
    drawn.document.blocks.new("inner", base_point=(1, 1)).add_line((1, 1), (3, 2))
    drawn.document.blocks.new("outer").add_blockref("inner", (4, 0), {"rotation": 90, "xscale": -1})
    placing = {"rotation": 30, "xscale": 2, "yscale": 3, "extrusion": (0, 0, -1), **ON_WALLS}
    drawn.space.add_blockref("outer", (10, 20), placing).grid((2, 3), (7, 11))
    # By hand: the inner block gives (4, 0) to (3, -2), which the outer one stretches to (8, 0) to (6, -6).
    copies = np.array([end + 11 * column + 7j * row for end in (8, 6 - 6j) for column in range(3) for row in range(2)])
    placed = copies * np.exp(1j * np.radians(30)) + (10 + 20j)
    expected = sorted(zip(-placed.real, placed.imag, strict=True))
    assert sorted(walls_of(drawn).reshape(-1, 2).tolist()) == pytest.approx(np.array(expected))


def test_layer_zero_in_a_block_takes_the_layer_of_its_insert(sketch):
    drawn = sketch()
    block = drawn.document.blocks.new("thing")
    block.add_line((0, 0), (5, 0))
    block.add_line((0, 1), (2, 1), {"layer": "OWN"})
    drawn.document.blocks.new("group").add_blockref("thing", (0, 0))
    drawn.space.add_blockref("group", (0, 0), ON_WALLS)
    drawn.space.add_blockref("group", (0, 9), {"layer": "FURNITURE"})
    loaded = drawn.load(metres_per_unit=1, layer_roles={"walls": "wall"}, guess_other_layers=False)
    assert loaded.plan.walls_m.tolist() == [[0, 0, 5, 0]]
    assert {layer.name: layer.segment_count for layer in loaded.reading.layers} == {
        "WALLS": 1,
        "OWN": 2,
        "FURNITURE": 1,
    }


def test_a_clipped_block_shows_only_its_inside(sketch):
    drawn = sketch()
    drawn.document.blocks.new("long").add_line((0, 0), (100, 0))
    xclip.XClip(drawn.space.add_blockref("long", (0, 5), ON_WALLS)).set_block_clipping_path([(10, -1), (30, 1)])
    assert walls_of(drawn) == pytest.approx(np.array([[10, 5, 30, 5]]))


def test_frozen_and_off_layers_are_hidden_until_chosen(sketch, blocked):
    drawn = sketch().offices()
    drawn.document.layers.add("WALL-A").freeze()
    drawn.document.layers.add("WALL-B").off()
    drawn.line(1, 2, 19, 2, layer="WALL-A")
    drawn.line(1, 3, 19, 3, layer="WALL-B")
    drawn.document.blocks.new("b").add_line((1, 4), (19, 4), ON_WALLS)
    drawn.space.add_blockref("b", (0, 0), {"layer": "WALL-A"})
    assert not blocked(drawn.load(), 5, 1, 5, 4.5)
    assert blocked(drawn.load(layer_roles={"WALL-B": "wall"}), 5, 2.5, 5, 3.5)


def test_survey_coordinates_keep_their_millimetres(sketch, blocked):
    drawn = sketch().offices()
    for entity in drawn.space:
        entity.translate(512_345.678, 5_412_345.678, 0)
    loaded = drawn.load()
    assert box_of(loaded.plan.walls_m)[:2] == pytest.approx((512_345.678, 5_412_345.678), abs=1e-6, rel=0)
    assert not blocked(loaded, 512_348.1, 5_412_350, 512_348.1, 5_412_352)


@pytest.mark.parametrize(("name", "code_page"), [("Стены", "cp1251"), ("墙体", "gbk"), ("Wände", "cp1252")])
@pytest.mark.parametrize("declared", [True, False])
def test_legacy_code_pages_declared_or_not(sketch, name, code_page, declared):
    drawn = sketch(version="R2000").offices(layer=name)
    if declared:
        drawn.document.encoding = code_page
    (layer,) = load_plan(drawn.save(encoding=code_page)).reading.layers
    assert (layer.name, layer.reason) == (name, "its name says walls")


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: re.sub(r"(?m)^(-?\d+)\.(\d+)$", r"\1,\2", text).encode(),
        lambda text: text.replace("WALLS", "WALLS é").encode("cp1252"),
        lambda text: text.replace("\n", " \r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: f"\n{text}\n\n\x1a".encode(),
    ],
)
def test_a_file_that_an_editor_saved_again_reads_the_same(sketch, resave):
    path = sketch().offices().save()
    expected = load_plan(path).plan.walls_m
    path.write_bytes(resave(path.read_text()))
    assert np.array_equal(load_plan(path).plan.walls_m, expected)


def test_a_file_with_only_entities_has_no_unit_in_its_header(tmp_path):
    path = tmp_path / "bare.dxf"
    lines = "".join(f"0\nLINE\n8\n0\n10\n0\n20\n{y}\n11\n9000\n21\n{y}\n" for y in (0, 3000, 12000))
    path.write_text(f"0\nSECTION\n2\nENTITIES\n{lines}0\nENDSEC\n0\nEOF\n")
    loaded = load_plan(path)
    assert loaded.extent_m == (9, 12)
    assert "gives no unit" in loaded.reading.scale.reason


def test_what_is_skipped_is_counted_and_what_may_hold_walls_is_warned_of(sketch):
    drawn = sketch().offices()
    drawn.document.blocks.new("sign").add_text("Exit")
    drawn.space.add_blockref("sign", (0, 0)).grid((2, 2), (1, 1))
    drawn.space.add_blockref("gone", (0, 0))
    forms.cube().render_mesh(drawn.space)
    drawn.line(0, 0, float("nan"), 1)
    loaded = drawn.load()
    assert loaded.drawing.skipped == {"TEXT": 4, "missing block": 1, "MESH": 1, "line with impossible coordinates": 1}
    assert "1 missing block, 1 MESH" in loaded.findings[0].message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"AC1027\0\0\0\0\0\x7d", "DWG"),
        (b"%PDF-1.7", "PDF"),
        (b"ISO-10303-21;\nHEADER;", "IFC"),
        (b"<svg><path d='M 0 0", "SVG is damaged"),
        (b"image: gone.pgm\nresolution: 0.05", "gone.pgm is missing"),
        (b"t,ax,ay,az\n0,0,0,9.8\n", "not a DXF"),
        (bytes(range(256)), "not a DXF"),
        (b" \n", "empty"),
        (b'{"type": "FeatureCollection", "features": [', "not valid JSON"),
        (b"0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n", "no lines"),
        (b"\x89PNG\r\n\x1a\n1234", "truncated"),
    ],
)
def test_what_is_no_plan_is_refused(tmp_path, content, cause):
    (tmp_path / "x.dxf").write_bytes(content)
    with pytest.raises(InputError) as refusal:
        load_plan(tmp_path / "x.dxf")
    assert cause in refusal.value.cause


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("share", [0.02, 0.6, 0.99])
def test_a_truncated_file_is_refused(sketch, form, share):
    path = sketch().offices().save(fmt=form)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="is truncated"):
        load_plan(path)


def test_a_block_that_contains_itself_is_refused(sketch):
    drawn = sketch().offices()
    drawn.document.blocks.new("a").add_blockref("b", (0, 0))
    drawn.document.blocks.new("b").add_blockref("A", (1, 0))
    drawn.space.add_blockref("a", (0, 0))
    with pytest.raises(InputError, match="'A' contains itself"):
        drawn.load()


def test_an_array_past_the_limit_is_refused(sketch):
    drawn = sketch()
    drawn.document.blocks.new("a").add_line((0, 0), (1, 0))
    drawn.space.add_blockref("a", (0, 0)).grid((30_000, 30_000), (2, 2))
    with pytest.raises(InputError, match="limit of 100,000"):
        drawn.load()


@pytest.mark.parametrize(("levels", "copies", "cause"), [(9, 300, "5,000,000 segments"), (100, 1, "64 levels")])
def test_blocks_that_multiply_or_nest_without_end_are_refused(sketch, levels, copies, cause):
    drawn = sketch()
    drawn.document.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(levels):
        drawn.document.blocks.new(f"b{level + 1}").add_blockref(f"b{level}", (0, 0)).grid((1, copies), (1, 1))
    drawn.space.add_blockref(f"b{levels}", (0, 0))
    with pytest.raises(InputError, match=cause):
        drawn.load()


def test_a_changed_file_is_read_again(sketch):
    path = sketch().offices().save()
    assert load_plan(path).extent_m == (20, 10)
    document = ezdxf.readfile(path)
    document.modelspace().add_line((20, 0), (25, 0), ON_WALLS)
    document.save()
    assert load_plan(path, PlanSettings()).extent_m == (25, 10)


def test_the_edges_of_a_hatch_that_do_not_meet_are_not_joined(sketch, blocked):
    drawn = sketch().rooms()
    edges = drawn.space.add_hatch(dxfattribs=ON_WALLS).paths.add_edge_path()
    edges.add_line((0, 1), (0.2, 1))
    edges.add_arc((23, 4), 0.5, 0, 180)
    edges.add_line((4, 2), (5, 2))
    loaded = drawn.load()
    assert blocked(loaded, 4.5, 1.5, 4.5, 2.5)
    assert blocked(loaded, 23, 4.2, 23, 5)
    assert not blocked(loaded, 12, 0.5, 12, 5.5)
    assert not blocked(loaded, 23, 3.5, 23, 4.2)


def test_lettering_is_kept_as_text_in_its_place(sketch):
    drawn = sketch(header=4, units_per_m=1000).rooms()
    drawn.space.add_mtext("{\\fArial;Büro <1>}\\P12 m²", {"char_height": 300}).set_location((3000, 9000), 0, 5)
    drawn.document.blocks.new("tag").add_text("Lab", height=100).set_placement((0, 0), align=Align.MIDDLE_CENTER)
    drawn.space.add_blockref("tag", (9000, 9000), {"xscale": 2, "yscale": 2, "rotation": 90})
    drawn.document.layers.add("old").freeze()
    drawn.space.add_text("Gone", dxfattribs={"layer": "old"})
    texts = {text.words: (*text.xy, text.height, text.turn_rad) for text in drawn.load().texts_m}
    assert texts == {
        "Büro <1>": pytest.approx((3, 9.25, 0.3, 0)),
        "12 m²": pytest.approx((3, 8.75, 0.3, 0)),
        "Lab": pytest.approx((9, 9, 0.2, np.pi / 2)),
    }
