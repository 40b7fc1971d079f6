import json

import numpy as np
import pytest

import pdrstudio
from pdrstudio.cli.main import main
from pdrstudio.floorplan.load import load_plan
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.simulation import simulate_walk


@pytest.fixture
def plan(sketch):
    drawn = sketch(header=4, units_per_m=100).offices(door_layer="Türen")
    drawn.box(3, 1, 5, 2, layer="Desks")
    return drawn.save()


def test_json_and_segments_tell_what_the_tracker_sees(plan, tmp_path, capsys):
    assert main(["map", str(plan), "--json", "--segments", str(tmp_path / "walls.csv")]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["metres_per_unit"], facts["extent_m"], facts["layers"]) == (0.01, [20, 10], ["WALLS"])
    assert "The header says millimetres, but" in facts["unit_reason"]
    assert facts["warnings"] == []
    assert (tmp_path / "walls.csv").read_text().startswith("x0,y0,x1,y1\n")
    assert np.array_equal(np.loadtxt(tmp_path / "walls.csv", delimiter=",", skiprows=1), load_plan(plan).plan.walls_m)


def test_options_are_obeyed_and_can_be_saved_for_reuse(plan, tmp_path, capsys):
    saved = tmp_path / "floor.plan.json"
    options = ["--layers", "desks", "--unit", "in", "--crop", "-50,-50,400,900", "--save", str(saved)]
    assert main(["map", str(plan), *options]) == 0
    assert "2.5 × 2.5 m" in capsys.readouterr().out
    assert main(["map", str(saved), "--scale", "0.1", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["layers"], facts["bounds_m"]) == (["Desks"], [30, 10, 40, 20])


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--layers", "WALS"], 1, "no layer 'WALS'. Choose from WALLS"),
        (["--obstacles", "Dsks"], 1, "no layer 'Dsks'. Choose from Desks"),
        (["--crop", "5000,0,6000,10"], 1, "span 0,0,2000,1000"),
        (["--cell-size", "0.0001"], 1, "too small"),
        (["--scale", "0"], 2, "positive"),
        (["--crop", "1,2,3"], 2, "two opposite corners"),
        (["--unit", "m", "--scale", "1"], 2, "not allowed"),
    ],
)
def test_bad_options_are_explained(plan, capsys, options, status, words):
    assert main(["map", str(plan), *options]) == status
    assert words in capsys.readouterr().err


def test_the_drawing_is_never_overwritten(plan):
    before = plan.read_bytes()
    assert main(["map", str(plan), "--segments", str(plan)]) == 1
    assert plan.read_bytes() == before


def test_json_lists_one_finding_for_a_cause_with_all_its_places(sketch, capsys):
    assert main(["map", str(sketch().rooms(layer="ROOF").save()), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    (finding,) = facts["findings"]
    assert sorted(int(x // 6) for x, _ in [finding["xy_m"], *finding["also_at_m"]]) == [0, 1, 2, 3]
    assert facts["findings"][0]["message"] in facts["warnings"][0]


@pytest.mark.parametrize(("start", "is_raised"), [("2,2", True), ("20,9", False)])
def test_a_run_hears_of_a_sealed_room_only_if_it_comes_to_it(sketch, tmp_path, start, is_raised):
    drawn = sketch().rooms()
    drawn.line(0.2, 4, 4, 4, 4, 0.2)
    write_plain_log(tmp_path / "log.csv", simulate_walk([(0, 0), (0, 1.5)]).recording)
    words = ["run", tmp_path / "log.csv", "--map", drawn.save(), "--start", start, "--out", tmp_path / "out"]
    assert main(list(map(str, words))) == 0
    assert ("plan-sealed-room" in (tmp_path / "out/result.json").read_text()) == is_raised


def test_a_method_that_ignores_the_plan_is_not_kept_out_of_a_sealed_room(sketch, tmp_path):
    drawn = sketch().rooms()
    drawn.line(0.2, 4, 4, 4, 4, 0.2)
    write_plain_log(tmp_path / "log.csv", simulate_walk([(0, 0), (-5, 0)]).recording)
    result = pdrstudio.track(pdrstudio.load(tmp_path / "log.csv", plan=drawn.save(), start_xy_m=(7, 2)), "kang2015")
    assert 0.5 < result.track.xy_m()[-1, 0] < 3.5
    assert "plan-sealed-room" not in [finding.code for finding in result.findings]


def test_a_bare_gap_is_an_entrance_in_a_plan_that_draws_no_doors(sketch):
    drawn = sketch().rooms(outer=None, doors=None)
    for box in ((0, 11.8, 24, 12), (0, 0, 0.2, 12), (23.8, 0, 24, 12), (0, 0, 9, 0.2), (11, 0, 24, 0.2)):
        drawn.box(*box)
    assert drawn.load().findings == ()
