"""Nothing stale passes as fresh, and no finished result is lost."""

import shutil
import sys

import numpy as np
import pytest

import pdrstudio
from pdrstudio.common import atomic
from pdrstudio.runs.inputs.walk import spec_of_path
from pdrstudio.runs.results.kept import keep_run, stale_reason
from pdrstudio.runs.results.result_files import read_result, write_result
from pdrstudio.runs.studies.study import read_study, recipe_in
from tests.runs.made_up import read_rows, result_off_by, tracks_in

PLUGIN = """
import pathlib, sys
import pdrstudio
sys.path.insert(0, str(pathlib.Path(__file__).parent))
import my_numbers

@pdrstudio.algorithm("length", "mine")
class Mine:
    def measure(self, gait):
        return pdrstudio.Lengths(0 * gait.steps.duration_s + my_numbers.LENGTH_M * 1)
"""


def stale(folder):
    return [cell.stale for walk in read_study(recipe_in(folder)).walks for cell in walk.cells]


@pytest.fixture
def sensor_files(manifest):
    """The first walk as a folder with a file for each sensor, less the magnetometer's, which lies beside it."""
    table, folder = np.loadtxt(manifest.with_name("w0.csv"), delimiter=",", skiprows=1), manifest.with_name("export")
    folder.mkdir()
    for first, name, unit in ((1, "Accelerometer", "m/s^2"), (4, "Gyroscope", "rad/s"), (7, "../Magnetometer", "uT")):
        header = ",".join(["Time (s)", *(f"{axis} ({unit})" for axis in "XYZ")])
        np.savetxt(
            folder / f"{name}.csv", table[:, [0, *range(first, first + 3)]], "%.5f", ",", header=header, comments=""
        )
    manifest.write_text(manifest.read_text().replace("w0.csv", "export"))
    return folder


def test_a_file_that_joins_a_logs_folder_makes_its_results_stale(manifest, sensor_files, tmp_path, command):
    out = sensor_files / "results"  # our own files in there are no part of the log
    command("batch", manifest, "--out", out, "--jobs", 1, "--method", "kang2015")
    assert stale(out) == ["", "", ""]
    before = read_result(out / "w0")
    shutil.move(tmp_path / "Magnetometer.csv", sensor_files)
    assert stale(out) == ["The log has changed.", "", ""]
    assert stale_reason(before, spec_of_path(sensor_files)) == "The log has changed."
    assert "2 kept from before" in command("batch", manifest, "--out", out, "--jobs", 1, "--method", "kang2015").out
    assert "Magnetometer.csv" in [file.name for file in read_result(out / "w0").provenance.inputs]


def test_a_study_that_moves_with_its_walks_stays_up_to_date(manifest, tmp_path, tmp_path_factory, command):
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--method", "kang2015")
    copy = shutil.copytree(tmp_path, tmp_path_factory.mktemp("moved") / "study")
    assert stale(copy / "out") == ["", "", ""]
    (copy / "w1.steps.csv").write_text("t\n1\n")
    assert stale(copy / "out") == ["", "The file of true steps has changed.", ""]


@pytest.mark.parametrize(("edited", "old", "new"), [("mine.py", "* 1", "* 2"), ("my_numbers.py", "0.4", "0.8")])
def test_an_edited_plugin_is_stale_and_then_runs_anew(
    manifest, tmp_path, forget_plugins, monkeypatch, edited, old, new
):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "my_numbers", raising=False)
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "my_numbers.py").write_text("LENGTH_M = 0.4")
    pdrstudio.load_plugin(tmp_path / "mine.py")
    pdrstudio.run_batch(manifest, tmp_path / "baseline", "kang2015")
    pdrstudio.run_batch(manifest, tmp_path / "out", "kang2015", {"length": "mine"})
    (tmp_path / edited).write_text((tmp_path / edited).read_text().replace(old, new))
    assert stale(tmp_path / "out") == ["The plug-in mine.py has changed."] * 3
    assert stale(tmp_path / "baseline") == [""] * 3
    pdrstudio.run_batch(manifest, tmp_path / "out", "kang2015", {"length": "mine"})
    assert {each.track.length_m.max() for each in pdrstudio.read_results(tmp_path / "out")} == {0.8}
    assert stale(tmp_path / "out") == [""] * 3


@pytest.mark.parametrize("mistake", ["a missing file", "mistyped trajectories"])
def test_a_mistake_keeps_the_finished_results_and_marks_them(manifest, tmp_path, command, mistake):
    batch = ("batch", manifest, "--out", out := tmp_path / "out", "--jobs", 1, "--method", "kang2015")
    command(*batch)
    before = tracks_in(out)
    truth = (tmp_path / "w1.steps.csv").rename(tmp_path / "away")
    command(*batch, *(("--trajectories", tmp_path / "tpyo") if mistake == "mistyped trajectories" else ()), status=1)
    row = read_rows(out / "summary.csv")[1]
    assert (tracks_in(out), row["status"], row["out_of_date"]) == (before, "failed", "true")
    assert stale(out)[1] and pdrstudio.read_results(out / "w1")[0].stale
    truth.rename(tmp_path / "w1.steps.csv")
    assert "3 kept from before" in command(*batch).out


@pytest.mark.parametrize("survived", range(8))
def test_a_kill_at_any_rename_leaves_the_old_result_or_the_new(tmp_path, monkeypatch, survived):
    write_result(tmp_path / "out", result_off_by(1.0))
    moves, move = iter(range(100)), atomic._move

    def snapshot_and_move(source, target):
        if next(moves) == survived:
            shutil.copytree(tmp_path / "out", tmp_path / "killed")  # all that a killed process leaves
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(atomic, "_move", snapshot_and_move)
        write_result(tmp_path / "out", result_off_by(2.0))
    folder = tmp_path / ("killed" if survived < 7 else "out")
    (result,) = pdrstudio.read_results(folder)
    error_m = 2.0 if survived > 3 else 1.0
    assert (result.metrics["position_mean_m"], float(read_rows(folder / "track.csv")[0]["x"])) == (error_m, error_m)
    assert f'"position_mean_m": {error_m}' in (folder / "result.json").read_text()


def test_a_kept_run_goes_stale_only_by_a_file_that_is_read(sensor_files, tmp_path, command):
    command("new", walk := tmp_path / "walk", "--log", sensor_files)
    keep_run(walk, pdrstudio.track(pdrstudio.load(walk), "kang2015"))
    (sensor_files / "notes.md").write_text("It rained.")
    assert not pdrstudio.read_results(walk)[0].stale
    shutil.move(tmp_path / "Magnetometer.csv", sensor_files)
    assert pdrstudio.read_results(walk)[0].stale == "The log has changed."
