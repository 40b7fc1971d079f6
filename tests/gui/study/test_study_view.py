import dataclasses
import threading
from collections import Counter

import pytest
from PySide6.QtCore import Qt

from pdrstudio.gui.library import sessions_folder
from pdrstudio.gui.shell.action_search import actions_in
from pdrstudio.gui.study import open_study
from pdrstudio.gui.study.table import FIRST_RUN, HEIGHT, NAME, STATE, SUBJECT
from pdrstudio.report.write import Report
from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.batch_files import Origin
from pdrstudio.runs.batches.jobs import plan_jobs
from pdrstudio.runs.batches.outcomes import Outcome
from pdrstudio.runs.batches.sweeps import plan_variants
from pdrstudio.runs.batches.variants import with_added
from pdrstudio.runs.inputs.discovery import find_walks
from pdrstudio.runs.inputs.profiles import read_profile, write_profile
from pdrstudio.runs.results.collect import collect_results
from pdrstudio.runs.studies import new_runs
from pdrstudio.runs.studies import study as studies
from pdrstudio.session.edits import with_setup
from pdrstudio.tracking.profile import Profile
from tests.gui.study.user import LEFT, User
from tests.runs.made_up import read_rows, write_walks
from tests.runs.studies.made_up import write_floor


@pytest.fixture
def user(qtbot, window):
    yield User(qtbot, window)
    window.build_study().model.close()


@pytest.fixture
def results(tmp_path, user, drop, monkeypatch):
    """A finished batch of two runs, open in the window. Later batches stay in this process, which starts sooner."""
    monkeypatch.setattr(
        studies, "run_batch", lambda *given, **how: run_batch(*given, **how | {"isolate": False, "jobs": 1})
    )
    manifest = write_walks(tmp_path)
    run_batch(find_walks(manifest), tmp_path / "out", plan_variants(["studio", "kang2015"]), origin=Origin(manifest))
    drop(tmp_path / "out")
    user.wait()
    return tmp_path / "out"


def stamps_in(folder):
    return {path.parent.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("track.csv")}


def test_from_a_folder_of_walks_to_a_report_through_the_worst_walk(
    qtbot, tmp_path, window, workspace, user, choose, answers, problems
):
    answers.give(write_floor(tmp_path / "mall", astray_m=(0, 9, 0)))
    choose("File", "Open a session or folder")
    user.wait()
    assert (user.column(NAME), window.windowTitle()) == (["t0", "t1", "t2"], "mall – PDR Studio")

    def add_a_method(dialog):
        answers.give("kang2015")
        qtbot.mouseClick(dialog.buttons["Add a method…"], LEFT)
        dialog.processes.setValue(1)
        qtbot.mouseClick(dialog.buttons["Run"], LEFT)

    answers.give(add_a_method)
    user.click_tool("Runs")
    assert user.column(STATE) == ["labelled"] * 3
    assert user.view.table.headerData(FIRST_RUN, Qt.Orientation.Horizontal) == "studio\nlive"
    assert "unlike estimates" not in user.view.study_notes.toPlainText()
    assert len(user.view.charts.cdf.getPlotItem().items) == 2

    for _ in range(2):
        user.click_title(FIRST_RUN)
    order, shown_m = user.column(NAME), user.column(FIRST_RUN)[0]
    assert order[0] == "t1"
    user.click_cell(0, FIRST_RUN, twice=True)
    run = workspace.runs.current
    errors = run.result.evaluation.position
    assert ([each.name for each in workspace.runs.shown], workspace.layout) == (["studio", "kang2015"], "replay")
    assert (workspace.session.name, run.stale, f"{run.result.metrics['position_mean_m']:.2f}") == ("t1", "", shown_m)
    assert workspace.playhead.time_s == errors.time_s[errors.error_m.argmax()] and errors.error_m.max() > 7
    assert workspace.plan.value is not None

    user.click_tool("Study")
    assert user.view.isVisible() and (user.column(NAME), user.view.walks.current_walk.spec.name) == (order, "t1")
    assert [path.name for path in sessions_folder().iterdir()] == ["Studies"]
    assert not (tmp_path / "mall" / "study.csv").exists()

    answers.give(lambda dialog: qtbot.mouseClick(dialog.save_button, LEFT), tmp_path / "report.html")
    user.click_tool("Report")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in page for words in ("t1", "kang2015", shown_m))
    assert not problems


