from functools import partial

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.labels.frame_strip import FrameStrip
from pdrstudio.gui.signals.video_lanes import motion_lanes
from pdrstudio.gui.video.feet import moving_feet_box
from pdrstudio.gui.video.panel import VideoPanel
from pdrstudio.session.edits import with_labels
from pdrstudio.session.labels import StepLabel
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync
from tests.video.clips import number_shown, write_clip
from tests.video.films import film_figure

TIMES_S = np.cumsum(np.random.default_rng(1).choice([0.02, 0.03, 0.06], 60))
LEFT = Qt.MouseButton.LeftButton


def camera(name, offset_s=101.0):
    return Camera(id=name, path=f"../{name}", sync=Sync(offset_s=offset_s, origin="manual"))


@pytest.fixture
def panel(models, show, open_session, tmp_path):
    write_clip(tmp_path / "a.mp4", TIMES_S)
    shown = show(VideoPanel(models[1], partial(FrameStrip, *models)))
    open_session(cameras=(camera("a.mp4"),))
    return shown


def number_on_screen(panel):
    """Read from what the widget paints."""
    view = panel.view
    area = view.to_widget().mapRect(QImage(*panel.video.reader.size_px, QImage.Format.Format_Mono).rect())
    image = view.grab(area).toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return number_shown(np.reshape(image.constBits(), (image.height(), image.width(), 4))[..., :3])


def go_to(qtbot, panel, frame):
    cameras = panel.workspace.cameras
    panel.workspace.playhead.seek(cameras.active.sync.to_log_s(cameras.mark_of(frame).video_time_s))
    wait_for(qtbot, panel, frame)


def wait_for(qtbot, panel, frame):
    qtbot.waitUntil(lambda: panel.video.shown is not None and panel.video.shown.frame == frame, timeout=30_000)


def spot(panel, x_px, y_px):
    return panel.view.to_widget().map(QPointF(x_px, y_px)).toPoint()


def test_the_picture_follows_seeks_and_steps(qtbot, panel, workspace):
    assert panel.view.why_blank() == "The video starts 1.0 s later."
    go_to(qtbot, panel, 37)
    for step, frame in [(1, 38), (-1, 37), (-1, 36), (-1, 35), (-20, 15)]:
        workspace.step_frames(step)
        wait_for(qtbot, panel, frame)
        assert number_on_screen(panel) == frame == panel.video.mark_on_screen().frame
    assert panel.readout.text().startswith("Frame 15 / 59")


def test_a_burst_of_seeks_ends_on_the_last(qtbot, panel, workspace):
    for time_s in np.random.default_rng(2).uniform(100.5, 104, 200):
        workspace.playhead.seek(time_s)
    go_to(qtbot, panel, 22)
    qtbot.wait(30)
    assert number_on_screen(panel) == 22


def test_the_wheel_zooms_about_the_pointer_and_clicks_give_picture_pixels(qtbot, panel):
    go_to(qtbot, panel, 5)
    at, clicks = spot(panel, 100, 40), []
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(panel.view, QWheelEvent(QPointF(at), QPointF(at), QPoint(), QPoint(0, 600), *none, False))
    assert panel.view.zoom > 3
    assert (spot(panel, 100, 40) - at).manhattanLength() <= 3
    qtbot.mousePress(panel.view, LEFT, pos=at)
    qtbot.mouseMove(panel.view, at + QPoint(60, 30))
    qtbot.mouseRelease(panel.view, LEFT, pos=at + QPoint(60, 30))
    assert (spot(panel, 100, 40) - at - QPoint(60, 30)).manhattanLength() <= 3

    panel.video.pick("Click the foot.", lambda mark, pixel: clicks.append((mark.frame, *pixel)))
    QApplication.processEvents()
    qtbot.mouseClick(panel.view, LEFT, pos=spot(panel, 100, 40))
    qtbot.keyClick(panel.view, Qt.Key.Key_Escape)
    qtbot.mouseClick(panel.view, LEFT, pos=at)
    assert clicks == [pytest.approx((5, 100, 40), abs=0.1)]


