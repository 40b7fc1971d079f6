import threading

import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.session.document import LogSource
from pdrstudio.session.storage import read_session
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync


def test_an_edit_is_announced_undone_and_saved(workspace, open_session):
    folder = open_session()
    names = []
    workspace.changed.connect(lambda before, after: names.append((before.name, after.name)))
    workspace.edit("Rename", workspace.session.replace(name="Corridor"))
    workspace.undo()
    workspace.redo()
    workspace.close()
    assert names == [("Walk", "Corridor"), ("Corridor", "Walk"), ("Walk", "Corridor"), ("Corridor", "")]
    assert read_session(folder).name == "Corridor"


def test_a_session_that_cannot_be_opened_leaves_the_open_one(workspace, open_session, tmp_path):
    folder = open_session()
    with pytest.raises(InputError):
        workspace.open(tmp_path / "nowhere")
    assert workspace.folder == folder


def test_the_log_follows_the_session(workspace, open_session, settle):
    open_session()
    assert (workspace.playhead.time_s, workspace.playhead.end_s) == (100, 120)
    workspace.edit("Another log", workspace.session.replace(log=LogSource(path="missing.csv")))
    settle()
    assert workspace.log.value is None
    assert "missing.csv" in str(workspace.log.error)
    workspace.undo()
    settle()
    assert len(workspace.log.value.recording.time_s) == 1001


def test_frame_steps_land_on_uneven_frames(workspace, open_session):
    open_session(cameras=(Camera(id="a", path="a.mp4", sync=Sync(offset_s=99.1, drift=1e-4)),))
    workspace.cameras.set_frame_times("a", np.cumsum([0, *np.random.default_rng(0).uniform(0.01, 0.09, 60)]))
    workspace.playhead.seek(0)
    for frame in range(61):
        assert workspace.cameras.mark_at(workspace.playhead.time_s).frame == frame
        workspace.step_frames(1)
    assert workspace.cameras.mark_at(119) is None


def test_playback_stops_at_the_end_or_loops_the_selection(workspace):
    playhead = workspace.playhead
    playhead.set_range(10, 20)
    playhead.set_speed(4)
    playhead.play()
    playhead.advance(3)
    assert (playhead.time_s, playhead.playing) == (20, False)
    playhead.select((14, 12))
    playhead.set_looping(True)
    playhead.play(backwards=True)
    playhead.advance(0.625)
    assert (playhead.time_s, playhead.playing) == (13.5, True)
    playhead.pause()


def test_only_the_latest_task_of_a_key_delivers(workspace, settle):
    release, delivered = threading.Event(), []
    workspace.tasks.start("key", "First", lambda progress: release.wait(), delivered.append)
    for value in (2, 3):
        workspace.tasks.start("key", "Later", lambda progress, value=value: value, delivered.append)
    release.set()
    settle()
    assert delivered == [3]


def test_a_task_stops_when_cancelled_and_tells_of_bad_input(workspace, settle, problems):
    def endless(progress):
        while True:
            progress(0.5, "counting")

    def refuse(progress):
        raise InputError("a.csv", "it is empty", "choose another")

    heard = []
    workspace.tasks.start("endless", "Counting", endless, heard.append, abandoned=lambda: heard.append("abandoned"))
    workspace.tasks.start("bad", "Reading", refuse)
    workspace.tasks.cancel("endless")
    settle()
    assert heard == ["abandoned"]
    assert problems == ["a.csv: it is empty. Choose another."]
