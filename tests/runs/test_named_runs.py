"""A user's whole tracker as a named run among the baselines, by command."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import pdrstudio
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.evaluation.statistics import bootstrap_mean
from pdrstudio.runs import plugins
from pdrstudio.runs.packs.archive import unpack
from pdrstudio.runs.studies.study import read_study, recipe_in
from pdrstudio.tracking.catalogue import methods
from pdrstudio.tracking.declaration import BUILT_IN_METHODS, TRACKERS
from tests.runs.made_up import read_rows, result_off_by, tracks_in

PLUGIN = """import numpy as np
import pdrstudio

@pdrstudio.tracker("still")
class Still:
    east_m: float = pdrstudio.parameter(0.0, "How far east it stands.", low=0, high=99)

    def track(self, walk):
        time_s = walk.recording.time_s
        return pdrstudio.Trajectory(time_s, np.tile(np.add(walk.start_xy_m, [self.east_m, 0]), (len(time_s), 1)))
"""


@pytest.fixture
def batch(manifest, tmp_path, command, forget_plugins):
    (tmp_path / "mine.py").write_text(PLUGIN)

    def run(*words, status=0):
        command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, *words, status=status)
        plugins._loaded_files.clear()  # as when the command ends
        TRACKERS.clear()

    return run


def report(command, folder, *words):
    command("report", folder, "--out", folder / "a.html", "--assets", folder / "assets", *words)
    return (folder / "a.html").read_text("utf-8")


@pytest.mark.parametrize("key", ["east_m", "tracker.east_m", "still.east_m"])
def test_a_whole_tracker_runs_with_its_parameter(batch, tmp_path, key):
    batch("--plugin", tmp_path / "mine.py", "--method", "still", "--set", f"{key}=1.5", "--name", "Ours")
    result = pdrstudio.read_results(tmp_path / "out/w0")[0]
    assert (result.label, set(result.track.xy_m()[:, 0]), "step_f1" in result.metrics) == ("Ours", {1.5}, False)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("time_s = walk.recording.time_s", "time_s = walk.truth", r"mine\.py: the plug-in failed at line 9 \(Attr"),
        ("(len(time_s), 1)", "(3, 1)", r"mine\.py: the plug-in failed at line 10 .*xy_m has the shape \(3, 2\)"),
        ("pdrstudio.Trajectory(", "(", r"mine\.py: what the plug-in returned cannot be used"),
    ],
)
def test_a_plugins_error_names_its_own_file_and_line(batch, tmp_path, old, new, expected):
    (tmp_path / "mine.py").write_text(PLUGIN.replace(old, new))
    batch("--plugin", tmp_path / "mine.py", "--method", "still", status=1)
    assert re.search(expected, read_rows(tmp_path / "out/summary.csv")[0]["error"])


def test_adding_a_run_changes_no_other_and_credits_only_its_own_plugin(batch, tmp_path, command, manifest):
    out, plugin = tmp_path / "out", ("--plugin", tmp_path / "mine.py")
    batch(*plugin, "--method", "kang2015,roy2014")
    batch(*plugin, "--method", "still", "--name", "Ours 100%")
    before = tracks_in(out)
    command("fit", manifest, "--out", tmp_path / "profile.json")
    batch("--method", "kang2015", "--profile", tmp_path / "profile.json", "--name", "Fitted")
    assert before.items() < tracks_in(out).items()
    study = read_study(recipe_in(out))
    assert (study.runs, study.due_count, TRACKERS) == (["Ours 100%", "kang2015", "roy2014", "Fitted"], 0, {})
    assert {each.label for each in pdrstudio.read_results(out) if each.provenance.plugins} == {"Ours 100%"}
    assert "Each run against Ours 100%" in report(command, out)
    assert r"Ours 100\% &" in (out / "assets/tables/comparison.tex").read_text()

    command("pack", out, tmp_path / "sent.zip")
    (tmp_path / "mine.py").write_text(PLUGIN + "# edited")
    assert read_study(recipe_in(out)).due_count == 3
    sent = read_study(recipe_in(unpack(tmp_path / "sent.zip", tmp_path / "inbox")))
    assert (sent.due_count, sent.variants[0].plugins[0].read_text(), TRACKERS) == (0, PLUGIN, {})


def test_the_report_leads_with_the_test_walks_and_draws_the_sweep_on_the_others(batch, manifest, tmp_path, command):
    header, *rows = manifest.read_text().splitlines()
    manifest.write_text("\n".join([f"{header},split", f"{rows[0]},tuning", f"{rows[1]},tuning", f"{rows[2]},"]))
    own = ("--plugin", tmp_path / "mine.py", "--method", "still")
    batch(*own, "--name", "Ours")
    batch(*own, "--sweep", "east_m=0.5,1", "--tuning")
    assert len(tracks_in(tmp_path / "out")) == 3 + 2 * 2
    page = report(command, tmp_path / "out")
    assert (
        "1 real walk · Ours" in page and "in no other figure: w0, w1." in page and "also walked in the test: p0" in page
    )
    sweep = read_rows(tmp_path / "out/assets/tables/tuning-sweep-1.csv")
    assert [(row["east_m"], row["Walks"]) for row in sweep] == [("0.0", "2"), ("0.5", "2"), ("1.0", "2")]


def test_all_methods_are_compared_like_with_like(manifest, tmp_path, command):
    printed = command("batch", manifest, "--out", tmp_path / "all", "--method", "studio,kang2015", "--jobs", 1)
    assert {row["estimate"] for row in read_rows(tmp_path / "all/summary.csv")} == {"live"} and not printed.err
    assert list(methods()) == list(BUILT_IN_METHODS)


def test_a_report_scores_live_where_only_some_methods_smooth(tmp_path):
    walk = pdrstudio.load(bundled_folder("sample_sessions") / "office_pocket")
    results = [pdrstudio.track(walk, method) for method in ("studio", "kang2015")]
    pdrstudio.write_report(results, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    live_m = pdrstudio.evaluate(results[0], estimate="live")["position_mean_m"]
    assert results[0].estimate == "smoothed" and f"{live_m:.2f} m for studio," in page and "unlike est" not in page


def test_each_figure_has_its_own_n_and_ronins_convention_a_name(tmp_path):
    results = [result_off_by(2.0, f"w{'x' * points}", points=points) for points in (10, 20, 70)]
    assert results[0].metrics["ate_ronin_m"] == pytest.approx(2**0.5)
    pdrstudio.write_report(results, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert page.count("n=1</small>") == 2 and "RoNIN&#39;s RTE" in page


def test_the_same_walks_in_any_order_give_the_same_interval():
    totals, counts = [3.0, 9.0, 4.0, 20.0, 1.0, 7.5, 2.5, 11.0], [1, 2, 3, 4, 1, 2, 2, 3]
    assert bootstrap_mean(totals, counts) == bootstrap_mean(totals[::-1], counts[::-1])


def test_studio_is_known_to_be_fitted_on_a_walk_in_the_publishers_own_format(shared, tmp_path):
    trace = min((shared / "logs/ilc-native/site2-F8/path_data_files").iterdir())
    other = shared / "walks/hcu/eight.csv.gz"
    runs = [(trace, "studio"), (trace, "kang2015"), (other, "studio")]
    results = [pdrstudio.track(pdrstudio.load(log), method) for log, method in runs]
    assert [each.provenance.fitted_on_walk for each in results] == [True, False, False]


def test_a_batch_of_format_2_opens_with_its_runs_named_and_their_profile(manifest, tmp_path):
    batch = shutil.copytree(Path(__file__).parents[1] / "frozen/version_2/batch", tmp_path / "batch")
    index = json.loads((batch / "batch.json").read_bytes())
    variants = [{"method": "li2012", "name": "li2012"}, {"method": "studio", "settings": {"length.scale": "0.9"}}]
    (batch / "batch.json").write_text(json.dumps(index | {"variants": variants, "profile": str(tmp_path / "p.json")}))
    study = read_study(recipe_in(batch, manifest))
    assert study.runs == ["li2012", "studio scale=0.9"]
    assert {variant.profile for variant in study.variants} == {tmp_path / "p.json"}


@pytest.mark.parametrize(("peeks", "label"), [(False, "live"), (True, "given the whole walk")])
def test_whether_a_tracker_looks_ahead_is_tried_and_not_declared(forget_plugins, peeks, label):
    @pdrstudio.tracker("summing")
    class Summing:
        looks_ahead = not peeks

        def track(self, walk):
            level_mps2 = walk.recording.acceleration_mps2[:, :2]
            xy_m = np.cumsum(level_mps2 - peeks * level_mps2.mean(axis=0), axis=0) / 1000
            return pdrstudio.Trajectory(walk.recording.time_s, xy_m)

    walk = pdrstudio.load(bundled_folder("sample_sessions") / "office_labelled")
    assert pdrstudio.track(walk, "summing").estimate_label == label
