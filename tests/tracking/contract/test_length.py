import numpy as np
import pytest

from tests.tracking.contract.cases import CASES, LACKING, WALKS, assert_sound_extras, each, each_algorithm, gait_of

pytestmark = [each_algorithm("length"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@each(CASES)
def test_every_step_gets_a_human_length(algorithm, case):
    lengths = algorithm.measure(gait_of(case))
    assert_sound_extras(lengths)
    assert lengths.length_m.shape == gait_of(case).steps.time_s.shape
    assert np.all((lengths.length_m >= 0) & (lengths.length_m < 1.5))
    assert 0 < lengths.relative_sd < 1


@each([*WALKS, *LACKING, "gap"])
def test_rate_sensors_and_gaps_barely_change_the_length(algorithm, case):
    usual_m = np.median(algorithm.measure(gait_of("usual")).length_m)
    assert usual_m == pytest.approx(0.7, rel=0.3)
    assert np.median(algorithm.measure(gait_of(case)).length_m) == pytest.approx(usual_m, rel=0.12)
