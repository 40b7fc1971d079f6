import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.simulation.video import hall_camera
from pdrstudio.video.camera import FloorPoint
from pdrstudio.video.floor import fit_floor

CORNERS_M = [(9.0, 4.0), (15.0, 4.0), (15.0, 10.0), (9.0, 10.0)]


def pixel_of(xy_m):
    return tuple(np.ravel(hall_camera().project(np.array([[*xy_m, 0.0]])))[:2])


def paired(seen_m, plan_m):
    return [FloorPoint(pixel=pixel_of(seen), plan_m=tuple(at)) for seen, at in zip(seen_m, plan_m, strict=True)]


@pytest.mark.parametrize("origin_m", [(0, 0), (500_000, 5_400_000)])
def test_a_foot_in_the_picture_lands_on_the_plan_and_back(origin_m):
    floor = fit_floor(paired(CORNERS_M, np.add(CORNERS_M, origin_m)))
    assert np.subtract(floor.to_plan_m(pixel_of((11.3, 7.7))), origin_m) == pytest.approx((11.3, 7.7), abs=1e-3)
    back = np.linalg.solve(floor.matrix, [*(np.add((11.3, 7.7), origin_m) - floor.origin_m), 1.0])
    assert back[:2] / back[2] == pytest.approx(pixel_of((11.3, 7.7)), abs=0.05)
    with pytest.raises(InputError, match="horizon"):
        floor.to_plan_m((640, -400))


@pytest.mark.parametrize(
    ("seen_m", "order", "cause"),
    [
        (CORNERS_M[:3], [0, 1, 2], "four are needed"),
        ([(9, 4), (12, 4), (15, 4), (9, 10)], [0, 1, 2, 3], "one line"),
        (CORNERS_M, [0, 1, 3, 2], "order"),
    ],
)
def test_points_that_fix_no_floor_are_refused(seen_m, order, cause):
    with pytest.raises(InputError, match=cause):
        fit_floor(paired(seen_m, np.array(seen_m, float)[order]))
