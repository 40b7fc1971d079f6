import ezdxf
import numpy as np
import pytest

from pdrstudio.floorplan.load import load_plan
from pdrstudio.gui.plan_tools import PlanTools
from pdrstudio.gui.plan_view.corners import corner_near
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.simulation.office import COLUMNS_M


def test_a_click_snaps_to_where_lines_meet_and_to_nothing_else(two_rooms):
    loaded = load_plan(two_rooms)
    assert corner_near(loaded, (7.8, 9.9), 0.3) == pytest.approx((8, 10))  # a wall that ends on another
    assert corner_near(loaded, (14.1, 4.1), 0.3) == pytest.approx((14, 4))  # the desk
    assert corner_near(loaded, (8.1, 5.0), 0.3) is None
    assert corner_near(loaded, (3.0, 5.0), 0.3) is None


def test_a_round_column_has_no_corners(samples):
    assert corner_near(load_plan(samples / "office_to_label" / "office.dxf"), COLUMNS_M[0], 0.4) is None


def test_a_surveyors_point_is_drawn_and_a_click_snaps_to_it(two_rooms, tmp_path, qapp, qtbot):
    drawing = ezdxf.readfile(two_rooms)
    before = load_plan(two_rooms)
    drawing.modelspace().add_point(np.array([3, 5]) / before.metres_per_unit)
    drawing.modelspace().add_point(np.array([5, 5]) / before.metres_per_unit, dxfattribs={"layer": "Defpoints"})
    drawing.saveas(tmp_path / "marked.dxf")
    loaded = load_plan(tmp_path / "marked.dxf")
    assert corner_near(loaded, (3.1, 5.1), 0.3) == pytest.approx((3, 5))
    assert corner_near(loaded, (5.1, 5.1), 0.3) is None
    assert loaded.plan.walls_m == pytest.approx(before.plan.walls_m)

    pictures = []
    for each in (before, loaded):
        qtbot.addWidget(view := PlanView(PlanTools(qapp)))
        view.resize(400, 300)
        view.show_plan(each)
        view.fit()
        pictures.append(view.grab().toImage())
    assert pictures[0] != pictures[1]
