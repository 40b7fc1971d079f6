import json
import shutil

import ezdxf
import numpy as np
import pytest

from pdrstudio.cli.main import main
from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.building.registration import suggest_placement
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.names import floor_number_of
from pdrstudio.floorplan.segments import along_points, box_of, corners_of
from pdrstudio.floorplan.settings import GeoAnchor, PlanEdit, PlanSettings

OUTLINE = along_points(np.array([(0, 0), (30, 0), (30, 8), (12, 8), (12, 18), (0, 18), (0, 0)], float))
LOWER = np.vstack([OUTLINE, [(6, 0, 6, 6), (20, 0, 20, 6), (0, 12, 9, 12)]])
UPPER = np.vstack([OUTLINE, [(15, 0, 15, 6), (25, 2, 25, 8), (0, 9, 9, 9)]])
ELSEWHERE = Placement(turn_deg=37, shift_m=(500, -80))


def draw(path, walls_m, texts=(), **layers):
    document = ezdxf.new(units=6)
    for layer, lines in {"WALLS": walls_m, **layers}.items():
        for line in np.asarray(lines).tolist():
            document.modelspace().add_line(line[:2], line[2:], {"layer": layer})
    for words, xy in texts:
        document.modelspace().add_text(words, height=0.8).set_placement(xy)
    document.saveas(path)
    return path


@pytest.fixture
def plans(tmp_path):
    return draw(tmp_path / "a.dxf", LOWER), draw(tmp_path / "b.dxf", ELSEWHERE.to_building(UPPER))


@pytest.fixture
def make(tmp_path):
    def run(*words):
        path = tmp_path / "site.building.json"
        assert main(["building", *words, "--out", path]) == 0
        return path

    return run


def codes(loaded):
    return {finding.code for finding in loaded.findings}


def is_upper(plan):
    return plan.grid.crosses([14.9, 3, 15.1, 3])[0] and box_of(plan.walls_m) == pytest.approx((0, 0, 30, 18), abs=0.06)


@pytest.mark.parametrize("turn_deg", [0, 90, 180, -113.4])
def test_outlines_line_a_floor_up_however_it_is_turned(turn_deg):
    drawn_m = Placement(turn_deg=turn_deg, shift_m=(4e5, 5e6)).to_building(UPPER)
    suggestion = suggest_placement(drawn_m, LOWER)
    assert suggestion.is_sure
    assert suggestion.placement.to_building(drawn_m) == pytest.approx(UPPER, abs=0.06)


def test_a_plain_rectangle_fits_two_ways_so_it_is_not_turned_and_not_sure():
    box_m = along_points(corners_of((0, 0, 30, 12))[[0, 1, 2, 3, 0]])
    suggestion = suggest_placement(box_m + 40, box_m)
    assert (suggestion.placement.turn_deg, suggestion.is_sure) == (0, False)
    assert suggestion.placement.shift_m == pytest.approx((-40, -40), abs=0.05)


def test_separate_files_make_a_building_that_moves_with_them(plans, make, tmp_path):
    make(*plans, "--floors", "-1,2", "--heights", "0,9.6", "--link", "lift:1,1,3,3")
    moved = shutil.copytree(tmp_path, tmp_path / "überall")
    for plan in plans:
        plan.unlink()
    loaded = load_plan(moved / "site.building.json")
    building = loaded.building
    assert [(floor.number, floor.height_m) for floor in building.floors] == [(-1, 0), (2, 9.6)]
    assert is_upper(building.plan_of(2))
    assert loaded.plan is building.plan_of(-1)
    assert building.plan_of(2).north_rad == 0
    assert [link.kind for link in building.links_between(-1, 1)] == ["lift"]
    assert {file.name for file in loaded.files} == {"site.building.json", "a.dxf", "b.dxf"}
    with pytest.raises(InputError, match=r"the plan of floor -1, .*a.dxf, is missing"):
        load_plan(tmp_path / "site.building.json")


def test_two_points_line_a_floor_up_and_a_floor_left_apart_is_a_doubt(plans, make):
    own = ",".join(map(str, ELSEWHERE.to_building([0, 0, 30, 8])))
    assert is_upper(load_plan(make(*plans, "--match", f"1:{own}:0,0,30,8")).floors[1].plan)
    assert {"floors-not-lined-up", "floors-not-linked"} <= codes(load_plan(make(*plans, "--line-up", "none")))


def test_the_parts_of_a_sheet_become_floors(make, tmp_path):
    titles = [("FIRST FLOOR", (5, -3)), ("GROUND FLOOR", (55, -3))]
    cellar = LOWER + np.tile([100, 0], 2)
    sheet = draw(tmp_path / "sheet.dxf", np.vstack([UPPER, LOWER + np.tile([50, 0], 2), cellar]), titles)
    loaded = load_plan(make(sheet))
    assert loaded.building.numbers == (-1, 0, 1)
    assert loaded.floors[0].plan.grid.crosses([55.9, 3, 56.1, 3])[0]
    assert loaded.floors[1].plan.grid.crosses([64.9, 3, 65.1, 3])[0]