def test_each_camera_has_its_own_sync(qtbot, panel, workspace, open_session, tmp_path):
    write_clip(tmp_path / "b.mp4", np.arange(60) / 10, turn=90)
    open_session(cameras=(camera("a.mp4"), camera("b.mp4", 99.95)))
    go_to(qtbot, panel, 0)
    qtbot.keyClick(panel, Qt.Key.Key_C)
    wait_for(qtbot, panel, 10)
    assert panel.video.shown.camera_id == "b.mp4"
    first, second = panel.grid.views
    assert first.isVisible() and first.geometry().right() < second.geometry().left()
    qtbot.mouseClick(first, LEFT)
    assert (workspace.cameras.active.id, panel.video.shown.frame, second.clip.shown.frame) == ("a.mp4", 0, 10)
    qtbot.keyClick(panel, Qt.Key.Key_C, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(panel, Qt.Key.Key_C)
    wait_for(qtbot, panel, 10)
    assert (number_on_screen(panel), first.isVisible(), first.clip.picture) == (10, False, None)


@pytest.mark.parametrize("content", [None, b"broken"])
def test_a_lost_video_is_relinked_with_its_labels(content, qtbot, panel, workspace, answers, settle, tmp_path):
    step = StepLabel(time_s=101 + TIMES_S[30] - TIMES_S[0], mark=workspace.cameras.mark_of(30))
    workspace.edit("Label", with_labels(workspace.session, [step]))
    folder = workspace.folder
    workspace.close()
    (tmp_path / "a.mp4").rename(tmp_path / "moved.mp4")
    if content:
        (tmp_path / "a.mp4").write_bytes(content)
    workspace.open(folder)
    settle()
    assert ("not the video that was synced" if content else "no such file") in panel.state.message
    workspace.findings.refresh()
    assert [finding.code for finding in workspace.findings.all] == ([] if content else ["source-unreadable"])

    answers.give(write_clip(tmp_path / "other.mp4", np.arange(20) / 30), None)
    qtbot.mouseClick(panel.state.button, LEFT)
    settle()
    assert workspace.cameras.active.path == "../a.mp4"
    answers.give(tmp_path / "moved.mp4")
    qtbot.mouseClick(panel.state.button, LEFT)
    settle()
    workspace.playhead.seek(workspace.session.labels.steps[0].time_s)
    wait_for(qtbot, panel, 30)
    assert number_on_screen(panel) == 30


def test_only_a_video_can_be_added(panel, workspace, settle, problems, tmp_path):
    panel.add_file(tmp_path / "bounce.csv")
    settle()
    assert len(workspace.session.cameras) == 1
    assert "bounce.csv" in problems[0]
    panel.add_file(write_clip(tmp_path / "b.mp4", TIMES_S[:5]))
    settle()
    assert (len(panel.video.reader), workspace.cameras.active.sync) == (5, Sync(offset_s=100.0))
    workspace.undo()
    assert len(panel.video.reader) == 60


def test_a_frame_is_saved_at_full_size(qtbot, panel, answers, settle, tmp_path):
    go_to(qtbot, panel, 41)
    answers.give(tmp_path / "frame.png")
    panel.save_action.trigger()
    settle()
    assert number_shown(cv2.imread(str(tmp_path / "frame.png"))[..., ::-1]) == 41


def test_a_region_is_drawn_and_a_marker_becomes_lanes(qtbot, panel, workspace, open_session, settle, tmp_path):
    film_figure(tmp_path / "walk.mp4", [lambda time_s: (40 + 50 * time_s, 40)], 1)
    open_session(cameras=(camera("walk.mp4"),))
    go_to(qtbot, panel, 0)
    qtbot.keyClick(panel, Qt.Key.Key_Y)
    QApplication.processEvents()
    qtbot.mousePress(panel.view, LEFT, pos=spot(panel, 200, 120))
    qtbot.mouseMove(panel.view, spot(panel, 20, 10))
    qtbot.mouseRelease(panel.view, LEFT, pos=spot(panel, 20, 10))
    assert workspace.cameras.active.region_px == (20, 10, 200, 120)

    qtbot.keyClick(panel, Qt.Key.Key_T)
    QApplication.processEvents()
    qtbot.mouseClick(panel.view, LEFT, pos=spot(panel, 40, 57.5))
    settle()
    right = motion_lanes(panel.video.clip, workspace.cameras.active.sync)[1].lines[0].series
    assert right.values == pytest.approx(40 + 50 * (right.time_s - 101), abs=1)
    workspace.undo()
    assert panel.video.clip.marker_track is None


def test_with_no_body_the_strip_is_cropped_to_the_foot_of_what_moves():
    earlier, later = np.zeros((2, 360, 640, 3), np.uint8)
    earlier[100:260, 200:230] = later[100:260, 240:270] = 200
    box = moving_feet_box(earlier, later, (1280, 720))
    assert box.contains(400, 520) and box.contains(540, 520) and not box.contains(470, 300)
    assert moving_feet_box(earlier, earlier, (1280, 720)) is moving_feet_box(earlier, 255 - later, (1280, 720)) is None


def test_an_unexpected_error_in_one_frame_is_reported_and_the_others_are_still_shown(qtbot, panel, monkeypatch):
    go_to(qtbot, panel, 0)
    decode = panel.video.reader.frame
    monkeypatch.setattr(panel.video.reader, "frame", lambda at, **size: 1 / 0 if at == 30 else decode(at, **size))
    with qtbot.captureExceptions() as reported:
        go_to(qtbot, panel, 30)
        assert panel.view.why_blank() == "No picture: an unexpected error stopped the decoding."
        go_to(qtbot, panel, 50)
    assert {kind for kind, _, _ in reported} == {ZeroDivisionError}
    assert number_on_screen(panel) == 50
