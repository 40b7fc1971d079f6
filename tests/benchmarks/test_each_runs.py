"""Each benchmark runs once on tiny simulated input. Its figures are not judged."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.tables import write_csv
from pdrstudio.video.body.weights import find_weights
from tests.recording.exports import indoor_location, save

ROOT = Path(__file__).parents[2]
BENCHMARKS = sorted({path.stem for path in ROOT.glob("benchmarks/[a-z]*.py")} - {"support"})
ARGUMENTS = {
    "accuracy": ["--sets", "ilc", "--columns", "li2012", "--jobs", "1"],
    "batch": ["--rounds", "1", "--jobs", "1"],
    "methods": ["--methods", "lan2013", "--sets", "ilc", "--no-ablations", "--every", "2", "--out", "{scratch}"],
    "strikes": ["simulated"],
    "traces": ["--rounds", "1"],
}
NEED_THE_POSE_MODEL = {"pose", "strikes"}
SCORER = """
import csv

def read(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))

def measure(walk, track, folder):
    return {"position_error_m": [1.0] * len(track)}
"""


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """A simulated sample, laid out as the folder of real recordings is."""
    folder, sample = tmp_path_factory.mktemp("data"), bundled_folder("sample_sessions") / "office_labelled"
    log, plan, truth = (sample / name for name in ("log.csv.gz", "office.dxf", "true_positions.csv"))
    _, x_m, y_m = truth.read_text(encoding="utf-8").splitlines()[1].split(",")
    header = ["name", "log", "map", "start_x", "start_y", "truth_positions", "truth_mode", "group"]
    for name, modes in (("ilc", ["texting"] * 2), ("tyrex", ["pocket", "texting", "swinging"])):
        rows = [[f"walk{at}", log, plan, x_m, y_m, "waypoints.csv", mode, "site1"] for at, mode in enumerate(modes)]
        write_csv(folder / "walks" / name / "walks.csv", header, rows)
        titles, *lines = truth.read_text(encoding="utf-8").splitlines(keepends=True)
        (folder / "walks" / name / "waypoints.csv").write_text("".join([titles, *lines[:: len(lines) // 3]]))
    (folder / "walks" / "score.py").write_text(SCORER)
    shutil.copyfile(plan, folder / "walks" / "ilc" / "site1-B1.dxf")
    save(folder / "logs" / "ilc-native" / "floor" / "path_data_files", indoor_location())
    probes = {"outer wall": {"from": [-1000, 5000], "to": [1000, 5000], "must_be": "blocked"}}
    for name in ("plans", "cases/plans/real", "cases/plans/small"):
        (folder / name).mkdir(parents=True)
        expected = [{"file": str(plan), "metres_per_unit": 0.001, "probes": probes}]
        (folder / name / "expected.json").write_text(json.dumps(expected))
    return folder


@pytest.mark.parametrize("name", BENCHMARKS)
def test_it_runs_and_prints_figures(name, data, tmp_path):
    if name in NEED_THE_POSE_MODEL and find_weights() is None:
        pytest.skip("needs the pose model, which is not part of the repository (see 'pdrstudio strikes --help')")
    arguments = [word.format(scratch=tmp_path) for word in ARGUMENTS.get(name, [])]
    environment = os.environ | {"PDRSTUDIO_DATA": str(data), "PDRSTUDIO_TINY_BENCHMARKS": "1", "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stderr
    assert re.search(r"  \d|\| \d", done.stdout)


def test_no_benchmark_imports_the_tests():
    sources = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("benchmarks/**/*.py")}
    assert [name for name, text in sources.items() if re.search(r"(?m)^\s*(from|import) tests\b", text)] == []


def test_an_error_in_a_slot_ends_a_benchmark():
    script = """
from PySide6.QtCore import QCoreApplication, QTimer
from benchmarks.support import exit_on_uncaught_errors

exit_on_uncaught_errors()
application = QCoreApplication([])
QTimer.singleShot(0, lambda: 1 / 0)
application.exec()
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "ZeroDivisionError: division by zero")
