import numpy as np
import pytest

from pdrstudio.common.angles import circular_mean_rad, wrap_rad
from tests.tracking.contract.cases import (
    CASES,
    WALKS,
    assert_sound_extras,
    each,
    each_algorithm,
    gait_of,
    is_logged,
    walk_of,
)

pytestmark = [each_algorithm("heading"), pytest.mark.filterwarnings("error::RuntimeWarning")]


def errors_deg(headings, case):
    error_rad = headings.heading_rad - np.radians(walk_of(case).step_heading_deg[is_logged(case)])
    if headings.reference == "arbitrary":
        error_rad -= circular_mean_rad(error_rad)
    return np.abs(np.degrees(wrap_rad(error_rad)))


@each(CASES)
def test_every_step_gets_a_heading_or_none_does(algorithm, case):
    headings = algorithm.orient(gait_of(case))
    assert_sound_extras(headings)
    assert headings.heading_rad.shape == gait_of(case).steps.time_s.shape
    assert np.all(np.isfinite(headings.heading_rad) == (headings.reference != "none"))
    assert headings.sd_rad is None or headings.sd_rad.shape == headings.heading_rad.shape


@each([*WALKS, "gap"])
def test_the_heading_passes_through_south(algorithm, case):
    headings = algorithm.orient(gait_of(case))
    assert headings.reference != "none"
    assert np.median(errors_deg(headings, case)) < 15
    assert errors_deg(headings, case).max() < 60


@each(["no gyroscope", "no compass"])
def test_with_a_sensor_missing_it_is_right_or_declines(algorithm, case):
    headings = algorithm.orient(gait_of(case))
    assert case != "no compass" or headings.reference != "north"
    assert headings.reference == "none" or np.median(errors_deg(headings, case)) < 20


@each(["accelerometer only", "no gravity"])
def test_an_accelerometer_alone_gives_no_heading(algorithm, case):
    assert algorithm.orient(gait_of(case)).reference == "none"
