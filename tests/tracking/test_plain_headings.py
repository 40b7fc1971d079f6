import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrstudio.recording.model import Recording
from pdrstudio.recording.signals import resample
from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.heading.compass import CompassHeading
from pdrstudio.tracking.heading.gyroscope import GyroscopeHeading
from pdrstudio.tracking.stages import Motion
from tests.tracking.made_up import TIME_S, gait_with


def held(heading_deg, pitch_deg, late_field_ut=(0.0, 20.0, -40.0)):
    """A phone at rest. The field, which points north at first, may change after six seconds."""
    to_phone = Rotation.from_euler("ZX", [-heading_deg, pitch_deg], degrees=True).inv()
    field_ut = np.where(TIME_S[:, None] < 6, [0.0, 20.0, -40.0], late_field_ut)
    gravity = np.tile(to_phone.apply([0, 0, 9.81]), (len(TIME_S), 1))
    signals = resample(Recording(TIME_S, gravity, np.zeros_like(gravity), to_phone.apply(field_ut)))
    return gait_with(Motion(signals, VqfAttitude().estimate(signals)), [1.0, 9.0])


@pytest.mark.parametrize("algorithm", [CompassHeading(), GyroscopeHeading()])
@pytest.mark.parametrize("pitch_deg", [0, 40, 90])
@pytest.mark.parametrize("heading_deg", [70, -179])
def test_flat_or_upright_the_phone_points_the_same_way(algorithm, heading_deg, pitch_deg):
    np.testing.assert_allclose(
        np.degrees(algorithm.orient(held(heading_deg, pitch_deg)).heading_rad), heading_deg, atol=0.1
    )


def test_only_the_compass_follows_a_later_disturbance():
    gait = held(70, 30, late_field_ut=(20.0, 20.0, -40.0))
    np.testing.assert_allclose(np.degrees(CompassHeading().orient(gait).heading_rad), [70, 25], atol=0.1)
    np.testing.assert_allclose(
        np.degrees(GyroscopeHeading(compass_window_s=3).orient(gait).heading_rad), [70, 70], atol=0.1
    )


def test_the_gyroscope_can_do_without_the_compass():
    assert GyroscopeHeading(compass_window_s=0).orient(held(70, 30)).reference == "arbitrary"
