import ezdxf
import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.floorplan.settings import Answers, PlanSettings
from pdrstudio.gui.plan_import.placement_form import parse_place
from pdrstudio.session.document import PlanSource


@pytest.fixture
def import_with(panel, open_session, two_rooms, answers, settle, mouse):
    """Works the dialog with `steps`, accepts it, and gives the plan that the session then has."""

    def run(steps):
        def work(dialog):
            settle()
            steps(dialog)
            mouse.press(dialog.ok_button)

        open_session()
        answers.give(work)
        panel.add_file(two_rooms)
        settle()
        return panel.workspace.plan.value

    return run


def test_a_layer_becomes_an_obstacle_in_the_preview_and_in_the_session(import_with, qtbot, mouse):
    def steps(dialog):
        assert dialog.size_label.text() == "20.0 × 10.0 m"
        assert "The header says centimetres" in dialog.summary.text()
        tree = dialog.layers.tree
        row = tree.visualItemRect(dialog.layers.items["Desks"]).center()
        qtbot.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, pos=row)
        mouse.press(dialog.layers.buttons["obstacle"])
        assert dialog.view.loaded.obstacle_count == 4

    assert import_with(steps).plan.grid.crosses([15, 3, 15, 4.5])[0]


def test_two_points_set_the_scale_a_box_crops_and_an_arrow_sets_north(import_with, mouse, answers):
    def steps(dialog):
        mouse.press(dialog.form.tool_buttons["Measure"])
        answers.give(16.0)
        mouse.click(dialog.view, (0.1, 0.1), (8.1, 0.1))
        assert dialog.size_label.text() == "40.0 × 20.0 m"
        mouse.press(dialog.form.tool_buttons["Draw box"])
        mouse.drag(dialog.view, (-1, -1), (20, 21))
        mouse.press(dialog.form.tool_buttons["Draw arrow"])
        mouse.drag(dialog.view, (5, 5), (10, 10))

    loaded = import_with(steps)
    assert loaded.metres_per_unit == pytest.approx(0.02)
    assert loaded.extent_m == pytest.approx((20, 20), abs=0.1)
    assert np.degrees(loaded.plan.north_rad) == pytest.approx(45, abs=1)


@pytest.mark.parametrize(
    ("keys", "is_stated"), [([], False), ([Qt.Key.Key_Down], True), ([Qt.Key.Key_Down, Qt.Key.Key_Up], False)]
)
def test_a_plan_that_does_not_state_its_north_is_asked_for_it(import_with, qtbot, settle, keys, is_stated):
    def steps(dialog):
        assert dialog.form.north_note.isVisible() and dialog.form.north_known.currentText() == "Not known"
        for key in keys:
            qtbot.keyClick(dialog.form.north_known, key)
            settle()
        assert dialog.form.north_note.isVisible() != is_stated

    plan = import_with(steps).plan
    assert (plan.is_north_stated, plan.north_rad) == (is_stated, 0)


def test_two_places_georeference_the_plan(import_with, qtbot, mouse, settle):
    def steps(dialog):
        for index, (xy_m, place) in enumerate([((0, 0), "45, 10"), ((20, 0), "45.00018 N 10 E")]):
            mouse.press(dialog.form.tool_buttons[f"Pick {'AB'[index]}"])
            mouse.click(dialog.view, xy_m)
            qtbot.keyClicks(dialog.form.places[index], place)
            qtbot.keyClick(dialog.form.places[index], Qt.Key.Key_Return)
            settle()
        assert dialog.isVisible()
        assert dialog.form.north.value() == 90

    assert import_with(steps).georeference.to_map(45.00009, 10)[0] == pytest.approx((10, 0), abs=0.01)


def test_a_finding_is_shown_at_its_place_and_mended_by_its_button(
    panel, open_session, answers, settle, mouse, tmp_path
):
    document = ezdxf.new(units=6)
    document.modelspace().add_lwpolyline(
        [(0, 0), (40, 0), (40, 2.5), (0, 2.5)], close=True, dxfattribs={"layer": "Walls"}
    )
    document.modelspace().add_line((25, 0), (25, 2.5), {"layer": "Walls"})
    document.saveas(tmp_path / "corridor.dxf")

    def mend(dialog):
        settle()
        (finding,) = (each for each in dialog.findings.fix_buttons if each.code == "plan-cut-corridor")
        mouse.press(dialog.findings.place_buttons[finding])
        assert dialog.view.ringed_m == finding.xy_m
        mouse.press(dialog.findings.fix_buttons[finding])
        assert finding not in dialog.findings.labels
        mouse.press(dialog.ok_button)

    open_session()
    answers.give(mend)
    panel.add_file(tmp_path / "corridor.dxf")
    settle()
    assert not panel.workspace.plan.value.plan.grid.crosses([24, 1.25, 26, 1.25])[0]


