import json
import multiprocessing

import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Cancelled
from pdrstudio.runs.batches import jobs
from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.sweeps import plan_variants
from pdrstudio.runs.batches.variants import Variant, check_variants
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.runs.results.collect import collect_results
from pdrstudio.runs.results.result_files import write_result
from tests.runs.made_up import read_rows, tracks_in, write_rows

CRASHING_PLUGIN = """
import os
import numpy as np
import pdrstudio

@pdrstudio.algorithm("length", "crashing")
class Crashing:
    def measure(self, gait):
        if gait.profile.height_m == 2:
            os._exit(1)
        if gait.profile.height_m == 1:
            raise ZeroDivisionError("oops")
        return pdrstudio.Lengths(np.full(len(gait.steps.time_s), 0.5))
"""


def resumed(manifest, folder, variant=None):
    batch = run_batch(read_manifest(manifest), folder, [variant or Variant()])
    return [outcome.resumed for _, outcome in batch.walks]


def test_the_summary_carries_unknown_columns_and_the_metrics(manifest, tmp_path, command):
    printed = command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--seed", 3)
    rows = read_rows(tmp_path / "out" / "summary.csv")
    assert [(row["name"], row["subject"], row["Phone"], row["status"]) for row in rows] == [
        ("w0", "p0", "x", "ok"),
        ("w1", "p1", "x", "ok"),
        ("w2", "p0", "x", "ok"),
    ]
    stored = json.loads((tmp_path / "out" / "w1" / "result.json").read_bytes())
    assert float(rows[1]["position_mean_m"]) == pytest.approx(stored["metrics"]["position_mean_m"], abs=1e-6)
    assert stored["metrics"]["position_mean_m"] < 2
    assert stored["metrics"]["step_f1"] > 0.9
    assert (stored["method"], stored["seed"], stored["parameters"]["signals.rate_hz"]) == ("studio", 3, 50)
    assert [file["role"] for file in stored["inputs"]] == ["log", "truth", "truth"]
    assert "3 of 3 walks tracked" in printed.out


def test_a_bad_walk_stops_no_other(manifest, tmp_path, command):
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1)
    (tmp_path / "w1.csv").write_text("")
    printed = command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, status=1)
    assert printed.err.count("\n") == 1
    assert "w1.csv" in printed.err and "empty" in printed.err
    assert [result.name for result in collect_results([tmp_path / "out"]).results] == ["w0", "w2"]
    assert [row["status"] for row in read_rows(tmp_path / "out" / "summary.csv")] == ["ok", "failed", "ok"]


def stop_after_one(fraction, doing):
    if fraction > 0:
        raise Cancelled


def test_an_interrupted_batch_resumes(manifest, tmp_path):
    with pytest.raises(Cancelled):
        run_batch(read_manifest(manifest), tmp_path / "out", progress=stop_after_one)
    assert [row["status"] for row in read_rows(tmp_path / "out" / "summary.csv")] == ["ok", "not run", "not run"]
    assert resumed(manifest, tmp_path / "out") == [True, False, False]
    first = (tmp_path / "out" / "summary.csv").read_bytes()
    assert resumed(manifest, tmp_path / "out") == [True] * 3
    assert (tmp_path / "out" / "summary.csv").read_bytes() == first


def test_nothing_is_resumed_once_its_inputs_settings_or_program_change(manifest, tmp_path, monkeypatch):
    out = tmp_path / "out"
    resumed(manifest, out)
    for name in ("w0.csv", "w1.steps.csv"):
        (tmp_path / name).write_text("".join((tmp_path / name).read_text().splitlines(keepends=True)[:-1]))
    assert resumed(manifest, out) == [False, False, True]
    manifest.write_text(manifest.read_text().replace("w0.csv,0,0", "w0.csv,0,1"))
    (out / "w2" / "track.csv").unlink()
    assert resumed(manifest, out) == [False, True, False]
    assert not any(resumed(manifest, out, Variant(seed=1)))
    changed = Variant(settings={"estimate": "live"}, seed=1)
    assert not any(resumed(manifest, out, changed))
    monkeypatch.setattr("pdrstudio.runs.batches.variants.__version__", "99")
    assert not any(resumed(manifest, out, changed))
    assert all(resumed(manifest, out, changed))
    monkeypatch.setattr(jobs, "program_sha256", lambda: "an edited checkout of the same version")
    assert not any(resumed(manifest, out, changed))


