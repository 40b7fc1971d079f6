import pytest

from pdrstudio.floorplan.load import load_plan
from pdrstudio.gui.plan_view.corners import corner_near
from pdrstudio.simulation.office import COLUMNS_M


def test_a_click_snaps_to_where_lines_meet_and_to_nothing_else(two_rooms):
    loaded = load_plan(two_rooms)
    assert corner_near(loaded, (7.8, 9.9), 0.3) == pytest.approx((8, 10))  # a wall that ends on another
    assert corner_near(loaded, (14.1, 4.1), 0.3) == pytest.approx((14, 4))  # the desk
    assert corner_near(loaded, (8.1, 5.0), 0.3) is None
    assert corner_near(loaded, (3.0, 5.0), 0.3) is None


def test_a_round_column_has_no_corners(samples):
    assert corner_near(load_plan(samples / "office_to_label" / "office.dxf"), COLUMNS_M[0], 0.4) is None
