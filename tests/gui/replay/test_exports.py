import numpy as np
from defusedxml import ElementTree
from PySide6.QtGui import QImage

from pdrstudio.gui.replay import movie
from pdrstudio.session.edits import with_setup
from pdrstudio.video.reader import VideoReader


def test_views_become_vector_and_raster_figures(panels, workspace, press, answers, tmp_path):
    workspace.playhead.seek(25)
    figures = {"Plan": "plan.svg", "Error CDF": "cdf.svg", "Signals": "signals.pdf", "Video": "video.png"}
    for view, name in figures.items():
        answers.give(view, tmp_path / name)
        press("Ctrl+Shift+E")
    for name, words in (("plan.svg", "Raw dead reckoning"), ("cdf.svg", "Position error (m)")):
        drawing = ElementTree.parse(tmp_path / name).getroot()
        assert words in " ".join(drawing.itertext())
        assert not drawing.findall(".//{*}image")
    assert (tmp_path / "signals.pdf").read_bytes().startswith(b"%PDF")
    assert QImage(str(tmp_path / "video.png")).size() == panels.video.figure_widget().size() * 3


def test_the_film_covers_the_selection_at_the_playback_speed(panels, workspace, choose, answers, settle, tmp_path):
    workspace.playhead.select((10, 11))
    workspace.playhead.set_speed(4)
    workspace.playhead.seek(5)
    answers.give(tmp_path / "replay.mp4")
    choose("File", "Export the replay")
    settle()
    with VideoReader(tmp_path / "replay.mp4") as film:
        assert len(film) == 7
        assert film.size_px[0] == movie.WIDTH_PX
        first, last = film.frame(0).astype(int), film.frame(6).astype(int)
    moved = np.abs(last - first).max(axis=2)[40 : len(first) // 2] > 60
    assert moved[:, :500].sum() > 50  # the camera's picture
    assert moved[:, 550:].sum() > 50  # the plan
    assert workspace.playhead.time_s == 5


def test_a_cancelled_film_leaves_no_file(qtbot, window, panels, workspace, choose, answers, settle, tmp_path):
    answers.give(tmp_path / "films" / "replay.mp4")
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