def test_a_new_subject_reaches_the_result_without_tracking_again(manifest, tmp_path):
    resumed(manifest, tmp_path / "out")
    manifest.write_text(manifest.read_text().replace("p1", "Ann"))
    (tmp_path / "out" / "outcomes.json").write_text("{")
    assert resumed(manifest, tmp_path / "out") == [True] * 3
    assert [each.columns["subject"] for each in collect_results([tmp_path / "out"]).results] == ["p0", "Ann", "p0"]


def test_a_failed_write_leaves_the_earlier_result_whole_and_out_of_reports(manifest, tmp_path, command, monkeypatch):
    def full_disk_at_w1(folder, result, **request):
        if result.name == "w1":
            raise InputError(folder, "the disk is full", "free some space")
        write_result(folder, result, **request)

    out = tmp_path / "out"
    command("batch", manifest, "--out", out, "--jobs", 1)
    before = {path: path.read_bytes() for path in (out / "w1").iterdir()}
    monkeypatch.setattr(jobs, "write_result", full_disk_at_w1)
    command("batch", manifest, "--out", out, "--jobs", 1, "--method", "kang2015", status=1)
    assert {path: path.read_bytes() for path in (out / "w1").iterdir()} == before
    collected = collect_results([out])
    assert [result.provenance.method for result in collected.results] == ["kang2015"] * 2
    assert [(each.walk, "disk is full" in each.cause) for each in collected.failures] == [("w1", True)]


def test_a_report_on_a_stopped_batch_takes_no_earlier_result_for_a_new_one(manifest, tmp_path):
    resumed(manifest, tmp_path / "out")
    with pytest.raises(Cancelled):
        run_batch(read_manifest(manifest), tmp_path / "out", [Variant("kang2015")], progress=stop_after_one)
    collected = collect_results([tmp_path / "out"])
    assert [result.provenance.method for result in collected.results] == ["kang2015"]
    assert [each.walk for each in collected.failures] == ["w1", "w2"]


@pytest.mark.parametrize("processes", [1, 2])
def test_a_mistyped_setting_is_told_once_and_changes_nothing(manifest, tmp_path, command, processes):
    resumed(manifest, tmp_path / "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")}
    printed = command("batch", manifest, "--out", tmp_path / "out", "--jobs", processes, "--set", "stps=x", status=1)
    assert printed.err.count("\n") == 1 and "stps" in printed.err
    assert {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")} == before


def test_findings_are_in_the_summary_and_counted_by_code(manifest, tmp_path, command):
    rows = [["early", "w0.csv", 0, "mine"], ["late", "w1.csv", 999, ""], ["later", "w2.csv", 9999, ""]]
    write_rows(manifest, "name,log,start_t,folder", rows)
    printed = command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1)
    early, late, _ = read_rows(tmp_path / "out" / "summary.csv")
    stored = json.loads((tmp_path / "out" / "late" / "result.json").read_bytes())["findings"]
    assert late["findings"].split() == [finding["code"] for finding in stored]
    assert late["worst_finding"] == stored[0]["severity"] != "note"
    assert stored[0]["code"] not in early["findings"]
    assert f"  {stored[0]['code']} ({stored[0]['severity']}): 2 walks" in printed.out
    added = list(early)[list(early).index("error") :]
    assert added[:7] == ["error", "warnings", "findings", "worst_finding", "estimate", "looks_ahead", "result_folder"]
    assert early["folder"] == "mine"


def test_the_variants_of_a_walk_read_its_log_once_and_do_not_sway_each_other(manifest, tmp_path, monkeypatch):
    specs, loaded = read_manifest(manifest)[:2], []
    variants = plan_variants(["studio", "kang2015"], sweeps={"length": ["weinberg", "constant"]})
    monkeypatch.setattr(jobs, "load_walk", lambda spec: loaded.append(spec.name) or load_walk(spec))
    run_batch(specs, tmp_path / "together", variants)
    assert loaded == ["w0", "w1"]
    for variant in variants:
        run_batch(specs, tmp_path / "apart", [variant])
    assert tracks_in(tmp_path / "together") == tracks_in(tmp_path / "apart")


