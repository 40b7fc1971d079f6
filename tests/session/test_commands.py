import shutil

import numpy as np
import pytest

from pdrstudio.cli.main import main
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.paths import resolve, source_paths
from pdrstudio.session.storage import read_session
from pdrstudio.video.writer import write_video


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{50 + n / 50},0,0,{9.8 + np.sin(n / 4):.3f}" for n in range(400)]
    (tmp_path / "log.csv").write_text("\n".join(["t,ax,ay,az", *rows, ""]))
    write_video(tmp_path / "clip.mp4", ((n / 25, np.full((32, 32, 3), n, np.uint8)) for n in range(50)), rate_hz=25)
    return tmp_path


def test_new_links_its_files_and_never_overwrites(files, capsys):
    assert main(["new", "walks/one", "--log", "log.csv", "--video", "clip.mp4", "--start", "-1,2"]) == 0
    session = read_session(files / "walks" / "one")
    assert source_paths(session) == ["../../log.csv", "../../clip.mp4"]
    assert (session.name, session.setup.start_xy_m, session.cameras[0].sync.offset_s) == ("one", (-1, 2), 50)

    assert main(["new", "walks/one", "--log", "log.csv"]) == 1
    assert "already a session" in capsys.readouterr().err
    assert read_session(files / "walks" / "one") == session


@pytest.mark.parametrize(
    "wrong", [["--log", "gone.csv"], ["--log", "clip.mp4"], ["--video", "log.csv"], ["--map", "clip.mp4"]]
)
def test_new_names_a_wrong_file_and_leaves_nothing_behind(files, capsys, wrong):
    assert main(["new", "one", "--log", "log.csv", "--copy", *wrong]) == 1
    assert wrong[1] in capsys.readouterr().err
    assert not (files / "one").exists()


def test_a_session_with_copies_needs_nothing_outside_it(files):
    assert main(["new", "one", "--log", "log.csv", "--video", "clip.mp4", "--copy"]) == 0
    sent = shutil.move(files / "one", files / "outbox" / "one")
    paths = source_paths(read_session(sent))
    assert paths == ["log/log.csv", "camera1/clip.mp4"]
    assert resolve(sent, paths[1]).read_bytes() == (files / "clip.mp4").read_bytes()


def test_new_takes_the_waypoints_of_a_real_trace_as_labels(shared, tmp_path):
    trace = next((shared / "logs" / "ilc-native").rglob("*.txt"))
    waypoints = [
        line.split("\t") for line in trace.read_text(encoding="utf-8").splitlines() if "\tTYPE_WAYPOINT" in line
    ]
    assert main(["new", str(tmp_path / "one"), "--log", str(trace)]) == 0
    positions = read_session(tmp_path / "one").labels.positions
    assert [(each.x_m, each.y_m) for each in positions] == [(float(x), float(y)) for _, _, x, y in waypoints]
    assert {each.origin for each in positions} == {f"import:{trace.name}"}


def test_labels_are_imported_compared_and_exported(files, capsys):
    main(["new", "one", "--log", "log.csv", "--video", "clip.mp4"])
    (files / "ana.csv").write_text("frame,foot\n5,left\n20,right\n35,left\n")
    assert main(["labels", "one", "--import", "ana.csv"]) == 0
    assert main(["labels", "one", "--export", "ben.eaf"]) == 0
    assert main(["labels", "one", "--import", "ben.eaf"]) == 0
    first, second = read_session(files / "one").label_sets
    assert [step.time_s for step in first.steps] == pytest.approx([50.2, 50.8, 51.4])
    assert second.steps == first.steps

    assert main(["labels", "one", "--export", "log.csv"]) == 1
    assert "the session one needs this file" in capsys.readouterr().err
    assert main(["labels", "one"]) == 0
    assert "ana against ben\n  F1: 1.000" in capsys.readouterr().out
    with SessionEditor.open(files / "one"):
        assert main(["labels", "one", "--import", "ana.csv"]) == 1
    assert "open in another window" in capsys.readouterr().err
