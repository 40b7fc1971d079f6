"""A session stays with the very files that its labels were made for."""

import json
import shutil

import pytest

import pdrstudio
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import file_sha256
from pdrstudio.session import edits
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.labels import FrameMark, StepLabel
from pdrstudio.session.storage import read_session
from pdrstudio.video.clock import Sync
from tests.video.films import film_claps

SAMPLES = bundled_folder("sample_sessions")
OWN, OTHER = SAMPLES / "office_pocket/log.csv.gz", SAMPLES / "office_to_label/log.csv.gz"


def replaced(session):
    return {each.subject: each.severity for each in pdrstudio.check(session) if each.code == "source-replaced"}


@pytest.fixture(params=["as made today", "as format 2"])
def days(request, tmp_path, command):
    for day, log in (("day1", OWN), ("day2", OTHER)):
        (tmp_path / day).mkdir()
        shutil.copyfile(log, tmp_path / day / "log.csv.gz")
    command("new", walk := tmp_path / "day1/walk", "--log", tmp_path / "day1/log.csv.gz")
    if request.param == "as format 2":
        stored = json.loads((walk / "session.json").read_bytes()) | {"format_version": 2}
        hashes = {"log": {"day1/log.csv.gz": stored["log"].pop("fingerprint")["."]}}
        (walk / "session.json").write_text(json.dumps(stored))
        sources = {"format": "pdrstudio session sources", "format_version": 1, "sha256": hashes}
        (walk / "sources.json").write_text(json.dumps(sources))
    return tmp_path / "day1", tmp_path / "day2"


def test_a_session_that_moves_beside_another_log_finds_its_own(days):
    moved = shutil.move(days[0] / "walk", days[1] / "walk")
    assert pdrstudio.load(moved).inputs[0].sha256 == file_sha256(OWN)
    assert replaced(moved) == {}


@pytest.mark.parametrize("own_log", ["is gone", "is still the original's"])
def test_a_session_that_cannot_be_sure_of_its_log_asks_and_scores_nothing(days, own_log, command, tmp_path):
    copy = shutil.copytree(days[0] / "walk", days[1] / "walk")
    if own_log == "is gone":
        shutil.rmtree(days[0])
    assert "--accept-files" in command("run", copy, "--out", tmp_path / "out", status=1).err
    assert replaced(copy) == {"log": "wrong"}
    command("check", copy, "--accept-files")
    assert pdrstudio.load(copy).inputs[0].sha256 == file_sha256(OTHER)


def test_a_session_that_moves_with_its_log_takes_the_one_beside_it(days, tmp_path):
    copy = shutil.copytree(days[0], tmp_path / "elsewhere")
    assert pdrstudio.load(copy / "walk").spec.log == copy / "log.csv.gz"
    assert replaced(copy / "walk") == {}


def test_a_trimmed_video_takes_no_labels_until_it_is_synced_anew(tmp_path, command):
    command("new", walk := tmp_path / "walk", "--log", OWN, "--video", film_claps(tmp_path / "a.mp4", [2], 4))
    step = StepLabel(time_s=7, mark=FrameMark(camera_id="camera1", frame=20, video_time_s=2))
    with SessionEditor.open(walk) as editor:
        synced = edits.with_sync(editor.session, "camera1", Sync(offset_s=5, origin="manual"))
        editor.apply("Label", edits.with_labels(synced, [step]))
    film_claps(tmp_path / "a.mp4", [0.9], 2.9)
    assert replaced(walk) == {"camera1": "doubt"}
    assert "not the video that was synced" in command("sync", walk, status=1).err
    (tmp_path / "new.csv").write_text("video_t\n1.0\n")
    command("labels", walk, "--import", tmp_path / "new.csv", status=1)

    command("check", walk, "--accept-files")
    session = read_session(walk)
    assert not session.cameras[0].sync.is_confirmed
    resynced = edits.with_sync(session, "camera1", Sync(offset_s=6.1, origin="manual"))
    assert [each.time_s for each in resynced.labels.steps] == [7]


def test_a_large_video_is_known_without_reading_it_through(tmp_path):
    with (video := tmp_path / "huge.mp4").open("wb") as file:
        file.truncate(8 << 20)
    whole = file_sha256(video, sampled=True)
    with video.open("r+b") as file:
        file.seek(100_000)
        file.write(b"between two samples")
    assert file_sha256(video, sampled=True) == whole
    with video.open("r+b") as file:
        file.truncate((8 << 20) - 1)
    assert file_sha256(video, sampled=True) != whole


def test_plan_settings_that_are_saved_again_move_no_wall_of_a_session(tmp_path, command):
    drawing, settings = SAMPLES / "office_pocket/office.dxf", tmp_path / "office.plan.json"
    command("map", drawing, "--save", settings, "--north", 30)
    command("new", tmp_path / "walk", "--log", OWN, "--map", settings)
    before = pdrstudio.load(tmp_path / "walk").walk.plan
    command("map", drawing, "--save", settings, "--scale", 0.002)
    after = pdrstudio.load(tmp_path / "walk").walk.plan
    assert (after.walls_m.tolist(), after.north_rad) == (before.walls_m.tolist(), pytest.approx(0.5236, abs=1e-4))


def test_a_building_that_is_saved_again_is_noticed(tmp_path, command):
    session = shutil.copytree(SAMPLES / "office_two_floors", tmp_path / "walk")
    floors = (session / "floor0.dxf", session / "floor1.dxf")
    command("building", *floors, "--floors", "0,1", "--heights", "0,5", "--out", session / "office.building.json")
    assert replaced(session) == {"plan": "doubt"}


def test_undo_never_unlocks_a_label_set(tmp_path, command):
    command("new", tmp_path / "walk", "--log", OWN)
    with SessionEditor.open(tmp_path / "walk") as editor:
        editor.apply("Label", edits.with_labels(editor.session, [StepLabel(time_s=2)]))
        editor.apply("Rename", editor.session.replace(name="Other"))
        editor.apply("Lock", edits.with_active_set(editor.session, locked=True))
        assert editor.undo() and (editor.session.name, editor.session.labels.locked) == ("walk", True)
        with pytest.raises(InputError, match="it is locked"):
            editor.undo()
        editor.apply("Unlock", edits.with_active_set(editor.session, locked=False))
        assert editor.undo() and editor.session.labels.is_empty
