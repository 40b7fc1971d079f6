import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.signals.panel import SignalsPanel
from pdrstudio.gui.theme import theme
from pdrstudio.runs.execute import run_walk
from pdrstudio.runs.inputs.walk import load_walk, spec_of_session
from pdrstudio.runs.lineup import Run
from pdrstudio.session import edits
from pdrstudio.session.document import LogSource
from pdrstudio.session.labels import FrameMark, IntervalLabel, LabelSet, StepLabel
from pdrstudio.simulation.scenario import Scenario, write_scenario
from pdrstudio.tracking.catalogue import choose_method

LEFT = Qt.MouseButton.LeftButton
PIXEL_S = 0.03


@pytest.fixture
def panel(models, show):
    return show(SignalsPanel(*models), (900, 400))


def drag(panel, widget, y, *times_s, modifier=Qt.KeyboardModifier.NoModifier):
    points = [QPoint(round(panel.axis.x_of(time_s)), y) for time_s in times_s]
    QTest.mousePress(widget, LEFT, modifier, points[0])
    for point in points[1:]:
        QTest.mouseMove(widget, point)
    QTest.mouseRelease(widget, LEFT, modifier, points[-1])


def shown_titles(panel):
    return [lane.title for lane in panel.stack.lanes]


def test_a_click_seeks_and_shift_and_drag_selects(workspace, open_session, panel):
    open_session()
    drag(panel, panel.stack, 50, 107)
    assert workspace.playhead.time_s == pytest.approx(107, abs=PIXEL_S)
    drag(panel, panel.stack, 50, 112, 110, modifier=Qt.KeyboardModifier.ShiftModifier)
    assert workspace.playhead.selection_s == pytest.approx((110, 112), abs=PIXEL_S)
    QTest.keyClick(panel, Qt.Key.Key_Z)
    assert (panel.axis.start_s, panel.axis.end_s) == pytest.approx((110, 112), abs=0.1)


def test_the_wheel_zooms_about_the_pointer(open_session, panel):
    open_session()
    at = QPointF(panel.axis.x_of(105.0), 40)
    buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    turn = QWheelEvent(at, at, QPoint(), QPoint(0, 240), buttons, keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(panel.stack, turn)
    assert (panel.axis.span_s, panel.axis.time_at(at.x())) == pytest.approx((12.8, 105))


def test_the_playhead_never_leaves_a_zoomed_view(workspace, open_session, panel):
    open_session()
    panel.axis.zoom(15)
    forwards_s = np.arange(100, 120.01, 0.07)
    for time_s in (*forwards_s, *forwards_s[::-1], *np.random.default_rng(0).uniform(100, 120, 50), 120):
        workspace.playhead.seek(time_s)
        assert panel.axis.start_s <= workspace.playhead.time_s <= panel.axis.end_s + 1e-9
    assert panel.axis.span_s == pytest.approx(20 / 15)


def test_a_step_is_added_and_dragged_with_one_undo_for_the_drag(workspace, open_session, panel):
    mark = FrameMark(camera_id="gone", frame=1, video_time_s=0.04)
    open_session(label_sets=(LabelSet(name="Labels", steps=[StepLabel(time_s=104, mark=mark, foot="left")]),))
    QTest.mouseDClick(panel.stack, LEFT, pos=QPoint(round(panel.axis.x_of(106.0)), 50))
    before = workspace.session
    added = before.labels.steps[1]
    assert (added.time_s, added.mark, added.foot) == (pytest.approx(106, abs=PIXEL_S), None, "right")

    y = panel.strip.row_y("steps")
    drag(panel, panel.strip, y, 104.05, 104.07)
    assert (workspace.session, workspace.playhead.time_s) == (before, 104)
    drag(panel, panel.strip, y, 104, 105, added.time_s, 108)
    assert workspace.session.labels.steps[0] == added
    moved = workspace.session.labels.steps[1]
    assert (moved.time_s, moved.mark, moved.foot) == (pytest.approx(108, abs=PIXEL_S), None, "left")
    workspace.undo()
    assert workspace.session == before


def test_an_intervals_end_is_dragged(workspace, open_session, panel):
    pocket = IntervalLabel(kind="mode", value="pocket", start_s=102, end_s=108)
    open_session(label_sets=(LabelSet(name="Labels", intervals=[pocket]),))
    drag(panel, panel.strip, panel.strip.row_y("mode"), 108, 101, 111)
    (interval,) = workspace.session.labels.intervals
    assert (interval.start_s, interval.end_s) == pytest.approx((102, 111), abs=PIXEL_S)


def test_the_choice_of_lanes_is_remembered(models, open_session, show, settle, panel):
    open_session()
    assert shown_titles(panel) == ["Acceleration"]
    next(action for action in panel.lanes_menu.actions() if action.text() == "Gyroscope axes, filtered").trigger()
    assert shown_titles(panel) == ["Acceleration", "Gyroscope axes, filtered"]
    reopened = show(SignalsPanel(*models))
    settle()
    assert shown_titles(reopened) == shown_titles(panel)


def test_a_gap_is_shown_and_explained(open_session, panel, tmp_path):
    rows = [f"{n / 50},0,0,9.8" for n in (*range(250), *range(400, 600))]
    (tmp_path / "gap.csv").write_text("\n".join(["t,ax,ay,az", *rows, ""]))
    open_session(log=LogSource(path="../gap.csv"))
    picture = panel.stack.grab().toImage()
    inside, outside = (picture.pixelColor(round(panel.axis.x_of(time_s)), 25) for time_s in (6.5, 10.0))
    assert outside == theme.colour("background") != inside
    assert panel.ruler.describe(QPointF(panel.axis.x_of(6.5), 5)) == "The log has no samples for 3.02 s"


def test_a_missing_log_is_explained(open_session, panel):
    open_session(log=LogSource(path="gone.csv"))
    assert "gone.csv: no such file" in panel.state.message


def test_a_run_adds_its_lanes_with_the_false_and_missed_steps(workspace, settle, panel, tmp_path):
    write_scenario(tmp_path / "walk", Scenario(route="hall", camera="none", labelled=True))
    workspace.open(tmp_path / "walk")
    settle()
    unlabelled, invented = workspace.session.labels.steps[8], StepLabel(time_s=workspace.playhead.start_s + 0.1)
    session = edits.with_label_replaced(workspace.session, unlabelled, invented)
    result = run_walk(load_walk(spec_of_session(tmp_path / "walk", session)), choose_method("kang2015"))
    workspace.runs.all.append(Run("Kang", result, "run0"))
    workspace.runs.set_current(workspace.runs.all[0])

    lanes = {lane.title: lane for lane in panel.lanes}
    marks = {each.name: each.time_s for each in lanes["Detected steps"].rows[0].marks}
    assert invented.time_s in marks["missed"]
    assert np.abs(marks["false"] - unlabelled.time_s).min() < 0.25
    assert len(marks["detected"]) + len(marks["false"]) == len(result.track.time_s)
    assert np.array_equal(lanes["Position error"].lines[0].series.values, result.evaluation.position.error_m)
    assert {"Kang", "truth"} <= {line.name for line in lanes["Heading"].lines}
    for title in lanes:
        panel.show_lane(title)
    for span_s in (0.1, 100):
        panel.axis.show(unlabelled.time_s, span_s)
        assert not panel.stack.grab().isNull()
