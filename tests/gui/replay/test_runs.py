import gzip

import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.gui.replay.editors import NumberField, make_editor, show_value
from pdrstudio.runs.execute import run_walk
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.inputs.walk import load_walk, spec_of_path
from pdrstudio.runs.results.kept import kept_run_ids
from pdrstudio.session.edits import with_active_set, with_setup
from pdrstudio.tracking.catalogue import algorithms, choose_method, methods
from pdrstudio.tracking.declaration import DECLARED
from pdrstudio.tracking.method import STAGES
from pdrstudio.tracking.parameters import parameters_of
from pdrstudio.tracking.preparation import Resampling

PLUGIN = """
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Lengths

@algorithm("length", "tape")
class Tape:
    length_m: float = parameter(0.625, "Every step's length.", unit="m", low=0.1, high=2)

    def measure(self, gait):
        return Lengths(gait.steps.time_s * 0 + self.length_m)
"""


@pytest.fixture
def type_into(qtbot, settle):
    def type_text(field, text):
        field.setFocus()
        field.selectAll()
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)
        settle()

    return type_text


@pytest.fixture
def pick(settle):
    def pick_item(box, text):
        box.setCurrentText(text)
        assert box.currentText() == text
        box.textActivated.emit(text)
        settle()

    return pick_item


def table_row(panels, title):
    """What the table says of each run, whichever way it is turned."""
    table, runs = panels.runs.table, panels.runs._runs.all
    header_item = table.horizontalHeaderItem if panels.runs._is_by_row else table.verticalHeaderItem
    field = (
        0
        if title == "Shown"
        else next(field for field in range(99) if header_item(field).text().split() == title.split())
    )
    return [panels.runs.cell_of(run, field).text() for run in runs]


def test_the_window_gives_the_numbers_of_the_command_line(panels, workspace):
    expected = run_walk(load_walk(spec_of_path(workspace.folder)), choose_method())
    assert workspace.runs.current.result.metrics == expected.metrics
    assert table_row(panels, "Mean error (m)") == [f"{expected.metrics['position_mean_m']:.2f}"]


def test_a_parameter_change_reruns_as_a_trial_from_the_stage_that_it_affects(
    panels, workspace, type_into, press, settle, monkeypatch
):
    monkeypatch.setattr(Resampling, "prepare", lambda *_: pytest.fail("an earlier stage ran again"))
    fusion = panels.method.parameters.stages["fusion"]
    fusion.opener.click()
    for particles in ("300", "400"):
        type_into(fusion.editors["particles"], particles)
    assert workspace.session.method.settings == {"fusion.particles": "400"}
    assert [run.name for run in workspace.runs.all] == ["studio", "studio particles=400"]
    assert table_row(panels, "Shown") == ["", "trial"]
    assert len(workspace.runs.current.result.track.clouds[0].weight) == 400

    panels.plan.setFocus()
    workspace.undo()
    settle()
    assert [run.name for run in workspace.runs.all] == ["studio"]
    assert len(kept_run_ids(workspace.folder)) == 1
    workspace.redo()
    press("F5")
    settle()
    type_into(fusion.editors["particles"], "500")
    assert table_row(panels, "Shown") == ["", "", "trial"]


def test_runs_are_kept_with_their_colours_and_go_stale_only_with_their_inputs(
    qtbot, panels, window, workspace, pick, type_into, press, settle
):
    pick(panels.method.parameters.method, "li2012")
    before = [(run.name, run.role, run.result.metrics) for run in workspace.runs.all]
    folder = workspace.folder
    press("Ctrl+W")
    window.files.open(folder)
    settle()
    assert [(run.name, run.role, run.result.metrics) for run in workspace.runs.all] == before
    assert [curve.run.name for curve in panels.cdf.curves] == ["studio", "li2012"]

    workspace.edit("Fewer labels", with_active_set(workspace.session, steps=workspace.session.labels.steps[::2]))
    settle()
    assert table_row(panels, "Shown") == ["", "live only"]
    assert workspace.runs.all[0].result.metrics["step_precision"] < 0.55

    panels.method.setCurrentIndex(1)
    type_into(panels.method.walker.fields["height_m"], "1,8")
    assert workspace.session.setup.height_m == 1.8
    assert table_row(panels, "Shown") == ["stale", "stale, live only"]
    press("F5")
    settle()
    assert table_row(panels, "Shown") == ["stale", "live only"]

    table = panels.runs.table
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualItemRect(table.item(1, 0)).center())
    assert [curve.run.name for curve in panels.cdf.curves] == ["studio"]
    assert workspace.runs.current.name == "studio"


