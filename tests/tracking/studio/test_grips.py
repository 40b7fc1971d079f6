"""What should not matter to the default method: which edge of the phone leads, and what the mode is taken to be."""

import dataclasses
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from pdrstudio.common.vocabulary import MODES
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.heading.cues import wander_rad
from pdrstudio.tracking.pipeline import Walk, analyse_gait, track_walk
from pdrstudio.tracking.strides import strides_of
from tests.tracking.studio.test_hard_gaits import turned

END_M = (15, 20)


@cache
def walked(mode="texting"):
    return simulate_walk(((0, 0), (0, 20), END_M), rate_hz=50, mode=mode).recording


def track_of(recording, settings=None, **known):
    return track_walk(Walk(recording, **known), choose_method("studio", settings))


@settings(max_examples=16, derandomize=True, deadline=None)
@given(quarter_turns=st.integers(0, 3), tilt_deg=st.floats(-5, 88))
def test_any_edge_of_the_phone_may_lead_at_any_tilt(quarter_turns, tilt_deg):
    _, up_y, up_z = walked().acceleration_mps2.mean(axis=0)
    grip = Rotation.from_euler("xz", [np.arctan2(up_y, up_z) - np.radians(tilt_deg), quarter_turns * np.pi / 2])
    assert track_of(turned(walked(), grip)).xy_m()[-1] == pytest.approx(track_of(walked()).xy_m()[-1], abs=2)


@pytest.mark.parametrize("mode", ["pocket", "swinging", "calling"])
def test_a_phone_that_is_not_read_may_be_upside_down(mode):
    upside_down = turned(walked(mode), Rotation.from_euler("z", np.pi))
    assert track_of(upside_down).xy_m() == pytest.approx(track_of(walked(mode)).xy_m(), abs=0.2)


def test_a_wrong_mode_does_not_move_the_track():
    tracks = [track_of(walked(), {"context": "fixed", "context.mode": mode}).xy_m() for mode in MODES]
    assert np.ptp(tracks, axis=0).max() == 0


def test_a_start_heading_is_not_tied_to_a_first_step_that_swerves():
    recording = simulate_walk(((0, 0), (0.6, 0.3), (0.6, 25)), rate_hz=50).recording
    track = track_of(dataclasses.replace(recording, magnetic_ut=None), start_heading_deg=0.0)
    assert abs(track.xy_m()[-1, 0]) < 2.5


@pytest.mark.parametrize(("change_deg", "left_deg"), [(15, 0), (90, 90)])
def test_a_slight_change_of_the_angle_between_phone_and_walker_is_an_error_and_a_large_one_is_not(change_deg, left_deg):
    gait = analyse_gait(Walk(walked("pocket")), choose_method("studio"))
    strides = strides_of(gait.motion, gait.steps)
    for_a_while = np.interp(np.arange(len(gait.steps.time_s)), (8, 16), (np.radians(change_deg), 0))
    phone_rad = -np.cumsum(strides.turned_rad)
    mounting_rad = for_a_while - wander_rad(strides, phone_rad + for_a_while)
    assert np.degrees(mounting_rad[0] - mounting_rad[-1]) == pytest.approx(left_deg, abs=6 + left_deg / 4)
