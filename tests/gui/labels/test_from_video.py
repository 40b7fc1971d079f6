"""From a film to labels. The simulator's joints stand in for the pose model, which is not part of the repository."""

import dataclasses
import time
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from pdrstudio.gui.labels.frame_strip import FrameStrip
from pdrstudio.gui.video.panel import VideoPanel
from pdrstudio.session import edits
from pdrstudio.session.labels import LabelSet, StepLabel
from pdrstudio.session.positions import step_lengths_m
from pdrstudio.session.video_findings import video_findings
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.pinhole import Pinhole, looking_along_y
from pdrstudio.simulation.video import VideoTiming
from pdrstudio.video.body import follow, weights
from pdrstudio.video.body.cache import keep_body
from pdrstudio.video.body.landmarks import HEELS
from pdrstudio.video.camera import Camera, Marker
from pdrstudio.video.clock import Sync
from pdrstudio.video.writer import write_video
from tests.video.bodies import body_of, floor_points_of

LEFT = Qt.MouseButton.LeftButton
EYE = Pinhole(np.array([3.0, -5.0, 2.5]), looking_along_y(20), (320, 180), 80)
TIMES_S = np.arange(150) / 25
OFFSET_S = 102.0
FLOOR_M = [(0, -1), (6, -1), (6, 3), (0, 3)]


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(((0, 0), (5.6, 0)), stand_s=0.5)


@pytest.fixture(scope="module")
def body(walk):
    return body_of(walk, EYE, VideoTiming(rate_hz=25, duration_s=6), jitter_px=0)


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """Each frame is as bright as its number."""
    path = tmp_path_factory.mktemp("film") / "film.mp4"
    write_video(path, ((t, np.full((180, 320, 3), 40 + n, np.uint8)) for n, t in enumerate(TIMES_S)), rate_hz=25)
    return Camera(id="a", path=path.as_posix(), sync=Sync(offset_s=OFFSET_S, origin="manual"))


@pytest.fixture
def model(monkeypatch, body, tmp_path):
    """The pose model as a test wants it: whether it is there, what it sees, and whom it was remarks to follow."""

    class Model:
        is_there, sees, clicks = True, body, []

    def follow_body(reader, walker, region, *, cache, progress):
        Model.clicks.append(walker)
        while Model.sees is None:
            progress(0.5, "")
            time.sleep(0.005)
        keep_body(Model.sees, cache, reader.path, reader.track, walker, region)
        return dataclasses.replace(Model.sees, was_chosen=walker is not None)

    monkeypatch.setattr(follow, "follow_body", follow_body)
    monkeypatch.setattr(weights, "find_weights", lambda: tmp_path if Model.is_there else None)
    monkeypatch.setattr(weights, "download_weights", lambda progress: setattr(Model, "is_there", True))
    return Model


@pytest.fixture
def video(models, panel, open_session, film, model):
    shown = VideoPanel(models[1], partial(FrameStrip, *models))
    panel.window().layout().addWidget(shown, 2)
    open_session(cameras=(film,))
    return shown


@pytest.fixture
def go_to(qtbot, workspace, video):
    def show_frame(frame):
        workspace.playhead.seek(OFFSET_S + TIMES_S[frame])
        clip = video.video.clip
        qtbot.waitUntil(
            lambda: clip.shown == clip.mark_of(frame) and clip.neighbours.keys() == video.strip.tiles().keys()
        )

    return show_frame


@pytest.fixture
def find_steps(press, settle):
    def find():
        press("Shift+D")
        settle()

    return find


def findings_of(workspace, code):
    workspace.findings.refresh()
    return [finding for finding in workspace.findings.all if finding.code == code]


