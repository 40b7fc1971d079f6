import json
import shutil

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.runs.batches import outcomes
from pdrstudio.runs.checking import accept_files
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.runs.studies.recognition import is_study
from pdrstudio.runs.studies.results import result_in, spec_of_result
from pdrstudio.runs.studies.study import read_study, recipe_in
from pdrstudio.session.storage import read_session, write_session


def stale_in(study):
    return [[cell.stale for cell in walk.cells] for walk in study.walks]


def test_a_commands_results_open_up_to_date_and_go_stale_one_by_one(manifest, tmp_path, command, monkeypatch):
    out = tmp_path / "out"
    command(
        "batch", manifest, "--out", out, "--jobs", 1, "--method", "kang2015", "--seeds", "1,2", "--accel-unit", "m/s2"
    )
    assert all(map(is_study, (out, out / "summary.csv", manifest))) and not is_study(tmp_path / "w0.csv")
    assert read_study(recipe_in(out / "seed=2")).due_count == 0
    monkeypatch.setattr(outcomes, "read_result", None)  # which is what makes a large study quick to open
    study = read_study(recipe_in(out))
    assert (study.runs, study.due_count, study.can_run) == (["kang2015 seed=1", "kang2015 seed=2"], 0, True)

    (tmp_path / "w0.steps.csv").write_text("t\n1\n2\n")
    manifest.write_text(manifest.read_text().replace("w1.csv,0,0", "w1.csv,0,1").replace("p0", "Ann"))
    first, second, third = stale_in(read_study(recipe_in(out)))
    assert (first, third) == (["The file of true steps has changed."] * 2, ["", ""])
    assert all("start" in reason for reason in second)


def test_results_find_a_manifest_that_moved_with_them(manifest, tmp_path, tmp_path_factory, command):
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--method", "kang2015")
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "copy")
    assert recipe_in(moved / "out").origin.source == moved.resolve() / "walks.csv"
    alone = shutil.copytree(tmp_path / "out", tmp_path_factory.mktemp("alone") / "out")
    assert recipe_in(alone).origin.source == manifest


def test_a_batch_of_the_first_release_can_be_looked_at_and_replayed(manifest, tmp_path, command):
    (tmp_path / "w2.csv").write_text("")
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--method", "kang2015", status=1)
    index = json.loads((tmp_path / "out" / "batch.json").read_bytes())
    walks = [{key: walk[key] for key in ("name", "folder", "method", "error")} for walk in index["walks"]]
    (tmp_path / "out" / "batch.json").write_text(
        json.dumps({"format": index["format"], "format_version": 1, "walks": walks})
    )
    (tmp_path / "out" / "outcomes.json").unlink()
    study = read_study(recipe_in(tmp_path / "out"))
    assert (study.runs, study.can_run) == (["kang2015"], False)
    assert [(walk.spec.columns.get("subject"), walk.is_labelled, bool(walk.errors)) for walk in study.walks] == [
        ("p0", True, False),
        ("p1", True, False),
        (None, False, True),
    ]
    loaded = load_walk(spec_of_result(result_in(study.walks[1].cells[0], study.walks[1])))
    assert (loaded.spec.log, loaded.walk.start_xy_m) == (tmp_path / "w1.csv", (0, 0))


def test_single_results_are_a_study_too(manifest, tmp_path, command):
    for method in ("kang2015", "roy2014"):
        command("run", tmp_path / "w0.csv", "--out", tmp_path / "out" / method, "--method", method)
    one = tmp_path / "out" / "roy2014"
    assert all(map(is_study, (tmp_path / "out", one, one / "track.csv")))
    assert read_study(recipe_in(one)).runs == ["roy2014"]
    study = read_study(recipe_in(tmp_path / "out"))
    assert (study.runs, [len(walk.outcomes) for walk in study.walks]) == (["kang2015", "roy2014"], [2])


def test_accepting_a_replaced_log_makes_its_doubted_result_stale(manifest, tmp_path, command):
    session, out = tmp_path / "sessions" / "walk", tmp_path / "out"
    command("new", session, "--log", tmp_path / "w0.csv")
    lines = (tmp_path / "w0.csv").read_text().splitlines(keepends=True)
    (tmp_path / "w0.csv").write_text("".join(lines[:-1]))
    command("batch", session.parent, "--out", out, "--jobs", 1, "--method", "kang2015")
    study = read_study(recipe_in(out))
    assert stale_in(study) == [[""]]
    assert "source-replaced" in [each.code for each in study.walks[0].findings]
    accept_files(session)
    assert stale_in(read_study(recipe_in(out))) == [
        ["The walk's start, walker, truth or session, or the run's settings, have changed."]
    ]


def test_a_sync_that_nobody_confirmed_does_not_count_as_synced(tmp_path):
    folder = shutil.copytree(bundled_folder("sample_sessions") / "office_labelled", tmp_path / "walks" / "one")
    recipe = recipe_in(tmp_path / "out", folder.parent)
    assert read_study(recipe).walks[0].is_synced is True
    session = read_session(folder)
    (camera,) = session.cameras
    unsure = camera.replace(sync=camera.sync.replace(origin="automatic", confident=False))
    write_session(folder, session.replace(cameras=(unsure,)))
    assert read_study(recipe).walks[0].is_synced is False


def test_a_walk_that_is_known_only_by_its_result_keeps_its_start_floor(manifest, tmp_path, command):
    command("run", tmp_path / "w0.csv", "--start-floor", 3, "--method", "kang2015", "--out", tmp_path / "out")
    (walk,) = read_study(recipe_in(tmp_path / "out")).walks
    assert spec_of_result(result_in(walk.cells[0], walk)).start_floor == 3
