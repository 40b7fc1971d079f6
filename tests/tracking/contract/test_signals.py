import numpy as np
import pytest

from tests.tracking.contract.cases import CASES, GAP_S, each, each_algorithm, recording_of

pytestmark = [each_algorithm("signals"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@each(CASES)
def test_the_same_sensors_come_out_on_a_rising_clock(algorithm, case):
    recording = recording_of(case)
    signals = algorithm.prepare(recording)
    assert np.all(np.diff(signals.time_s) > 0)
    assert recording.time_s[0] <= signals.time_s[0] and signals.time_s[-1] <= recording.time_s[-1] + 1e-5
    for sensor in ("acceleration_mps2", "gyroscope_radps", "magnetic_ut"):
        values = getattr(signals, sensor)
        assert (values is None) == (getattr(recording, sensor) is None)
        assert values is None or (values.shape == (len(signals.time_s), 3) and np.isfinite(values).all())


def test_a_gap_is_reported(algorithm):
    np.testing.assert_allclose(algorithm.prepare(recording_of("gap")).gaps_s, [GAP_S], atol=0.03)