def test_the_levels_of_a_geojson_become_floors(make, tmp_path):
    def feature(lines_m, level):
        lines = (lines_m.reshape(-1, 2, 2) / (78_847, 111_132) + (10, 45)).tolist()
        geometry = {"type": "MultiLineString", "coordinates": lines}
        return {"type": "Feature", "properties": {"level": level, "indoor": "wall"}, "geometry": geometry}

    path = tmp_path / "site.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature(UPPER, "2"), feature(LOWER, "-1")]}))
    building = load_plan(make(path)).building
    assert building.numbers == (-1, 2)
    assert is_upper(building.plan_of(2))
    assert not is_upper(building.plan_of(-1))


def test_links_are_taken_from_the_drawings(make, tmp_path):
    treads = np.array([(x, 1, x, 2.5) for x in np.arange(22, 27, 0.3)])
    lower = draw(tmp_path / "a.dxf", LOWER, [("LIFT", (1, 15))], STAIRS=treads)
    upper = draw(tmp_path / "b.dxf", ELSEWHERE.to_building(UPPER), STAIRS=ELSEWHERE.to_building(treads))
    links = {link.kind: link for link in load_plan(make(lower, upper)).building.links}
    assert {kind: link.floors for kind, link in links.items()} == {"stairs": (0, 1), "lift": (0, 1)}
    assert links["stairs"].distance_m(np.array([(24, 2), (10, 2)])) == pytest.approx((0, 11), abs=1.5)
    assert not load_plan(make(lower, upper, "--no-drawn-links")).building.links


def test_a_sessions_edits_apply_to_their_own_floor_and_marked_stairs_are_a_link(plans, make):
    door = PlanEdit(kind="doorway", points=ELSEWHERE.to_building([(15, 2.5), (15, 3.5)]).tolist())
    stairs = PlanEdit(kind="stairs", points=ELSEWHERE.to_building(corners_of((1, 1, 3, 5))).tolist())
    loaded = load_plan(make(*plans), PlanSettings(floors={1: PlanSettings(edits=(door, stairs))}))
    assert not loaded.floors[1].plan.grid.crosses([14.9, 3, 15.1, 3])[0]
    assert not loaded.floors[0].settings.edits
    assert loaded.building.links_between(0, 1, "stairs")[0].distance_m(np.array([(2, 3)])) == 0


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        (["--floors", "0"], 1, "1 given for 2 floors"),
        (["--floors", "1,1"], 1, "two floors have the number 1"),
        (["--heights", "4,0"], 1, "floor 1 is no higher than floor 0"),
        (["--link", "lift:0,0,2,2:0,7"], 1, "no floor 7"),
        (["--match", "1:0,0,10,0:0,0,20,0"], 1, "10.0 m apart on it, and 20.0 m"),
        (["--link", "ladder:0,0,2,2"], 2, "is not stairs, lift or escalator"),
        (["--floors", "0,1.5"], 2, "not a floor's number"),
    ],
)
def test_mistakes_are_explained_and_nothing_is_written(plans, tmp_path, capsys, words, status, expected):
    assert main(["building", *plans, *words, "--out", tmp_path / "out.json"]) == status
    assert expected in capsys.readouterr().err
    assert not (tmp_path / "out.json").exists()


def test_a_plan_is_never_overwritten(plans):
    before = plans[0].read_bytes()
    assert main(["building", *plans, "--out", plans[0]]) == 1
    assert plans[0].read_bytes() == before


def test_north_and_the_place_on_earth_may_come_from_different_floors(plans, make):
    anchors = tuple(GeoAnchor(xy=(x_m, 0), latitude_deg=48, longitude_deg=11 + x_m / 74_625) for x_m in (0, 30))
    floors = {0: PlanSettings(north_deg=20), 1: PlanSettings(anchors=anchors)}
    for floor in load_plan(make(*plans), PlanSettings(floors=floors)).building.floors:
        assert (np.degrees(floor.plan.north_rad), floor.plan.location_deg) == (pytest.approx(20), (48, 11))


def test_a_finding_with_several_places_moves_with_its_floor(sketch, make):
    plan = sketch().rooms(layer="ROOF").save()
    path = make(plan, plan, "--match", "1:0,0,24,0:100,0,124,0")
    loaded = load_plan(path)
    (finding,) = (each for each in loaded.findings if each.code == "plan-wall-left-out" and each.floor == 1)
    assert [x for x, _ in (finding.xy_m, *finding.also_at_m)] == pytest.approx([102.45, 108.45, 114.45, 120.45])
    assert len(set(loaded.findings)) == len(loaded.findings)


@pytest.mark.parametrize(
    ("name", "number"),
    [("school-3f", 3), ("floor-2", 2), ("plan-1st floor", 1), ("Level -1", -1), ("level_-2", -2), ("东楼-1层", -1)],
)
def test_a_hyphen_in_a_files_name_does_not_put_its_floor_underground(name, number):
    assert floor_number_of(name) == number