def test_a_fix_in_the_replay_reruns_only_its_own_walk(results, tmp_path, user, workspace):
    before = stamps_in(results)
    user.click_cell(1, FIRST_RUN + 1, twice=True)
    assert workspace.runs.current.name == "kang2015"
    workspace.edit("Move the start", with_setup(workspace.session, start_xy_m=(3.0, 0.0)))
    user.wait()
    assert all(run.stale for run in workspace.runs.all)
    user.click_tool("Study")
    assert user.column(STATE) == ["labelled", "stale, labelled, fixed", "labelled"]
    user.click_tool("Run 2")
    assert [name for name, stamp in sorted(stamps_in(results).items()) if stamp != before[name]] == [
        "kang2015/w1",
        "studio/w1",
    ]
    assert float(user.column(FIRST_RUN)[1]) > 2
    assert find_walks(tmp_path / "walks.csv")[1].start_xy_m == (3, 0)  # so the command agrees with the window

    user.view.commands.forget_fixes.trigger()
    user.wait()
    assert user.column(STATE)[1] == "stale, labelled"


def test_a_walker_set_in_the_replay_goes_into_the_row_and_keeps_its_file(results, tmp_path, user, workspace):
    user.click_cell(0, FIRST_RUN, twice=True)
    write_profile(workspace.folder / "mine.json", Profile(north_offset_deg=5))
    workspace.edit("The walker", with_setup(workspace.session, height_m=1.6, profile_path="mine.json"))
    user.click_tool("Study")
    assert user.column(STATE)[0] == "stale, labelled"
    spec = find_walks(tmp_path / "walks.csv")[0]
    assert (spec.height_m, read_profile(spec.profile).north_offset_deg) == (1.6, 5)


def test_details_are_edited_in_place_and_only_a_height_makes_a_walk_stale(results, tmp_path, user, problems):
    user.click_cell(0, SUBJECT)
    user.click_cell(1, SUBJECT, Qt.KeyboardModifier.ShiftModifier)
    user.type("Ann")
    assert (user.column(SUBJECT), user.column(STATE)) == (["Ann", "Ann", "p0"], ["labelled"] * 3)
    user.click_cell(2, HEIGHT)
    user.type("170")
    assert "from 0.5 to 2.8" in problems.pop()
    user.type("1,7")
    assert user.column(STATE) == ["labelled", "labelled", "stale, labelled"]
    assert [(row["subject"], row["height_m"]) for row in read_rows(tmp_path / "walks.csv")] == [
        ("Ann", ""),
        ("Ann", ""),
        ("p0", "1.7"),
    ]
    assert not user.window.workspace.is_open


def test_the_filter_serves_the_charts_and_the_report_with_its_choices(qtbot, results, tmp_path, user, answers):
    user.view.model.set_detail(user.view.table.rows[:1], "phone", "Pixel")
    user.wait()
    qtbot.keyClicks(user.view.search, "P0 -stale")
    assert user.column(NAME) == ["w0", "w2"]
    mean_m = sum(map(float, user.column(FIRST_RUN))) / 2
    assert float(user.view.charts.legend.entries[0].text.split()[-2]) == pytest.approx(mean_m, abs=0.02)

    def fill_in(dialog):
        qtbot.keyClicks(dialog.title, "Thesis <3>")
        dialog.estimate.setCurrentText("Live")
        dialog.metric_box.setCurrentText("Step F1")
        dialog.by["Phone"].click()
        dialog.save_button.click()

    answers.give(fill_in, tmp_path / "report.html")
    user.click_tool("Report")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Thesis &lt;3&gt;" in page and "Pixel" in page
    assert ">w1<" not in page and ">w2<" in page
    assert "unlike estimates" not in page


def test_cells_fill_in_while_the_batch_runs_and_it_can_be_stopped(qtbot, tmp_path, user, choose, answers, monkeypatch):
    def endless(recipe, fit, processes, progress, on_outcome):
        job = plan_jobs(find_walks(recipe.origin.source), recipe.variants, recipe.folder)[1]
        on_outcome(
            job, Outcome(metrics={"position_mean_m": 1.5, "position_points": 1}, errors_m=(1.5,), estimate_label="live")
        )
        while True:
            progress(1 / 3, "1 of 3 walks")
            threading.Event().wait(0.005)

    monkeypatch.setattr(open_study, "run_study", endless)
    answers.give("In a manifest…", write_walks(tmp_path))
    choose("File", "Run a batch")
    user.wait()
    user.click_tool("Run 3", wait=False)
    qtbot.waitUntil(lambda: user.column(FIRST_RUN) == ["", "1.50", ""], timeout=60_000)
    assert user.view.charts.legend.entries[0].text == "studio: 1.50 m, 1 of 3"
    assert (user.view.summary.text(), user.view.bar.value()) == ("1 of 3 walks", 33)
    answers.give(None)
    assert not user.window.close()
    user.click_tool("Stop")
    assert user.view.commands.run.isEnabled()


