import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pdrstudio.floorplan.building.model import Building, Floor
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.recording.load import load_log
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.height.estimate import estimate_heights
from pdrstudio.tracking.pipeline import Walk, analyse_gait
from pdrstudio.tracking.stages import Context, Gait, Motion, Steps

HPA_PER_M = 1 / 8.5
LEVEL = ((0, 0, 0), (0, 120, 0))


def route(*legs):
    """Straight on: each leg is its metres forward and up, with 7 m of level floor between them."""
    moves = [(0, 0, 0), (0, 7, 0), *(move for forward, up in legs for move in ((0, forward, up), (0, 7, 0)))]
    return tuple(map(tuple, np.cumsum(moves, axis=0, dtype=float).tolist()))


def stairs(up_m):
    return abs(up_m) * 1.76, up_m


@cache
def walked(route_m, escalators=(), mode="texting", pause=None):
    """With the true steps, so that only the height is tested."""
    pauses_s = dict([pause]) if pause else None
    walk = simulate_walk(route_m, rate_hz=50, escalators=escalators, mode=mode, pauses_s=pauses_s)
    method, blank = choose_method(), np.full(len(walk.step_times_s), "")
    signals = method.signals.prepare(walk.recording)
    motion = Motion(signals, method.attitude.estimate(signals))
    return Gait(motion, Steps(walk.step_times_s), Context(blank, blank), Walk(walk.recording).profile)


def with_pressure(gait, change):
    signals = gait.motion.signals
    changed = replace(signals, pressure_hpa=change(signals.time_s, signals.pressure_hpa))
    return replace(gait, motion=replace(gait.motion, signals=changed))


def building(heights_m):
    plan = FloorPlan(np.zeros((0, 4)))
    return Building(tuple(Floor(number, height_m, plan) for number, height_m in heights_m.items()))


def changes(heights):
    return [(change.kind, change.from_floor, change.to_floor) for change in heights.changes]


def codes(heights):
    return {finding.code for finding in heights.findings}


@pytest.mark.parametrize("mode", ["texting", "pocket", "swinging"])
def test_stairs_a_lift_and_an_escalator_are_told_apart(mode):
    heights = estimate_heights(walked(route(stairs(3.6), (0, 7.2), (6.24, -3.6)), (5,), mode), 0, 2, None)
    assert changes(heights) == [("stairs", 2, 3), ("lift", 3, 5), ("escalator", 5, 4)]
    assert (heights.height_m[0], heights.height_m[-1]) == (0, pytest.approx(7.2, abs=0.4))
    assert heights.carried_m.sum() == pytest.approx(6.24, abs=0.6)
    assert not heights.findings


def test_weather_is_taken_out_and_a_return_ends_at_the_start_height():
    gait = with_pressure(walked(route(stairs(3.4), (60, 0), stairs(-3.4))), lambda t, hpa: hpa - 6 * t / 3600)
    heights = estimate_heights(gait, 0, None, None)
    assert changes(heights) == [("stairs", 0, 1), ("stairs", 1, 0)]
    assert heights.height_m[-1] == 0
    assert np.ptp(heights.height_m[40:130]) == 0


DISTURBANCES_M = {
    "storm": lambda t: t * 0.02,
    "door into a pressurised room": lambda t: -4.0 * (t > 40),
    "slow door": lambda t: 3.5 * np.clip((t - 40) / 3, 0, 1),
    "there and back": lambda t: 4.0 * ((t > 30) & (t < 50)),
    "gust": lambda t: 5.0 * np.exp(-(((t - 40) / 2) ** 2)),
    "tight pocket": lambda t: -3.0 * (t > 20) + 1.5 * np.sin(2 * np.pi * 0.9 * t) * (t > 20),
    "wind": lambda t: np.random.default_rng(0).normal(0, 0.6, 200)[t.astype(int)],
}


@pytest.mark.parametrize("name", DISTURBANCES_M)
@pytest.mark.parametrize("pause", [None, (1, 40.0)], ids=["walking", "standing"])
def test_no_floor_is_invented(name, pause):
    level = ((0, 0, 0), (0, 25, 0), (0, 110, 0))
    gait = with_pressure(walked(level, pause=pause), lambda t, hpa: hpa - HPA_PER_M * DISTURBANCES_M[name](t))
    heights = estimate_heights(gait, 0, 0, None)
    assert not heights.floor.any()
    assert np.abs(heights.height_m).max() < 0.5
    assert not any(finding.is_serious for finding in heights.findings)


