"""`pdrstudio check`, and the same findings in results."""

import json
import shutil

import ezdxf
import pytest

import pdrstudio
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.session.labels import FrameMark
from pdrstudio.session.storage import is_session, read_session, write_session
from pdrstudio.video.clock import Sync
from tests.runs.made_up import write_rows

SAMPLES = bundled_folder("sample_sessions")


@pytest.fixture
def check(command):
    def serious_findings(path, *flags):
        printed = json.loads(command("check", path, "--json", *flags).out)
        assert len(printed["warnings"]) == len({each["message"] + each["fix"] for each in printed["findings"]})
        return {each["code"]: each for each in printed["findings"] if each["severity"] != "note"}

    return serious_findings


@pytest.fixture
def session(tmp_path):
    return shutil.copytree(SAMPLES / "office_labelled", tmp_path / "session")


@pytest.mark.parametrize("sample", sorted(filter(is_session, SAMPLES.iterdir())), ids=lambda path: path.name)
def test_a_sample_has_nothing_above_a_note(check, sample):
    assert check(sample) == {}


def test_a_log_and_a_plan_are_checked_alone(command):
    for name in ("log.csv.gz", "office.dxf"):
        assert command("check", SAMPLES / "office_labelled" / name).out.endswith("No problems were found.\n")


@pytest.mark.parametrize(
    ("changes", "code"),
    [({"origin": "unset"}, "labels-unsynced"), ({"origin": "automatic", "confident": False}, "sync-unconfirmed")],
)
def test_labels_that_rest_on_no_sure_sync_are_flagged_in_every_result(check, session, changes, code):
    stored = read_session(session)
    (camera,) = stored.cameras
    stored = stored.replace(cameras=(camera.replace(sync=camera.sync.replace(**changes)),))
    write_session(session, stored)
    assert check(session) == {}  # no label rests on it yet
    mark = FrameMark(camera_id=camera.id, frame=0, video_time_s=0)
    steps = tuple(step.replace(mark=mark) for step in stored.labels.steps)
    write_session(session, stored.replace(label_sets=(stored.labels.replace(steps=steps),)))
    assert check(session)[code]["subject"] == camera.id
    assert code in [each.code for each in pdrstudio.track(pdrstudio.load(session), "kang2015").findings]


def test_a_report_names_the_video_and_its_sync(session, tmp_path):
    stored = read_session(session)
    sync = Sync(offset_s=1.25, origin="automatic", cue="claps", confident=True)
    write_session(session, stored.replace(cameras=(stored.cameras[0].replace(sync=sync),)))
    pdrstudio.write_report(pdrstudio.track(pdrstudio.load(session), "kang2015"), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("video.mp4", "1.250 s", "automatically, from claps", "is confident"))


def test_a_replaced_log_is_noticed_until_it_is_accepted(check, command, tmp_path):
    log = shutil.copyfile(SAMPLES / "office_pocket/log.csv.gz", tmp_path / "log.csv.gz")
    command("new", tmp_path / "walk", "--log", log)
    assert check(tmp_path / "walk") == {}
    shutil.copyfile(SAMPLES / "office_to_label/log.csv.gz", log)
    assert check(tmp_path / "walk")["source-replaced"]["subject"] == "log"
    assert check(tmp_path / "walk", "--accept-files") == {}


def test_a_log_that_was_copied_into_the_session_is_watched_there(check, command, tmp_path):
    command("new", tmp_path / "walk", "--log", SAMPLES / "office_pocket/log.csv.gz", "--copy")
    shutil.copyfile(SAMPLES / "office_to_label/log.csv.gz", tmp_path / "walk/log/log.csv.gz")
    assert check(tmp_path / "walk")["source-replaced"]["subject"] == "log"


