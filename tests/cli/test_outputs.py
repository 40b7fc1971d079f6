"""An output replaces only an earlier one of its kind, and what is meant for others holds names only."""

import json
import shutil

import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.privacy import names_only
from tests.recording.exports import phyphox, save

SAMPLES = bundled_folder("sample_sessions")
SESSION = SAMPLES / "office_labelled"
LOG, PLAN, VIDEO = (SESSION / name for name in ("log.csv.gz", "office.dxf", "video.mp4"))
FLOORS = (*sorted((SAMPLES / "office_two_floors").glob("*.dxf")), "--floors", "0,1")
QUICK = ("--method", "kang2015")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.csv", ("convert", LOG, "OUT")),
        ("a.csv.gz", ("convert", LOG, "OUT")),
        ("a.json", ("convert", LOG, "plain.csv", "--save-mapping", "OUT")),
        *((f"a.{suffix}", ("labels", SESSION, "--export", "OUT")) for suffix in ("csv", "eaf", "xlsx", "ods")),
        ("a.csv", ("labels", SESSION, "--format", "boris", "--export", "OUT")),
        ("a.csv", ("map", PLAN, "--segments", "OUT")),
        ("a.json", ("map", PLAN, "--save", "OUT")),
        ("a.json", ("building", *FLOORS, "--out", "OUT")),
        ("a.json", ("fit", SESSION, "--out", "OUT")),
        ("a.png", ("frame", VIDEO, 3, "OUT")),
        ("a.zip", ("pack", SESSION, "OUT")),
        *((f"a.{suffix}", ("export", "result", "OUT")) for suffix in ("csv", "tum", "geojson", "dxf")),
        *((f"a.{suffix}", ("report", "result", "--out", "OUT")) for suffix in ("html", "pdf")),
        ("out/track.csv", ("run", LOG, *QUICK, "--out", "out")),
        ("out/result.json", ("run", LOG, *QUICK, "--out", "out")),
        ("out/summary.csv", ("batch", SESSION, *QUICK, "--out", "out")),
    ],
)
def test_only_an_earlier_output_is_replaced_without_force(name, words, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "result" in words:
        command("run", SESSION, *QUICK, "--out", "result")
    (out := tmp_path / name).parent.mkdir(exist_ok=True)
    shutil.copyfile(PLAN, out)
    words = [name if word == "OUT" else word for word in words]
    assert "--force" in command(*words, status=1).err
    assert out.read_bytes() == PLAN.read_bytes()
    command(*words, "--force")
    assert out.read_bytes() != PLAN.read_bytes()
    command(*words)


def test_no_file_of_an_export_is_replaced(command, tmp_path):
    folder = save(tmp_path, phyphox())
    first, second = sorted(folder.glob("*.csv"))[:2]
    recorded = second.read_bytes()
    command("convert", first, second, status=1)
    command("new", tmp_path / "walk", "--log", folder)
    assert "needs this file" in command("labels", tmp_path / "walk", "--export", second, "--force", status=1).err
    assert second.read_bytes() == recorded


def test_a_plain_log_that_a_session_needs_is_no_earlier_output(command, tmp_path):
    command("convert", LOG, tmp_path / "recorded.csv")
    command("new", tmp_path / "walk", "--log", tmp_path / "recorded.csv")
    assert "needs this file" in command("convert", LOG, tmp_path / "recorded.csv", status=1).err


def test_the_references_of_the_users_paper_are_kept(command, tmp_path):
    command("run", SESSION, *QUICK, "--out", tmp_path / "result")
    (theirs := tmp_path / "references.bib").write_text("@book{knuth1984, title={The TeXbook}}")
    command("report", tmp_path / "result", "--out", tmp_path / "a.html", "--assets", tmp_path, status=1)
    assert "knuth" in theirs.read_text()


def test_a_building_that_is_written_again_keeps_its_links(command, tmp_path):
    out = tmp_path / "house.building.json"
    command("building", *FLOORS, "--link", "lift:4,0,6,2:0,1", "--out", out)
    command("building", *FLOORS, "--link", "lift:4,0,6,2:0,1", "--link", "stairs:0,0,2,2", "--out", out)
    command("building", *FLOORS, "--heights", "0,3", "--out", out)
    assert [link["kind"] for link in json.loads(out.read_bytes())["links"]] == ["lift", "stairs"]
    assert "serves floor 1" in command("building", *FLOORS[:-1], "0,2", "--out", out, status=1).err


def test_a_report_holds_no_folder_and_quotes_no_stray_file(manifest, command, tmp_path, tmp_path_factory):
    (private := tmp_path / "alice smith").mkdir()
    for name, text in (("keys.txt", "password,hunter2\n1,2\n"), ("cells.csv", "t\nhunter2\n")):
        (private / name).write_text(text)
    rows = [f"{private}/w9,w0.csv,0,0,,,p0,x", f"b,{private}/keys.txt,0,0,,,p0,x", f"c,{private}/gone.csv,0,0,,,p0,x"]
    rows += [f"d,w0.csv,0,0,{private}/keys.txt,,p0,x", f"e,w0.csv,0,0,,{private}/cells.csv,p0,x"]
    manifest.write_text(manifest.read_text() + "\n".join(rows) + "\n")
    command("batch", manifest, *QUICK, "--jobs", 1, "--out", tmp_path / "out", status=1)
    sent = tmp_path_factory.mktemp("sent")
    command("report", tmp_path / "out", "--out", sent / "report.html", "--assets", sent)
    for file in filter(lambda each: each.is_file(), sent.rglob("*")):
        content = str(file.relative_to(sent)).encode() + file.read_bytes()
        assert not [word for word in (b"alice", b"hunter2", tmp_path.name.encode()) if word in content], file
    assert "gone.csv: no such file." in (sent / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["labels.eaf", "labels.csv"])
def test_exported_labels_name_the_video_and_no_folder(name, command, tmp_path):
    command("labels", SESSION, "--export", tmp_path / name, "--format", "elan" if "eaf" in name else "boris")
    text = (tmp_path / name).read_text(encoding="utf-8")
    assert "video.mp4" in text and SESSION.name + "/" not in text and SAMPLES.name not in text


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("model=/home/ann/My Models/net.onnx, gain=2", "model=net.onnx, gain=2"),
        (r"see C:\Users\ann\log.csv", "see log.csv"),
        ("site1/F2/walk at 3 m/s, left / right, https://doi.org/10.1/x", None),
    ],
)
def test_only_absolute_paths_lose_their_folders(text, shown):
    assert names_only(text) == (shown or text)
