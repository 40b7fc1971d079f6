import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from pdrstudio.gui.signals.panel import SignalsPanel
from pdrstudio.gui.sync.panel import SyncPanel
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.session.document import LogSource
from pdrstudio.session.edits import with_labels, with_sync
from pdrstudio.session.labels import StepLabel
from pdrstudio.session.sync_findings import sync_findings
from pdrstudio.simulation import simulate_walk
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync
from tests.video.clips import write_clip
from tests.video.films import figure_of, film_claps, film_figure

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(models, show, open_session, tmp_path):
    write_clip(tmp_path / "a.mp4", np.arange(100) / 10)
    shown = show(SyncPanel(*models), (570, 620))
    open_session(cameras=(Camera(id="a", path="../a.mp4", sync=Sync(offset_s=100.0)),))
    return shown


def sync_of(panel):
    return panel.workspace.cameras.active.sync


def pair(qtbot, panel, frame, log_time_s):
    panel.workspace.playhead.seek(sync_of(panel).to_log_s(frame / 10))
    qtbot.keyClick(panel, Qt.Key.Key_K)
    panel.workspace.playhead.seek(log_time_s)
    qtbot.keyClick(panel, Qt.Key.Key_K)


def click_row(qtbot, table, row):
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(row, 0)).center())


def test_anchors_give_offset_drift_and_residuals(qtbot, panel, workspace, problems):
    pair(qtbot, panel, 10, 104.0)
    assert (sync_of(panel).offset_s, workspace.cameras.mark_at(workspace.playhead.time_s).frame) == (103.0, 10)
    pair(qtbot, panel, 90, 112.008)
    assert "drifting by 1000 ppm" in panel.summary.text()
    pair(qtbot, panel, 50, 108.034)
    assert [panel.anchors.table.item(row, 3).text() for row in range(3)] == ["-10", "+20", "-10"]
    pair(qtbot, panel, 70, 101.0)
    assert "earlier moment" in problems[0]
    click_row(qtbot, panel.anchors.table, 1)
    qtbot.mouseClick(panel.anchors.remove_button, LEFT)
    assert [anchor.frame for anchor in sync_of(panel).anchors] == [10, 90]


def test_typing_and_nudging_move_only_the_labels_made_on_frames(qtbot, panel, workspace):
    steps = [StepLabel(time_s=102.0, mark=workspace.cameras.mark_of(20)), StepLabel(time_s=115.0)]
    workspace.edit("Label", with_labels(workspace.session, steps))
    panel.offset.setFocus()
    panel.offset.selectAll()
    qtbot.keyClicks(panel.offset, "1.5\r")  # from the start of the log
    for key in (Qt.Key.Key_BracketRight, Qt.Key.Key_BracketRight, Qt.Key.Key_BraceLeft):
        qtbot.keyClick(panel, key)
    assert sync_of(panel).offset_s == pytest.approx(101.695)
    assert [step.time_s for step in workspace.session.labels.steps] == pytest.approx([103.695, 115.0])


def test_a_drag_is_one_edit(qtbot, panel, workspace):
    start = QPoint(round(panel.axis.x_of(105.0)), 20)
    by_px = round(panel.axis.x_of(108.0)) - start.x()
    qtbot.mousePress(panel.alignment, LEFT, pos=start)
    for share in (0.3, 0.6, 1.0):
        qtbot.mouseMove(panel.alignment, start + QPoint(round(by_px * share), 0))
    qtbot.mouseRelease(panel.alignment, LEFT, pos=start + QPoint(by_px, 0))
    assert sync_of(panel).offset_s == pytest.approx(103.0, abs=0.05)
    workspace.undo()
    assert sync_of(panel) == Sync(offset_s=100.0)


