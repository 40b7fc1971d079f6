"""Position fixes and unknown starts, on a simulated walk."""

import dataclasses
from functools import cache
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.signal import lfilter

from pdrstudio.common.arrays import interpolate_columns
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.fixes import Fixes
from pdrstudio.tracking.fusion.soft_walls import global_localisation
from pdrstudio.tracking.live.causality import changes_its_past
from pdrstudio.tracking.live.tracker import track_live
from pdrstudio.tracking.pipeline import Walk, track_walk
from tests.tracking.made_up import box, outline, ring_corridor

ROUTE_M = ((0, 0), (0, 30), (20, 30), (20, 12), (32, 12))
CORRIDOR = outline((-1, -1), (-1, 31), (21, 31), (21, 13), (33, 13), (33, 11), (19, 11), (19, 29), (1, 29), (1, -1))


@cache
def simulated(route_m=ROUTE_M):
    return simulate_walk(route_m, rate_hz=50)


def true_at(time_s):
    true = simulated().truth.positions
    return interpolate_columns(time_s, true[:, 0], true[:, 1:3])


def fixes_with(sd_m, every_s=1.0, kept=0.0, move=lambda xy_m: xy_m, late_s=0.0):
    """`kept` is the share of each error that lasts to the next fix."""
    time_s = np.arange(0.5, simulated().recording.time_s[-1], every_s)
    white_m = np.random.default_rng(1).normal(0, sd_m, (len(time_s), 2))
    xy_m = move(true_at(time_s) + lfilter([np.sqrt(1 - kept**2)], [1, -kept], white_m, axis=0))
    return Fixes(time_s + late_s, xy_m, *np.full((2, len(time_s)), np.nan))


def track_with(fixes, settings=None, method="studio", recording=None, **known):
    return track_walk(Walk(recording or simulated().recording, fixes=fixes, **known), choose_method(method, settings))


def error_m(track):
    return np.hypot(*(track.xy_m() - true_at(track.time_s)).T)


def codes(track):
    return [finding.code for finding in track.findings]


@pytest.mark.parametrize("plan", [None, FloorPlan(CORRIDOR)], ids=["no plan", "plan"])
@pytest.mark.parametrize(("sd_m", "every_s", "most_m"), [(0.2, 0.1, 0.5), (3.0, 1.0, 1.5)], ids=["UWB", "Wi-Fi"])
def test_with_fixes_no_start_is_needed(plan, sd_m, every_s, most_m):
    track = track_with(fixes_with(sd_m, every_s), plan=plan)
    assert error_m(track).mean() < most_m
    assert np.mean(error_m(track) < track.radius95_m()) > 0.85
    assert track.is_start_found and np.hypot(*track.start_xy_m) < 2 * most_m
    assert codes(track) == []


def test_errors_that_last_widen_the_radius():
    fresh, lasting = (track_with(fixes_with(3.0, kept=kept)).radius95_m().mean() for kept in (0.0, 0.95))
    assert lasting > 1.3 * fresh


def test_outliers_are_marked_and_do_not_move_the_track():
    fixes = fixes_with(1.0)
    fixes.xy_m[::7] += (80, -60)
    track = track_with(fixes)
    assert error_m(track).mean() < 1
    assert track.fix_trust[::7].max() < 0.05 < 0.6 < np.median(track.fix_trust)


@pytest.mark.parametrize("has_compass", [True, False])
def test_fixes_teach_north_and_the_step_length(has_compass):
    def turned(xy_m):
        return xy_m @ [[0, 1], [-1, 0]] + (5e5, 6e6)

    recording = simulated().recording if has_compass else dataclasses.replace(simulated().recording, magnetic_ut=None)
    track = track_with(fixes_with(0.5, move=turned), {"length.scale": 1.2}, recording=recording)
    assert np.hypot(*(track.xy_m() - turned(true_at(track.time_s))).T).mean() < 0.8
    assert track.heading_deg[5:30] == pytest.approx(270, abs=10)
    assert track.length_m.sum() == pytest.approx(80, rel=0.06)


