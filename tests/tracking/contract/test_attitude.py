import numpy as np
import pytest

from pdrstudio.common.angles import heading_of, wrap_rad
from tests.tracking.contract.cases import CASES, WALKS, assert_sound_extras, each, each_algorithm, signals_of

pytestmark = [each_algorithm("attitude"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@each(CASES)
def test_gravity_comes_out_upright(algorithm, case):
    signals = signals_of(case)
    attitude = algorithm.estimate(signals)
    assert_sound_extras(attitude)
    assert attitude.has_yaw == (case not in ("accelerometer only", "no gravity"))
    if case == "no gravity":
        assert attitude.to_world is None
    else:
        assert len(attitude.to_world) == len(signals.time_s)
        mean_mps2 = attitude.to_world.apply(signals.acceleration_mps2).mean(axis=0)
        np.testing.assert_allclose(mean_mps2, [0, 0, 9.8], atol=0.4)


@each([*WALKS, "no gyroscope", "no compass"])
def test_yaw_follows_a_turn_through_south(algorithm, case):
    yaw_rad = heading_of(algorithm.estimate(signals_of(case)).to_world.apply([0.0, 1.0, 0.0]))
    assert np.degrees(wrap_rad(yaw_rad[-1] - yaw_rad[0])) == pytest.approx(59.5, abs=12)
