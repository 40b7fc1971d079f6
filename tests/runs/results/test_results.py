import dataclasses
import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.evaluation.checks import LABELS_OFF_RHYTHM
from pdrstudio.runs.execute import run_walk, without_replay_data
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.inputs.walk import load_walk, spec_of_path
from pdrstudio.runs.results import kept
from pdrstudio.runs.results.collect import collect_results, run_names
from pdrstudio.runs.results.result import mixed_comparison
from pdrstudio.runs.results.result_files import read_result, write_result
from pdrstudio.runs.settings import apply_settings
from pdrstudio.session.storage import read_session, write_session
from pdrstudio.tracking.track import Cloud, Event, Trace
from pdrstudio.truth import Truth
from tests.common.windows import hold_open
from tests.runs.made_up import read_rows, result_off_by, track_through


def with_track(result, **changes):
    return dataclasses.replace(result, track=dataclasses.replace(result.track, **changes))


def test_a_result_comes_back_as_it_was_written(tmp_path):
    result = with_track(
        result_off_by(1.0, "<b>散歩</b>", columns={"group": "=1+1"}),
        smoothed_xy_m=np.column_stack([np.full(10, 0.25), np.arange(1.0, 11)]),
        smoothed_radius95_m=np.full(10, 2.0),
        traces=(Trace("heading", "compass", "°", np.arange(3.0), np.array([1, np.nan, 3])),),
        clouds=tuple(Cloud.sample(np.ones((n, 2)), np.ones(n), np.arange(n) == 1, 2) for n in (2, 3)),
        events=(Event(4.0, "lost", "Recovered."),),
        learned={"li2012": {"slope": 0.3}},
    )
    write_result(tmp_path, result)
    back = read_result(tmp_path)
    assert (back.name, back.columns, back.metrics) == (result.name, result.columns, result.metrics)
    assert (back.provenance, back.track.events) == (result.provenance, result.track.events)
    assert back.truth.modes == result.truth.modes
    assert (back.metrics["position_mean_m"], back.rescored(estimate="live").metrics["position_mean_m"]) == (0.25, 1)
    np.testing.assert_array_equal(back.track.traces[0].values, [1, np.nan, 3])
    assert back.track.clouds[1].hit_wall.tolist() == [False, True, False]
    assert read_profile(tmp_path / "learned_profile.json").models == {"li2012": {"slope": 0.3}}
    assert read_rows(tmp_path / "track.csv")[1] == {
        "t": "2.0", "x": "0.25", "y": "2.0", "length": "1.0", "heading_deg": "0.0",
        "mode": "texting", "activity": "walking", "radius95_m": "2.0", "z": "", "floor": "",
    }  # fmt: skip

    write_result(tmp_path, with_track(result, learned={}).rescored(estimate="live"))
    assert read_rows(tmp_path / "track.csv")[1]["x"] == "1.0"
    assert json.loads((tmp_path / "result.json").read_bytes())["estimate"] == "live"
    assert not (tmp_path / "learned_profile.json").exists()


def test_a_walk_with_no_steps_has_a_result(tmp_path):
    write_result(tmp_path, dataclasses.replace(result_off_by(0), track=track_through([])))
    assert (tmp_path / "track.csv").read_text() == "t,x,y,length,heading_deg,mode,activity,radius95_m,z,floor\n"
    assert read_result(tmp_path).metrics["step_f1"] == 0


def test_details_that_hold_a_pickle_are_refused(tmp_path):
    write_result(tmp_path, result_off_by(1))
    np.savez(tmp_path / "details.npz", steps=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="missing or damaged"):
        read_result(tmp_path)


def test_a_batch_keeps_only_the_walls_near_its_walk():
    walls_m = np.array([[-500.0, 3, 500, 3], [100, 100, 101, 100], [2, 0, 2, 5]])
    assert (
        without_replay_data(dataclasses.replace(result_off_by(1), walls_m=walls_m)).walls_m.tolist()
        == walls_m[[0, 2]].tolist()
    )


def test_a_detector_scored_on_its_own_suggestions_is_warned_of():
    result = result_off_by(1, method="kang2015")
    own, others = (dataclasses.replace(result.truth, suggested_by=((name, 7),)) for name in ("kang2015", "li2012"))
    assert "kang2015 is scored on labels that it suggested (7 of them)" in result.rescored(own).warnings[0]
    assert not any(finding.is_serious for finding in result.rescored(others).findings)


