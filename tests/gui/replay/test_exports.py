import numpy as np
import pytest
from defusedxml import ElementTree
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from pdrstudio.session.edits import with_setup
from pdrstudio.video.reader import VideoReader


def test_views_become_vector_and_raster_figures(panels, workspace, press, answers, tmp_path):
    workspace.playhead.seek(25)
    figures = {"Plan": "plan.svg", "Error CDF": "cdf.svg", "Signals": "signals.pdf", "Video": "video.png"}
    for view, name in figures.items():
        answers.give(view, tmp_path / name)
        press("Ctrl+Shift+E")
    for name, words in (("plan.svg", "Raw dead reckoning"), ("cdf.svg", "Position error (m)"), ("cdf.svg", "studio")):
        drawing = ElementTree.parse(tmp_path / name).getroot()
        assert words in " ".join(drawing.itertext())
        assert not drawing.findall(".//{*}image")
    assert (tmp_path / "signals.pdf").read_bytes().startswith(b"%PDF")
    assert QImage(str(tmp_path / "video.png")).size() == panels.video.grid.size() * 3


def test_the_video_starts_from_the_selection_and_its_speed(panels, workspace, choose, answers, settle, tmp_path):
    workspace.playhead.select((10, 11))
    workspace.playhead.set_speed(4)
    workspace.playhead.seek(5)
    moves = []
    workspace.playhead.moved.connect(moves.append)
    answers.give("Save as…", tmp_path / "replay.mp4")
    choose("File", "Export the replay")
    settle()
    with VideoReader(tmp_path / "replay.mp4") as film:
        assert (len(film), film.size_px) == (7, (1920, 1080))
        first, last = film.frame(0).astype(int), film.frame(6).astype(int)
    moved = np.abs(last - first).max(axis=2)[80:380] > 60
    assert moved[:, 1200:].sum() > 50  # the camera's picture
    assert (np.abs(last - first).max(axis=2)[80:700, :1100] > 60).sum() > 50  # the plan
    assert moves == []


@pytest.mark.parametrize("panel", ["video", "plan", "cdf", "signals"])
def test_a_video_of_one_panel_has_the_chosen_size_and_span(qtbot, panels, choose, answers, settle, tmp_path, panel):
    def fill_in(dialog):
        for box in dialog.panels.values():
            box.click()
        assert not dialog.save_button.isEnabled()
        dialog.panels[panel].click()
        dialog.size_box.setCurrentText("1280 × 720")
        dialog.speed_box.setCurrentText("32×")
        dialog.start.setValue(20)
        dialog.end.setValue(10)
        assert not dialog.save_button.isEnabled()
        dialog.end.setValue(23)
        qtbot.mouseClick(dialog.save_button, Qt.MouseButton.LeftButton)

    answers.give(fill_in, tmp_path / "replay.mp4")
    choose("File", "Export the replay")
    settle()
    with VideoReader(tmp_path / "replay.mp4") as film:
        assert (len(film), film.size_px) == (3, (1280, 720))
        drawn = film.frame(2).min(axis=2)[60:] < 200
    assert np.ptp(np.flatnonzero(drawn.any(axis=0))) > 900 and np.ptp(np.flatnonzero(drawn.any(axis=1))) > 500


def test_a_cancelled_video_leaves_no_file(qtbot, window, panels, workspace, choose, answers, settle, tmp_path):
    answers.give("Save as…", tmp_path / "films" / "replay.mp4")
    choose("File", "Export the replay")
    qtbot.waitUntil(window.status.cancel_button.isVisible)
    window.status.cancel_button.click()
    settle()
    assert list(tmp_path.glob("films/*")) == []


def test_a_stale_run_is_reported_only_on_a_second_yes(panels, workspace, press, answers, settle):
    workspace.edit("Move the start", with_setup(workspace.session, start_xy_m=(9.0, 6.0)))
    settle()
    asked = []
    answers.give(lambda box: asked.append(box.text()))
    press("Ctrl+E")
    assert asked[0].startswith("studio is stale. The start")
    assert workspace.tasks.idle
