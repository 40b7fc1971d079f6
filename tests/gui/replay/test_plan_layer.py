import dataclasses

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.replay.paths import TimedPath
from pdrstudio.gui.theme import theme
from pdrstudio.runs.lineup import Run


def test_a_path_knows_its_places_and_times():
    path = TimedPath(np.array([10.0, 12.0, 14.0]), np.array([[0.0, 0.0], [0.0, 4.0], [2.0, 4.0]]))
    assert path.between(0, 13).tolist() == [[0, 0], [0, 0], [0, 4], [1, 4]]
    assert path.nearest(np.array([-0.5, 1.0])) == (0.5, 10.5)
    assert path.nearest(np.array([5.0, 4.0])) == (3.0, 14.0)


def test_a_path_is_cut_where_it_leaves_the_floor_in_view():
    time_s = np.arange(5.0)
    path = TimedPath(time_s, np.column_stack([time_s, 0 * time_s]), np.array([0.0, 0, 1, 1, 1]))
    parts = {floor: [(xy[:, 0].tolist(), here) for xy, here in path.parts(0, 3.5, floor)] for floor in (0, 1)}
    assert parts == {0: [([0, 1, 2], True), ([2, 3, 3.5], False)], 1: [([0, 1], False), ([1, 2, 3, 3.5], True)]}
    assert (path.floor_at(1.9), path.floor_at(2), path.nearest(np.array([4.0, 0]), 0)) == (0, 1, (2.0, 2.0))


def test_the_view_follows_the_walker_upstairs(window, workspace, samples, press, settle):
    window.files.open(samples / "office_two_floors")
    press("F5")
    settle()
    track, tools = workspace.runs.current.result.track, window.build_panels().plan.tools
    for step in (0, np.flatnonzero(track.floor != track.floor[0])[0]):
        workspace.playhead.seek(track.time_s[step])
        assert tools.floor == track.floor[step]


def test_the_legend_covers_none_of_the_plan_and_a_stray_run_none_of_the_view(panels, workspace, press):
    legend, box, run = panels.replay.legend, panels.plan.view.box, workspace.runs.current
    QApplication.processEvents()
    assert legend.sceneBoundingRect().height() > 10
    assert legend.sceneBoundingRect().top() >= box.geometry().bottom()
    press("Shift+G")
    before = box.viewRect().width()
    astray = dataclasses.replace(run.result.track, smoothed_xy_m=run.result.track.xy_m() * 30)
    workspace.runs.all.append(Run("astray", dataclasses.replace(run.result, track=astray), "run1"))
    workspace.runs.changed.emit()
    press("Shift+G")
    assert box.viewRect().width() == pytest.approx(before, rel=0.2)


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
    assert (view.pixel_of(track.xy_m()[30]) - view.mapFromScene(view.box.geometry().center())).manhattanLength() <= 3
