"""Settings of the earlier formats open with the scale that their release gave each plan."""

import json

import pytest

from pdrstudio.floorplan.load import load_plan
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.storage import read_session

# Metres per unit, as releases 0.1.0 and 0.2.0 gave them. None where the first could not read the file.
SCALES = {
    "plans/andorra-school.dxf": (1.0, 1.0),
    "plans/barcelona-freecad-r12.dxf": (0.001, 0.001),
    "plans/cn-office.dxf": (0.001, 0.001),
    "plans/cucea-library.dxf": (0.01, 0.01),
    "plans/depthmap-gallery.dxf": (14.0, 14.0),
    "plans/hal9k-hackerspace.dxf": (0.01, 0.01),
    "plans/jps-mixedusage.dxf": (1.0, 1.0),
    "plans/jps-shopping-level.dxf": (1.0, 0.1),
    "plans/jscad-house.dxf": (0.0254, 0.0254),
    "plans/openindoor-rooms.dxf": (0.01, 0.01),
    "plans/raytracer-flat.dxf": (0.0254, 0.0254),
    "plans/sansebastian.dxf": (8.6, 8.6),
    "plans/zcad-two-floors.dxf": (0.1, 0.1),
    "cases/plans/real/guadalajara-cucs.dxf": (0.01, 0.01),
    "cases/plans/real/korea-university-3f.dxf": (0.001, 0.001),
    "cases/plans/real/lyon-ensal.dxf": (0.01, 0.01),
    "cases/plans/real/shanghaitech-sist.dxf": (0.001, 0.001),
    "cases/plans/real/us-house-addition.dxf": (0.3048, 0.0254),
    "cases/plans/real/vn-apartment.dxf": (0.001, 0.001),
    "cases/plans/small/01a-level-marks-set-the-scale.dxf": (4.5, 1.0),
    "cases/plans/small/01b-fill-edges-set-the-scale.dxf": (0.0025, 0.001),
    "cases/plans/small/02-partitions-on-unknown-layer.dxf": (1.0, 1.0),
    "cases/plans/small/03-windows-on-unknown-layer.dxf": (1.0, 1.0),
    "cases/plans/small/04-facade-is-not-a-wall.dxf": (1.0, 1.0),
    "cases/plans/small/05-door-boxes-on-unbroken-walls.dxf": (1.0, 1.0),
    "cases/plans/small/06-corridor-double-door-short-leaf.dxf": (1.0, 1.0),
    "cases/plans/small/07-corner-door-with-threshold.dxf": (1.0, 1.0),
    "cases/plans/small/08-hatch-edges-bridged.dxf": (1.0, 1.0),
    "cases/plans/small/09-columns-on-layer-0.dxf": (1.0, 1.0),
    "cases/plans/small/10-one-floor-called-two.dxf": (1.0, 1.0),
    "cases/plans/small/11-suggested-crop-is-the-section.dxf": (1.0, 1.0),
    "cases/plans/small/12-osm-platforms-beat-rooms.geojson": (1.0, 1.0),
    "cases/plans/small/13-occupancy-map-black-outside.png": (0.118, 0.0191),
    "cases/plans/formats/imdf": (None, 1.0),
    "cases/plans/formats/osm-station.geojson": (1.0, 1.0),
    "cases/plans/formats/university.geojson": (1.0, 1.0),
    "cases/plans/formats/workshop-floor.pdf": (None, 0.0755),
    "cases/plans/formats/ros/levinelobby.pgm": (None, 0.05),
    "cases/plans/formats/ros/levinelobby.yaml": (None, 0.05),
    "cases/plans/formats/imdf/unit.geojson": (1.0, 1.0),
    "walks/hcu/1OG.dxf": (1.0, 1.0),
    "walks/hcu/4OG.dxf": (1.0, 1.0),
    "walks/hcu/EG.dxf": (1.0, 1.0),
    "walks/humolire/floor2.dxf": (1.0, 1.0),
    "walks/ilc/site1-F1.dxf": (1.0, 1.0),
    "cases/open/plans/column-near-facade.dxf": (1.0, 1.0),
    "cases/open/plans/dimension-touches-frame.dxf": (1.0, 1.0),
    "cases/open/plans/drain-as-wall.dxf": (1.0, 1.0),
    "cases/open/plans/form-bbox.pdf": (None, 0.08),
    "cases/open/plans/imdf-two-wings": (None, 1.0),
    "cases/open/plans/nested-then.svg": (None, 0.4),
    "cases/open/plans/ocg-on-form.pdf": (None, 0.04),
    "cases/open/plans/opacity0.svg": (None, 0.08),
    "cases/open/plans/rounded-swings.pdf": (None, 0.19),
    "cases/open/plans/title-block-rooms.pdf": (None, 0.0353),
    "cases/open/plans/underground.osm": (None, 1.0),
    "cases/open/plans/userunit.pdf": (None, 0.0352778),
    "cases/open/plans/walls-doors-windows-layer.dxf": (1.0, 1.0),
}


@pytest.mark.parametrize("name", SCALES)
def test_stored_plan_settings_keep_their_releases_scale(shared, tmp_path, name):
    for version, scale in enumerate(SCALES[name], 1):
        stored = {"format": "pdrstudio plan settings", "format_version": version, "drawing": str(shared / name)}
        (path := tmp_path / f"{version}.plan.json").write_text(json.dumps(stored))
        if scale is not None and (shared / name).is_file():
            assert load_plan(path).metres_per_unit == pytest.approx(scale, rel=1e-5)


def test_a_session_of_an_earlier_release_stores_its_answers_when_it_is_opened(sketch, tmp_path):
    plan = {"path": sketch(header=4, units_per_m=1000).rooms().save().name, "settings": {"guessing_version": 2}}
    stored = {"format": "pdrstudio session", "format_version": 2, "name": "old", "plan": plan}
    (tmp_path / "session.json").write_text(json.dumps(stored))
    assert read_session(tmp_path).plan.settings.awaits_upgrade
    with SessionEditor.open(tmp_path):
        pass
    answers = read_session(tmp_path).plan.settings.answers
    assert (answers.metres_per_unit, answers.layer_roles) == (0.001, {"WALLS": "wall", "DOORS": "backdrop"})