def test_pressure_that_moves_like_stairs_while_the_phone_does_not_is_a_doubt():
    gait = with_pressure(walked(LEVEL), lambda t, hpa: hpa - 3.4 * HPA_PER_M * np.clip((t - 30) / 12, 0, 1))
    (finding,) = estimate_heights(gait, 0, 0, None).findings
    assert finding.code == "climb-unconfirmed"
    assert (finding.start_s, finding.end_s) == pytest.approx((29, 43), abs=1)


def test_a_slope_is_in_z_and_is_no_floor_unless_a_building_has_one_there():
    gait = with_pressure(walked(LEVEL), lambda t, hpa: hpa - 5 * HPA_PER_M * np.clip((t - 15) / 65, 0, 1))
    heights = estimate_heights(gait, 0, 0, None)
    assert (heights.height_m[-1], heights.floor.any()) == (pytest.approx(5, abs=0.5), False)
    assert codes(heights) == set()
    assert changes(estimate_heights(gait, 0, 0, building({0: 0, 1: 5}))) == [("stairs", 0, 1)]


def test_a_late_barometer_is_put_back_on_time():
    gait = walked(route((0, 7.2), stairs(-3.6)))
    late = with_pressure(gait, lambda t, hpa: np.interp(t - 2.5, t, hpa))
    starts_s = [[change.start_s for change in estimate_heights(each, 0, 0, None).changes] for each in (gait, late)]
    assert starts_s[1] == pytest.approx(starts_s[0], abs=0.7)


def test_pressure_rounded_to_a_tenth_is_a_doubt():
    gait = with_pressure(walked(route(stairs(3.4), (60, 0), stairs(-3.4))), lambda t, hpa: hpa.round(1))
    assert "pressure-too-coarse" in codes(estimate_heights(gait, 0, 0, None))


def test_a_split_level_is_in_z_and_on_the_same_floor():
    heights = estimate_heights(walked(route(stairs(1.9))), 0, 0, None)
    assert (heights.height_m[-1], heights.changes) == (pytest.approx(1.9, abs=0.2), ())


def test_a_rest_on_a_landing_is_not_a_floor():
    flights = ((0, 0, 0), (0, 7, 0), (0, 10, 1.7), (0, 11, 1.7), (0, 14, 3.4), (0, 21, 3.4))
    assert changes(estimate_heights(walked(flights, pause=(3, 15.0)), 0, 0, None)) == [("stairs", 0, 1)]


def test_one_storey_tells_how_many_a_lift_passed_and_a_lone_tall_one_is_a_doubt():
    assert estimate_heights(walked(route(stairs(2.8), (0, 11.2))), 0, 0, None).floor[-1] == 5
    assert estimate_heights(walked(route(stairs(4.4), (0, 13.2))), 0, 0, None).floor[-1] == 4
    assert codes(estimate_heights(walked(route((0, 5.0))), 0, 0, None)) == {"floor-count-unsure"}


def test_a_tall_climb_is_one_storey_up_a_straight_flight_and_two_up_a_stairwell():
    well = [(0, -7, 0), (0, 0, 0)]
    for flight in range(1, 5):
        x_m, y_m, z_m = 1.5 * (1 - flight % 2), 2.4 * (flight % 2), 1.35 * flight
        well += [(x_m, y_m, z_m), (1.5 - x_m, y_m, z_m)]
    assert estimate_heights(walked((*well, (0, -7, 5.4))), 0, 0, None).floor[-1] == 2
    assert estimate_heights(walked(route(stairs(5.4))), 0, 0, None).floor[-1] == 1


@pytest.mark.parametrize(
    ("heights_m", "start", "end"),
    [
        ({0: 0, 1: 5.3}, None, 1),
        ({0: 0, 2: 5.3}, 0, 2),
        ({-1: 10, 1: 14.7, 2: 19}, -1, 1),
        ({0: None, 2: None}, 0, 2),
        ({3: None, 4: None}, None, 4),
    ],
)
def test_a_building_settles_the_count(heights_m, start, end):
    heights = estimate_heights(walked(route(stairs(5.2))), 0, start, building(heights_m))
    assert (heights.floor[-1], heights.findings) == (end, ())


def test_one_misstated_height_does_not_put_later_levels_between_floors():
    heights = estimate_heights(walked(route(stairs(5.1), (0, 13.6), (30, 0))), 0, 0, building({0: 0, 1: 6.3, 4: 18.3}))
    assert (heights.floor[-1], heights.findings) == (4, ())