def test_a_sweep_is_added_beside_the_baseline_and_a_slip_is_told_in_the_dialog(qtbot, results, user, answers):
    before = stamps_in(results)

    def sweep(dialog):
        dialog.buttons["Remove"].click()
        dialog.editor.swept.setCurrentText("signals.rate_hz")
        for values, told in (("40 fast", "'fast' is not a number"), ("30, 40", "2 values will run on every walk")):
            dialog.editor.values.setText(values)
            dialog.editor.sweep_button.click()
            assert told in dialog.status.text()
        dialog.buttons["Run"].click()

    answers.give(sweep)
    user.click_tool("Runs")
    assert user.view.table.runs == ["kang2015", "kang2015 rate_hz=30", "kang2015 rate_hz=40"]
    assert before.items() < stamps_in(results).items()
    assert all(user.column(FIRST_RUN + 1))


def test_a_run_that_leaves_subjects_out_is_added_and_changes_no_other(results, user, answers):
    before = stamps_in(results)

    def leave_out(dialog):
        dialog.buttons["Duplicate"].click()
        dialog.editor.leaves_out.click()
        dialog.buttons["Run"].click()

    answers.give(leave_out)
    user.click_tool("Runs")
    learned = [result.provenance.profile.learned_from for result in collect_results([results]).results]
    assert [text.partition("out of ")[2] for text in learned] == [""] * 6 + ["w1", "w0, w2", "w1"]
    assert user.column(STATE) == ["labelled"] * 3 and before.items() < stamps_in(results).items()


def test_a_profile_is_fitted_on_the_selected_subject_and_becomes_a_run(qtbot, results, user, answers, choose):
    before = stamps_in(results)
    user.click_cell(0, NAME)
    user.view.commands.select_subjects.trigger()

    def fit(dialog):
        dialog.start_button.click()
        qtbot.waitUntil(lambda: dialog.written is not None, timeout=180_000)

    answers.give(fit)
    choose("File", "Fit a profile")
    user.wait()
    assert read_profile(results / "profile.json").learned_from.endswith("w0, w2")
    assert user.view.table.runs == ["studio", "kang2015", "studio, fitted"]
    assert all(user.column(FIRST_RUN + 2)) and before.items() < stamps_in(results).items()


def test_names_order_and_looks_are_saved_without_tracking_and_reach_the_command(qtbot, results, user, answers):
    before = stamps_in(results)

    def arrange(dialog):
        qtbot.keyClicks(dialog.editor.name, "R&D <1>")
        dialog.editor.colour.activated.emit(8)
        dialog.buttons["Move down"].click()
        dialog.editor.reference.click()
        dialog.buttons["Save"].click()

    answers.give(arrange)
    user.click_tool("Runs")
    assert (user.view.table.runs, stamps_in(results)) == (["kang2015", "R&D <1>"], before)
    Report(collect_results([results])).write(results / "a.html")
    page = (results / "a.html").read_text("utf-8")
    assert "Each run against R&amp;D &lt;1&gt;" in page and "#b0003a" in page

    def hide(dialog):
        dialog.list.item(0).setCheckState(Qt.CheckState.Unchecked)
        dialog.buttons["Save"].click()

    answers.give(hide)
    user.click_tool("Runs")
    assert user.view.walks.isColumnHidden(FIRST_RUN)
    assert {result.label for result in collect_results([results]).results} == {"R&D <1>"}


def test_no_two_actions_share_a_key_while_a_studys_walk_is_open(results, user, window, workspace, press):
    user.click_cell(0, FIRST_RUN, twice=True)
    actions = [action for menu in window.menus.by_title.values() for action in actions_in(menu)]
    keys = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    press("Alt+Up")
    assert not workspace.is_open and user.view.isVisible()


def test_runs_that_were_just_added_outlast_an_early_stop(results, user):
    model = user.view.model
    added = with_added(model.study.variants, new_runs.of_method("li2012"))
    model.run(dataclasses.replace(model.study.recipe, variants=tuple(added)))
    model.stop()
    user.wait()
    assert model.study.runs == ["studio", "kang2015", "li2012"]
    assert [run.method for run in studies.recipe_in(results).variants] == ["studio", "kang2015", "li2012"]


def test_enter_in_a_field_of_the_runs_dialog_keeps_it_open_with_its_edits(qtbot, results, user, answers):
    def rename(dialog):
        dialog.editor.name.setFocus()
        qtbot.keyClicks(dialog.editor.name, "Mine")
        qtbot.keyClick(dialog.editor.name, Qt.Key.Key_Return)
        assert dialog.isVisible()
        qtbot.mouseClick(dialog.buttons["Save"], LEFT)

    answers.give(rename)
    user.click_tool("Runs")
    assert user.view.model.study.runs == ["Mine", "kang2015"]
