"""Ways of walking and of holding the phone that the fitted walks have few of, on inputs built here."""

import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.pipeline import Walk, analyse_gait, track_walk
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.steps import cadence

RATE_HZ = 100
STRAIGHT_M = ((0, 0), (0, 28))


def gait_of(recording, profile=None):
    return analyse_gait(Walk(recording, profile=profile or Profile()), choose_method("studio"))


def lengths_of(recording, profile=None):
    return choose_method("studio").length.measure(gait_of(recording, profile))


def felt(world_mps2, to_world, gyroscope=True):
    """What a phone reads that accelerates and turns like this."""
    rate_radps = (to_world[:-1].inv() * to_world[1:]).as_rotvec() * RATE_HZ
    force_mps2 = to_world.apply(world_mps2 + np.array([0, 0, GRAVITY_MPS2]), inverse=True)
    noise_mps2 = np.random.default_rng(0).normal(0, 0.03, force_mps2.shape)
    rates = np.vstack([rate_radps, rate_radps[-1]]) if gyroscope else None
    return Recording(np.arange(len(force_mps2)) / RATE_HZ, force_mps2 + noise_mps2, rates)


def pitched(angle_rad):
    return Rotation.from_rotvec(np.outer(angle_rad, [1, 0, 0]))


def turned(recording, turn):
    sensors = ("acceleration_mps2", "gyroscope_radps", "magnetic_ut")
    return dataclasses.replace(recording, **{name: turn.apply(getattr(recording, name)) for name in sensors})


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("cadence_hz", [0.8, 1.0])
def test_slow_steps_with_a_rest_between_them_are_counted_once(cadence_hz, gyroscope):
    random = np.random.default_rng(0)
    steps_s = 3 + np.cumsum(random.normal(1, 0.04, 30)) / cadence_hz
    since_s = np.arange(0, steps_s[-1] + 3, 1 / RATE_HZ)[:, None] - steps_s
    jolts_mps2 = (-40 * since_s * np.exp(-0.5 * (since_s / 0.11) ** 2)).sum(axis=1)
    recording = felt(np.outer(jolts_mps2, [0, 0.4, 1]), pitched(np.full(len(since_s), 0.2)), gyroscope)
    assert len(gait_of(recording).steps.time_s) == pytest.approx(30, abs=1)


def test_an_arm_that_swings_harder_than_the_body_bounces_does_not_halve_the_steps():
    stride_rad = np.pi * 1.9 * np.arange(0, 20, 1 / RATE_HZ)
    world_mps2 = np.column_stack(
        [0 * stride_rad, 3 * np.cos(stride_rad), 4 * np.cos(stride_rad) + 2.2 * np.cos(2 * stride_rad)]
    )
    found = gait_of(felt(world_mps2, pitched(-1.2 + 0.65 * np.cos(stride_rad))))
    assert len(found.steps.time_s) == pytest.approx(38, abs=2)


def test_raising_the_phone_and_lowering_it_add_no_steps():
    time_s = np.arange(0, 14, 1 / RATE_HZ)
    bounce_mps2 = 2.2 * np.cos(2 * np.pi * 1.6 * (time_s - 2)) * ((time_s > 1.85) & (time_s < 11.55))
    jolts_mps2 = sum(6 * np.exp(-0.5 * ((time_s - at_s) / 0.08) ** 2) for at_s in (1.37, 12.0))
    lift_rad = np.interp(time_s, [1.0, 1.6, 11.7, 12.3], [0.2, 1.5, 1.5, 0.2])
    found = gait_of(felt(np.outer(bounce_mps2 + jolts_mps2, [0, 0, 1]), pitched(lift_rad)))
    assert found.steps.time_s[[0, -1]] == pytest.approx([2.0, 11.375], abs=0.15)
    assert len(found.steps.time_s) == 16


def test_a_few_steps_into_a_lift_count_and_the_ride_adds_none():
    walk = simulate_walk(((0, 0, 0), (0, 3.5, 0), (0, 3.5, 10.2), (0, 7, 10.2)))
    assert gait_of(walk.recording).steps.time_s == pytest.approx(walk.step_times_s, abs=0.2)


def test_a_rhythm_that_gave_no_steps_is_reported_with_its_span():
    walk = simulate_walk(STRAIGHT_M)
    assert gait_of(walk.recording).steps.findings == ()
    motion, detector = gait_of(walk.recording).motion, choose_method("studio").steps
    (finding,) = dataclasses.replace(detector, min_confidence=1.01).detect(motion).findings
    assert (finding.code, finding.severity) == ("rhythm-without-steps", "doubt")
    assert [finding.start_s, finding.end_s] == pytest.approx(walk.step_times_s[[0, -1]], abs=1.2)


@pytest.mark.parametrize("tilt_deg", [70, 88])
def test_a_phone_held_upright_in_front_is_texting(tilt_deg):
    recording = simulate_walk(STRAIGHT_M).recording
    _, up_y, up_z = recording.acceleration_mps2.mean(axis=0)
    upright = turned(recording, Rotation.from_euler("x", np.arctan2(up_y, up_z) - np.radians(tilt_deg)))
    context = gait_of(upright).context
    assert set(context.mode) == {"texting"}
    assert context.findings == ()


