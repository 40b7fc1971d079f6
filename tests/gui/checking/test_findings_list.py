import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from pdrstudio.evaluation.checks import START_NOT_GIVEN, START_OFF_TRUTH
from pdrstudio.gui.findings import by_cause
from pdrstudio.gui.shell.timeline import MARGIN_PX
from pdrstudio.gui.theme import theme
from pdrstudio.recording.checks import GYROSCOPE_DISAGREES
from pdrstudio.session.labels import LabelSet, PositionLabel, StepLabel
from pdrstudio.session.storage import read_session


@pytest.fixture
def doubts(workspace, settle):
    def codes():
        settle()
        workspace.findings.refresh()
        return [finding.code for finding in workspace.findings.all if finding.is_serious]

    return codes


@pytest.fixture
def card(qtbot, window):
    """Opens the list by its count in the tool bar, and gives the entry with this code."""

    def card_of(code):
        if not window.findings.isVisible():
            bar = window.menus.tool_bar
            (button,) = (each for each in window.findings.toggle.associatedObjects() if each.parent() is bar)
            qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        return next(each for each in window.findings.cards if each.finding.code == code)

    return card_of


def test_a_doubt_is_counted_marked_and_reached_and_goes_with_its_cause(
    qtbot, window, workspace, open_session, doubts, card, press
):
    open_session()
    before = doubts()
    other_gait = tuple(StepLabel(time_s=104 + 0.56 * count) for count in range(22))
    workspace.edit("Label", workspace.session.replace(label_sets=(LabelSet(name="Labels", steps=other_gait),)))
    qtbot.waitUntil(lambda: window.findings.toggle.iconText().startswith(f"{len(before) + 1} doubt"))
    assert not window.banner.isVisible()
    timeline = window.transport.timeline
    picture = timeline.grab().toImage()
    top = round(timeline.height() / 2 - 8)
    assert (
        picture.pixelColor(round(timeline.x_of(110)), top)
        == theme.colour("warning")
        != picture.pixelColor(MARGIN_PX + 9, top)
    )

    qtbot.mouseClick(card("labels-off-rhythm"), Qt.MouseButton.LeftButton)
    assert workspace.playhead.time_s == 104
    assert window.transport.clock.text() == "4.000 s"
    press("Ctrl+Z")
    assert doubts() == before


def test_a_replaced_log_is_accepted_by_its_button(qtbot, workspace, open_session, doubts, card, samples, tmp_path):
    open_session()
    assert "source-replaced" not in doubts()
    shutil.copyfile(samples / "office_to_label/log.csv.gz", tmp_path / "bounce.csv")
    workspace.reload()
    assert "source-replaced" in doubts()
    qtbot.mouseClick(card("source-replaced").fix_button, Qt.MouseButton.LeftButton)
    assert "source-replaced" not in doubts()


def test_a_run_from_no_start_offers_the_first_true_position(
    qtbot, window, workspace, open_session, doubts, card, press
):
    positions = tuple(PositionLabel(time_s=102 + 5 * index, x_m=150, y_m=80 + 6 * index) for index in range(3))
    open_session(label_sets=(LabelSet(name="Labels", positions=positions),))
    press("F5")
    assert "start-not-given" in doubts()
    qtbot.mouseClick(card("start-not-given").fix_button, Qt.MouseButton.LeftButton)
    assert (workspace.session.setup.start_xy_m, workspace.session.setup.start_time_s) == ((150, 80), 102)
    assert "run-stale" in doubts() and "start-not-given" not in doubts()


def test_only_the_last_failure_shows_above_the_panels(window, drop, tmp_path):
    drop(tmp_path / "first.csv")
    drop(tmp_path / "second.csv")
    assert "second.csv" in window.banner.label.text() and "first.csv" not in window.banner.label.text()


def test_a_session_reopens_where_it_was_left(workspace, open_session, settle, window):
    folder = open_session()
    stored = read_session(folder)
    workspace.playhead.seek(107.5)
    workspace.close()
    workspace.open(folder)
    settle()
    assert (workspace.playhead.time_s, read_session(folder)) == (107.5, stored)


def test_a_log_with_a_loggers_stock_name_is_called_after_its_folder(workspace, drop, samples, tmp_path):
    (tmp_path / "Ana, corridor").mkdir()
    drop(shutil.copyfile(samples / "office_to_label/log.csv.gz", tmp_path / "Ana, corridor/imu.csv.gz"))
    assert workspace.session.name == "Ana, corridor"


def test_findings_are_grouped_by_cause_and_keep_codes_and_flags_under_details(
    qtbot, window, workspace, open_session, card, answers
):
    open_session()
    slight = [GYROSCOPE_DISAGREES.found(f"Slight {number}.", severity="note") for number in range(3)]
    workspace.findings.follow(lambda: [*slight, GYROSCOPE_DISAGREES.found("Grave.", severity="wrong")])
    workspace.findings.refresh()
    first = card(GYROSCOPE_DISAGREES.code)

    def words():
        QApplication.processEvents()
        return " ".join(label.text() for label in window.findings.findChildren(QLabel) if label.isVisible())

    assert window.findings.cards[0] is first and "Grave." in words()
    assert not any(word in words() for word in ("Slight", "--", GYROSCOPE_DISAGREES.code))
    qtbot.mouseClick(first.details_button, Qt.MouseButton.LeftButton)
    assert "--gyro-columns" in words() and GYROSCOPE_DISAGREES.code in words()
    answers.give(None)
    qtbot.mouseClick(first.fix_button, Qt.MouseButton.LeftButton)
    assert len(answers.asked) == 1 and first.fix_button.text() == "Log columns and units…"
    qtbot.mouseClick(window.findings.fold_buttons[GYROSCOPE_DISAGREES.code], Qt.MouseButton.LeftButton)
    assert [each.finding.message for each in window.findings.cards[1:4]] == [each.message for each in slight]


def test_a_failure_keeps_its_flags_under_details(qtbot, window, workspace):
    workspace.messages.problem("walk.csv: it has no time. Choose a column, or give --rate HZ.")
    assert window.banner.label.text() == "walk.csv: it has no time. Choose a column."
    qtbot.mouseClick(window.banner.details_button, Qt.MouseButton.LeftButton)
    assert window.banner.label.text().endswith("--rate HZ.")


def test_findings_with_one_way_out_have_one_cause():
    note, doubt, wrong = GYROSCOPE_DISAGREES.found(severity="note"), START_NOT_GIVEN.found(), START_OFF_TRUTH.found()
    assert by_cause([note, doubt, wrong]) == [[wrong, doubt], [note]]
