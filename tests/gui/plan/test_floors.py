import ezdxf
import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.floorplan.building.checks import NO_LINK
from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry, write_building
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.gui.theme import theme
from pdrstudio.session.document import PlanSource, WalkSetup

BACK = Placement(turn_deg=90, shift_m=(0, 110))


@pytest.fixture
def upstairs(tmp_path):
    """The outline of `two_rooms` with a wall at x = 14 m, drawn turned and far away; `BACK` puts it over them."""
    document = ezdxf.new(units=6)
    for line in [(0, 0, 20, 0), (20, 0, 20, 10), (20, 10, 0, 10), (0, 10, 0, 0), (14, 0, 14, 10)]:
        document.modelspace().add_line(*BACK.to_own(line).reshape(2, 2).tolist(), {"layer": "Walls"})
    document.saveas(tmp_path / "upstairs.dxf")
    return tmp_path / "upstairs.dxf"


@pytest.fixture
def stacked(panel, open_session, two_rooms, upstairs, tmp_path):
    floors = (FloorEntry(number=0, drawing=str(two_rooms)), FloorEntry(number=2, drawing=str(upstairs), placement=BACK))
    write_building(tmp_path / "site.building.json", BuildingFile(floors=floors))
    open_session(plan=PlanSource(path="../site.building.json"), setup=WalkSetup(start_xy_m=(2, 2)))
    return panel


def darkness(view, xy_m):
    picture, at = view.viewport().grab().toImage(), view.pixel_of(xy_m)
    lightest = theme.colour("background").lightness()
    return sum(lightest - picture.pixelColor(at.x() + dx, at.y()).lightness() for dx in (-2, -1, 0, 1, 2))


def blocked(panel, floor, x_m):
    return panel.workspace.plan.value.building.plan_of(floor).grid.crosses([x_m - 0.2, 5, x_m + 0.2, 5])[0]


def type_in(qtbot, table, row, column, text):
    cell = table.visualItemRect(table.item(row, column)).center()
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    qtbot.mouseDClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    editor = table.viewport().focusWidget()
    editor.selectAll()
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: table.item(row, column).text() == text)


def test_the_floor_in_view_is_dark_and_the_other_faint(stacked, qtbot):
    assert darkness(stacked.view, (8, 7)) > 3 * darkness(stacked.view, (14, 7)) > 0
    qtbot.keyClick(stacked, Qt.Key.Key_PageUp, Qt.KeyboardModifier.AltModifier)
    assert stacked.switcher.currentText() == "Floor 2"
    assert darkness(stacked.view, (14, 7)) > 3 * darkness(stacked.view, (8, 7)) > 0


def test_the_view_follows_the_walker_but_a_chosen_floor_stays_until_they_change(stacked):
    tools = stacked.tools
    tools.follow_floor(0)
    stacked.switcher.up_action.trigger()
    tools.follow_floor(0)
    assert tools.floor == 2
    tools.follow_floor(1)
    assert (stacked.switcher.currentText(), stacked.view.loaded) == ("Floor 1 (no plan)", None)


def test_edits_and_the_start_belong_to_the_floor_in_view(stacked, qtbot, mouse, settle):
    stacked.switcher.up_action.trigger()
    qtbot.keyClick(stacked, Qt.Key.Key_D)
    mouse.click(stacked.view, (14, 5))
    assert (blocked(stacked, 2, 14), blocked(stacked, 0, 8), stacked.tools.floor) == (False, True, 2)
    qtbot.keyClick(stacked, Qt.Key.Key_B)
    mouse.click(stacked.view, (4, 6))
    assert stacked.workspace.session.setup.start_floor == 2
    stacked.workspace.undo()
    stacked.workspace.undo()
    settle()
    assert (blocked(stacked, 2, 14), stacked.tools.floor) == (True, 0)


def test_a_finding_is_shown_on_its_floor(stacked):
    stacked.show_finding(NO_LINK.found(xy_m=(17, 3), floor=2))
    middle = stacked.view.box.viewRect().center()
    assert (stacked.tools.floor, stacked.view.ringed_m) == (2, (17, 3))
    assert (middle.x(), middle.y()) == pytest.approx((17, 3))


def test_a_building_is_made_in_the_dialog_from_the_sessions_plan(
    panel, open_session, two_rooms, upstairs, answers, mouse, qtbot, settle, tmp_path
):
    def work(dialog):
        settle()
        answers.give(upstairs)
        mouse.press(dialog.buttons["Add plans…"])
        mouse.press(dialog.buttons["As drawn"])
        assert "does not lie over" in " ".join(label.text() for label in dialog.findings.labels.values())
        mouse.press(dialog.buttons["By two points"])
        mouse.click(dialog.view, *map(tuple, BACK.to_own([(0, 0), (20, 10)])), (0, 0), (20, 10))
        type_in(qtbot, dialog.floors, 1, 0, "0")
        assert (dialog.error.text(), dialog.save_button.isEnabled()) == ("Two floors have the number 0.", False)
        type_in(qtbot, dialog.floors, 1, 0, "3")
        type_in(qtbot, dialog.floors, 1, 1, "10.5")
        settle()
        mouse.press(dialog.buttons["Lift"])
        mouse.drag(dialog.view, (1, 1), (3, 3))
        answers.give(tmp_path / "site.building.json")
        mouse.press(dialog.save_button)

    open_session(plan=PlanSource(path="../rooms.dxf"))
    answers.give(work)
    panel.building_action.trigger()
    settle()
    building = panel.workspace.plan.value.building
    assert [(floor.number, floor.height_m) for floor in building.floors] == [(0, None), (3, 10.5)]
    assert blocked(panel, 3, 14)
    assert building.links_between(0, 3, "lift")[0].distance_m(np.array([(2, 2)])) == 0
    assert panel.switcher.isVisible()


def test_saving_the_building_takes_in_the_sessions_edits_once(stacked, qtbot, mouse, answers, settle):
    def save(dialog):
        settle()
        mouse.press(dialog.save_button)

    qtbot.keyClick(stacked, Qt.Key.Key_D)
    mouse.click(stacked.view, (8, 5))
    answers.give(save)
    stacked.settings_action.trigger()
    settle()
    assert not stacked.workspace.session.plan.settings.floors
    assert (len(stacked.view.loaded.settings.edits), blocked(stacked, 0, 8)) == (1, False)
