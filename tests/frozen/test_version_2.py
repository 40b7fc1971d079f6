"""Files of format 2, and a building of format 1, made up for a simulated walk. They are never edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pdrstudio
from pdrstudio.floorplan.building.file import FORMAT as BUILDING_FORMAT
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.settings_file import FORMAT as PLAN_SETTINGS_FORMAT
from pdrstudio.gui.bookmark import bookmarked_s
from pdrstudio.recording.model import Recording
from pdrstudio.recording.options import MAPPING_FILE
from pdrstudio.runs.batches.batch_files import INDEX_FORMAT
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.results.result_files import RESULT_FORMAT
from pdrstudio.session.storage import read_session
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.pipeline import Walk, track_walk
from tests.frozen.test_version_1 import leaves

FROZEN = Path(__file__).parent / "version_2"


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("session/session.json", lambda path: read_session(path.parent)),
        ("session/profile.json", read_profile),
        ("floor.plan.json", PLAN_SETTINGS_FORMAT.read),
        ("house.building.json", BUILDING_FORMAT.read),
        ("mapping.json", MAPPING_FILE.read),
        ("batch/batch.json", INDEX_FORMAT.read),
        ("batch/walk/result.json", RESULT_FORMAT.read),
    ],
)
def test_every_stored_value_is_read_back(name, read):
    stored = json.loads((FROZEN / name).read_bytes())
    del stored["format"], stored["format_version"]
    # The rules that plan settings named are now where their answers come from.
    expected = {
        (*key[:-1], "answers", "from_format") if key[-1] == "guessing_version" else key: value
        for key, value in leaves(stored).items()
    }
    assert expected.items() <= leaves(read(FROZEN / name).model_dump(mode="json")).items()


def test_the_session_runs_and_knows_its_files_and_its_playhead(tmp_path):
    session = shutil.copytree(FROZEN / "session", tmp_path / "session")
    with (session / "plan.dxf").open("a") as plan:
        plan.write("\n")
    result = pdrstudio.track(pdrstudio.load(session))
    assert (result.metrics["floor_accuracy"], bookmarked_s(session)) == (1, 2.5)
    assert [each.subject for each in result.findings if each.code == "source-replaced"] == ["plan"]


def test_the_building_opens():
    building = load_plan(FROZEN / "house.building.json").building
    assert (list(building.numbers), [link.kind for link in building.links]) == ([0, 1], ["stairs", "lift", "stairs"])


def test_the_result_opens_with_its_floors_and_findings():
    (result,) = pdrstudio.read_results(FROZEN / "batch")
    assert (result.metrics["position_mean_m"], result.metrics["floor_accuracy"]) == (0.5, 0.9)
    assert {"labels-off-rhythm", "track-lost"} <= {each.code for each in result.findings}
    assert result.wall_floors.tolist() == [0]


def test_a_profile_gives_the_step_lengths_that_it_gave_in_its_own_release():
    step_rad = 2 * np.pi * 1.8 * np.arange(0, 20, 0.01)
    felt_mps2 = np.column_stack([0.4 * np.cos(step_rad / 2), -0.8 * np.sin(step_rad), 9.8 + 2.2 * np.cos(step_rad)])
    walk = Walk(Recording(np.arange(2000) / 100, felt_mps2), profile=read_profile(FROZEN / "session/profile.json"))
    assert np.median(track_walk(walk, choose_method()).length_m) == pytest.approx(0.719, abs=0.002)
