import pytest

from benchmarks.strikes import SIDE_VIEW_FRAMES
from pdrstudio.cli.main import main
from pdrstudio.common.errors import InputError
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.video import VideoTiming, render_phone_camera, render_walker
from pdrstudio.video.flow_strikes import find_heel_strikes
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video


def strikes_in(path):
    with VideoReader(path) as reader:
        return find_heel_strikes(reader)


def test_without_the_pose_model_each_step_from_the_side_is_found_and_the_jump_is_not(tmp_path, capsys):
    walk = simulate_walk(((9.5, 4.2), (13.7, 4.2)), jump=True, stand_s=0.6)
    write_video(tmp_path / "walk.mp4", render_walker(walk, VideoTiming(), (480, 270)), preset="ultrafast")
    command = ["strikes", str(tmp_path / "walk.mp4"), "--out", str(tmp_path / "out.csv")]
    assert main(command) == 0
    assert "needs a side view" in capsys.readouterr().err
    header, *rows = (line.split(",") for line in (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines())
    assert header == ["frame", "video_t", "foot", "confidence"]
    assert [float(row[1]) for row in rows] == pytest.approx(walk.step_times_s, abs=1.5 / 30)
    assert {row[2] for row in rows} == {""}
    assert main([*command, "--person", "0,100,100"]) == 1
    assert "--download" in capsys.readouterr().err


def test_the_walkers_own_camera_is_refused(tmp_path):
    write_video(
        tmp_path / "own.mp4", render_phone_camera(simulate_walk(), VideoTiming(4.0, duration_s=1.5), floor=True)
    )
    with pytest.raises(InputError, match="fixed camera"):
        strikes_in(tmp_path / "own.mp4")


def test_a_real_walker_filmed_by_hand(shared):
    assert strikes_in(shared / "video" / "walker-side-view.mp4") == pytest.approx(SIDE_VIEW_FRAMES, abs=1)
