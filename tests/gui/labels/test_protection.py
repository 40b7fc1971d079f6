import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction

from pdrstudio.session.document import MethodChoice
from pdrstudio.session.labels import LabelSet, StepLabel

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(window):
    """The keys of this folder's tests then go to the whole window."""
    return window.build_panels().labels


@pytest.fixture
def labelled(window, workspace, open_session, camera):
    steps = [StepLabel(time_s=103 + n / 2, foot=("left", "right")[n % 2]) for n in range(8)]
    labels = LabelSet(name="Labels", steps=steps, suggestions=[StepLabel(time_s=103.1), StepLabel(time_s=109)])
    open_session(cameras=(camera,), label_sets=(labels,), method=MethodChoice(name="kang2015"))
    workspace.playhead.seek(103)
    return workspace.session


@pytest.fixture
def remarks(workspace):
    status = []
    workspace.messages.status_posted.connect(status.append)
    return status


@pytest.mark.parametrize("layout", ["replay", "sync", "label"])
def test_keys_change_labels_and_sync_only_in_their_own_layouts(layout, window, workspace, labelled, press, remarks):
    panels = window.build_panels()
    window.docks.use_layout(layout)
    owners = {"label": panels.labels, "sync": panels.sync}
    actions = [action for name, owner in owners.items() if name != layout for action in owner.findChildren(QAction)]
    keys = {key.toString() for action in actions for key in action.shortcuts()} - {"Ctrl+K"}  # it opens its layout
    assert len(keys) > 8
    for key in sorted(keys):
        workspace.playhead.seek(103)
        press(key, key) if key == "K" else press(key)
        assert workspace.session is labelled, key
    assert any(remark.startswith("Nothing changed") for remark in remarks)
    press("0", "]")
    is_changed = {
        "label": bool(workspace.session.labels.intervals),
        "sync": workspace.session.cameras != labelled.cameras,
    }
    assert is_changed == {name: name == layout for name in is_changed}


def test_the_mouse_changes_no_label_in_a_replay(qtbot, window, workspace, labelled):
    window.docks.use_layout("replay")
    signals = window.build_panels().signals
    step = QPoint(round(signals.axis.x_of(104.0)), signals.strip.row_y("steps"))
    qtbot.mousePress(signals.strip, LEFT, pos=step)
    qtbot.mouseMove(signals.strip, step + QPoint(150, 0))
    qtbot.mouseRelease(signals.strip, LEFT, pos=step + QPoint(150, 0))
    qtbot.mouseDClick(signals.stack, LEFT, pos=QPoint(round(signals.axis.x_of(115.0)), 20))
    assert workspace.session is labelled


def test_a_locked_set_refuses_keys_and_says_so(window, workspace, labelled, panel, press, problems, remarks):
    window.docks.use_layout("label")
    panel.sets.lock.trigger()
    locked = workspace.session
    press("R", "0", "Delete", "Alt+Right", "Shift+R", "Shift+A", "X")
    assert workspace.session is locked and remarks == []
    assert len(problems) == 7 and "is locked" in problems[0]
    press("Ctrl+Z")
    assert panel.sets.lock.isChecked() and workspace.session.labels == locked.labels


def test_undo_and_redo_say_what_they_did_and_where(window, workspace, labelled, press, remarks):
    window.docks.use_layout("label")
    workspace.playhead.seek(104)
    press("Delete", "End", "Ctrl+Z", "Ctrl+Y")
    assert remarks[-2:] == ["Undone: Delete label at 4.00 s", "Redone: Delete label at 4.00 s"]


def test_estimates_are_hidden_while_the_truth_is_made(window, workspace, labelled, panel, press, settle):
    panels = window.build_panels()

    def shown():
        return bool(panels.replay.scene.runs), "Steps" in " ".join(lane.title for lane in panels.signals.lanes).title()

    press("F5")
    settle()
    assert shown() == (True, True)
    panel.positions.on_plan.trigger()
    assert shown() == (False, False)
    panel.positions.on_plan.trigger()
    assert shown() == (True, True)
    press("Ctrl+2")
    assert shown() == (False, False)
    panel.positions.blinding.show_estimates.trigger()
    assert shown() == (True, True)
