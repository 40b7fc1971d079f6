"""The main job from start to finish, by clicks and keys."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from pdrstudio.common.tables import read_table
from pdrstudio.runs.execute import run_walk
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.session.edits import with_setup
from pdrstudio.session.log_truth import with_start_at
from pdrstudio.session.storage import read_session
from pdrstudio.session.truth import labels_of
from pdrstudio.simulation.office import FLOOR_MARKS_M
from pdrstudio.simulation.video import hall_camera
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.video.body.weights import find_weights

TRUE_OFFSET_S = 3.2
FRAME_S = 1 / 30


@pytest.fixture
def scrub_to(qtbot, window):
    def click_timeline(time_s):
        timeline = window.transport.timeline
        qtbot.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=QPoint(round(timeline.x_of(time_s)), 10))

    return click_timeline


def test_open_sync_label_load_the_plan_run_export_and_reopen(
    qtbot, window, workspace, samples, drop, press, scrub_to, answers, settle, problems, tmp_path
):
    files = shutil.copytree(samples / "office_to_label", tmp_path / "мои файлы", copy_function=shutil.copyfile)
    true_steps_s = read_table(files / "true_steps.csv", ("t",)).numbers("t")
    true_positions = np.loadtxt(files / "true_positions.csv", delimiter=",", skiprows=1)

    drop(files / "video.mp4", files / "log.csv.gz")
    qtbot.waitUntil(lambda: workspace.cameras.frame_times_s is not None, timeout=20_000)
    panels = window.build_panels()
    assert panels.sync.isVisible()

    # Pair the frame of the first heel strike with its peak in the signals.
    scrub_to(workspace.cameras.active.sync.to_log_s(true_steps_s[0] - TRUE_OFFSET_S + FRAME_S / 2))
    press("K")
    scrub_to(true_steps_s[0])
    press("K")
    assert workspace.cameras.active.sync.offset_s == pytest.approx(TRUE_OFFSET_S, abs=FRAME_S)

    press("Ctrl+2")
    for time_s in true_steps_s:
        scrub_to(time_s)
        press("S" if workspace.session.labels.steps else "R")
    press("Shift+Right", "S")
    assert len(workspace.session.labels.steps) == 21
    press("Ctrl+Z")
    steps = workspace.session.labels.steps
    assert [step.time_s for step in steps] == pytest.approx(true_steps_s, abs=1.5 * FRAME_S)
    assert [step.foot for step in steps] == ["right", "left"] * 10

    answers.give(files / "office.dxf", lambda dialog: (settle(), dialog.accept()))
    press("Ctrl+I")
    settle()

    def click_plan(xy_m):
        view = panels.plan.view
        qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of(tuple(xy_m)))

    press("B")
    click_plan(true_positions[0, 1:])
    assert workspace.session.setup.start_xy_m == pytest.approx(true_positions[0, 1:], abs=0.1)
    press("P")
    for time_s, *xy_m in true_positions[1:22:4]:
        scrub_to(time_s)
        click_plan(xy_m)
    press("Escape", "Ctrl+3")
    scrub_to(true_steps_s[0] - 0.4)
    panels.method.walker.start_now.trigger()
    press("Home", "I")
    scrub_to(true_steps_s[0] - 0.4)
    press("O", "0", "F5")
    settle()

    metrics = workspace.runs.current.result.metrics
    assert metrics["step_recall"] == 1
    assert metrics["step_precision"] > 0.9
    assert metrics["position_points"] >= 20
    assert metrics["position_mean_m"] < 1.3  # a pixel in the start moves it by 0.15

    answers.give("Save as…", tmp_path / "report.html")
    press("Ctrl+E")
    settle()
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f">{metrics['position_mean_m']:.2f}<" in report
    assert "placed by the user" in report

    folder, session = workspace.folder, workspace.session
    press("Ctrl+W")
    assert read_session(folder) == session
    recent = window.start_screen.recent
    qtbot.mouseClick(recent.viewport(), Qt.MouseButton.LeftButton, pos=recent.visualItemRect(recent.item(0)).center())
    settle()
    assert workspace.session == session
    assert (workspace.runs.current.result.metrics, workspace.runs.current.stale) == (metrics, "")
    assert problems == []


def test_a_real_walk_replays_on_its_plan_and_exports_its_report(
    shared, window, workspace, drop, press, answers, settle, tmp_path
):
    manifest = shared / "walks" / "ilc" / "walks.csv"
    spec = read_manifest(manifest)[40]
    drop(spec.log)
    answers.give(lambda dialog: (settle(), dialog.accept()))
    drop(spec.plan)
    truth = load_walk(spec).truth
    labels = labels_of(truth, "import:truth", (0.0, float(truth.positions[-1, 0]) + 1))
    workspace.edit("Label", with_start_at(workspace.session.replace(label_sets=(labels,)), truth))
    press("F5")
    settle()
    result, in_a_batch = workspace.runs.current.result, run_walk(load_walk(spec), choose_method())
    assert len(result.walls_m) > 100
    assert result.metrics["position_mean_m"] == pytest.approx(in_a_batch.metrics["position_mean_m"])

    press("Space")
    workspace.playhead.advance(1e4)
    assert window.build_panels().cdf.curves[0].count == result.metrics["position_points"]
    answers.give("Save as…", tmp_path / "report.html")
    press("Ctrl+E")
    settle()
    assert f">{result.metrics['position_mean_m']:.2f}<" in (tmp_path / "report.html").read_text(encoding="utf-8")


class Newcomer:
    """Has read nothing. Presses the marked button, and otherwise clicks where the prompts say."""

    def __init__(self, qtbot, window, settle, true_positions):
        self.qtbot, self.window, self.settle, self.true_positions = qtbot, window, settle, true_positions
        self.panels, self.pressed = window.build_panels(), []

    def act(self):
        row, video = self.window.workflow_bar.prompt, self.panels.video
        workspace, is_asked_for_heel = self.window.workspace, video.prompt.text().startswith("Click where the heel")
        if is_asked_for_heel and len(workspace.session.labels.positions) < len(workspace.session.labels.steps):
            time_s, *xy_m = self.true_positions.T
            return self.click_picture([np.interp(workspace.playhead.time_s, time_s, axis) for axis in xy_m])
        if not row.shown.is_waiting:
            self.pressed.append(row.buttons[0].text())
            self.qtbot.mouseClick(row.buttons[0], Qt.MouseButton.LeftButton)
        elif video.prompt.isVisible():
            self.click_picture(self.mark_asked_for())
        else:
            assert self.panels.plan.hint.text().startswith("Click the same spot")
            letter = self.panels.plan.view.pixel_of(tuple(np.add(self.mark_asked_for(), (0.3, -0.3))))
            self.qtbot.mouseClick(self.panels.plan.view.viewport(), Qt.MouseButton.LeftButton, pos=letter)
        self.settle()

    def mark_asked_for(self):
        return list(FLOOR_MARKS_M.values())[int(self.window.workflow_bar.prompt.label.text().partition(" of 4")[0])]

    def click_picture(self, xy_m):
        video, view = self.panels.video.video, self.panels.video.view
        self.qtbot.waitUntil(lambda: video.shown is not None and video.shown == video.mark_on_screen(), timeout=20_000)
        pixel = hall_camera(video.reader.size_px).project([*xy_m, 0])[:2]
        self.qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.to_widget().map(QPointF(*pixel)).toPoint())


@pytest.mark.parametrize("has_pose_model", [True, False])
def test_the_prompts_alone_lead_from_the_unsynced_sample_to_a_report(
    qtbot, window, workspace, samples, answers, settle, problems, tmp_path, monkeypatch, has_pose_model
):
    if not has_pose_model:
        monkeypatch.setenv("PDRSTUDIO_CACHE", str(tmp_path / "no model"))
        answers.give("Go on without")
    elif find_weights() is None:
        pytest.skip("needs the pose model (set PDRSTUDIO_CACHE)")
    answers.give("Save as…", tmp_path / "report.html")
    listed = window.start_screen.samples
    (row,) = listed.findItems("to sync and label", Qt.MatchFlag.MatchContains)
    qtbot.mouseClick(listed.viewport(), Qt.MouseButton.LeftButton, pos=listed.visualItemRect(row).center())
    settle()

    def steps_to_do():
        return [action.iconText() for action in window.workflow_bar.steps.values() if action.text().endswith("(to do)")]

    assert steps_to_do() == ["Video and sync", "Steps", "Positions", "Run", "Report"]
    true_positions = np.loadtxt(samples / "office_to_label" / "true_positions.csv", delimiter=",", skiprows=1)
    user = Newcomer(qtbot, window, settle, true_positions)
    for _ in range(80):
        if steps_to_do():
            user.act()
    assert (steps_to_do(), problems) == ([], [])
    assert "Skip" not in user.pressed and user.pressed[-1] == "Export the report…"

    (camera,), labels = workspace.session.cameras, workspace.session.labels
    assert camera.sync.offset_s == pytest.approx(TRUE_OFFSET_S, abs=FRAME_S)
    assert [point.plan_m for point in camera.floor_points] == list(FLOOR_MARKS_M.values())
    for position in labels.positions:
        true_m = [np.interp(position.time_s, true_positions[:, 0], axis) for axis in true_positions[:, 1:].T]
        assert (position.x_m, position.y_m) == pytest.approx(true_m, abs=0.25)
    metrics = workspace.runs.current.result.metrics
    assert metrics["step_f1"] > 0.85
    assert f">{metrics['position_mean_m']:.2f}<" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_click_on_a_step_offers_its_next_action_and_an_edit_undoes_what_rests_on_it(
    qtbot, window, workspace, samples, press, settle
):
    window.files.open(samples / "office_labelled")
    press("F5")
    settle()
    workspace.edit("Clear", with_setup(workspace.session, start_xy_m=None))
    settle()
    steps, row = window.workflow_bar.steps, window.workflow_bar.prompt

    def visit(name):
        qtbot.mouseClick(window.menus.tool_bar.widgetForAction(steps[name]), Qt.MouseButton.LeftButton)
        assert [each for each, action in steps.items() if action.isChecked()] == [name]
        return window.docks.layout_name, row.buttons[0].text()

    assert [name for name, action in steps.items() if "(to do)" in action.text()] == ["plan", "run", "report"]
    assert visit("steps") == ("label", "Next: Plan and start")
    assert visit("run") == ("replay", "Run again")
    assert visit("plan") == ("replay", "Place the start")
    qtbot.mouseClick(row.buttons[0], Qt.MouseButton.LeftButton)
    view = window.build_panels().plan.view
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of((9.0, 4.5)))
    assert "(done)" in steps["plan"].text() and row.buttons[0].text() == "Run again"
