import numpy as np
import pytest
from PySide6.QtCore import QRect, Qt

from pdrstudio.floorplan.load import load_plan
from pdrstudio.gui.labels.plan_tools import SpotTool
from pdrstudio.gui.theme import theme
from pdrstudio.runs.inputs.mismatches import sealed_rooms_in_the_way
from pdrstudio.session.document import PlanSource, WalkSetup
from pdrstudio.truth import Truth


@pytest.fixture
def opened(panel, open_session, two_rooms):
    open_session(plan=PlanSource(path="../rooms.dxf"), setup=WalkSetup(start_xy_m=(2, 2)))
    return panel


def blocked(panel, *move):
    return bool(panel.workspace.plan.value.plan.grid.crosses(move)[0])


def test_a_missing_plan_says_why(panel, open_session):
    open_session(plan=PlanSource(path="gone.dxf"))
    assert "no such file" in panel.empty.message


def test_walls_are_painted_where_they_are(opened):
    picture = opened.view.viewport().grab().toImage()
    on_wall, on_floor = opened.view.pixel_of((8, 5)), opened.view.pixel_of((5, 5))
    assert min(picture.pixelColor(on_wall.x() + dx, on_wall.y()).lightness() for dx in (-1, 0, 1)) < 180
    assert picture.pixelColor(on_floor) == theme.colour("background")


def test_a_click_places_the_start_and_a_drag_gives_its_heading(opened, qtbot, mouse):
    qtbot.keyClick(opened, Qt.Key.Key_B)
    mouse.click(opened.view, (4, 6))
    setup = opened.workspace.session.setup
    assert (setup.start_xy_m, setup.start_heading_deg) == (pytest.approx((4, 6), abs=0.05), None)
    qtbot.keyClick(opened, Qt.Key.Key_B)
    mouse.drag(opened.view, (5, 5), (2, 5))
    assert opened.workspace.session.setup.start_heading_deg == pytest.approx(270, abs=1)
    assert opened.tools.active is None


def test_with_no_tool_a_drag_pans_and_a_click_is_passed_on(opened, qtbot, mouse):
    before = opened.view.pixel_of((5, 5))
    mouse.drag(opened.view, (3, 3), (5, 5))
    assert (opened.view.pixel_of((3, 3)) - before).manhattanLength() <= 2
    with qtbot.waitSignal(opened.tools.clicked) as clicked:
        mouse.click(opened.view, (3, 4))
    assert clicked.args == pytest.approx([3, 4], abs=0.05)
    qtbot.keyClick(opened, Qt.Key.Key_F)
    assert opened.view.pixel_of((5, 5)) == before


def test_a_doorway_opens_a_sealed_room_and_undo_seals_it(opened, qtbot, mouse, settle, two_rooms):
    drawing = two_rooms.read_bytes()
    qtbot.keyClick(opened, Qt.Key.Key_H)
    settle()
    assert opened.reach.reach.area_m2 == pytest.approx(76, abs=2)
    qtbot.keyClick(opened, Qt.Key.Key_D)
    mouse.click(opened.view, (8.05, 5))
    assert [blocked(opened, 7, y, 9, y) for y in (4.4, 5, 5.6)] == [True, False, True]
    assert opened.reach.reach.area_m2 == pytest.approx(190, abs=3)
    opened.workspace.undo()
    settle()
    assert blocked(opened, 7, 5, 9, 5)
    assert two_rooms.read_bytes() == drawing


def test_walls_are_added_with_snapped_ends_and_erased(opened, qtbot, mouse):
    qtbot.keyClick(opened, Qt.Key.Key_Q)
    mouse.click(opened.view, (0.1, 7), (7.9, 7))
    assert opened.workspace.plan.value.plan.walls_m[-1] == pytest.approx([0, 7, 8, 7], abs=0.03)
    qtbot.keyClick(opened, Qt.Key.Key_E)
    mouse.click(opened.view, (8, 2))
    mouse.drag(opened.view, (3, 6), (5, 8))
    assert [blocked(opened, x, 6, x, 8) for x in (2, 4)] == [True, False]
    assert not blocked(opened, 7, 9, 9, 9)
    qtbot.keyClick(opened, Qt.Key.Key_Escape)
    assert opened.tools.active is None


