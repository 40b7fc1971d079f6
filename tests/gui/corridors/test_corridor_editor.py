import dataclasses
import threading

import ezdxf
import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.floorplan.corridors import derive
from pdrstudio.floorplan.corridors.graph import CorridorGraph, Corridors
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.floorplan.settings_file import write_plan_settings
from pdrstudio.gui.corridors.editor import CorridorEditor
from pdrstudio.gui.plan.edit_tools import change_settings
from pdrstudio.gui.plan.panel import PlanPanel
from pdrstudio.recording.model import RadioScan
from pdrstudio.session.document import PlanSource
from tests.tracking.made_up import ring_corridor

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
IN_MILLIMETRES = PlanSettings(metres_per_unit=0.001)


@pytest.fixture
def panel(workspace, show, open_session, tmp_path):
    drawing = ezdxf.new()
    for x0, y0, x1, y1 in ring_corridor() * 1000:
        drawing.modelspace().add_line((x0, y0), (x1, y1), dxfattribs={"layer": "Walls"})
    drawing.saveas(tmp_path / "ring.dxf")
    shown = show(PlanPanel(workspace))
    open_session(plan=PlanSource(path="../ring.dxf", settings=IN_MILLIMETRES))
    return shown


@pytest.fixture
def editor(qtbot, workspace, panel, settle):
    made = CorridorEditor(workspace, panel)
    qtbot.keyClick(panel, Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
    settle()
    return made


@pytest.fixture
def click(qtbot, panel):
    return lambda xy_m, button=LEFT: qtbot.mouseClick(panel.view.viewport(), button, pos=panel.view.pixel_of(xy_m))


def size_of(graph):
    return len(graph.nodes), len(graph.links)


def test_looking_at_the_graph_changes_nothing(workspace, editor, click):
    assert size_of(editor.model.graph) == (4, 4)
    click(editor.model.graph.nodes[0])
    assert workspace.session.plan.settings == IN_MILLIMETRES
    assert not editor.reset_action.isEnabled()


def test_a_corridor_drawn_across_reaches_the_tracker_and_is_undone_click_by_click(workspace, editor, click, settle):
    for xy_m in ((8, 0.1), (8, 5), (8, 9.9)):
        click(xy_m)
    settle()
    graph = workspace.plan.value.plan.corridors.graph
    assert size_of(graph) == (7, 8)
    np.testing.assert_allclose(graph.nodes[4:], [(8, 0), (8, 5), (8, 10)], atol=0.25)
    np.testing.assert_allclose(workspace.session.plan.settings.corridors.graph.nodes[5], (8000, 5000), atol=50)
    for size in ((6, 6), (5, 5), (4, 4)):
        workspace.undo()
        settle()
        assert size_of(editor.model.graph) == size
    assert not editor.model.is_edited


def test_a_drag_moves_a_corner_in_one_edit(qtbot, workspace, panel, editor):
    before, view = editor.model.graph, panel.view
    qtbot.mousePress(view.viewport(), LEFT, pos=view.pixel_of(before.nodes[0]))
    for xy_m in ((2, 2), (3, 3)):
        qtbot.mouseMove(view.viewport(), view.pixel_of(xy_m))
    qtbot.mouseRelease(view.viewport(), LEFT, pos=view.pixel_of((3, 3)))
    np.testing.assert_allclose(editor.model.graph.nodes[0], (3, 3), atol=0.05)
    workspace.undo()
    assert workspace.session.plan.settings == IN_MILLIMETRES


def test_right_clicks_end_a_chain_and_then_remove(editor, click, settle):
    click(editor.model.graph.nodes[0])
    click((10, 0.15), RIGHT)
    assert size_of(editor.model.graph) == (4, 4)
    click((10, 0.15), RIGHT)
    assert size_of(editor.model.graph) == (4, 3)
    click((19.85, 9.85), RIGHT)
    assert size_of(editor.model.graph) == (3, 1)
    editor.reset_action.trigger()
    settle()
    assert size_of(editor.model.graph) == (4, 4)


def test_a_landmark_keeps_the_scan_at_the_playhead(workspace, editor, click, problems):
    editor.landmark_action.trigger()
    click((5, 0))
    assert "no Wi-Fi scans" in problems[-1]
    log = workspace.log.value
    scans = (RadioScan(102.0, {"a": -40.0}), RadioScan(105.0, {"b": -60.0}))
    workspace.log.value = dataclasses.replace(log, recording=dataclasses.replace(log.recording, wifi=scans))
    workspace.playhead.seek(119)
    click((5, 0))
    assert problems[-1].endswith("Move it to 5.0 s.")  # as the window shows it, from the log's start at 100 s
    workspace.playhead.seek(104)
    click((5, 0))
    (landmark,) = workspace.session.plan.settings.corridors.landmarks
    assert landmark.rssi_dbm == {"b": -60.0} and landmark.xy == pytest.approx((5000, 0), abs=50)
    click((5, 0), RIGHT)
    assert workspace.session.plan.settings == IN_MILLIMETRES


def test_a_graph_from_saved_plan_settings_is_shown(editor, open_session, tmp_path):
    graph = CorridorGraph(nodes=[(0, 0), (7000, 0)], links=[(0, 1)])
    settings = IN_MILLIMETRES.replace(corridors=Corridors(graph=graph))
    write_plan_settings(tmp_path / "ring.json", tmp_path / "ring.dxf", settings)
    open_session(plan=PlanSource(path="../ring.json"))
    assert editor.model.graph.nodes == ((0, 0), (7, 0))


def test_removing_the_plan_puts_the_tool_away(workspace, panel, editor):
    workspace.edit("Remove the plan", workspace.session.replace(plan=None))
    assert panel.tools.active is None and editor.model.graph is None and not editor.edit_action.isEnabled()


def test_the_graph_of_the_last_plan_cannot_be_edited_into_the_next(qtbot, workspace, panel, editor, monkeypatch):
    finished = threading.Event()
    monkeypatch.setattr(derive, "derive_corridors", lambda _: finished.wait(30) and CorridorGraph())
    change_settings(workspace, "Scale", lambda settings: settings.replace(metres_per_unit=0.002))
    qtbot.waitUntil(lambda: not workspace.plan.loading, timeout=30_000)
    graph = editor.model.graph
    finished.set()
    assert graph is None