def test_tracks_depend_neither_on_the_jobs_nor_on_the_truth(tmp_path, command):
    sample = bundled_folder("sample_sessions") / "office_to_label"
    write_rows(tmp_path / "false.csv", "t,x,y", [[0, 50, 50], [9, 70, 10]])
    given = [sample / "log.csv.gz", sample / "office.dxf", 8.6, 4.2]
    rows = [
        ["true", *given, sample / "true_positions.csv", sample / "true_steps.csv", 14, "texting", "p1"],
        ["false", *given, "false.csv", "false.csv", 99, "bag", "p2"],
        ["none", *given, "", "", "", "", ""],
    ]
    header = "name,log,map,start_x,start_y,truth_positions,truth_steps,truth_distance_m,truth_mode,subject"
    manifest = write_rows(tmp_path / "m.csv", header, rows)
    command("batch", manifest, "--out", tmp_path / "one", "--jobs", 1)
    command("batch", manifest, "--out", tmp_path / "two", "--jobs", 2)
    tracks = tracks_in(tmp_path / "one")
    assert tracks == tracks_in(tmp_path / "two")
    assert tracks["true"] == tracks["false"] == tracks["none"]
    assert tracks["true"].count(b"\n") > 15
    assert (tmp_path / "one" / "summary.csv").read_bytes() == (tmp_path / "two" / "summary.csv").read_bytes()


def test_plugins_reach_the_workers_and_a_dead_worker_fails_only_its_walk(manifest, tmp_path, command, forget_plugins):
    (tmp_path / "mine.py").write_text(CRASHING_PLUGIN)
    write_rows(
        manifest, "name,log,height_m", [[name, "w0.csv", m] for name, m in zip("abcd", (2, 1, 1.7, 1.8), strict=True)]
    )
    options = ("--plugin", tmp_path / "mine.py", "--method", "kang2015", "--set", "length=crashing")
    printed = command("batch", manifest, "--out", tmp_path / "out", "--jobs", 2, *options, status=1)
    assert "a failed: its worker died" in printed.err
    assert "(ZeroDivisionError: oops)" in printed.err
    assert {row["length"] for name in "cd" for row in read_rows(tmp_path / "out" / name / "track.csv")} == {"0.5"}
    assert multiprocessing.active_children() == []


def test_a_sweep_tries_every_combination(manifest, tmp_path, command):
    write_rows(manifest, "name,log", [["a", "w0.csv"]])
    sweep = ("--method", "kang2015,roy2014", "--sweep", "signals.rate_hz=40,60", "--seeds", "1,2")
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, *sweep)
    assert len(read_rows(tmp_path / "out" / "summary.csv")) == len(tracks_in(tmp_path / "out")) == 8
    variant = tmp_path / "out" / "roy2014,signals.rate_hz=60,seed=2"
    stored = json.loads((variant / "a" / "result.json").read_bytes())
    assert (stored["method"], stored["parameters"]["signals.rate_hz"], stored["seed"]) == ("roy2014", 60, 2)
    assert len(read_rows(variant / "summary.csv")) == 1


def test_a_parameter_goes_to_the_methods_that_have_it():
    variants = plan_variants(["studio", "kang2015"], {"signals.rate_hz": 40}, {"fusion.particles": [100, 200]})
    assert [variant.name for variant in variants] == [
        "studio,fusion.particles=100",
        "studio,fusion.particles=200",
        "kang2015",
    ]
    assert variants[2].settings == {"estimate": "live", "signals.rate_hz": 40}
    with pytest.raises(InputError, match=r"fusion\.partcles"):
        check_variants(plan_variants(["studio", "kang2015"], {"fusion.partcles": 100}))


def test_names_stay_text_and_inside_the_batch(manifest, tmp_path, command):
    names = ["=1+1", "50%_a", "<b>x</b>", "../up", "/top", "summary.csv"]
    write_rows(manifest, "name,log", [[name, "w0.csv"] for name in names])
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--method", "kang2015")
    assert len(tracks_in(tmp_path / "out")) == len(tracks_in(tmp_path)) == 6
    assert {"=1+1", "50%_a"} < set(tracks_in(tmp_path / "out"))
    assert [row["name"] for row in read_rows(tmp_path / "out" / "summary.csv")] == ["'=1+1", *names[1:]]


def test_two_walks_may_not_share_a_name(manifest, tmp_path, command):
    write_rows(manifest, "name,log", [["a", "w0.csv"], ["A", "w1.csv"]])
    assert "two walks" in command("batch", manifest, "--out", tmp_path / "out", status=1).err
