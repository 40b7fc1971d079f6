import json

import numpy as np
import pytest

from pdrstudio.common.earth import east_north_m
from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.corridors.graph import CorridorGraph, Corridors
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.settings import GeoAnchor, PlanEdit, PlanSettings
from pdrstudio.floorplan.settings_file import write_plan_settings

DOORWAY = PlanEdit(kind="doorway", points=((400, 500), (500, 500)))


def test_edits_apply_in_order_in_drawing_units(sketch, blocked):
    edits = (
        DOORWAY,
        PlanEdit(kind="wall", points=((1000, 0), (1000, 1000))),
        PlanEdit(kind="erase_area", points=((900, 100), (1100, 100), (1100, 200), (900, 200))),
        PlanEdit(kind="erase_wall", points=((790, 500), (1200, 500))),
        PlanEdit(kind="stairs", points=((100, 100), (300, 100), (300, 200), (100, 200))),
    )
    graph = CorridorGraph(nodes=((100, 250),))
    loaded = sketch(header=5, units_per_m=100).offices().load(edits=edits, corridors=Corridors(graph=graph))
    assert [blocked(loaded, x, 4, x, 6) for x in (3.9, 4.5, 5.1)] == [True, False, True]
    assert [blocked(loaded, 9.5, y, 10.5, y) for y in (0.9, 1.5, 5.0)] == [True, False, True]
    assert [blocked(loaded, 9, 4.9, 9, y) for y in (4, 6)] == [True, False]
    assert loaded.plan.on_stairs(np.array([[2, 1.5], [4, 1.5]])).tolist() == [True, False]
    assert loaded.plan.corridors.graph.nodes == ((1, 2.5),)


def test_a_settings_file_stands_for_its_drawing_and_moves_with_it(sketch, blocked, tmp_path):
    (tmp_path / "a").mkdir()
    drawing = sketch(header=5, units_per_m=100).offices().save().rename(tmp_path / "a" / "étage.dxf")
    write_plan_settings(tmp_path / "a" / "s" / "floor.json", drawing, PlanSettings(edits=(DOORWAY,), north_deg=90))
    path = (tmp_path / "a").rename(tmp_path / "b") / "s" / "floor.json"
    loaded = load_plan(path, PlanSettings(edits=(PlanEdit(kind="wall", points=((1000, 0), (1000, 400))),)))
    assert not blocked(loaded, 4.5, 4, 4.5, 6)
    assert blocked(loaded, 9, 2, 11, 2)
    assert loaded.plan.north_rad == pytest.approx(np.pi / 2)
    assert [file.name for file in loaded.files] == ["floor.json", "étage.dxf"]
    loaded.drawing_path.unlink()
    with pytest.raises(InputError, match="is missing"):
        load_plan(path)


def test_metres_per_degree_match_the_published_lengths():
    assert east_north_m([45.001, 45], [10, 10.001], (45, 10)) == pytest.approx(
        np.array([[0, 111.132], [78.847, 0]]), abs=0.002
    )


def test_two_anchors_give_north_and_place_any_position(sketch):
    anchors = (
        GeoAnchor(xy=(0, 0), latitude_deg=45, longitude_deg=10),
        GeoAnchor(xy=(20_000, 0), latitude_deg=45 + 20 / 111_132, longitude_deg=10),
    )
    drawn = sketch(header=4, units_per_m=1000).offices()
    loaded = drawn.load(anchors=anchors)
    assert np.degrees(loaded.plan.north_rad) == pytest.approx(90)
    assert loaded.georeference.to_map(45, 10 + 5 / 78_847)[0] == pytest.approx((0, -5), abs=0.001)
    assert loaded.findings == ()
    assert "2 times those on the ground" in drawn.load(anchors=anchors, metres_per_unit=0.002).findings[0].message


def stored_by_the_first_release(drawing, **settings):
    path = drawing.with_name("old.plan.json")
    fields = {"format": "pdrstudio plan settings", "format_version": 1, "drawing": drawing.name, "settings": settings}
    path.write_text(json.dumps(fields))
    return path


def test_old_settings_keep_the_scale_that_was_guessed_for_them_even_when_saved_again(sketch, tmp_path):
    drawn = sketch(header=4).rooms()
    for x in range(2, 22, 2):
        drawn.space.add_hatch().paths.add_polyline_path([(x, 3, 0), (x + 0.2, 3, 0.4142), (x, 3.2, 0)])
        drawn.space.add_hatch().paths.add_polyline_path([(x, 3, 0), (x - 0.2, 3, 0.4142), (x, 2.8, 0)])
        drawn.line(x - 0.8, 3, x + 0.8, 3, layer="0.1")
        drawn.line(x, 2.6, x, 3.4, layer="0.1")
    assert drawn.load().metres_per_unit == 1
    old = load_plan(stored_by_the_first_release(drawn.path))
    assert old.metres_per_unit == 4.5
    assert [old.remedies[f].title for f in old.findings if f.code == "plan-scale-contradicted"] == ["Use metres"]
    write_plan_settings(tmp_path / "again.plan.json", drawn.path, old.settings)
    assert load_plan(tmp_path / "again.plan.json").metres_per_unit == 4.5


def test_what_was_accepted_holds_though_the_guess_would_now_be_another(sketch, blocked):
    drawn = sketch(header=6).rooms(partition="gips")
    accepted = drawn.load().accepted_settings
    assert (accepted.answers.metres_per_unit, accepted.answers.layer_roles["WALLS"]) == (1, "wall")
    assert np.array_equal(load_plan(drawn.path, accepted).plan.walls_m, drawn.load().plan.walls_m)
    earlier = accepted.answers.replace(metres_per_unit=1.1, layer_roles={"WALLS": "wall", "gips": "hidden"})
    old = load_plan(drawn.path, accepted.replace(answers=earlier))
    assert old.metres_per_unit == 1.1 and not blocked(old, 12, 10, 14, 10)
    assert load_plan(drawn.path, old.settings.with_changes(metres_per_unit=1.0)).settings.answers is None
