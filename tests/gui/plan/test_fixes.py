import dataclasses

import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.gui.theme import theme
from pdrstudio.runs.lineup import Run
from pdrstudio.session.document import GNSS
from tests.recording import exports
from tests.recording.formats.test_gnss_and_scans import WITH_GNSS
from tests.runs.inputs.test_fixes import LOG, NOISY, PLAN
from tests.runs.made_up import write_rows
from tests.runs.results.test_found_starts import found


def codes(workspace):
    workspace.findings.refresh()
    return [each.code for each in workspace.findings.all]


def pixels_of(view, role):
    image = view.grab().toImage()
    pixels = np.frombuffer(image.constBits(), np.uint32)
    return int(np.sum(pixels == theme.colour(role).rgba()))


def test_dropped_fixes_stand_for_the_start_and_can_be_undone(window, workspace, drop, answers, press, settle, tmp_path):
    answers.give(lambda dialog: (settle(), dialog.accept()))
    drop(LOG, PLAN)
    assert window.workflow_bar.steps["plan"].text().endswith("(to do)")
    drop(write_rows(tmp_path / "uwb fixes.csv", "t,x,y", NOISY.tolist()))
    assert not window.workflow_bar.steps["plan"].text().endswith("(to do)")
    assert workspace.session.labels.is_empty
    assert window.build_panels().plan.fixes.fixes_m == pytest.approx(NOISY[:, 1:])
    press("F5")
    settle()
    run = workspace.runs.current
    assert run.result.track.fixes is not None and not run.stale
    press("Ctrl+Z")
    settle()
    assert workspace.session.fixes is None and run.stale == "The file of fixes was removed."


def test_the_fixes_alone_are_a_run_like_any_other(window, workspace, samples, drop, press, qtbot, settle, tmp_path):
    window.files.open(samples / "office_labelled")
    drop(write_rows(tmp_path / "fixes.csv", "t,x,y", NOISY.tolist()))
    press("F5", "Ctrl+M")
    settle()
    methods = window.build_panels().method.parameters.method
    methods.showPopup()
    place = methods.view().visualRect(methods.model().index(methods.findText("fixes"), 0)).center()
    qtbot.mouseClick(methods.view().viewport(), Qt.MouseButton.LeftButton, pos=place)
    settle()
    errors_m = {run.name: run.result.metrics["position_mean_m"] for run in workspace.runs.all}
    assert errors_m["studio"] < errors_m["fixes"] < 2


def test_a_table_that_could_be_truth_is_asked_about(workspace, open_session, drop, answers, tmp_path):
    open_session()
    path = write_rows(tmp_path / "places.csv", "t,x,y,sd_m", [[101, 1, 2, 3], [102, 2, 2, 3]])
    answers.give(None, "Use as fixes")
    drop(path)
    assert workspace.session.fixes is None
    drop(path)
    assert workspace.session.fixes.fingerprint


def test_a_bad_file_changes_nothing_and_another_clock_is_found_before_any_run(
    workspace, window, open_session, choose, answers, problems, settle, tmp_path
):
    open_session()
    answers.give(write_rows(tmp_path / "bad.csv", "a,b", [[1, 2]]))
    choose("Plan", "Load position fixes")
    settle()
    assert "bad.csv" in str(problems[0]) and workspace.session.fixes is None
    answers.give(write_rows(tmp_path / "ms.csv", "t,x,y", [[101_000, 1, 2], [110_000, 5, 2]]))
    choose("Plan", "Load position fixes")
    settle()
    assert "fixes-other-clock" in codes(workspace)
    choose("Plan", "Use no fixes")
    settle()
    assert "fixes-other-clock" not in codes(workspace)


def test_the_logs_gnss_is_drawn_used_or_taken_as_truth_only_on_request(
    window, workspace, drop, choose, settle, tmp_path
):
    drop(exports.save(tmp_path / "export", WITH_GNSS["Sensor Logger"]()))
    panel = window.build_panels().plan
    assert not len(panel.fixes.track_m) and workspace.session.fixes is None and workspace.session.labels.is_empty
    choose("Plan", "Show the log's GNSS track")
    settle()
    assert panel.view.isVisible() and pixels_of(panel.view, "warning") > 10
    choose("Plan", "Take the GNSS track")
    assert [each.origin for each in workspace.session.labels.positions] == [GNSS] * 3
    choose("Plan", "Use the log's GNSS")
    settle()
    assert workspace.session.fixes == GNSS and panel.fixes.fixes_m == pytest.approx(panel.fixes.track_m)


@pytest.fixture
def replay(window, workspace, samples, settle):
    """Shows a made-up result in the place of a run, and gives the plan's view at a time."""
    window.files.open(samples / "office_labelled")
    settle()
    workspace.layout_wanted.emit("replay")
    workspace.playhead.set_range(0, 10)
    view = window.build_panels().plan.view

    def show_at(result, time_s):
        workspace.runs.all[:] = [Run("made up", result, "run0")]
        workspace.runs.set_current(workspace.runs.all[0])
        view.show_box((-5, -5, 45, 15))
        workspace.playhead.seek(time_s)
        return view

    return show_at


def test_replay_draws_the_fixes_up_to_the_playhead_and_outliers_apart(replay):
    before, first, both = ([pixels_of(replay(found(), at_s), role) for role in ("fix", "error")] for at_s in (1, 3, 6))
    assert first[0] > before[0] and first[1] == before[1]
    assert both[1] > first[1]


def test_replay_shows_the_cloud_and_no_walker_while_there_is_no_position(replay, window):
    result = found(unplaced_steps=4)
    assert pixels_of(replay(result, 8), "run0") > pixels_of(replay(result, 2), "run0") + 50
    nowhere = found(unplaced_steps=10)
    nowhere = dataclasses.replace(nowhere, track=dataclasses.replace(nowhere.track, fixes=None, fix_trust=None))
    replay(nowhere, 10)
    layer = window.build_panels().replay
    assert layer.legend.entries[0].text == "made up: candidate positions"
    layer.legend.show_entries([])
    assert pixels_of(layer.view, "run0") == 0
    _, paths = layer.scene.current
    assert paths.cloud_at(10)[1].tolist() == [[7, 8], [7, 8]]