def test_stairs_are_marked_and_erased(opened, qtbot, mouse):
    qtbot.keyClick(opened, Qt.Key.Key_Q, Qt.KeyboardModifier.ShiftModifier)
    mouse.drag(opened.view, (1, 6), (3, 9))
    mouse.click(opened.view, (10, 2), (12, 1), (13, 3), (11, 4))
    places = np.array([[2, 7], [11.5, 2.5], [5, 5]])
    assert opened.workspace.plan.value.plan.on_stairs(places).tolist() == [True, True, False]
    qtbot.keyClick(opened, Qt.Key.Key_E)
    mouse.click(opened.view, (2, 7))
    assert opened.workspace.plan.value.plan.on_stairs(places).tolist() == [False, True, False]


def test_the_grid_overlay_counts_the_cell_under_the_pointer(opened, qtbot, mouse, answers, settle):
    answers.give(2.0)
    opened.cell_action.trigger()
    qtbot.keyClick(opened, Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    settle()
    mouse.drag(opened.view, (5, 5), (8, 5))
    qtbot.mouseMove(opened.view.viewport(), opened.view.pixel_of((8, 0.3)))
    qtbot.waitUntil(lambda: "cells of 2 m. This one lists 2 of 5 segments" in opened.hint.text())


def test_saved_settings_carry_the_edits_to_another_session(
    opened, qtbot, mouse, answers, open_session, settle, tmp_path
):
    qtbot.keyClick(opened, Qt.Key.Key_D)
    mouse.drag(opened.view, (8, 2), (8, 4))
    answers.give(tmp_path / "rooms.plan.json")
    opened.save_action.trigger()
    assert not load_plan(tmp_path / "rooms.plan.json").plan.grid.crosses([7, 3.8, 9, 3.8])[0]
    open_session()
    answers.give(tmp_path / "rooms.plan.json", True)
    qtbot.keyClick(opened, Qt.Key.Key_I, Qt.KeyboardModifier.ControlModifier)
    settle()
    assert opened.workspace.session.plan.path == "../rooms.dxf"
    assert not blocked(opened, 7, 3.8, 9, 3.8)


def test_tools_of_others_take_turns_with_the_panels_own(opened, qtbot, mouse):
    events = []
    opened.tools.start(SpotTool(opened.workspace, events.append))
    mouse.click(opened.view, (3, 3), (14.1, 4.1))
    control = Qt.KeyboardModifier.ControlModifier
    qtbot.mouseClick(opened.view.viewport(), Qt.MouseButton.LeftButton, control, opened.view.pixel_of((14.1, 4.1)))
    assert "Click the same spot." in opened.hint.text()
    assert events == [pytest.approx((3, 3), abs=0.05), (14, 4), pytest.approx((14.1, 4.1), abs=0.05)]
    qtbot.keyClick(opened, Qt.Key.Key_B)
    assert opened.start_action.isChecked() and "Click where the walk starts" in opened.hint.text()


def test_a_plans_fix_is_offered_in_the_list_of_findings_and_can_be_undone(panel, open_session, sealed, settle):
    def sealed_rooms():
        settle()
        return sealed_rooms_in_the_way(panel.workspace.plan.value, (17.0, 5.0), None, Truth())

    open_session(plan=PlanSource(path="../sealed.dxf"))
    (finding,) = sealed_rooms()
    panel.workspace.findings.remedy_of(finding).apply(finding)
    assert not sealed_rooms()
    panel.workspace.undo()
    assert sealed_rooms() == [finding]


def test_the_drawings_text_appears_when_zoomed_in(panel, open_session, sealed):
    def inked_pixels():
        area = QRect(panel.view.pixel_of((16.8, 5.3)), panel.view.pixel_of((18.2, 4.8)))
        picture = panel.view.viewport().grab(area).toImage()
        row = [picture.pixelColor(x, picture.height() // 2) for x in range(picture.width())]
        return sum(colour != theme.colour("background") for colour in row)

    open_session(plan=PlanSource(path="../sealed.dxf"))
    assert inked_pixels() == 0
    panel.view.show_box((16, 4, 19, 6))
    assert inked_pixels() > 20


def test_fit_leaves_out_a_track_that_strays_far_from_the_plan(opened):
    opened.tools.extents.append(lambda: (2, 2, 900, 5))
    opened.view.fit()
    assert 20 < opened.view.box.viewRect().width() < 30
