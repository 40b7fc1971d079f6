"""The default heading, on simulated walks whose sensors are then spoilt in known ways."""

import dataclasses
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrstudio.common.angles import heading_of, wrap_rad
from pdrstudio.common.arrays import interpolate_columns
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.heading.north import fit
from pdrstudio.tracking.pipeline import Walk, analyse_gait, track_walk
from pdrstudio.tracking.profile import Profile

SQUARE = ((0, 0), (0, 30), (20, 30), (20, 0), (0, 0), (0, 30))
CROOKED = ((0, 0), (0, 12), (7, 22), (20, 25), (26, 14), (18, 5), (22, -8), (36, -10), (45, 0))
LINE = ((0, 0), (0, 25))
EARTH_UT = np.array([0.0, 20.0, -44.0])


@cache
def simulated(route_m, stand_s=2.0):
    return simulate_walk(route_m, rate_hz=50, stand_s=stand_s, noise=False)


def phone_to_world(walk):
    return walk.phone_to_world[np.searchsorted(walk.body.time_s[:-1], walk.recording.time_s)]


def spoilt(walk, bias_degps=0.0, field_ut=EARTH_UT, offset_ut=0.0):
    """The bias is about the vertical, where gravity cannot show it. `field_ut` is in the world's axes."""
    recording, to_phone = walk.recording, phone_to_world(walk).inv()
    up = recording.acceleration_mps2.mean(axis=0) / np.linalg.norm(recording.acceleration_mps2.mean(axis=0))
    noise = np.random.default_rng(0).normal(size=(2, len(recording.time_s), 3))
    return dataclasses.replace(
        recording,
        acceleration_mps2=recording.acceleration_mps2 + 0.5 * noise[0],  # too shaky to pass for lying still
        gyroscope_radps=recording.gyroscope_radps + np.radians(bias_degps) * up,
        magnetic_ut=None if field_ut is None else to_phone.apply(field_ut) + offset_ut + 0.3 * noise[1],
    )


def errors_deg(walk, recording, settings=None, **known):
    """The heading's error over the first and the last ten steps, and the track."""
    track = track_walk(Walk(recording, **known), choose_method("studio", settings))
    time_s, xy_m = walk.truth.positions[:, 0], walk.truth.positions[:, 1:3]
    moved_m = interpolate_columns(track.time_s, time_s, xy_m) - interpolate_columns(track.time_s - 0.5, time_s, xy_m)
    off_deg = np.degrees(wrap_rad(np.radians(track.heading_deg) - heading_of(moved_m)))
    return np.array([np.median(off_deg[:10]), np.median(off_deg[-10:])]), track


def codes(track):
    return {finding.code for finding in track.findings if finding.is_serious}


def test_a_field_whose_size_and_dip_wander_is_not_taken_for_drift():
    walk = simulated(CROOKED)
    progress = np.linspace(-1, 1, len(walk.recording.time_s))[:, None]
    bent_ut = EARTH_UT + progress**3 * [45, 0, 0] + progress**2 * [0, -20, 35] + 6 * np.sin(progress * [23, 31, 17])
    off_deg, track = errors_deg(walk, spoilt(walk, field_ut=bent_ut), start_heading_deg=0.0)
    assert abs(off_deg[1]) < 10
    assert "field-disturbed" in codes(track)


@pytest.mark.parametrize("bias_degps", [-0.5, 2.0])
def test_a_steady_field_takes_real_drift_out(bias_degps):
    walk = simulated(CROOKED)
    off_deg, track = errors_deg(walk, spoilt(walk, bias_degps))
    assert np.abs(off_deg).max() < 6
    assert codes(track) == set()


def test_right_angles_take_drift_out_with_no_magnetometer():
    walk = simulated(SQUARE)
    recording = spoilt(walk, 0.3, None)
    assert abs(errors_deg(walk, recording, start_heading_deg=0.0)[0][1]) < 6
    assert abs(errors_deg(walk, recording, {"heading.use_right_angles": False}, start_heading_deg=0.0)[0][1]) > 15


def test_a_crooked_walk_is_not_bent_square():
    walk = simulated(CROOKED)
    assert abs(errors_deg(walk, spoilt(walk, 0.0, None), start_heading_deg=0.0)[0][1]) < 5


def test_standing_takes_drift_out_with_no_magnetometer():
    walk = simulated(CROOKED, stand_s=12.0)
    settings = {"heading.use_right_angles": False}
    assert abs(errors_deg(walk, spoilt(walk, 0.5, None), settings, start_heading_deg=0.0)[0][1]) < 6


def test_a_large_offset_is_taken_out_and_reported():
    walk = simulated(SQUARE)
    off_deg, track = errors_deg(walk, spoilt(walk, offset_ut=np.array([-30, 35, -20])))
    assert np.abs(off_deg).max() < 6
    assert codes(track) == {"field-offset"}


@pytest.mark.parametrize("fault", ["uncalibrated at first", "stalled"])
def test_readings_that_mean_nothing_are_left_out(fault):
    walk = simulated(SQUARE)
    recording = spoilt(walk)
    if fault == "stalled":
        recording.magnetic_ut[1000:3500] = recording.magnetic_ut[1000]
    else:
        recording.magnetic_ut[:400] += [900, -700, 1200]
    off_deg, track = errors_deg(walk, recording)
    assert np.abs(off_deg).max() < 6
    assert codes(track) == set()


