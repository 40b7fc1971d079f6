"""The manual's examples, run as they are printed."""

import gzip
import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import pdrstudio
from docs import make_tables
from pdrstudio.common.bundled import bundled_folder
from tests.recording.exports import save, sensor_logger
from tests.runs.made_up import read_rows

DOCS = Path(__file__).parents[1] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def run_commands(name, command):
    for line in "".join(examples(name, "sh")).replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True)
        assert program == "pdrstudio"
        if not Path(words[0]).is_dir():  # that opens the window, which has tests of its own
            command(*words)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(
        bundled_folder("sample_sessions"), tmp_path / "sample_sessions", ignore=shutil.ignore_patterns("*.mp4")
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def own_files(checkout):
    """A sample's log, video and plan, under the names that the manual gives to a user's."""
    sample = bundled_folder("sample_sessions") / "office_to_label"
    for name in ("log.csv", "walk.csv"):
        (checkout / name).write_bytes(gzip.decompress((sample / "log.csv.gz").read_bytes()))
    for name, source in (("office.dxf", "office.dxf"), ("floor.dxf", "office.dxf"), ("walk.mp4", "video.mp4")):
        shutil.copyfile(sample / source, checkout / name)
    return checkout


def test_the_readme(checkout, command):
    run_commands("../README.md", command)
    assert [result.label for result in pdrstudio.read_results("results/studio", "results/li2012")] == [
        "studio (live)",
        "li2012",
    ]
    assert (checkout / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("path", [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / target if target else path
        assert linked.is_file()
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    assert [path.name for path in DOCS.glob("*.md") if f"(docs/{path.name})" not in page("../README.md")] == []


def test_the_commands_page(checkout, command):
    run_commands("commands.md", command)
    for result in pdrstudio.read_results("results/session", "results/log"):
        assert len(result.walls_m) and result.metrics["position_mean_m"] < 2


def test_the_batches_page(checkout, command):
    run_commands("batches.md", command)
    assert [row["status"] for row in read_rows(checkout / "results/all/summary.csv")] == ["ok"] * 4
    assert len(read_rows(checkout / "results/sweep/kang2015,signals.rate_hz=25/summary.csv")) == 4


def test_the_trajectories_page(checkout, command):
    run_commands("trajectories.md", command)
    ours, theirs = pdrstudio.read_results("results/ours", "results/theirs")
    assert theirs.metrics["position_mean_m"] == pytest.approx(ours.metrics["position_mean_m"], abs=1e-3)


def test_the_tutorial(checkout, command):
    run_commands("tutorial.md", command)
    assert (checkout / "results/office.pdf").read_bytes().startswith(b"%PDF")


def test_the_methods_page(checkout, command):
    run_commands("methods.md", command)
    parameters = pdrstudio.read_results("results/li")[0].provenance.parameters
    assert (parameters["length"], parameters["fusion.particles"]) == ("weinberg", 500)
    command("report", "results/li", "--out", "report.html")
    assert "li2012 (length=weinberg, fusion.particles=500)" in (checkout / "report.html").read_text(encoding="utf-8")


def test_the_logs_page(checkout, command):
    save(checkout, sensor_logger(), "zip")
    table = np.loadtxt("sample_sessions/office_labelled/log.csv.gz", delimiter=",", skiprows=1)
    np.savetxt("raw.txt", table[:, [4, 5, 6, 1, 2, 3]], "%.5f")
    (checkout / "walks.csv").write_text("name,log\nboard,raw.txt\n")
    run_commands("logs.md", command)
    assert np.loadtxt("walk.csv", delimiter=",", skiprows=1)[:, 1:] == pytest.approx(table[:, 1:7], abs=1e-4)
    assert pdrstudio.read_results("results")[0].metrics["steps"] > 20


def test_the_plans_page(own_files, command):
    run_commands("plans.md", command)
    (result,) = pdrstudio.read_results("result")
    assert len(result.walls_m) and result.metrics["steps"] > 15


def test_the_sessions_and_label_files_pages(own_files, command):
    command("labels", "sample_sessions/office_labelled", "--export", "ben.eaf")
    run_commands("sessions.md", command)
    run_commands("label-files.md", command)
    assert len(read_rows(own_files / "labels.csv")) > 20 and (own_files / "events.xlsx").is_file()


def test_the_video_page(own_files, command):
    command("new", "my-session", "--log", "log.csv", "--video", "walk.mp4")
    run_commands("video.md", command)
    assert (own_files / "frame-120.png").read_bytes().startswith(b"\x89PNG")
    (camera,) = json.loads((own_files / "my-session/session.json").read_text(encoding="utf-8"))["cameras"]
    assert camera["sync"]["offset_s"] == pytest.approx(3.2, abs=1 / 30)


def test_the_python_page(checkout, command, forget_plugins):
    script, plugin = examples("python.md", "python")
    names = {}
    exec(script, names)
    assert names["xy_m"].shape == (names["results"][0].metrics["steps"], 2)
    assert "kang2015" in (checkout / "compared.html").read_text(encoding="utf-8")

    assert len(plugin.splitlines()) < 30
    (checkout / "my_steps.py").write_text(plugin, encoding="utf-8")
    run_commands("python.md", command)
    (mine,) = pdrstudio.read_results("results/mine")
    assert (mine.provenance.parameters["steps"], list(mine.provenance.plugins)) == ("my_peaks", ["my_steps.py"])
    assert mine.metrics["step_f1"] > 0.9


def test_the_tutorial_on_ones_own_method(checkout, command, forget_plugins):
    (checkout / "my_tracker.py").write_text(examples("own-method.md", "python")[0], encoding="utf-8")
    run_commands("own-method.md", command)
    page = (checkout / "report.html").read_text(encoding="utf-8")
    assert "Each run against Ours" in page and "against speed_mps" in page and "picked on the test" in page


def test_the_recipe_for_the_competition_data(shared, tmp_path, monkeypatch):
    floor = shared / "logs" / "ilc-native" / "site2-F8"
    others = sorted(path.name for path in (floor / "path_data_files").iterdir())[2:]
    shutil.copytree(
        floor, tmp_path / "data" / "site2" / "F8", ignore=shutil.ignore_patterns(*others), copy_function=shutil.copyfile
    )
    monkeypatch.chdir(tmp_path)
    assert pdrstudio.run_batch("data", "results") == {}
    results = pdrstudio.read_results("results")
    assert len(results) == 2
    assert all(result.metrics["position_mean_m"] < 10 and len(result.walls_m) for result in results)


def test_every_public_name_exists_and_is_documented():
    for name in pdrstudio.__all__:
        assert callable(getattr(pdrstudio, name))
        assert re.search(rf"\b{name}\b", page("python.md")), name


def test_the_tables_of_findings_and_metrics_are_those_of_their_declarations():
    for path, content in make_tables.pages().items():
        assert path.read_text(encoding="utf-8") == content, "run: python -m docs.make_tables"


def test_every_check_has_a_code_of_its_own_and_is_declared_where_the_manual_looks():
    codes = [check.code for _, check in make_tables.declared_checks()]
    assert len(codes) == len(set(codes)) and all(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", code) for code in codes)
    sources = (path.read_text(encoding="utf-8") for path in make_tables.PACKAGE.rglob("*.py"))
    assert sum(len(re.findall(r"= Check\(", source)) for source in sources) == len(codes)


def test_the_findings_and_reports_pages(checkout, command):
    run_commands("findings.md", command)
    run_commands("reports.md", command)
    assert "unlike estimates" not in (checkout / "report.html").read_text(encoding="utf-8")
    assert "@inproceedings{li2012," in (checkout / "paper/references.bib").read_text(encoding="utf-8")


def test_the_floors_page(checkout, command):
    run_commands("floors.md", command)
    assert {row["floor"] for row in read_rows(checkout / "results/floors/track.csv")} == {"0", "1"}


def test_the_architecture_page_names_every_folder_and_no_other():
    package = Path(pdrstudio.__file__).parent
    named = {name for path in re.findall(r"`([a-z_/]+)/`", page("architecture.md")) for name in path.split("/")}
    folders = [each.parent for each in (*package.glob("*/__init__.py"), *package.glob("*/*/__init__.py"))]
    assert {folder.name for folder in folders if folder.parent.name != "gui"} <= named
    roots = (package, DOCS.parent / "tests")
    existing = {path.name for path in (*DOCS.parent.iterdir(), *(each for root in roots for each in root.rglob("*/")))}
    assert named <= existing | {package.name}
