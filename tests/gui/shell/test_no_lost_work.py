import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton

from pdrstudio.gui.tasks import Tasks
from pdrstudio.session.edits import with_setup
from pdrstudio.session.exchange import files as exchange
from pdrstudio.session.storage import read_session


@pytest.fixture
def panels(window, samples, settle):
    window.files.open(samples / "office_pocket")
    settle()
    return window.build_panels()


@pytest.fixture
def type_into(qtbot, panels, press):
    def type_without_enter(tab, field, text):
        press("Ctrl+M")
        panels.method.setCurrentIndex(tab)
        field.setFocus()
        field.selectAll()
        qtbot.keyClicks(QApplication.focusWidget(), text)

    return type_without_enter


def test_a_run_uses_the_parameter_that_is_still_being_typed(panels, workspace, type_into, press, settle):
    type_into(0, panels.method.parameters.seed, "7")
    press("F5")
    settle()
    assert [(run.result.provenance.seed, run.trial) for run in workspace.runs.all] == [(7, False)]


def test_closing_the_window_keeps_the_height_that_is_still_being_typed(window, panels, workspace, type_into):
    folder = workspace.folder
    type_into(1, panels.method.walker.fields["height_m"], "1.62")
    window.close()
    assert read_session(folder).setup.height_m == 1.62


def test_an_edit_from_the_background_leaves_the_typing_alone(panels, workspace, type_into, press):
    type_into(1, panels.method.walker.fields["height_m"], "1.62")
    workspace.edit("Rename", workspace.session.replace(name="Other"))
    press("Return")
    assert workspace.session.setup.height_m == 1.62


def test_a_rerun_keeps_the_alignment_of_its_run(panels, workspace, press, choose, answers, settle):
    press("F5")
    settle()
    answers.give("Rigidly")
    choose("Run", "Align this run")
    workspace.edit("Move the start", with_setup(workspace.session, start_xy_m=(8.5, 4.2)))
    settle()
    press("Ctrl+F5")
    settle()
    assert [(run.stale, run.result.scoring.align) for run in workspace.runs.all] == [("", "rigid")]


@pytest.mark.parametrize("keys", ["Ctrl+W", "Ctrl+Q"])
def test_closing_asks_before_it_stops_an_export(panels, workspace, press, choose, answers, settle, tmp_path, keys):
    answers.give(tmp_path / "walk.zip")
    choose("File", "Pack for another machine")
    answers.give(None)
    press(keys)
    assert answers.asked[-1] == "Stop the export" and workspace.is_open
    settle()
    assert (tmp_path / "walk.zip").is_file()


def test_files_still_open_after_labels_were_imported_twice_at_once(
    qtbot, window, panels, workspace, samples, choose, answers, settle, drop, monkeypatch
):
    steps, may_finish, read = samples / "office_pocket" / "true_steps.csv", threading.Event(), exchange.import_labels
    monkeypatch.setattr(exchange, "import_labels", lambda *given: may_finish.wait(30) and read(*given))
    window.opener.open_paths([steps])
    qtbot.waitUntil(lambda: any(task.title == "Reading true_steps.csv" for task in workspace.tasks.active))
    answers.give(steps, "As a new set", "As a new set")
    choose("Labels", "Import labels")
    may_finish.set()
    settle()
    assert len(workspace.session.label_sets) == 3
    drop(samples / "office_two_floors")
    assert workspace.session.name == "Up the stairs and down in the lift"


def test_cancel_closes_the_plan_dialog_even_while_a_tool_is_active(qtbot, panels, choose, answers, settle):
    def work(dialog):
        settle()
        qtbot.mouseClick(dialog.form.tool_buttons["Measure"], Qt.MouseButton.LeftButton)
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        assert dialog.view.tools.active is None and dialog.isVisible()
        qtbot.mouseClick(dialog.form.tool_buttons["Measure"], Qt.MouseButton.LeftButton)
        qtbot.mouseClick(dialog.buttons.button(dialog.buttons.StandardButton.Cancel), Qt.MouseButton.LeftButton)
        assert not dialog.isVisible()

    answers.give(work)
    choose("Plan", "Plan settings")
    assert not answers.waiting


@pytest.mark.parametrize(
    ("title", "entry", "button"),
    [
        ("File", "Log columns and units", "Use these"),
        ("File", "Fit a profile", "Fit"),
        ("File", "Export the replay", "Save as…"),
        ("Plan", "Plan settings", "Use this plan"),
    ],
)
def test_enter_never_cancels_a_dialog(qtbot, panels, choose, answers, settle, title, entry, button):
    defaults = []

    def look(dialog):
        settle()
        qtbot.waitUntil(lambda: all(tasks.idle for tasks in dialog.findChildren(Tasks)), timeout=60_000)
        defaults.extend(each.text() for each in dialog.findChildren(QPushButton) if each.isDefault())
        dialog.reject()

    answers.give(look)
    choose(title, entry)
    assert defaults == [button]