@pytest.mark.parametrize(
    ("spoilt", "cause"),
    [({"late_s": 12.0}, "-12 s"), ({"move": np.fliplr}, "mirrored"), ({"move": lambda xy_m: xy_m / 0.3048}, "divided")],
)
def test_fixes_on_another_clock_or_in_another_frame_are_named(spoilt, cause):
    findings = track_with(fixes_with(0.5, **spoilt)).findings
    assert [cause in each.message for each in findings if each.code == "fixes-disagree-with-steps"] == [True]


def test_the_fixes_alone_are_a_baseline_and_other_methods_say_that_they_ignore_them():
    fixes = fixes_with(3.0)
    alone = track_with(fixes, method="fixes")
    assert alone.xy_m() == pytest.approx(interpolate_columns(alone.time_s, fixes.time_s, fixes.xy_m))
    assert codes(track_with(None, method="fixes")) == ["no-fixes"]
    assert "fixes-unused" in codes(track_with(fixes, method="kang2015"))


def test_the_fixes_tell_the_start_floor():
    fixes = fixes_with(1.0)
    fixes.floor[:] = 3
    assert set(track_with(fixes).floor) == {3}


def test_live_no_later_fix_is_used():
    walk = Walk(simulated().recording, fixes=fixes_with(2.0))

    def live(each):
        return track_live(each, choose_method("studio", {"fusion.particles": 200}))

    whole = live(walk)
    assert not changes_its_past(live, walk, whole, [21.3])
    assert np.hypot(*(whole.live_xy_m - true_at(whole.time_s)).T).mean() < 2


def test_live_there_is_no_position_before_the_first_fix():
    fixes = fixes_with(1.0, move=lambda xy_m: xy_m + 300)
    walk = Walk(simulated().recording, fixes=fixes.select(fixes.time_s > 15))
    track = track_live(walk, choose_method("studio", {"fusion.particles": 100}))
    assert np.isnan(track.live_xy_m[track.time_s < 12]).all()
    assert np.nanmin(track.live_xy_m) > 290


def among_rooms(walls_m):
    corridor, corners = shapely.Polygon(walls_m[:, :2]), product(range(-9, 41, 2), repeat=2)
    rooms = [box(x, y, x + 2, y + 2) for x, y in corners if not shapely.contains_xy(corridor, x + 1, y + 1)]
    return FloorPlan(np.vstack([walls_m, *rooms]))


def test_a_walk_with_turns_is_found_by_its_shape_and_claims_nothing_before():
    recording = dataclasses.replace(simulated().recording, magnetic_ut=None)
    track = track_with(None, {"fusion.find_start": True}, recording=recording, plan=among_rooms(CORRIDOR))
    assert error_m(track)[-1] < 2
    assert np.isnan(track.live_xy_m[:15]).all() and track.is_start_found
    assert codes(track) == []


def test_a_walk_that_fits_two_places_has_no_position():
    recording = dataclasses.replace(simulated(((0, 0), (0, 10), (20, 10))).recording, magnetic_ut=None)
    track = track_with(None, {"fusion.find_start": True}, recording=recording, plan=FloorPlan(ring_corridor()))
    assert np.isnan(track.xy_m()).all()
    assert codes(track) == ["start-not-found"]


def test_live_a_walk_found_by_its_shape_goes_on_from_there(monkeypatch):
    monkeypatch.setattr(global_localisation, "MOST_PARTICLES", 8000)
    recording = dataclasses.replace(simulated().recording, magnetic_ut=None)
    plan = FloorPlan(among_rooms(CORRIDOR).walls_m[:, [1, 0, 3, 2]] * [1, -1, 1, -1])  # turned a quarter clockwise
    track = track_live(Walk(recording, plan), choose_method("studio", {"fusion.find_start": True}))
    errors_m = np.hypot(*(track.live_xy_m - true_at(track.time_s)[:, ::-1] * [1, -1]).T)
    assert np.isfinite(errors_m[-10:]).all() and np.nanmax(errors_m) < 3
