import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.batch.actions import batch_actions
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.simulation import simulate_walk


@pytest.fixture
def manifest(tmp_path):
    walk = simulate_walk(rate_hz=50)
    write_plain_log(tmp_path / "walk.csv", walk.recording)
    (tmp_path / "walks.csv").write_text(f"name,log,truth_distance_m\ngood,walk.csv,{walk.truth.distance_m}\n")
    return tmp_path / "walks.csv"


@pytest.fixture
def actions(workspace, show):
    return batch_actions(workspace, show(QWidget()), pytest.fail, lambda: False)


@pytest.fixture
def click_and_wait(qtbot):
    def click(dialog, button):
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: dialog.tasks.idle, timeout=180_000)
        return dialog.status.text()

    return click


def test_a_fitted_profile_is_written_and_given_to_the_session(
    manifest, actions, answers, click_and_wait, open_session, workspace
):
    folder = open_session()

    def work(dialog):
        assert not click_and_wait(dialog, dialog.start_button).startswith("Wrote")  # the session has no truth
        dialog.manifest.text.setText(str(manifest))
        assert click_and_wait(dialog, dialog.start_button).startswith("Wrote")

    answers.give(work)
    actions[1].trigger()
    assert read_profile(folder / "profile.json").models
    assert workspace.session.setup.profile_path == "profile.json"
