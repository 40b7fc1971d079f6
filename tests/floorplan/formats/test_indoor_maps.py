import json
import shutil

import cv2
import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.formats.recognition import looks_like_plan
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import box_of
from pdrstudio.floorplan.settings import PlanSettings

METRES_PER_DEGREE = (78_846.8, 111_131.8)


def degrees(*metres):
    return (np.reshape(metres, (-1, 2)) / METRES_PER_DEGREE + (10, 45)).tolist()


def area(left, bottom, right, top):
    return {
        "type": "Polygon",
        "coordinates": [degrees(left, bottom, right, bottom, right, top, left, top, left, bottom)],
    }


def write(path, *features, **members):
    entries = [{"type": "Feature", **members, "geometry": shape, "properties": tags} for shape, tags in features]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": entries}))
    return path


@pytest.mark.parametrize("given", ["imdf", "imdf/unit.geojson", "imdf/opening.geojson", "imdf.zip"])
def test_imdf_has_its_openings_levels_and_stairs(tmp_path, blocked, given):
    (folder := tmp_path / "imdf").mkdir()
    units = [
        (area(0, 0, 20, 3), {"category": "walkway", "level_id": "g"}),
        (area(0, 3, 14, 9), {"category": "room", "level_id": "g", "name": {"de": "Hörsaal"}}),
        (area(14, 3, 20, 9), {"category": "stairs", "level_id": "g"}),
        (area(5, 0, 20, 9), {"category": "room", "level_id": "u"}),
    ]
    write(folder / "unit.geojson", *units, feature_type="unit")
    opening = {"type": "LineString", "coordinates": degrees(4, 3, 5, 3)}
    write(folder / "opening.geojson", (opening, {"level_id": "g"}), feature_type="opening")
    write(folder / "level.geojson", (None, {"ordinal": 1, "name": {"en": "Upper"}}), feature_type="level", id="u")
    shutil.make_archive(tmp_path / "imdf", "zip", folder)
    assert looks_like_plan(tmp_path / given)
    loaded = load_plan(tmp_path / given)
    assert (blocked(loaded, 4.5, 2, 4.5, 4), blocked(loaded, 8, 2, 8, 4)) == (False, True)
    assert [(link.kind, link.xy_m) for link in loaded.links] == [("stairs", pytest.approx((17, 6), abs=0.01))]
    assert [text.words for text in loaded.texts_m] == ["Hörsaal"]
    assert loaded.plan.location_deg == pytest.approx((45, 10))
    upper = load_plan(tmp_path / given, PlanSettings(level="upper"))
    assert box_of(upper.plan.walls_m) == pytest.approx((5, 0, 20, 9), abs=0.01)
    with pytest.raises(InputError, match="has no level '7'"):
        load_plan(tmp_path / given, PlanSettings(level="7"))


def as_osm_xml(path, *features):
    nodes, ways = [], []
    for shape, tags in features:
        tag_xml = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        is_point = shape["type"] == "Point"
        points = [shape["coordinates"]] if is_point else shape["coordinates"][0]
        refs = "".join(f'<nd ref="{len(nodes) + n}"/>' for n in range(len(points)))
        for lon, lat in points:
            nodes.append(f'<node id="{len(nodes)}" lon="{lon}" lat="{lat}">{tag_xml * is_point}</node>')
        ways += [] if is_point else [f'<way id="{len(ways)}">{refs}{tag_xml}</way>']
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>')
    return path


@pytest.mark.parametrize("save", [write, as_osm_xml])
def test_osm_rooms_have_walls_and_doors_and_platforms_have_neither(tmp_path, blocked, save):
    path = save(
        tmp_path / "station",
        (area(0, 3, 8, 9), {"indoor": "room", "level": "0"}),
        (area(8, 3, 10, 5), {"indoor": "room", "level": "-1-1", "highway": "elevator"}),
        (area(0, 0, 20, 3), {"indoor": "corridor", "level": "0"}),
        (area(20, 0, 200, 3), {"railway": "platform", "level": "0"}),
        ({"type": "Point", "coordinates": degrees(4, 3)[0]}, {"door": "hinged", "level": "0"}),
    )
    loaded = load_plan(path)
    moves = {"door": (4, 2, 4, 4), "wall": (6, 2, 6, 4), "edge": (6, 1, 6, -1), "platform": (19, 1, 50, -5)}
    assert {name for name, move in moves.items() if blocked(loaded, *move)} == {"wall", "edge"}
    assert [floor.number for floor in loaded.floors_in_file] == [0, -1, 1]
    upstairs = load_plan(path, PlanSettings(level="1"))
    assert (upstairs.extent_m, [link.kind for link in upstairs.links]) == (pytest.approx((2, 2), abs=0.01), ["lift"])


@pytest.mark.parametrize("outside", [0, 205])
def test_an_occupancy_map_is_bounded_by_its_free_floor(tmp_path, outside):
    pixels = np.full((400, 600), outside, np.uint8)
    pixels[98:302, 98:502], pixels[100:300, 100:500], pixels[200, 200] = 0, 254, 205
    cv2.imwrite(str(tmp_path / "lab.pgm"), pixels)
    bare = load_plan(tmp_path / "lab.pgm", PlanSettings(metres_per_unit=0.05))
    assert box_of(bare.plan.walls_m) == pytest.approx((5, 5, 25, 15), abs=0.05)
    (tmp_path / "lab.yaml").write_text(
        "image: /home/robot/lab.pgm\nresolution: 0.05\norigin: [-10, -2.5, 0]\nnegate: 0"
    )
    loaded = load_plan(tmp_path / "lab.yaml")
    assert box_of(loaded.plan.walls_m) == pytest.approx((-5, 2.5, 15, 12.5), abs=0.05)
    assert (len(loaded.plan.walls_m), loaded.findings) == (4, ())
    assert load_plan(tmp_path / "lab.pgm").metres_per_unit == 0.05