def test_a_search_waits_for_the_user_to_choose(qtbot, panel, workspace, open_session, settle, tmp_path):
    walk = simulate_walk(((0, 0), (0, 8)), seed=1, stand_s=5.0)
    write_plain_log(tmp_path / "walk.csv", walk.recording)
    film_figure(tmp_path / "walk.mp4", [figure_of(walk, 3.9)], 8)
    open_session(log=LogSource(path="../walk.csv"), cameras=(Camera(id="a", path="../walk.mp4"),))
    qtbot.keyClick(panel, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    settle()
    assert panel.search.reason.text().startswith("Confident")
    assert not sync_of(panel).is_set
    workspace.playhead.seek(8.0)
    for row in (1, 0):
        click_row(qtbot, panel.search.table, row)
        offset_s = panel.search.suggestion.candidates[row].offset_s
        assert workspace.cameras.mark_at(8.0).video_time_s == pytest.approx(8 - offset_s, abs=1 / 29)
        assert np.mean(panel.search.plot.viewRange()[0]) == pytest.approx(offset_s, abs=0.01)
    qtbot.mouseClick(panel.search.apply_button, LEFT)
    assert sync_of(panel).offset_s == pytest.approx(3.9, abs=1 / 30)
    click_row(qtbot, panel.search.table, 1)
    qtbot.mouseClick(panel.search.anchor_button, LEFT)
    assert abs(sync_of(panel).offset_s - 3.9) == pytest.approx(1 / 1.8, abs=0.05)
    workspace.close()
    assert panel.search.suggestion is None


def test_clocks_that_share_nothing_say_so(panel, problems):
    panel.clocks_action.trigger()
    assert "neither timestamps nor a date" in problems[0]
    assert not sync_of(panel).is_set


def test_a_camera_is_synced_to_another_by_sound_and_then_follows_it(
    qtbot, models, panel, workspace, open_session, settle, tmp_path
):
    claps_s = np.array([1.5, 2.2, 3.6])
    film_claps(tmp_path / "a.mp4", claps_s, 5)
    film_claps(tmp_path / "b.mp4", claps_s - 0.83, 4, seed=4)
    first = Camera(id="a", path="../a.mp4", sync=Sync(offset_s=104, origin="manual"))
    open_session(cameras=(first, Camera(id="b", path="../b.mp4")))
    workspace.cameras.activate("b")
    panel.camera_action.trigger()
    settle()
    qtbot.mouseClick(panel.search.apply_button, LEFT)
    assert sync_of(panel).offset_s == pytest.approx(104.83, abs=0.01)
    workspace.edit("Move", with_sync(workspace.session, "a", first.sync.shifted(2)))
    assert (sync_of(panel).offset_s, sync_of(panel).is_confirmed) == (pytest.approx(106.83, abs=0.01), True)

    signals = SignalsPanel(*models)
    qtbot.addWidget(signals)
    sounds = [line.series for line in next(lane for lane in signals.lanes if lane.title == "Sound").lines]
    assert [each.time_s[np.argmax(each.values > 0.15)] for each in sounds] == pytest.approx([107.5, 107.5], abs=0.02)


def test_the_button_of_an_unconfirmed_sync_confirms_it(panel, workspace):
    unsure = with_sync(workspace.session, "a", Sync(offset_s=103, origin="automatic", confident=False))
    workspace.edit("Label", with_labels(unsure, [StepLabel(time_s=105.0, mark=workspace.cameras.mark_of(20))]))
    (finding,) = sync_findings(workspace.session)
    workspace.findings.remedy_of(finding).apply(finding)
    assert (list(sync_findings(workspace.session)), sync_of(panel).offset_s) == ([], 103)


def test_a_capture_rate_puts_the_video_and_its_labels_on_real_time(panel, workspace, answers):
    step = StepLabel(time_s=108.0, mark=panel.video.clip.mark_of(80))
    workspace.edit("Label", with_labels(workspace.session, [step]))
    answers.give(40.0)
    panel.slow_action.trigger()
    assert workspace.session.labels.steps[0].time_s == pytest.approx(102.0)
    assert "4 times slow" in panel.summary.text()
    assert workspace.cameras.mark_at(101.0).frame == 40