def test_runs_of_one_walk_are_told_apart_by_what_differs():
    results = [result_off_by(1), result_off_by(1, seed=4), result_off_by(1, method="li2012", changes={"steps.gain": 2})]
    assert run_names(results) == ["studio, seed 0", "studio, seed 4", "li2012 (steps.gain=2)"]
    assert run_names([result_off_by(1), result_off_by(2)], ["old", "new"]) == ["studio, old", "studio, new"]
    assert run_names([result_off_by(1, "a"), result_off_by(2, "b")], ["ilc", "ipin"]) == ["studio", "studio"]


def test_kept_runs_go_stale_with_their_inputs_and_with_nothing_else(tmp_path):
    sample = bundled_folder("sample_sessions") / "office_labelled"
    folder = shutil.copytree(sample, tmp_path / "a", ignore=shutil.ignore_patterns("*.mp4"))
    result = run_walk(load_walk(spec_of_path(folder)), apply_settings("kang2015", {})[0])
    assert [kept.keep_run(folder, result), kept.keep_run(folder, result)] == ["001", "002"]
    kept.delete_kept_run(folder, "001")
    folder = folder.rename(tmp_path / "moved")
    assert kept.kept_run_ids(folder) == ["002"]

    run, spec = kept.read_kept_run(folder, "002"), spec_of_path(folder)
    assert kept.stale_reason(run, spec.with_given(truth=Truth())) == ""
    assert "The start" in kept.stale_reason(run, spec.with_given(start_heading_deg=12.0))
    assert kept.stale_reason(run, dataclasses.replace(spec, plan=None)) == "The plan was removed."
    with spec.plan.open("a") as plan:
        plan.write("\n")
    assert kept.stale_reason(run, spec) == "The plan has changed."

    session = read_session(folder)
    write_session(folder, session.replace(label_sets=(session.labels.replace(steps=session.labels.steps[:5]),)))
    (reported,) = collect_results([folder]).results
    assert reported.findings[0].message == "This run is out of date. The plan has changed."
    assert reported.evaluation.step_count[1] == 5


@pytest.mark.parametrize("failing", ["track.csv", "details.npz", "result.json"])
def test_a_file_held_open_leaves_the_earlier_result_whole(tmp_path, monkeypatch, failing):
    write_result(tmp_path, with_track(result_off_by(1), learned={"li2012": {"slope": 0.3}}))
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    hold_open(monkeypatch, tmp_path / failing)
    with pytest.raises(InputError, match=f"{failing}: cannot be replaced.*Close it in Excel"):
        write_result(tmp_path, result_off_by(2))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path, monkeypatch):
    def write_bytes(path, content):
        if path.suffix == ".json":
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, content)

    write_result(tmp_path, result_off_by(1))
    before, real = {path.name: path.read_bytes() for path in tmp_path.iterdir()}, Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with pytest.raises(InputError, match="Free some space"):
        write_result(tmp_path, result_off_by(2))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_heights_floors_and_findings_are_stored(tmp_path):
    doubt = LABELS_OFF_RHYTHM.found(span_s=(1, 4))
    result = with_track(result_off_by(1), height_m=np.linspace(0, 4.5, 10), floor=np.repeat([0.0, 1.0], 5))
    result = result.rescored(dataclasses.replace(result.truth, floors=np.ones(11), findings=(doubt,)))
    write_result(tmp_path, result)
    assert [(row["z"], row["floor"]) for row in read_rows(tmp_path / "track.csv")[4:6]] == [("2.0", "0"), ("2.5", "1")]
    back = read_result(tmp_path)
    assert (back.findings, back.metrics["floor_accuracy"]) == (result.findings, 0.5)
    stored = json.loads((tmp_path / "result.json").read_bytes())
    listed = next(each for each in stored["findings"] if each["code"] == "labels-off-rhythm")
    assert set(listed) == {"code", "severity", "message", "fix", "start_s", "end_s"}
    assert doubt.sentence in stored["warnings"]


def test_smoothed_against_live_is_a_mixed_comparison():
    live = result_off_by(1, method="li2012")
    smoothed = with_track(result_off_by(1), smoothed_xy_m=live.track.live_xy_m)
    (found,) = mixed_comparison([smoothed, live])
    assert found.message.endswith("studio. Live: li2012.")
    assert mixed_comparison([smoothed.rescored(estimate="live"), live]) == ()
    assert (smoothed.estimate_label, live.estimate_label) == ("smoothed, looks ahead", "live")