def test_a_field_that_cannot_tell_north_widens_the_radius_and_says_so():
    walk = simulated(LINE)
    progress = np.linspace(0, 1, len(walk.recording.time_s))[:, None]
    sound = errors_deg(walk, spoilt(walk))[1]
    unsure = errors_deg(walk, spoilt(walk, field_ut=EARTH_UT * [1, 0.4, 1] + 20 * np.sin(progress * [19, 25, 12])))[1]
    assert unsure.radius95_m()[-1] > 1.5 * sound.radius95_m()[-1]
    assert "heading-unsure" in codes(unsure)


@pytest.mark.parametrize(
    ("bias_degps", "field_ut", "known"), [(1.0, EARTH_UT, {}), (0, None, {"start_heading_deg": 0})]
)
def test_a_long_walk_is_fitted_in_pieces_that_join_up(monkeypatch, bias_degps, field_ut, known):
    monkeypatch.setattr(fit, "MOST_ROWS", 50)
    monkeypatch.setattr(fit, "OVERLAP_ROWS", 30)
    walk = simulated(CROOKED)
    off_deg, track = errors_deg(walk, spoilt(walk, bias_degps, field_ut), **known)
    assert np.abs(off_deg).max() < 10
    assert np.abs(wrap_rad(np.diff(np.radians(track.heading_deg)))).max() < 1


def test_north_is_found_again_after_a_turn_in_a_gap():
    walk = simulated(SQUARE)
    whole = spoilt(walk)
    kept = np.abs(whole.time_s - 26) > 5
    columns = ("time_s", "acceleration_mps2", "gyroscope_radps", "magnetic_ut")
    recording = dataclasses.replace(whole, **{name: getattr(whole, name)[kept] for name in columns})
    assert np.abs(errors_deg(walk, recording)[0]).max() < 6


def test_an_upright_phone_that_pans_does_not_turn_the_walker():
    walk = simulated(((0, 0), (0, 60)))
    time_s, recording = walk.recording.time_s, walk.recording
    pan_rad = np.radians(60) * np.interp(time_s, [20, 22, 27, 29], [0, 1, 1, 0])
    aimed = Rotation.from_euler("xz", np.column_stack([np.full(len(time_s), np.radians(82)), pan_rad]))
    turns = (aimed[:-1].inv() * aimed[1:]).as_rotvec() / np.diff(time_s)[:, None]
    recording = dataclasses.replace(
        recording,
        acceleration_mps2=(aimed.inv() * phone_to_world(walk)).apply(recording.acceleration_mps2),
        gyroscope_radps=np.vstack([turns[:1], turns]),
        magnetic_ut=None,
    )
    method = choose_method("studio", {"context": "fixed", "heading.use_right_angles": False})
    gait = analyse_gait(Walk(recording), method)
    heading_deg = np.degrees(np.unwrap(method.heading.orient(gait).heading_rad))
    assert abs(np.interp(24.5, gait.steps.time_s, heading_deg) - np.median(heading_deg)) < 35


CAPE_TOWN, DECLINATION_DEG = (-33.9, 18.4), -26.0


@pytest.mark.parametrize(
    ("in_log", "known", "turn_deg"),
    [
        (CAPE_TOWN, {}, DECLINATION_DEG),
        (None, {"plan": FloorPlan(np.empty((0, 4)), location_deg=CAPE_TOWN)}, DECLINATION_DEG),
        (CAPE_TOWN, {"start_heading_deg": 0.0}, 0.0),
        (CAPE_TOWN, {"profile": Profile(north_offset_deg=-20.0)}, -20.0),
    ],
)
def test_the_declination_is_added_once_where_the_location_is_known(in_log, known, turn_deg):
    walk = simulated(LINE)
    recording = dataclasses.replace(spoilt(walk), location_deg=in_log)
    assert errors_deg(walk, recording, **known)[0] == pytest.approx(turn_deg, abs=5)


def test_the_declination_is_that_of_the_year_of_the_walk():
    """In Oslo it grows by about a fifth of a degree a year."""
    walk = simulated(LINE)
    recording = dataclasses.replace(spoilt(walk), location_deg=(59.9, 10.7))
    then_deg, now_deg = (errors_deg(walk, recording, year=year)[0][0] for year in (2012.0, 2027.0))
    assert now_deg - then_deg == pytest.approx(3, abs=0.7)


def test_an_unsure_heading_does_not_ask_for_a_start_heading_that_was_given():
    walk = simulate_walk(((0, 0), (0, 60)), rate_hz=50)
    recording = dataclasses.replace(walk.recording, magnetic_ut=None)
    _, up_y, up_z = recording.acceleration_mps2.mean(axis=0)
    upright = Rotation.from_euler("x", np.arctan2(up_y, up_z) - np.radians(88))
    sensors = {name: upright.apply(getattr(recording, name)) for name in ("acceleration_mps2", "gyroscope_radps")}
    track = errors_deg(walk, dataclasses.replace(recording, **sensors), start_heading_deg=0.0)[1]
    (finding,) = [each for each in track.findings if each.code == "heading-unsure"]
    assert "start heading" not in finding.fix
