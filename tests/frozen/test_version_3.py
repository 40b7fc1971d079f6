"""Packs of format 1, with a simulated session, its kept run and a batch, all of format 3.

Beside them are a profile and plan settings of format 3 and a building of format 2. They are never edited.
"""

import json
from pathlib import Path

import pytest

import pdrstudio
from pdrstudio.floorplan.building.file import FORMAT as BUILDING_FORMAT
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.settings_file import FORMAT as PLAN_SETTINGS_FORMAT
from pdrstudio.runs.batches.batch_files import INDEX_FORMAT
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.packs.archive import unpack
from pdrstudio.runs.results.result_files import RESULT_FORMAT
from pdrstudio.runs.studies.study import read_study, recipe_in
from pdrstudio.session.storage import read_session
from tests.frozen.test_version_1 import leaves


@pytest.fixture
def session(tmp_path):
    return unpack(Path(__file__).parent / "version_3/session.zip", tmp_path / "unpacked")


@pytest.mark.parametrize(
    ("name", "read"),
    [("session.json", lambda path: read_session(path.parent)), ("runs/001/result.json", RESULT_FORMAT.read)],
)
def test_every_stored_value_is_read_back(session, name, read):
    stored = json.loads((session / name).read_bytes())
    assert (stored.pop("format").startswith("pdrstudio"), stored.pop("format_version")) == (True, 3)
    assert leaves(stored).items() <= leaves(read(session / name).model_dump(mode="json")).items()


def test_the_session_and_its_run_know_their_files(session):
    assert not pdrstudio.read_results(session)[0].stale
    for name in ("plan.dxf", "video.mp4"):
        with (session / name).open("ab") as file:
            file.write(b"\n")
    assert pdrstudio.read_results(session)[0].stale == "The plan has changed."
    replaced = {each.subject for each in pdrstudio.check(session) if each.code == "source-replaced"}
    assert replaced == {"plan", read_session(session).cameras[0].id}


def test_the_study_keeps_its_named_runs(tmp_path):
    results = unpack(Path(__file__).parent / "version_3/study.zip", tmp_path / "unpacked")
    stored = json.loads((results / "batch.json").read_bytes())
    del stored["format"], stored["format_version"]
    assert leaves(stored).items() <= leaves(INDEX_FORMAT.read(results / "batch.json").model_dump(mode="json")).items()
    ours, trial = read_study(recipe_in(results)).variants
    assert (ours.label, ours.colour, ours.is_reference, ours.profile.is_file()) == ("Ours", 4, True, True)
    assert (trial.full_title, trial.hidden, trial.is_trial) == ("kang2015 rate_hz=25", True, True)


def test_plan_settings_and_a_building_keep_their_answers():
    folder = Path(__file__).parent / "version_3"
    for name, stored_format in (("floor.plan.json", PLAN_SETTINGS_FORMAT), ("house.building.json", BUILDING_FORMAT)):
        stored = json.loads((folder / name).read_bytes())
        del stored["format"], stored["format_version"]
        assert leaves(stored).items() <= leaves(stored_format.read(folder / name).model_dump(mode="json")).items()
        assert load_plan(folder / name).settings.answers.layer_roles


def test_a_profile_corrects_the_present_length_model():
    profile = read_profile(Path(__file__).parent / "version_3/profile.json")
    assert profile.models == {"studio": {"scale": 0.05, "texting.scale": 0.06, "uses_height": 1.0}}
    assert (profile.height_m, profile.north_offset_deg) == (1.75, -2.5)