def test_a_long_walk_between_a_buildings_floors_is_a_doubt():
    heights = estimate_heights(walked(route(stairs(3.4), (60, 0), stairs(-3.4))), 0, 0, building({0: 0, 1: 6.5}))
    assert codes(heights) == {"level-between-floors"}


def test_climbs_before_the_start_do_not_count():
    gait = walked(route(stairs(2.8), (0, 11.2)))
    heights = estimate_heights(gait, 18, 7, building({7: 0, 8: 2.8}))
    assert changes(heights) == [("lift", 7, 11)]
    assert not heights.height_m[gait.steps.time_s < 18].any()


def test_a_ride_that_ends_the_log_is_reported():
    heights = estimate_heights(walked(((0, 0, 0), (0, 7, 0), (0, 7, 3.4))), 0, 0, None)
    assert (changes(heights), codes(heights)) == ([("lift", 0, 1)], {"no-step-on-last-floor"})


@pytest.mark.parametrize("broken", [None, 0.0, 1013.25, np.nan])
def test_with_no_working_barometer_stair_steps_are_counted(broken):
    gait = with_pressure(walked(LEVEL), lambda t, hpa: None if broken is None else np.full(len(t), broken))
    nothing = estimate_heights(gait, 0, 3, None)
    assert (nothing.height_m, set(nothing.floor), nothing.findings) == (None, {3}, ())
    activity = np.full(len(gait.steps.time_s), "walking", "U12")
    activity[20:30] = activity[33:43] = "stairs_down"
    activity[90:94] = "stairs_up"
    heights = estimate_heights(replace(gait, context=Context(gait.context.mode, activity)), 0, 3, None)
    assert (changes(heights), heights.height_m[-1]) == ([("stairs", 3, 2)], pytest.approx(-3.4))


def test_zeros_before_the_first_reading_are_no_climb():
    gait = with_pressure(walked(route(stairs(2.8), (0, 11.2))), lambda t, hpa: hpa * (t > 3.03))
    assert estimate_heights(gait, 0, 0, None).floor[-1] == 5


@pytest.mark.parametrize(("folder", "name"), [("ipin_floors", "trial53-1"), ("hcu", "zero2four")])
def test_real_walks_are_on_the_right_floor_at_every_waypoint(shared, folder, name):
    with (shared / "walks" / folder / f"{name}.positions.csv").open() as file:
        truth = np.array([(row["t"], row["floor"]) for row in csv.DictReader(file)], float)
    gait = analyse_gait(Walk(load_log(shared / "walks" / folder / f"{name}.csv.gz").recording), choose_method())
    floor = estimate_heights(gait, truth[0, 0], 0, None).floor
    assert floor[np.abs(gait.steps.time_s - truth[:, :1]).argmin(axis=1)].tolist() == truth[:, 1].tolist()


@pytest.mark.parametrize(("weather_m", "lift_m", "floor"), [(3.0, 0, 0), (0, 14.0, 4)])
def test_across_a_silence_of_ten_minutes_a_large_change_is_a_doubt_and_a_small_one_weather(weather_m, lift_m, floor):
    recording = simulate_walk(((0, 0, 0), (0, 40, 0)), rate_hz=50).recording
    later = recording.time_s > 15
    pressure_hpa = recording.pressure_hpa - later * (weather_m + lift_m) * HPA_PER_M
    recording = replace(recording, time_s=recording.time_s + 600 * later, pressure_hpa=pressure_hpa)
    heights = estimate_heights(analyse_gait(Walk(recording), choose_method()), 0, 0, building({0: 0, 1: 3.5}))
    assert (heights.floor[-1], "climb-unconfirmed" in codes(heights)) == (floor, floor > 0)


def test_a_short_flight_before_a_long_landing_belongs_to_its_staircase():
    gait = walked(route(stairs(1.0), stairs(2.4), (30, 0), stairs(-3.4)))
    heights = estimate_heights(gait, 0, None, None)
    assert changes(heights) == [("stairs", 0, 1), ("stairs", 1, 0)]
    assert (heights.height_m.max(), heights.height_m[-1]) == (pytest.approx(3.4, abs=0.3), 0)


def test_a_walk_that_comes_back_beside_its_start_floor_is_reported():
    heights = estimate_heights(walked(route(stairs(3.6), (20, 0), stairs(-2.3), (30, 0))), 0, None, None)
    assert "level-between-floors" in codes(heights)
