import json

import numpy as np
import pytest
import shapely

from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import shapes_of
from pdrstudio.floorplan.settings import PlanSettings

DOORS_DRAWN_SHUT_WITHOUT_SWINGS = {"barcelona-freecad-r12.dxf"}


def failed_probes(loaded, expected):
    moves = {name: np.array(probe["from"] + probe["to"]) for name, probe in expected["probes"].items()}
    is_blocked = {name: loaded.plan.grid.crosses(move * loaded.metres_per_unit)[0] for name, move in moves.items()}
    excused = {"door"} if expected["file"] in DOORS_DRAWN_SHUT_WITHOUT_SWINGS else set()
    return {name for name in moves if is_blocked[name] != (name != "door")} - excused


@pytest.mark.parametrize("index", range(13))
def test_a_real_plan_with_no_options_and_with_its_listed_ones(shared, index):
    expected = json.loads((shared / "plans" / "expected.json").read_bytes())[index]
    path = shared / "plans" / expected["file"]
    guessed = load_plan(path)
    assert failed_probes(guessed, expected) == set()
    if expected["unit_confidence"] == "high":
        assert guessed.metres_per_unit == expected["metres_per_unit"]
    if expected["unit_confidence"] == "low":
        assert not guessed.reading.scale.sure

    settings = PlanSettings(
        metres_per_unit=expected["metres_per_unit"],
        layer_roles=dict.fromkeys(expected["wall_layers"], "wall"),
        guess_other_layers=False,
        crop=expected["crop"],
    )
    listed = load_plan(path, settings)
    assert listed.extent_m == pytest.approx(expected["extent_m"], rel=0.03)
    assert failed_probes(listed, expected) <= {"glazing"}


def test_the_malls_load_in_metres_with_every_wall(shared):
    paths = sorted((shared / "walks" / "ilc").glob("*.dxf"))
    assert paths
    for path in paths:
        loaded = load_plan(path)
        assert (loaded.metres_per_unit, loaded.warnings) == (1, ())
        drawn = loaded.drawing.lines.segments
        tree = shapely.STRtree(shapes_of(loaded.plan.walls_m))
        assert tree.query_nearest(shapely.centroid(shapes_of(drawn)), return_distance=True)[1].max() < 0.02


def test_the_competitions_geojson_matches_the_dxf_made_from_it(shared):
    native = load_plan(shared / "logs" / "ilc-native" / "site2-F8" / "geojson_map.json").plan.walls_m
    converted = load_plan(shared / "walks" / "ilc" / "site2-F8.dxf").plan.walls_m
    assert shapely.hausdorff_distance(*(shapely.multilinestrings(shapes_of(w)) for w in (native, converted))) < 0.02
