"""Trajectories and algorithms that users bring."""

import json
import sys

import numpy as np
import pytest

import pdrstudio
from pdrstudio.runs import plugins
from pdrstudio.tracking.catalogue import algorithms
from tests.runs.made_up import read_rows, write_rows

PLUGIN = """
import numpy as np
import pdrstudio

@pdrstudio.algorithm("length", "mine")
class Mine:
    '''Every step alike.'''
    length_m: float = pdrstudio.parameter(0.5, "The length of a step.", unit="m", low=0.1, high=2)

    def measure(self, gait):
        return pdrstudio.Lengths(np.full(len(gait.steps.time_s), self.length_m))
"""


@pytest.fixture
def walk(manifest, tmp_path):
    truth = {"truth_positions": tmp_path / "w0.positions.csv", "truth_steps": tmp_path / "w0.steps.csv"}
    return pdrstudio.load(tmp_path / "w0.csv", start_xy_m=(0, 0), **truth)


def test_poses_from_csv_and_tum_are_scored_but_not_as_steps(walk, tmp_path):
    shifted = walk.truth.positions + np.array([100, 0.3, 0.4])
    write_rows(tmp_path / "a.csv", "Time,Y,X", shifted[::-1, [0, 2, 1]].tolist())
    (tmp_path / "b.txt").write_text(
        "My run\n# timestamp tx ty tz qx qy qz qw\n" + "".join(f"{t} {x} {y} 0 0 0 0 1\n" for t, x, y in shifted)
    )
    for name in ("a.csv", "b.txt"):
        result = pdrstudio.import_trajectory(tmp_path / name, walk, time_offset_s=-100)
        assert (result.metrics["position_p50_m"], result.metrics["position_max_m"]) == pytest.approx((0.5, 0.5))
        assert "step_f1" not in result.metrics
    with pytest.raises(pdrstudio.InputError, match="log's clock"):
        pdrstudio.import_trajectory(tmp_path / "a.csv", walk)


def test_a_mode_that_we_do_not_know_is_pointed_out(walk, tmp_path):
    write_rows(tmp_path / "a.csv", "t,x,y,length,mode", [[2, 0, 1, 1, "Texting"], [3, 0, 2, 1, "hand"]])
    result = pdrstudio.import_trajectory(tmp_path / "a.csv", walk)
    assert result.track.mode.tolist() == ["texting", "hand"]
    assert "the mode 'hand' is none of texting" in result.track.warnings[0]


def test_a_batch_of_our_own_tracks_scores_the_same_when_imported(manifest, tmp_path, command):
    command("batch", manifest, "--out", tmp_path / "ours", "--jobs", 1)
    command("batch", manifest, "--out", tmp_path / "again", "--jobs", 1, "--trajectories", tmp_path / "ours")
    summaries = (read_rows(tmp_path / name / "summary.csv") for name in ("ours", "again"))
    for ours, again in zip(*summaries, strict=True):
        assert again["method"] == "ours"
        for key in ("position_points", "position_mean_m", "step_f1", "heading_mean_deg"):
            assert float(again[key]) == pytest.approx(float(ours[key]), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "not a trajectory"),
        ("t,x,y\n", "no row"),
        ("1 0 0 0 0 0 0 1\n2 0 x 0 0 0 0 1\n3 0 0 0 0 0 0 1", "line 2"),
    ],
)
def test_a_wrong_trajectory_is_refused(walk, tmp_path, content, expected):
    (tmp_path / "bad.txt").write_text(content)
    with pytest.raises(pdrstudio.InputError, match=expected):
        pdrstudio.import_trajectory(tmp_path / "bad.txt", walk)


def test_a_plugin_appears_in_the_commands_and_the_report(manifest, tmp_path, command, forget_plugins):
    (tmp_path / "mine.py").write_text(PLUGIN)
    assert "Every step alike. [plug-in]" in command("--plugin", tmp_path / "mine.py", "methods").out
    assert "length.length_m=0.5 m  (from 0.1 to 2)" in command("methods", "length=mine").out
    settings = ("--method", "kang2015", "--set", "length.length_m=0.9", "--set", "length=mine")
    command("run", tmp_path / "w0.csv", "--out", tmp_path / "out", *settings)
    assert {row["length"] for row in read_rows(tmp_path / "out" / "track.csv")} == {"0.9"}
    command("report", tmp_path / "out", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "kang2015 (length=mine, length.length_m=0.9)" in page and "mine.py (SHA-256" in page


def test_an_installed_plugin_is_found_and_a_broken_one_only_warns(tmp_path, monkeypatch, command, forget_plugins):
    (tmp_path / "lab_steps.py").write_text(PLUGIN)
    package = tmp_path / "lab-1.2.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.2\n")
    (package / "entry_points.txt").write_text("[pdrstudio.plugins]\nlab = lab_steps\nbroken = lab_missing\n")
    monkeypatch.syspath_prepend(tmp_path)
    plugins._load_entry_points.cache_clear()
    printed = command("methods", "--json")
    del sys.modules["lab_steps"]
    assert [each["name"] for each in json.loads(printed.out)["algorithms"]["length"] if each["plugin"]] == ["mine"]
    assert "The plug-in broken was left out" in printed.err
    assert list(plugins.plugin_hashes([algorithms("length")["mine"]()])) == ["lab 1.2"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x = 1", "declares no algorithm"),
        ("\n1 / 0", "at line 2 (ZeroDivisionError"),
        ("def (", "SyntaxError"),
        (PLUGIN.replace("measure", "guess"), "no measure method"),
        (PLUGIN.replace('"mine"', '"studio"'), "already has a 'studio'"),
    ],
)
def test_a_faulty_plugin_gets_a_clear_message(tmp_path, command, forget_plugins, source, expected):
    (tmp_path / "faulty.py").write_text(source)
    printed = command("methods", "--plugin", tmp_path / "faulty.py", status=1)
    assert "faulty.py" in printed.err and expected in printed.err


def test_a_session_cannot_make_code_run(manifest, tmp_path, command, forget_plugins):
    folder = tmp_path / "session"
    command("new", folder, "--log", tmp_path / "w0.csv")
    (folder / "mine.py").write_text(PLUGIN)
    session = json.loads((folder / "session.json").read_bytes())
    for name in ("mine", str(folder / "mine.py")):
        session["method"] = {"settings": {"length": name}}
        (folder / "session.json").write_text(json.dumps(session))
        assert "no algorithm is called" in command("run", folder, "--out", tmp_path / "out", status=1).err
    assert "mine" not in algorithms("length")