def test_a_log_that_changed_on_disk_is_read_again_for_the_next_run(panels, workspace, press, settle):
    steps = workspace.runs.current.result.metrics["steps"]
    log = workspace.resolve(workspace.session.log.path)
    lines = gzip.decompress(log.read_bytes()).splitlines(keepends=True)
    log.write_bytes(gzip.compress(b"".join(lines[: len(lines) // 2])))
    press("F5")
    settle()
    assert workspace.runs.current.result.metrics["steps"] < 0.6 * steps


def test_a_wrong_height_is_refused_in_words(panels, workspace, type_into, problems):
    setup = workspace.session.setup
    type_into(panels.method.walker.fields["height_m"], "180")
    assert workspace.session.setup == setup
    assert "from 0.5 to 2.8" in problems[0]


def test_the_switch_tracks_the_walk_again_live(panels, workspace, press, settle):
    smoothed = workspace.runs.current.result
    assert panels.runs.bar.widgetForAction(panels.run_actions.live).text() == "Smoothed"
    press("V")
    settle()
    (run,) = workspace.runs.all
    assert (smoothed.rescored(estimate="live").looks_ahead, run.result.looks_ahead) == (True, False)
    live_m = run.result.metrics["position_mean_m"]
    assert live_m != smoothed.metrics["position_mean_m"]
    assert panels.runs.bar.widgetForAction(panels.run_actions.live).text() == "Live"
    assert table_row(panels, "Mean error (m)") == [f"{live_m:.2f}"]


def test_the_worst_errors_come_in_falling_order_and_the_cdf_grows(panels, workspace, press):
    errors, visited_m = workspace.runs.current.result.evaluation.position, []
    for _ in range(2):
        press("W")
        (index,) = np.flatnonzero(errors.time_s == workspace.playhead.time_s)
        visited_m.append(errors.error_m[index])
        assert set(panels.cdf.curves[0].so_far.xData) == set(errors.error_m[: index + 1])
    assert errors.error_m.max() == visited_m[0] > visited_m[1]


def test_an_outside_trajectory_is_scored_like_any_run(panels, workspace, choose, answers, settle, tmp_path):
    shifted = workspace.runs.current.result.truth.positions + np.array([0, 0.3, 0.4])
    np.savetxt(tmp_path / "theirs.csv", shifted, delimiter=",", header="t,x,y", comments="")
    answers.give(tmp_path / "theirs.csv")
    choose("Run", "Import a trajectory")
    settle()
    assert workspace.runs.current.name == "theirs"
    assert table_row(panels, "Median error (m)")[1] == "0.50"


def test_a_learned_profile_is_saved_and_used(panels, workspace, choose, answers, pick, press, settle, tmp_path):
    pick(panels.method.parameters.method, "li2012")
    learned = workspace.runs.current.result.track.learned
    answers.give(tmp_path / "walker.json", tmp_path / "walker.json")
    choose("Run", "Save the learned profile")
    assert read_profile(tmp_path / "walker.json").models == learned
    panels.method.walker.choose_profile.trigger()
    press("F5")
    settle()
    assert workspace.runs.current.result.provenance.profile.models == learned


def test_a_plugin_is_offered_once_its_file_is_chosen(
    panels, workspace, choose, answers, pick, settle, tmp_path, monkeypatch
):
    monkeypatch.setitem(DECLARED, "length", dict(DECLARED["length"]))
    monkeypatch.setattr("pdrstudio.runs.plugins._loaded_files", {})
    (tmp_path / "tape.py").write_text(PLUGIN)
    answers.give(tmp_path / "tape.py")
    choose("Run", "Load a plug-in")
    settle()
    stages = panels.method.parameters.stages
    pick(stages["length"].algorithm, "tape")
    pick(stages["fusion"].algorithm, "none")
    assert stages["length"].editors["length_m"].text() == "0.625 m"
    assert set(workspace.runs.current.result.track.length_m) == {0.625}


def test_every_declared_number_is_shown_exactly_and_steps_to_a_valid_one():
    declarations = [each for stage in STAGES for found in algorithms(stage).values() for each in parameters_of(found())]
    for declared in declarations:
        edits = []
        editor = make_editor(declared, edits.append)
        if isinstance(editor, NumberField):
            show_value(editor, declared.value)
            assert float(editor.cleanText()) == pytest.approx(declared.value, rel=1e-9)
            editor.stepBy(-1 if declared.value == declared.high else 1)
            assert declared.parse(str(edits[0]), declared.name) != declared.value
        editor.deleteLater()


def test_tuning_a_method_keeps_its_baseline(panels, workspace, pick, type_into):
    pick(panels.method.parameters.method, "kang2015")
    signals = panels.method.parameters.stages["signals"]
    signals.opener.click()
    type_into(signals.editors["rate_hz"], "40")
    assert [run.name for run in workspace.runs.all] == ["studio", "kang2015", "kang2015 rate_hz=40.0"]
    assert table_row(panels, "Shown") == ["", "live only", "trial, live only"]


def test_all_methods_run_stay_in_view_and_are_rerun_when_stale(panels, workspace, choose, settle):
    first = workspace.runs.current
    choose("Run", "Run all methods")
    settle()
    runs, table = workspace.runs.all, panels.runs.table
    assert [run.name for run in runs] == list(methods())
    assert workspace.runs.current is first
    assert table_row(panels, "Shown") == [""] * 6  # all are live, which the switch says
    assert table_row(panels, "Looks ahead") == ["no"] * 6
    assert [entry.text for entry in panels.replay.legend.entries[:6]] == list(methods())
    workspace.runs.set_current(runs[-1])
    assert table.viewport().rect().contains(table.visualItemRect(panels.runs.cell_of(runs[-1], 1)))

    for run in runs[2:]:
        panels.runner.store.delete(run)
    workspace.edit("Move the start", with_setup(workspace.session, start_xy_m=(9.0, 4.2)))
    settle()
    assert table_row(panels, "Shown") == ["stale", "stale"]
    choose("Run", "Rerun all stale")
    settle()
    assert [(run.stale, run.result.track.start_xy_m) for run in workspace.runs.all] == [("", (9.0, 4.2))] * 2
