"""Record a walk, with stand-in phones on the loopback address."""

from contextlib import closing

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from benchmarks.stand_ins.phones import EPOCH_S, PhyphoxPhone, annotation
from pdrstudio.gui.library import sessions_folder
from pdrstudio.gui.record import source_form
from pdrstudio.phone import sensor_logger
from pdrstudio.phone.monitor import SensorMonitor
from pdrstudio.session.storage import read_session
from tests.phone.walks import ROUTE_M, logged, send, short_messages, short_walk

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    monkeypatch.setattr(source_form, "local_addresses", lambda: {"127.0.0.1": "this computer only"})
    monkeypatch.setattr(sensor_logger, "USUAL_PORT", 0)


@pytest.fixture
def until(qtbot):
    return lambda holds: qtbot.waitUntil(lambda: bool(holds()), timeout=180_000)


@pytest.fixture
def click(qtbot, until):
    def click_and_wait(dialog, button):
        assert button.isVisible() and button.isEnabled()
        qtbot.mouseClick(button, LEFT)
        until(lambda: dialog.tasks.idle)

    return click_and_wait


@pytest.fixture
def record(choose, answers, settle, qtbot):
    """Opens the dialog from the menu, and hands it to a function that plays the user."""

    def open_dialog(use, *later_answers):
        def activate_and_use(dialog):
            with qtbot.waitActive(dialog):
                dialog.activateWindow()
            use(dialog)

        answers.give(activate_and_use, *later_answers)
        choose("File", "Record a walk")
        settle()

    return open_dialog


def test_a_walk_grows_on_its_route_and_opens_as_a_session(record, click, until, qtbot, workspace, samples, monkeypatch):
    messages, shown = short_messages(), {}
    monkeypatch.setattr(SensorMonitor, "phone_time_s", lambda *_: EPOCH_S + 8.0)  # the stand-in outruns real time
    messages[-10]["payload"].append(annotation(EPOCH_S + 11.6))

    def use(dialog):
        view = dialog.plan.view
        click(dialog, dialog.choose_plan)
        click(dialog, dialog.start)
        assert "where the walk starts" in dialog.problem.text() and dialog.recorder is None
        for place_m, button in [*((each, LEFT) for each in (*ROUTE_M, (3, 3))), ((3, 3), RIGHT)]:
            qtbot.mouseClick(view.viewport(), button, pos=view.pixel_of(place_m))
        click(dialog, dialog.start)
        assert dialog.status.address.text() == dialog.recorder.phone.address
        assert dialog.status.sensors["Gyroscope"].text() == "not arriving"
        send(dialog.recorder, messages[:41])
        until(lambda: dialog.plan.track is not None and len(dialog.plan.track.time_s) > 3)
        assert dialog.plan.track.clouds and len(dialog.plots.steps.data) and len(dialog.plots.size.xData) > 100
        qtbot.keyClick(dialog.focusWidget() or dialog, Qt.Key.Key_Space)
        until(lambda: "waypoint 2" in dialog.prompt.text())
        send(dialog.recorder, messages[41:])
        until(lambda: "2 of 2 waypoints" in dialog.status.progress.text() and dialog.plots.errors.xData is not None)
        assert dialog.status.sensors["Gyroscope"].text() in ("50 Hz", "stopped")
        assert not [label.text() for label in dialog.findChildren(QLabel) if "--" in label.text()]
        click(dialog, dialog.stop)
        shown.update(track=dialog.plan.track, errors_m=dialog.plots.errors.xData[::2])

    record(use, samples / "office_labelled" / "office.dxf")
    places_m = [(each.x_m, each.y_m) for each in workspace.session.labels.positions]
    assert np.array(places_m) == pytest.approx(np.array(ROUTE_M), abs=0.1)
    (run,) = workspace.runs.all
    assert run.result.estimate == "live" and not run.stale
    np.testing.assert_array_equal(shown["track"].live_xy_m, run.result.track.live_xy_m)
    assert shown["errors_m"] == pytest.approx(np.sort(run.result.evaluation.position.error_m))


def test_the_open_session_lends_its_plan_and_escape_asks_before_it_stops(
    record, click, until, qtbot, window, workspace, samples, settle
):
    window.files.open(samples / "office_labelled")
    settle()
    lent, lent_folder, walk = workspace.session, workspace.folder, short_walk().recording

    def use(dialog):
        qtbot.keyClick(dialog.form.app, Qt.Key.Key_Down)
        qtbot.keyClicks(dialog.form.phone_address, "<b>x")
        click(dialog, dialog.start)
        assert (
            dialog.problem.text().startswith("<b>x: this is not")
            and dialog.problem.textFormat() == Qt.TextFormat.PlainText
        )
        dialog.form.phone_address.selectAll()
        qtbot.keyClicks(dialog.form.phone_address, phone.address)
        click(dialog, dialog.start)
        phone.now_s = 6
        until(lambda: dialog.recorder.recording)
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        assert dialog.isVisible() and dialog.mark.isVisible() and dialog.tasks.idle
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        until(lambda: dialog.tasks.idle)

    with closing(PhyphoxPhone({"accelerometer": np.column_stack([walk.time_s, walk.acceleration_mps2])})) as phone:
        record(use, None, "Stop")
    assert workspace.folder != lent_folder and read_session(lent_folder) == lent
    assert workspace.resolve(workspace.session.plan.path) == lent_folder / "office.dxf"
    assert workspace.session.setup.start_xy_m == lent.setup.start_xy_m
    assert not workspace.session.simulated and workspace.session.labels.is_empty and not workspace.session.cameras


def test_the_dialog_says_who_can_reach_the_port_before_anything_listens(record, click, monkeypatch, workspace):
    monkeypatch.setattr(source_form, "local_addresses", lambda: {"192.168.1.5": "wlan0"})

    def use(dialog):
        assert "open to the local network" in dialog.form.advice.text() and dialog.recorder is None
        click(dialog, dialog.leave)

    record(use)
    assert not workspace.is_open


def test_stopping_before_anything_came_leaves_nothing_and_a_program_that_ends_saves_the_walk(record, click):
    def use(dialog):
        click(dialog, dialog.start)
        click(dialog, dialog.stop)
        assert "Nothing came" in dialog.problem.text() and not any(sessions_folder().iterdir())
        click(dialog, dialog.start)
        send(dialog.recorder, short_messages()[:25])

    record(use)
    (folder,) = sessions_folder().iterdir()
    assert logged(folder).health.duration_s == pytest.approx(5, abs=0.05)
