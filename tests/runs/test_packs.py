import shutil
import zipfile

import pytest

import pdrstudio
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.runs.packs import archive
from pdrstudio.runs.packs.archive import unpack
from pdrstudio.runs.results.kept import keep_run
from pdrstudio.runs.studies.study import read_study, recipe_in
from tests.runs.made_up import write_walks

SAMPLES = bundled_folder("sample_sessions")


@pytest.fixture
def private(tmp_path):
    (tmp_path / "alice").mkdir()
    return tmp_path / "alice"


def sent(packed, private, command, *flags):
    """Packs it, takes the originals away, and unpacks it elsewhere."""
    command("pack", packed, out := private.with_name("sent.zip"), *flags)
    with zipfile.ZipFile(out) as zipped:
        assert not [name for name in zipped.namelist() if b"alice" in name.encode() + zipped.read(name)]
    shutil.rmtree(private)
    return unpack(out, private.with_name("bob") / "inbox")


@pytest.mark.parametrize("flags", [(), ("--no-video",)])
def test_a_packed_session_gives_the_same_report_elsewhere(private, command, tmp_path, flags):
    plans = shutil.copytree(SAMPLES / "office_two_floors", private / "plans/of/office")
    video = shutil.copy(SAMPLES / "office_labelled/video.mp4", private)
    walk, log = private / "day/1/walk", plans / "log.csv.gz"
    command("new", walk, "--log", log, "--video", video, "--map", plans / "office.building.json", "--start", "8.6,4.2")
    command("labels", walk, "--import", plans / "true_positions.csv")
    keep_run(walk, result := pdrstudio.track(pdrstudio.load(walk), "kang2015"))
    command("report", walk, "--out", tmp_path / "before.html")

    there = sent(walk, private, command, *flags)
    command("report", there, "--out", tmp_path / "after.html")
    assert (tmp_path / "after.html").read_bytes() == (tmp_path / "before.html").read_bytes()
    assert pdrstudio.track(pdrstudio.load(there), "kang2015").metrics == result.metrics
    assert len(list(there.parent.rglob("*.mp4"))) == (0 if flags else 1)


@pytest.mark.parametrize("flags", [(), ("--leave-one-subject-out",)])
def test_a_packed_study_is_up_to_date_elsewhere_and_holds_no_stray_file(private, command, flags):
    (private / "study").mkdir()
    manifest = write_walks(private / "study")
    far = shutil.copytree(SAMPLES / "office_pocket", private / "far/away/session")
    (private / "keys.txt").write_text("alice's password\n")
    rows = [f"s,{far},,,,,p0,x", f"bare,{far}/log.csv.gz,,,,,p1,x", f"bad,w0.csv,,,{private}/keys.txt,,p0,x"]
    manifest.write_text(manifest.read_text() + "\n".join([] if flags else rows) + "\n")
    command(
        "batch",
        manifest,
        "--out",
        private / "out",
        "--method",
        "kang2015,roy2014",
        "--jobs",
        1,
        *flags,
        status=int(not flags),
    )
    before = [(each.metrics, each.provenance.simulated) for each in pdrstudio.read_results(private / "out")]

    there = sent(private / "out", private, command)
    assert [(each.metrics, each.provenance.simulated) for each in pdrstudio.read_results(there)] == before
    study = read_study(recipe_in(there))
    assert [walk.spec.name for walk in study.walks if any(cell.is_due for cell in walk.cells)] == ["bad"] * (not flags)


def test_a_folder_of_walks_with_trajectories_from_elsewhere_is_packed(private, command):
    walks = private / "walks"
    shutil.copytree(SAMPLES / "office_pocket", walks / "pockets/one")
    shutil.copy(SAMPLES / "office_to_label/log.csv.gz", walks / "two.csv.gz")
    command("batch", walks, "--out", private / "their/tracks", "--method", "kang2015", "--jobs", 1)
    command("batch", walks, "--out", private / "out", "--trajectories", private / "their/tracks", "--jobs", 1)
    study = read_study(recipe_in(sent(private / "out", private, command)))
    assert (len(study.walks), study.due_count, study.title) == (2, 0, "walks")


@pytest.mark.parametrize(
    ("name", "opens", "refusal"),
    [
        ("../escaped", "walk", "outside"),
        ("walk\\..\\..\\escaped", "walk", "outside"),
        ("C:/escaped", "walk", "outside"),
        ("walk/a", "../..", "outside"),
        ("walk/large", "walk", "limit of 1 MB"),
    ],
)
def test_unpacking_stays_inside_its_folder_and_its_limit(tmp_path, monkeypatch, name, opens, refusal):
    content = "0" * (2 << 20 if "large" in name else 1)
    archive.write_archive(tmp_path / "bad.zip", opens, {name: content}, lambda *_: None)
    monkeypatch.setattr(archive, "MOST_PACK_MB", 1)
    with pytest.raises(InputError, match=refusal):
        unpack(tmp_path / "bad.zip", tmp_path / "a/inbox")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a", "bad.zip"]