@pytest.mark.parametrize("off_m", [0, 5])
def test_a_start_in_the_middle_of_the_truth_is_held_against_the_position_of_its_own_time(session, off_m):
    positions = pdrstudio.load(session).truth.positions
    time_s, x_m, y_m = positions[len(positions) // 2]
    result = pdrstudio.track(pdrstudio.load(session, start_xy_m=(x_m + off_m, y_m), start_time_s=time_s), "kang2015")
    assert ("start-off-truth" in [each.code for each in result.findings]) == bool(off_m)


def test_labels_beyond_a_shorter_log_are_noticed(check, session):
    shutil.copyfile(SAMPLES / "office_to_label/log.csv.gz", session / "log.csv.gz")
    assert {"labels-outside-log", "source-replaced"} <= set(check(session))


def test_the_plan_of_another_building_is_noticed(check, session):
    drawing = ezdxf.new(units=6)
    drawing.layers.add("WALL")
    for at_m in range(-20, 60, 4):
        drawing.modelspace().add_line((at_m + 0.3, -20), (at_m + 0.3, 56), dxfattribs={"layer": "WALL"})
        drawing.modelspace().add_line((-20, at_m + 0.3), (56, at_m + 0.3), dxfattribs={"layer": "WALL"})
    drawing.saveas(session / "office.dxf")
    found = check(session)
    assert found["source-replaced"]["subject"] == "plan"
    assert len(found["truth-off-plan"]["xy_m"]) == 2


def test_sparse_waypoints_that_cut_corners_do_not_put_the_right_plan_in_question(shared):
    for spec in read_manifest(shared / "walks/hcu/walks.csv"):
        assert "truth-off-plan" not in [each.code for each in load_walk(spec).findings]


def test_a_missing_file_is_a_finding_and_the_rest_is_checked(check, session):
    (session / "office.dxf").unlink()
    assert check(session)["source-unreadable"]["subject"] == "plan"


def test_truth_is_scored_from_its_own_start_or_flagged(command, manifest):
    folder = manifest.parent
    rows = [
        (float(t), float(x) + 150, float(y) + 80, 3)
        for t, x, y in (row.split(",") for row in (folder / "w0.positions.csv").read_text().split()[1:])
    ]
    truth = write_rows(folder / "far.csv", "t,x,y,Floor", rows)

    def run(*flags):
        command("run", folder / "w0.csv", "--truth-positions", truth, "--out", folder / "out", *flags)
        result = json.loads((folder / "out/result.json").read_bytes())
        return result["metrics"], {each["code"] for each in result["findings"] if each["severity"] != "note"}

    metrics, codes = run()
    assert metrics["position_mean_m"] > 160 and {"start-not-given", "start-off-truth"} <= codes
    metrics, codes = run("--start", "truth")
    assert metrics["position_mean_m"] < 1 and metrics["floor_accuracy"] == 1 and not codes
    refusal = command("run", folder / "w0.csv", "--start", "truth", "--out", folder / "out", status=1).err
    assert "no true position to start at" in refusal


def test_a_new_session_of_a_competition_trace_starts_at_its_first_waypoint(command, shared, tmp_path):
    trace = next((shared / "logs/ilc-native").rglob("path_data_files/*.txt"))
    assert "starts at the log's first true position" in command("new", tmp_path / "walk", "--log", trace).out
    assert pdrstudio.track(pdrstudio.load(tmp_path / "walk")).metrics["position_mean_m"] < 5


def test_a_log_that_is_handled_before_its_first_waypoint_starts_there(command, shared, tmp_path):
    log = shared / "logs/getsensordata/trial04-1.txt"
    command("new", tmp_path / "walk", "--log", log)
    of_log, of_session = (pdrstudio.track(pdrstudio.load(path)) for path in (log, tmp_path / "walk"))
    assert of_session.track.start_time_s == of_session.truth.positions[0, 0] > of_log.track.start_time_s + 30
    assert "start-not-given" in [each.code for each in of_log.findings]
    assert not [each for each in of_session.findings if each.code.startswith("start-")]
