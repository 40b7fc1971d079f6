import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.session import edits
from pdrstudio.session.document import PlanSource
from pdrstudio.session.labels import LabelSet, NoteLabel, StepLabel
from pdrstudio.session.positions import floors_at_steps, positions_at_steps
from pdrstudio.simulation.office_dxf import write_office_dxf

STEPS = (LabelSet(name="Labels", steps=[StepLabel(time_s=time_s) for time_s in (103, 103.6, 104.2, 104.8, 105.4)]),)
NEAR_M = 0.12  # a click is only as exact as a pixel


@pytest.fixture
def plan(workspace, panel, tmp_path):
    write_office_dxf(tmp_path / "office.dxf")
    plan_panel = PlanPanel(workspace)
    panel.window().layout().addWidget(plan_panel, 2)
    return plan_panel


@pytest.fixture
def click(qtbot, plan):
    def click_at(*xy_m, button=Qt.MouseButton.LeftButton):
        qtbot.wait(1)
        qtbot.mouseClick(plan.view.viewport(), button, pos=plan.view.pixel_of(xy_m))

    return click_at


def places(workspace):
    return np.array([(each.time_s, each.x_m, each.y_m) for each in workspace.session.labels.positions])


def test_clicks_on_the_plan_give_positions_and_step_lengths(qtbot, workspace, open_session, panel, plan, press, click):
    open_session(plan=PlanSource(path="../office.dxf"), label_sets=STEPS)
    press("P", ".")
    click(5, 5)
    press(".", ".", ".", ".")
    click(8, 5)
    assert places(workspace) == pytest.approx(np.array([(103, 5, 5), (105.4, 8, 5)]), abs=NEAR_M)
    assert float(panel.table.rows.index(2, 4).data().removesuffix(" m")) == pytest.approx(0.75, abs=0.04)

    before, view = workspace.session, plan.view
    qtbot.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of((8, 5)))
    for y_m in (6, 7, 8):
        qtbot.wait(15)  # pyqtgraph drops moves that come faster
        qtbot.mouseMove(view.viewport(), view.pixel_of((8, y_m)))
    qtbot.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=view.pixel_of((8, 8)))
    assert places(workspace)[1] == pytest.approx([105.4, 8, 8], abs=NEAR_M)
    workspace.undo()
    assert workspace.session == before

    click(8, 5, button=Qt.MouseButton.RightButton)
    panel.positions.as_start.trigger()
    assert len(places(workspace)) == 1
    assert (workspace.session.setup.start_time_s, *workspace.session.setup.start_xy_m) == tuple(places(workspace)[0])


def test_a_route_and_distances_along_it(workspace, open_session, panel, press, click, answers):
    open_session(plan=PlanSource(path="../office.dxf"), label_sets=STEPS)
    panel.positions.route.trigger()
    for corner_m in ((4, 4), (6, 4), (6, 9)):
        click(*corner_m)
    answers.give(3.0)
    press(".", "Shift+N", ".", "Shift+N", ".", ".", ".", "Shift+P")
    assert [each.along_route_m for each in workspace.session.labels.positions] == [0, 0.5, 3]
    assert places(workspace) == pytest.approx(np.array([(103, 4, 4), (103.6, 4.5, 4), (105.4, 6, 5)]), abs=NEAR_M)


def test_four_floor_points_turn_clicks_in_the_video_into_positions(
    qtbot, workspace, open_session, camera, panel, click, problems
):
    open_session(plan=PlanSource(path="../office.dxf"), label_sets=STEPS, cameras=(camera,))
    video = panel.labeller.video
    video.watch(0, 160)
    workspace.playhead.seek(103)
    qtbot.waitUntil(lambda: video.shown is not None and video.shown.frame == 25, timeout=60_000)
    panel.positions.feet.trigger()
    pairs = [
        ((20, 100), (4, 4)),
        ((140, 100), (10, 4)),
        ((110, 40), (10, 10)),
        ((50, 40), (16, 10)),
        ((50, 40), (4, 10)),
    ]
    for pixel, plan_m in pairs:
        if not video.prompt:
            panel.positions.floor_points.trigger()
        video.click(pixel)
        click(*plan_m)
    assert len(problems) == 1 and "order in the picture differs" in problems[0]

    video.click((80, 60))  # where the diagonals cross
    assert places(workspace) == pytest.approx(np.array([(103, 7, 7)]), abs=NEAR_M)
    assert workspace.playhead.time_s == 103.6
    moved = edits.with_picture_positions_moved(workspace.session, camera.id, lambda pixel: (pixel[0] / 10, 1))
    assert (moved.labels.positions[0].x_m, moved.labels.positions[0].y_m) == (8, 1)


def test_notes_are_placed_one_after_the_other_on_the_floor_in_view(workspace, open_session, panel, plan, click):
    notes = [NoteLabel(time_s=time_s, text="door") for time_s in (103, 104, 105.4)]
    open_session(plan=PlanSource(path="../office.dxf"), label_sets=(STEPS[0].replace(notes=tuple(notes)),))
    plan.tools.set_building(2)
    panel.positions.at_notes.trigger()
    click(5, 5)
    click(6, 5, button=Qt.MouseButton.RightButton)
    plan.tools.show_floor(3)
    click(8, 5)
    labels = workspace.session.labels
    assert places(workspace) == pytest.approx(np.array([(103, 5, 5), (105.4, 8, 5)]), abs=NEAR_M)
    assert ([each.floor for each in labels.positions], plan.tools.active) == ([2, 3], None)
    assert panel.labeller.index.name_of(labels.positions[1]).startswith("Floor 3 at")
    assert np.isnan(positions_at_steps(labels)[1:4]).all()

    workspace.playhead.seek(103)
    plan.tools.show_floor(3)
    panel.positions.to_floor.trigger()
    assert floors_at_steps(workspace.session.labels).tolist() == [3] * 5
