import json

import cv2
import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.formats.recognition import looks_like_plan
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import box_of
from pdrstudio.floorplan.settings import PlanSettings


def room(left, bottom, right, top, **properties):
    ring = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def write_features(path, *features, encoding="utf-8"):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_longitude_and_latitude_become_metres_from_the_south_west_corner(tmp_path, encoding):
    point = {"type": "Feature", "properties": None, "geometry": {"type": "Point", "coordinates": [10, 45]}}
    path = write_features(tmp_path / "a.json", room(10, 45, 10.001, 45.0005), point, {"x": 1}, encoding=encoding)
    loaded = load_plan(path)
    assert looks_like_plan(path)
    assert box_of(loaded.plan.walls_m) == pytest.approx((0, 0, 78.85, 55.57), abs=0.01)
    assert loaded.georeference.to_map(45.0005, 10)[0] == pytest.approx((0, 55.57), abs=0.01)
    assert loaded.drawing.skipped == {"Point": 1, "damaged feature": 1}


def test_plain_coordinates_stay_and_one_level_is_used(tmp_path):
    path = write_features(tmp_path / "a.geojson", room(0, 0, 40, 30, level=1), room(5, 5, 25, 15, level=0))
    loaded = load_plan(path)
    assert box_of(loaded.plan.walls_m) == (5, 5, 25, 15)
    assert "2 levels" in loaded.findings[0].message
    upstairs = PlanSettings(layer_roles={"features (1)": "wall"}, guess_other_layers=False)
    assert load_plan(path, upstairs).extent_m == (40, 30)


def test_floor_info_stretches_the_first_feature_onto_its_size(tmp_path):
    (tmp_path / "floor_info.json").write_text('{"map_info": {"width": 100, "height": 50}}')
    path = write_features(
        tmp_path / "m.json", room(120, 30, 120.001, 30.0005), room(120.0001, 30.0001, 120.0005, 30.0004)
    )
    corners = np.unique(load_plan(path).plan.walls_m.reshape(-1, 2).round(2) + 0.0, axis=0)
    assert corners.tolist() == [[0, 0], [0, 50], [10, 10], [10, 40], [50, 10], [50, 40], [100, 0], [100, 50]]


def picture_of_two_rooms():
    """At 2 cm a pixel: walls 20 cm thick, a doorway from x = 4 to 5 m at y = 8 m, a swing and a word."""
    picture = np.full((600, 800, 3), 250, np.uint8)
    cv2.rectangle(picture, (50, 50), (750, 550), (20, 20, 20), 10)
    picture[195:205, 50:200] = picture[195:205, 250:750] = 20
    cv2.ellipse(picture, (200, 205), (50, 50), 0, 0, 90, (20, 20, 20), 1, cv2.LINE_AA)
    cv2.putText(picture, "Office 12", (400, 400), cv2.FONT_HERSHEY_SIMPLEX, 0.8, (20, 20, 20), 2, cv2.LINE_AA)
    return picture


def as_transparent(picture):
    return np.dstack([np.zeros_like(picture), 255 - picture[:, :, 0]])


@pytest.mark.parametrize(
    ("suffix", "change"), [(".png", np.copy), (".jpg", np.copy), (".png", np.invert), (".png", as_transparent)]
)
def test_a_picture_gives_its_thick_strokes_as_walls(tmp_path, blocked, suffix, change):
    path = tmp_path / f"план{suffix}"
    path.write_bytes(cv2.imencode(suffix, change(picture_of_two_rooms()))[1].tobytes())
    loaded = load_plan(path, PlanSettings(metres_per_unit=0.02))
    assert loaded.drawing.picture.shape == (600, 800, 3)
    assert loaded.extent_m == pytest.approx((14.2, 10.2), abs=0.06)
    moves = {"wall": (7, 7, 7, 9), "door": (4.5, 6, 4.5, 9), "word": (7, 4.1, 12, 4.1)}
    assert [name for name, move in moves.items() if blocked(loaded, *move)] == ["wall"]
    assert not load_plan(path).reading.scale.sure


def test_a_blank_picture_and_half_a_jpeg_are_refused(tmp_path):
    cv2.imwrite(str(tmp_path / "blank.png"), np.full((50, 50), 255, np.uint8))
    with pytest.raises(InputError, match="shows no lines"):
        load_plan(tmp_path / "blank.png")
    (tmp_path / "half.jpg").write_bytes(cv2.imencode(".jpg", picture_of_two_rooms())[1].tobytes()[:9000])
    with pytest.raises(InputError, match="is damaged, truncated"):
        load_plan(tmp_path / "half.jpg")
