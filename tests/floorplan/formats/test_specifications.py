"""What each format's specification says, where a plainer reading would go wrong."""

import json

import cv2
import numpy as np
import pytest
from pypdf import PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, FloatObject, NameObject, TextStringObject

from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import box_of
from pdrstudio.floorplan.settings import PlanSettings
from tests.floorplan.formats.test_indoor_maps import area, degrees

AS_DRAWN = PlanSettings(metres_per_unit=1)
PEN = 'fill="none" stroke="black"'


@pytest.mark.parametrize(
    ("body", "box"),
    [
        (
            f'<symbol id="a" viewBox="0 0 10 10"><rect width="10" height="10" {PEN}/></symbol>'
            '<use href="#a" x="100" y="100" width="200" height="200"/>',
            (100, 100, 300, 300),
        ),
        (
            f'<svg x="100" y="100" width="200" height="200"><rect width="10" height="10" {PEN}/></svg>'
            f'<rect x="20" y="20" width="30" height="30" {PEN}/>',
            (20, 290, 110, 380),
        ),
        (
            '<style>#w path, g.k > rect{fill:none;stroke:#f00}</style><g class="k"><rect width="99" height="50"/></g>',
            (0, 350, 99, 400),
        ),
        (
            f'<rect width="99" height="50" {PEN}/><g opacity="0"><rect x="300" width="50" height="50" {PEN}/></g>',
            (0, 350, 99, 400),
        ),
    ],
)
def test_svg(tmp_path, body, box):
    (tmp_path / "a.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 400">{body}</svg>')
    assert box_of(load_plan(tmp_path / "a.svg", AS_DRAWN).plan.walls_m) == pytest.approx(box)


def as_pdf(value):
    if isinstance(value, dict) and not isinstance(value, DictionaryObject):
        return DictionaryObject({NameObject(f"/{key}"): as_pdf(each) for key, each in value.items()})
    if isinstance(value, list):
        return ArrayObject(map(as_pdf, value))
    if isinstance(value, str):
        return NameObject(value) if value.startswith("/") else TextStringObject(value)
    return FloatObject(value) if isinstance(value, int) else value


def write_pdf(path, forms, text=b"", **page_entries):
    """`forms` are their drawing, their box and their layer, which is off if it is FURN."""
    writer = PdfWriter()

    def stream(content, **entries):
        made = DecodedStreamObject()
        made.set_data(content)
        made.update(as_pdf(entries))
        return writer._add_object(made.flate_encode())

    layers = {name: writer._add_object(as_pdf({"Type": "/OCG", "Name": name})) for *_, name in forms if name}
    objects = {
        f"X{at}": stream(content, Subtype="/Form", BBox=box, **({"OC": layers[name]} if name else {}))
        for at, (content, box, name) in enumerate(forms)
    }
    font = {"F": {"Type": "/Font", "Subtype": "/Type1", "BaseFont": "/Helvetica"}}
    contents = stream(" ".join(f"/{name} Do" for name in objects).encode() + text)
    entries = {"Resources": {"XObject": objects, "Font": font}, "Contents": contents, **page_entries}
    writer.add_blank_page(600, 400).update(as_pdf(entries))
    if layers:
        properties = {"OCGs": list(layers.values()), "D": {"OFF": [layers["FURN"]]}}
        writer.root_object.update(as_pdf({"OCProperties": properties}))
    writer.write(path)
    return path


def test_a_pdf_form_has_its_layer_and_a_layer_that_is_off_is_hidden(tmp_path):
    forms = [(b"10 20 100 50 re S", [0, 0, 600, 400], "WALL"), (b"200 200 9 9 re S", [0, 0, 600, 400], "FURN")]
    loaded = load_plan(write_pdf(tmp_path / "a.pdf", forms), AS_DRAWN)
    assert {layer.name: layer.role for layer in loaded.reading.layers} == {"WALL": "wall", "FURN": "hidden"}


def test_a_pdf_form_is_clipped_to_its_box(tmp_path):
    forms = [(b"10 20 100 50 re S 300 300 50 50 re S 10 90 m 400 90 l S", [0, 0, 200, 200], None)]
    assert box_of(load_plan(write_pdf(tmp_path / "a.pdf", forms), AS_DRAWN).plan.walls_m) == pytest.approx(
        (10, 20, 200, 90)
    )


def test_a_pdfs_user_unit_stretches_its_stated_scale(tmp_path):
    forms, text = [(b"10 20 100 50 re S", [0, 0, 600, 400], None)], b" BT /F 10 Tf 300 300 Td (1:100) Tj ET"
    loaded = load_plan(write_pdf(tmp_path / "a.pdf", forms, text, UserUnit=2))
    assert loaded.drawing.header_metres_per_unit == pytest.approx(2 * 100 * 0.0254 / 72)


def way(tags, *corners_m):
    nodes = "".join('<nd ref="0" lon="{}" lat="{}"/>'.format(*degrees(*corner)[0]) for corner in corners_m)
    tagged = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return f'<way id="{next(iter(tags))}">{nodes}{tagged}</way>'


@pytest.mark.parametrize(("level", "is_cut"), [("-1", False), ("0", True)])
def test_osm_with_places_in_its_ways_and_a_building_on_the_ground(tmp_path, blocked, level, is_cut):
    ways = [
        way({"indoor": "corridor", "level": level}, (0, 20), (100, 20), (100, 26), (0, 26), (0, 20)),
        way({"building": "yes"}, (40, 0), (60, 0), (60, 50), (40, 50), (40, 0)),
        way({"barrier": "fence"}, (80, 0), (80, 50)),
    ]
    (tmp_path / "a.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(ways)}</osm>')
    loaded = load_plan(tmp_path / "a.osm")
    assert [blocked(loaded, 30, 23, 50, 23), blocked(loaded, 70, 23, 90, 23)] == [is_cut] * 2


@pytest.mark.parametrize("level", [None, "0", "east"])
def test_imdf_levels_that_share_an_ordinal_are_one_floor(tmp_path, level):
    wings = {"west": (0, area(0, 0, 30, 10)), "east": (0, area(30, 0, 60, 10)), "top": (1, area(0, 0, 30, 10))}
    for kind in ("level", "unit"):
        features = [
            {"id": name, "feature_type": kind, "geometry": shape, "properties": {"ordinal": ordinal, "level_id": name}}
            for name, (ordinal, shape) in wings.items()
        ]
        (tmp_path / f"{kind}.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    loaded = load_plan(tmp_path, PlanSettings(level=level))
    assert loaded.extent_m == pytest.approx((60, 10), abs=0.3)
    assert [floor.number for floor in loaded.floors_in_file] == [0, 1]


def test_a_ros_maps_yaw_of_nan_is_no_turn(tmp_path):
    picture = np.zeros((100, 160), np.uint8)
    picture[5:-5, 5:-5] = 254
    cv2.imwrite(str(tmp_path / "m.pgm"), picture)
    (tmp_path / "map.yaml").write_text("image: m.pgm\nresolution: 0.05\norigin: [-1.0, -2.0, -nan]\n")
    assert box_of(load_plan(tmp_path / "map.yaml").plan.walls_m) == pytest.approx((-0.75, -1.75, 6.75, 2.75), abs=0.06)