def test_one_key_gives_steps_and_feet_and_floor_points_give_positions_that_follow_them(
    qtbot, workspace, video, walk, press, find_steps, go_to, answers, problems
):
    find_steps()
    assert workspace.session.labels.steps == ()
    press("Shift+A")
    steps = workspace.session.labels.steps
    assert [step.time_s - OFFSET_S for step in steps] == pytest.approx(walk.truth.step_times_s, abs=0.1)
    assert [step.foot for step in steps] == ["right", "left"] * 4

    go_to(10)
    press("Shift+V")
    for x_m, y_m in FLOOR_M:
        answers.give(f"{x_m} {y_m}")
        video.video.click(tuple(EYE.project([x_m, y_m, 0])[:2]))
    labels = workspace.session.labels
    assert [each.mark for each in labels.positions] == [step.mark for step in steps]
    assert [(each.x_m, each.y_m) for each in labels.positions] == pytest.approx(walk.body.step_end_xy_m, abs=0.25)
    assert np.nanmedian(step_lengths_m(labels)) == pytest.approx(0.7, abs=0.04)

    workspace.edit("Delete", edits.without_labels(workspace.session, labels.positions[:1]))
    go_to(steps[3].mark.frame)
    press("Alt+Right")
    go_to(steps[5].mark.frame)
    press("Delete")
    labels = workspace.session.labels
    assert [each.mark for each in labels.positions] == [step.mark for step in labels.steps[1:]]
    assert (len(labels.steps), labels.steps[3].mark.frame, problems) == (7, steps[3].mark.frame + 1, [])


def test_floor_points_may_come_before_the_steps(workspace, open_session, video, film, press, find_steps):
    open_session(cameras=(film.replace(floor_points=tuple(floor_points_of(EYE, FLOOR_M)), floor=2),))
    find_steps()
    assert workspace.session.labels.positions == ()
    press("Shift+A")
    assert [position.floor for position in workspace.session.labels.positions] == [2] * 8
    workspace.undo()
    assert workspace.session.labels.is_empty


def test_the_model_is_fetched_only_after_a_yes_and_a_video_is_followed_once(
    workspace, video, model, find_steps, answers, settle, problems, tmp_path
):
    model.is_there = False
    (tmp_path / "other.tflite").write_bytes(b"not the model")
    for given in ([None], ["Choose a file…", tmp_path / "other.tflite"]):
        answers.give(*given)
        find_steps()
        assert (model.is_there, model.clicks, workspace.session.labels.suggestions) == (False, [], ())
    assert "not the pose model" in problems[0]
    answers.give("Download")
    find_steps()
    offered, folder = workspace.session.labels.suggestions, workspace.folder
    workspace.undo()
    workspace.close()
    model.is_there = False
    workspace.open(folder)
    settle()
    find_steps()
    assert (len(offered), workspace.session.labels.suggestions, len(model.clicks)) == (8, offered, 1)


def test_following_can_be_cancelled(qtbot, workspace, video, model, press, settle):
    model.sees = None
    press("Shift+D")
    qtbot.waitUntil(lambda: [task.fraction for task in workspace.tasks.active] == [0.5])
    workspace.tasks.cancel_all()
    settle()
    assert (video.video.clip.body, workspace.session.labels.suggestions) == (None, ())


def test_a_click_chooses_the_walker_among_several(qtbot, workspace, video, model, body, find_steps, go_to, settle):
    model.sees = dataclasses.replace(body, others=(Marker(frame=0, pixel=(9, 9)),))
    find_steps()
    (several,) = findings_of(workspace, "several-people")
    go_to(50)
    workspace.findings.remedy_of(several).apply(several)
    qtbot.wait(1)
    qtbot.mouseClick(video.view, LEFT, pos=video.view.to_widget().map(QPointF(120, 70)).toPoint())
    settle()
    assert (model.clicks[1].frame, *model.clicks[1].pixel) == pytest.approx((50, 120, 70), abs=1)
    assert findings_of(workspace, "several-people") == []


def test_the_labels_of_the_wrong_person_are_taken_back(
    workspace, video, model, body, press, find_steps, go_to, answers, settle
):
    find_steps()
    press("Shift+A", "Shift+U")
    go_to(50)
    for sees, remaining in (
        (body, 8),
        (
            dataclasses.replace(body, pixels=np.roll(body.pixels, 7, axis=0), shape_m=np.roll(body.shape_m, 7, axis=0)),
            0,
        ),
    ):
        model.sees = sees
        answers.give(*["Remove all that came from this video"] * (not remaining))
        press("Shift+E")
        video.video.click((100 + remaining, 70))
        settle()
        assert len(workspace.session.labels.steps) == remaining
    assert workspace.session.labels.is_empty and workspace.session.labels.suggestions


