import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.replay.paths import TimedPath
from pdrstudio.gui.theme import theme


def test_a_path_knows_its_places_and_times():
    path = TimedPath(np.array([10.0, 12.0, 14.0]), np.array([[0.0, 0.0], [0.0, 4.0], [2.0, 4.0]]))
    assert path.until(13).tolist() == [[0, 0], [0, 4], [1, 4]]
    assert path.nearest(np.array([-0.5, 1.0])) == (0.5, 10.5)
    assert path.nearest(np.array([5.0, 4.0])) == (3.0, 14.0)


def test_the_track_grows_and_shrinks_with_the_playhead(panels, workspace):
    run, view = workspace.runs.current, panels.plan.view
    panels.replay.parts = set()
    corner_s, corner_m = run.result.track.time_s[25], run.result.track.xy_m()[25]

    def is_drawn_at(time_s):
        workspace.playhead.seek(time_s)
        return (
            view.viewport().grab().toImage().pixelColor(view.pixel_of(corner_m)).name() == theme.colour(run.role).name()
        )

    assert [is_drawn_at(corner_s + by_s) for by_s in (-3, 0, -3)] == [False, True, False]


def test_clicking_the_path_moves_the_playhead_and_the_video(qtbot, panels, workspace):
    track, view = workspace.runs.current.result.track, panels.plan.view
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of(track.xy_m()[25]))
    assert workspace.playhead.time_s == pytest.approx(track.time_s[25], abs=0.3)
    wanted = workspace.cameras.mark_at(workspace.playhead.time_s)
    qtbot.waitUntil(lambda: panels.video.video.shown == wanted, timeout=20_000)
    before_s = workspace.playhead.time_s
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of((1.0, 1.0)))
    assert workspace.playhead.time_s == before_s


def test_follow_mode_keeps_the_walker_in_the_middle(panels, workspace, press):
    track, view = workspace.runs.current.result.track, panels.plan.view
    press("G")
    workspace.playhead.seek(track.time_s[30])
    QApplication.processEvents()
    assert (view.pixel_of(track.xy_m()[30]) - view.viewport().rect().center()).manhattanLength() <= 3
