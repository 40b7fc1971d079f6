"""A user's mistakes, which must lose no file and give no silently wrong figure."""

import os
import shutil
import sys

import ezdxf
import pytest

import pdrstudio
from pdrstudio.runs.inputs.manifest import read_manifest
from tests.recording import exports
from tests.runs.made_up import tracks_in, write_rows

QUICK = ("--method", "kang2015")


@pytest.fixture
def plan(tmp_path):
    drawing = ezdxf.new()
    corners = [(-2, -2), (8, -2), (8, 9), (-2, 9)]
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "WALL"})
    drawing.saveas(tmp_path / "plan.dxf")
    return tmp_path / "plan.dxf"


def refused(command, kept, *words):
    before = kept.read_bytes()
    assert "this is an input" in command(*words, status=1).err
    assert kept.read_bytes() == before


def test_no_output_replaces_an_input(command, manifest, plan, tmp_path):
    log = shutil.copy(tmp_path / "w0.csv", tmp_path / "track.csv")
    refused(command, log, "run", log, "--out", tmp_path, *QUICK)
    summary = shutil.copy(manifest, tmp_path / "summary.csv")
    refused(command, summary, "batch", summary, "--out", tmp_path, *QUICK)
    command("run", log, "--map", plan, "--start", "0,0", "--out", tmp_path / "result", *QUICK)
    for target in (plan, log, tmp_path / "result" / "track.csv"):
        refused(command, target, "export", tmp_path / "result", target)


def test_scoring_trajectories_into_their_own_folder_keeps_them(command, manifest, tmp_path):
    out = tmp_path / "out"
    command("batch", manifest, "--out", out, "--jobs", 1, *QUICK)
    refused(command, out / "w0" / "track.csv", "batch", manifest, "--trajectories", out, "--out", out)
    assert len(tracks_in(out)) == 3


def test_swapped_arguments_of_convert_keep_the_export(command, manifest, tmp_path):
    (export := tmp_path / "export.zip").write_bytes(b"the only copy")
    assert "is not a plain log" in command("convert", tmp_path / "w0.csv", export, status=1).err
    assert export.read_bytes() == b"the only copy"
    for _ in range(2):
        command("convert", tmp_path / "w0.csv", tmp_path / "plain.txt")
    twice = tmp_path / "twice.csv"
    assert "same name" in command("convert", tmp_path / "w0.csv", twice, "--save-mapping", twice, status=1).err


def test_truth_in_milliseconds_is_warned_of(command, manifest, tmp_path):
    run = ("run", tmp_path / "w0.csv", "--out", tmp_path / "out", *QUICK, "--truth-positions")
    assert "outside the log" not in command(*run, tmp_path / "w0.positions.csv").err
    late = write_rows(tmp_path / "ms.csv", "t,x,y", [[0, 0, 0], [5000, 0, 5], [9000, 3, 6]])
    assert "2 of 3 true positions lie outside the log" in command(*run, late).err


def test_a_start_in_drawing_units_is_warned_of(command, manifest, plan, tmp_path):
    run = ("run", tmp_path / "w0.csv", "--map", plan, "--out", tmp_path / "out", *QUICK, "--start")
    assert "off the plan" not in command(*run, "-4,0").err
    assert "The start 4000,1500 is off the plan, which spans -2.0,-2.0 to 8.0,9.0 m" in command(*run, "4000,1500").err


def test_a_lost_letter_fails_only_its_row(tmp_path):
    (path := tmp_path / "walks.csv").write_bytes("name,log\n二楼走廊的尽头,a.csv\nb\ufffd,b.csv\n".encode())
    good, bad = read_manifest(path)
    assert good.problem is None
    assert "line 3: it holds a byte" in str(bad.problem)


def test_waypoints_that_the_plan_cannot_place_are_warned_of(command, plan, tmp_path):
    run = ("run", exports.save(tmp_path, exports.getsensordata()), "--start", "0,0", "--out", tmp_path / "out", *QUICK)
    assert "no georeference" not in command(*run).err
    assert "the plan has no georeference" in command(*run, "--map", plan).err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_from_another_code_page_works_throughout(command, manifest, tmp_path):
    log = (tmp_path / "w0.csv").rename(tmp_path / os.fsdecode(b"caf\xe9.csv"))
    command("new", tmp_path / "session", "--log", log)
    command("run", tmp_path / "session", "--out", tmp_path / "out", *QUICK)
    command("report", tmp_path / "out", "--out", tmp_path / "report.pdf")
    (result,) = pdrstudio.read_results(tmp_path / "out")
    assert result.input_paths == [log.resolve()]