def test_where_no_walker_is_in_view_is_left_out_in_one_step(workspace, video, model, body, press, find_steps):
    model.sees = dataclasses.replace(
        body, pixels=np.where((abs(TIMES_S - 3) < 0.61)[:, None, None], np.nan, body.pixels)
    )
    find_steps()
    press("Shift+A")
    unseen = findings_of(workspace, "walker-unseen")
    spans_s = np.array([(100, 102), (104.4, 105.6), (108, 120)])
    assert np.array([(each.start_s, each.end_s) for each in unseen]) == pytest.approx(spans_s, abs=0.05)
    assert video_findings(workspace.folder, workspace.session, workspace.log.value.recording) == unseen
    workspace.findings.remedy_of(unseen[1]).apply(unseen[1])
    assert findings_of(workspace, "walker-unseen") == []
    moved = edits.with_sync(workspace.session, "a", Sync(offset_s=OFFSET_S + 1, origin="manual"))
    left_out_s = np.array([(each.start_s, each.end_s) for each in moved.labels.intervals])
    assert left_out_s == pytest.approx(np.array([(100, 103), (105.4, 106.6), (109, 120)]), abs=0.05)


def test_review_takes_the_uncertain_first_and_remembers_those_that_nobody_saw(workspace, open_session, panel, press):
    confidences = [0.9, 0.3, 0.9, 0.9, 0.5, 0.9, 0.2]
    offered = [StepLabel(time_s=101 + n / 2, origin="video", confidence=each) for n, each in enumerate(confidences)]
    open_session(label_sets=(LabelSet(name="Labels", suggestions=offered),))
    workspace.playhead.seek(102.75)
    visited = []
    for key in "JAA":
        press(key)
        visited.append(workspace.playhead.time_s)
    assert visited == [103, 104, 101.5]
    assert panel.summary.text().startswith("1 uncertain suggestion · 4 other suggestions")
    press("End", "Shift+A", "M")
    assert ([each.time_s for each in panel.labeller.index.mistakes], workspace.playhead.time_s) == ([101.5], 101.5)
    press("S")
    assert panel.labeller.index.mistakes == []


def test_the_strip_shows_the_feet_in_the_frames_around_and_a_click_moves_the_label(
    qtbot, workspace, video, body, press, find_steps, go_to
):
    find_steps()
    press("Shift+X")
    go_to(60)
    tiles, picture = video.strip.tiles(), video.strip.grab().toImage()
    assert list(tiles) == list(range(60 - video.strip.reach, 61 + video.strip.reach))
    greys = [picture.pixelColor(tile.center().toPoint()).green() for tile in tiles.values()]
    assert greys == pytest.approx([40 + frame for frame in tiles], abs=2) and greys[-1] > greys[0]
    assert video.strip.patch().width() < 80
    assert all(video.strip.patch().contains(*heel) for heel in body.pixels[60, HEELS].tolist())

    qtbot.mouseClick(video.strip, LEFT, pos=tiles[61].center().toPoint())
    assert (video.video.mark_on_screen().frame, workspace.session.labels.steps) == (61, ())
    press("L")
    go_to(61)
    qtbot.mouseClick(video.strip, LEFT, pos=video.strip.tiles()[59].center().toPoint())
    assert [(step.mark.frame, step.foot) for step in workspace.session.labels.steps] == [(59, "left")]


def test_the_zoom_follows_the_feet_and_the_skeleton_is_drawn(qtbot, video, body, press, go_to, settle):
    view = video.view
    go_to(40)
    press("Shift+F")
    settle()
    for frame in (40, 90):
        go_to(frame)
        assert view.zoom > 2 and all(view.in_view().contains(*heel) for heel in body.pixels[frame, HEELS].tolist())
    heel = view.to_widget().map(QPointF(*body.pixels[90, HEELS[0]])).toPoint()
    assert view.grab().toImage().pixelColor(heel).saturation() > 60
    press("Shift+B")
    assert view.grab().toImage().pixelColor(heel).saturation() < 10
