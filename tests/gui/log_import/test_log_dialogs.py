import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.log_import.dialog import ask_log_options
from pdrstudio.gui.log_import.health import HealthDialog
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import ColumnMapping, LogOptions
from tests.recording import exports
from tests.recording.exports import ACCELERATION, GYROSCOPE, G, assert_is_the_motion, save, table

UNCLEAR = table("<b>p</b>,q,r,u,v,w", np.degrees(GYROSCOPE), -ACCELERATION / G)


def settled(qtbot, dialog):
    qtbot.waitUntil(lambda: dialog.tasks.idle, timeout=60_000)
    return dialog.outcome.text()


def pick(qtbot, picker, words):
    for _ in range(picker.findText(words, Qt.MatchFlag.MatchStartsWith) - picker.currentIndex()):
        qtbot.keyClick(picker, Qt.Key.Key_Down)


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def test_a_dropped_unclear_table_is_mapped_by_hand_and_the_mapping_reused(
    qtbot, tmp_path, answers, drop, workspace, window
):
    path, mapping = save(tmp_path, {"unclear.csv": UNCLEAR}), tmp_path / "mapping.json"

    def choose_columns(dialog):
        assert "No column is a time" in settled(qtbot, dialog)
        assert not dialog.use_button.isEnabled()
        assert dialog.tables.widget(0).item(0, 3).text() == UNCLEAR.split("\n")[1].split(",")[3]
        pick(qtbot, dialog.form.time, "None")
        for sensor, title in (("accelerometer", "u"), ("gyroscope", "<b>p")):
            pick(qtbot, dialog.form.axes[sensor][0], title)
        pick(qtbot, dialog.form.sign, "Apple")
        assert "accelerometer 50 Hz, gyroscope 50 Hz" in settled(qtbot, dialog)
        answers.give(mapping)
        click(qtbot, dialog.save_button)
        click(qtbot, dialog.use_button)

    answers.give(choose_columns)
    drop(path)
    assert_is_the_motion(workspace.log.value.recording, sensors=2)

    def load_mapping(dialog):
        settled(qtbot, dialog)
        answers.give(mapping)
        click(qtbot, dialog.load_button)
        settled(qtbot, dialog)
        click(qtbot, dialog.use_button)

    answers.give(load_mapping)
    assert ask_log_options(window, path, LogOptions()) == workspace.session.log.options


def test_the_pickers_name_the_files_of_a_folder_and_gravity_and_time_steps(qtbot, tmp_path, answers, show):
    steps_ms = [20] * len(GYROSCOPE)
    files = {"a.txt": table("", steps_ms, exports.LINEAR, exports.GRAVITY), "b.txt": table("", steps_ms, GYROSCOPE)}

    def choose_columns(dialog):
        settled(qtbot, dialog)
        form = dialog.form
        assert [dialog.tables.tabText(tab) for tab in range(2)] == list(files)
        assert not form.axes["gravity"][0].isVisible()
        qtbot.keyClick(form.shows_more, Qt.Key.Key_Space)
        pick(qtbot, form.time, "Column 1")
        pick(qtbot, form.time_holds, "Holds steps")
        for role, words in (("accelerometer", "a.txt:2"), ("gravity", "a.txt:5"), ("gyroscope", "b.txt:2")):
            assert form.axes[role][0].isVisible()
            pick(qtbot, form.axes[role][0], words)
        assert "with gravity" in settled(qtbot, dialog)
        click(qtbot, dialog.use_button)

    answers.give(choose_columns)
    folder = save(tmp_path, files)
    options = ask_log_options(show(QWidget()), folder, LogOptions())
    assert_is_the_motion(load_log(folder, options).recording, sensors=2)


def test_options_that_the_lists_lack_survive_the_dialog(qtbot, tmp_path, answers, show):
    mapping = ColumnMapping(
        columns={"accelerometer": ("-ax", "3", "az"), "magnetometer": ()}, units={"gyroscope": "0.5"}
    )

    def accept(dialog):
        settled(qtbot, dialog)
        click(qtbot, dialog.use_button)

    answers.give(accept)
    options = LogOptions(mapping=mapping, calibrate=False)
    assert ask_log_options(show(QWidget()), save(tmp_path, exports.plain()), options) == options


def test_the_health_summary_lists_sensors_and_findings(tmp_path, answers, show):
    def look(dialog):
        assert [dialog.sensors.item(1, column).text() for column in range(3)] == ["Gyroscope", "50 Hz", "200"]
        assert "1 pause (30 s in all)" in dialog.findings.item(0).text()
        assert [dialog.contents.topLevelItem(0).text(column) for column in (0, 1)] == ["Accelerometer.csv", "Used"]

    answers.give(look)
    ask.run_dialog(HealthDialog(show(QWidget()), load_log(save(tmp_path, exports.phyphox()))))
    assert answers.asked == ["Log health"]
