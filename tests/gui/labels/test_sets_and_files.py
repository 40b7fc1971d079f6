import pytest
from PySide6.QtCore import Qt


def label(workspace, press, *times_s):
    for time_s in times_s:
        workspace.playhead.seek(time_s)
        press("S")


def test_a_second_set_is_labelled_apart_and_compared(workspace, open_session, panel, press, answers):
    open_session()
    label(workspace, press, 101, 102, 103)
    answers.give("Ben")
    panel.sets.new.trigger()
    label(workspace, press, 101.04, 102.04)
    figures = {}
    answers.give(lambda dialog: figures.update(dialog.figures))
    panel.sets.compare.trigger()
    assert (figures["F1"], figures["Mean absolute difference"]) == ("0.800", "40 ms")

    assert panel.set_chooser.currentText() == "Ben"
    panel.set_chooser.activated.emit(0)
    assert panel.table.rows.rowCount() == 3


@pytest.mark.parametrize("label_format", ["csv", "elan", "boris"])
def test_exported_labels_come_back_as_a_new_set(
    workspace, open_session, settle, camera, panel, press, answers, problems, tmp_path, label_format
):
    open_session(cameras=(camera,))
    label(workspace, press, 102.5, 103.1, 103.7)
    path = tmp_path / ("out.xlsx" if label_format == "boris" else "out")
    answers.give(path, path, "As a new set")
    for action in (panel.files.exports[label_format], panel.files.import_labels):
        action.trigger()
        settle()
    first, second = workspace.session.label_sets
    assert (len(first.steps), second.steps, problems) == (3, first.steps, [])


def test_the_user_says_which_unknown_behaviour_is_the_heel_strike(
    workspace, open_session, settle, camera, panel, answers, tmp_path
):
    def tick_first(dialog):
        dialog.choices.item(0).setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    open_session(cameras=(camera,))
    (tmp_path / "coded.csv").write_text("Behavior,Time,Media file name\npaso,1.0,clip.mp4\npuerta,2.0,clip.mp4\n")
    answers.give(tick_first)
    panel.add_file(tmp_path / "coded.csv")
    settle()
    labels = workspace.session.labels
    assert ([step.mark.frame for step in labels.steps], [note.text for note in labels.notes]) == ([25], ["puerta"])


def test_a_wrong_file_changes_nothing(workspace, open_session, settle, panel, problems, tmp_path):
    open_session()
    panel.add_file(tmp_path / "bounce.csv")
    settle()
    assert "this is a sensor log" in problems[0] and workspace.editor.undo_description is None


def test_a_backup_is_restored_as_one_undoable_edit(workspace, open_session, settle, panel, press, answers):
    folder = open_session()
    label(workspace, press, 101)
    workspace.close()
    workspace.open(folder)
    settle()
    label(workspace, press, 102)
    answers.give(True)
    panel.sets.restore.trigger()
    assert len(workspace.session.labels.steps) == 1
    workspace.undo()
    assert len(workspace.session.labels.steps) == 2


def test_with_nothing_open_every_key_is_harmless(workspace, panel, press):
    press(*"SLRU,.AXJMN0159", "Delete", "Alt+Left", "Shift+P", "Shift+N", "Ctrl+D", "Ctrl+Shift+D", "F2")
    assert panel.state.message == "Open a log or a video to label it." and workspace.session.labels.is_empty


def test_what_needs_review_in_a_file_is_shown_before_it_is_imported(
    workspace, open_session, settle, panel, answers, problems, tmp_path
):
    open_session()
    (tmp_path / "early.csv").write_text("t\n1\n2\n")
    asked = []
    answers.give(lambda box: asked.append(box.text()))
    panel.add_file(tmp_path / "early.csv")
    settle()
    assert "2 labels lie outside the log" in asked[0]
    assert (workspace.session.labels.steps, problems) == ((), [])