def test_with_no_gravity_a_swinging_arm_does_not_halve_the_steps():
    time_s = np.arange(0, 30, 1 / RATE_HZ)
    stride_rad = np.pi * 1.75 * time_s
    linear_mps2 = np.column_stack([6 * np.cos(stride_rad), 2 * np.cos(2 * stride_rad), 0.3 * np.sin(stride_rad)])
    assert len(gait_of(Recording(time_s, linear_mps2, has_gravity=False)).steps.time_s) == pytest.approx(52, abs=2)


def test_a_sensor_on_the_foot_is_named():
    time_s = np.arange(0, 20, 1 / RATE_HZ)
    swing_rad = 2 * np.pi * np.clip(time_s / 1.1 % 1 / 0.62, 0, 1)
    pitch_rad = -0.7 * np.sin(swing_rad) * np.sin(swing_rad / 2) ** 2
    world_mps2 = np.column_stack([0 * time_s, 18 * np.sin(swing_rad), 4 * (np.cos(swing_rad) - np.cos(2 * swing_rad))])
    findings = track_walk(Walk(felt(world_mps2, pitched(pitch_rad))), choose_method()).findings
    assert ("sensor-on-foot", "wrong") in [(finding.code, finding.severity) for finding in findings]


def test_a_phone_that_rocks_about_the_wrist_does_not_lengthen_the_steps():
    step_rad, radps = 2 * np.pi * 1.9 * np.arange(0, 20, 1 / RATE_HZ), 2 * np.pi * 1.9

    def length_m(rocking_rad):
        vertical_mps2 = (2.2 + 0.15 * rocking_rad * radps**2) * np.cos(step_rad)
        world_mps2 = np.column_stack([0 * step_rad, -0.8 * np.sin(step_rad), vertical_mps2])
        return np.median(lengths_of(felt(world_mps2, pitched(0.3 - rocking_rad * np.cos(step_rad)))).length_m)

    assert length_m(0.07) == pytest.approx(length_m(0.0), rel=0.03)


@pytest.mark.parametrize("mode", ["texting", "pocket"])
def test_a_straight_walk_is_as_long_without_its_gyroscope(mode):
    recording = simulate_walk(STRAIGHT_M, mode=mode).recording
    bare = dataclasses.replace(recording, gyroscope_radps=None, magnetic_ut=None)
    assert lengths_of(bare).length_m.sum() == pytest.approx(lengths_of(recording).length_m.sum(), rel=0.01)


def test_a_hard_bout_does_not_shorten_the_steps_after_a_long_stop():
    def last_steps_m(first_bounce_mps2):
        time_s = np.arange(0, 42, 1 / RATE_HZ)
        bounce_mps2 = (first_bounce_mps2 * (time_s < 15) + 1.3 * (time_s > 30)) * np.sin(2 * np.pi * 1.7 * time_s)
        return lengths_of(felt(np.outer(bounce_mps2, [0, 0, 1]), pitched(np.full(len(time_s), 0.4)))).length_m[-18:]

    assert last_steps_m(6.0) == pytest.approx(last_steps_m(0.0), rel=0.02)


def test_a_runners_steps_grow_with_the_bounce_and_are_less_certain():
    def run(bounce_mps2):
        step_rad = 2 * np.pi * 2.7 * np.arange(0, 15, 1 / RATE_HZ)
        world_mps2 = bounce_mps2 * np.column_stack([np.cos(step_rad / 2) / 3, np.sin(step_rad) / 3, np.cos(step_rad)])
        return lengths_of(felt(world_mps2, pitched(np.full(len(step_rad), 0.4))))

    shuffle, jog = run(2.5), run(8.0)
    assert len(shuffle.length_m) == len(jog.length_m) == pytest.approx(40, abs=1)
    assert np.median(shuffle.length_m) == pytest.approx(0.5, abs=0.04)
    assert np.median(jog.length_m) > 1.3 * np.median(shuffle.length_m)
    assert jog.relative_sd > lengths_of(simulate_walk(STRAIGHT_M).recording).relative_sd


def test_a_profile_narrows_the_error_most_for_the_modes_that_it_covers():
    recording = simulate_walk(STRAIGHT_M).recording
    covered, other = (Profile(models={"studio": {"scale": 0.0, f"{mode}.scale": 0.0}}) for mode in ("texting", "bag"))
    doubts = [lengths_of(recording, profile).relative_sd for profile in (covered, other, None)]
    assert doubts[0] < doubts[1] < doubts[2]


def test_the_cadence_is_the_same_in_blocks(monkeypatch):
    motion = gait_of(simulate_walk(STRAIGHT_M).recording).motion
    whole_hz = cadence.follow_cadence_hz(motion)
    monkeypatch.setattr(cadence, "WINDOWS_PER_BLOCK", 7)
    assert cadence.follow_cadence_hz(motion) == pytest.approx(whole_hz)


@pytest.mark.parametrize("mode", ["texting", "pocket"])
def test_the_last_of_equal_steps_is_no_longer_than_the_others(mode):
    length_m = lengths_of(simulate_walk(STRAIGHT_M, mode=mode).recording).length_m
    assert length_m[-1] < 1.05 * np.median(length_m)