def test_a_wrong_guess_is_mended_by_clicks_on_its_lines_and_is_stored(import_with, panel, mouse):
    def steps(dialog):
        mouse.click(dialog.view, (15, 4))
        assert "Desks does not block" in dialog.picker.explanation.text()
        mouse.press(dialog.picker.buttons["layer"])
        assert "Desks blocks" in dialog.picker.explanation.text()
        mouse.click(dialog.view, (8, 7))
        assert "its name says walls" in dialog.picker.explanation.text()
        mouse.press(dialog.picker.buttons["line"])

    grid = import_with(steps).plan.grid
    assert grid.crosses([[15, 3, 15, 4.5], [7, 7, 9, 7], [5, 9, 5, 11]]).tolist() == [True, False, True]
    stored = panel.workspace.session.plan.settings.answers
    assert (stored.metres_per_unit, stored.layer_roles) == (0.01, {"Walls": "wall", "Desks": "wall"})


@pytest.mark.parametrize(("answer", "scale"), [("Take it", 0.01), (None, 0.02)])
def test_guessing_again_shows_what_would_change(panel, open_session, two_rooms, answers, settle, mouse, answer, scale):
    def read(question):
        assert "from 0.02 to 0.01 m per unit" in question.text()
        next(each for each in question.buttons() if each.text().replace("&", "") == (answer or "Cancel")).click()

    def work(dialog):
        settle()
        answers.give(read)
        mouse.press(dialog.guess_button)
        mouse.press(dialog.ok_button)

    open_session(plan=PlanSource(path="../rooms.dxf", settings=PlanSettings(answers=Answers(metres_per_unit=0.02))))
    answers.give(work)
    panel.settings_action.trigger()
    settle()
    assert panel.workspace.plan.value.metres_per_unit == scale


def test_one_floor_of_a_sheet_can_be_chosen_or_all_of_them(
    panel, open_session, answers, settle, mouse, qtbot, tmp_path
):
    document = ezdxf.new(units=6)
    for left, title in ((0, "GROUND FLOOR"), (40, "FIRST FLOOR")):
        corners = np.add([(0, 0), (20, 0), (20, 6), (9, 6), (9, 12), (0, 12)], (left, 0)).tolist()
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "Walls"})
        document.modelspace().add_text(title, height=0.8).set_placement((left + 4, -2))
    document.saveas(tmp_path / "sheet.dxf")

    def choose(dialog):
        settle()
        qtbot.keyClicks(dialog.form.crop, "FIRST")
        settle()
        assert dialog.view.loaded.plan.walls_m[:, 0].min() == 40
        mouse.press(dialog.building_button)

    def save(dialog):
        settle()
        mouse.press(dialog.save_button)

    open_session()
    answers.give(choose, save, tmp_path / "sheet.building.json")
    panel.add_file(tmp_path / "sheet.dxf")
    settle()
    floors = panel.workspace.plan.value.building.floors
    assert [floor.title for floor in floors] == ["Floor 0: GROUND FLOOR", "Floor 1: FIRST FLOOR"]


def test_a_dwg_is_explained_and_cannot_be_accepted(panel, open_session, answers, settle, tmp_path):
    def look(dialog):
        settle()
        assert "DWG" in dialog.empty.message
        assert not dialog.ok_button.isEnabled()
        dialog.reject()

    (tmp_path / "a.dwg").write_bytes(b"AC1032\0\0")
    open_session()
    answers.give(look)
    panel.add_file(tmp_path / "a.dwg")
    assert panel.workspace.session.plan is None


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("48.1,11.5", (48.1, 11.5)),
        ("48,1; 11,5", (48.1, 11.5)),
        ("151.2° E, 33.9° S", (-33.9, 151.2)),
        ("-33.9 -70.6", (-33.9, -70.6)),
        ("48°8'14\" 11°34'", None),
        ("95, 10", None),
        ("48.1", None),
    ],
)
def test_typed_places(text, place):
    assert parse_place(text) == place


def test_dragging_the_north_arrow_turns_north(import_with, mouse):
    def steps(dialog):
        (_, right_m), (_, top_m) = dialog.view.box.viewRange()
        x_m, y_m = np.subtract((right_m, top_m), 30 * dialog.view.pixel_m)
        mouse.drag(dialog.view, (x_m, y_m + 15 * dialog.view.pixel_m), (x_m - 5, y_m))

    assert np.degrees(import_with(steps).plan.north_rad) == pytest.approx(270, abs=2)
