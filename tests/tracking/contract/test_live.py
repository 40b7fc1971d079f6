"""Live, no method's past depends on what was recorded more than three seconds later."""

import dataclasses
from functools import cache, partial

import numpy as np
import pytest

import pdrstudio
from pdrstudio.common.arrays import interpolate_columns
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method, methods
from pdrstudio.tracking.live import tracker
from pdrstudio.tracking.live.causality import changes_its_past
from pdrstudio.tracking.live.excerpts import excerpt
from pdrstudio.tracking.live.tracker import LiveTracker, track_live
from pdrstudio.tracking.pipeline import Walk, track_walk
from tests.tracking.made_up import ring_corridor

RING_M = ((0, 0), (0, 10), (20, 10), (20, 0))


@cache
def on_the_ring():
    recording = simulate_walk(RING_M, rate_hz=50).recording
    return Walk(recording, FloorPlan(ring_corridor()), (0.0, 0.0), uncalibrated=recording)


def cuts_s(walk, count=2):
    first_s, last_s = walk.recording.time_s[[0, -1]]
    return first_s + (last_s - first_s) * np.random.default_rng(0).uniform(0.3, 0.9, count)


def errors_m(track, simulated):
    true = simulated.truth.positions
    return np.hypot(*(track.live_xy_m - interpolate_columns(track.time_s, true[:, 0], true[:, 1:3])).T)


@pytest.mark.parametrize("name", methods())
def test_cutting_a_simulated_walk_leaves_its_past_alone(name):
    live = partial(track_live, method=choose_method(name))
    whole = live(on_the_ring())
    assert len(whole.time_s) > 40
    assert not changes_its_past(live, on_the_ring(), whole, cuts_s(on_the_ring()))


@pytest.mark.parametrize("name", methods())
def test_cutting_a_real_log_before_it_is_loaded_leaves_its_past_alone(shared, tmp_path, name):
    spec = read_manifest(shared / "walks" / "ilc" / "walks.csv")[3]
    rows = np.loadtxt(spec.log, delimiter=",", skiprows=1)
    cut_s = rows[int(0.6 * len(rows)), 0]
    header = "t,ax,ay,az,gx,gy,gz,mx,my,mz"
    np.savetxt(tmp_path / "cut.csv", rows[rows[:, 0] <= cut_s], "%.6f", ",", header=header, comments="")
    whole, part = (
        pdrstudio.track(load_walk(each), name, {"estimate": "live"}).track
        for each in (spec, dataclasses.replace(spec, log=tmp_path / "cut.csv"))
    )
    count = np.sum(whole.time_s < cut_s - 3)
    assert count > 5
    assert part.live_xy_m[:count] == pytest.approx(whole.live_xy_m[:count], abs=1e-6)


def test_the_cut_shows_a_method_that_is_given_the_whole_walk():
    whole = partial(track_walk, method=choose_method())
    assert changes_its_past(whole, on_the_ring(), whole(on_the_ring()), cuts_s(on_the_ring()))


def test_the_portions_in_which_samples_come_do_not_matter():
    walk, live = on_the_ring(), LiveTracker(on_the_ring(), choose_method())
    for now_s in np.arange(0.1, walk.recording.time_s[-1], 0.37):
        live.feed(excerpt(walk, live.needs_from_s, now_s).recording)
    live.finish(walk.recording)
    np.testing.assert_array_equal(live.track().live_xy_m, track_live(walk, choose_method()).live_xy_m)


@pytest.mark.parametrize("has_compass", [True, False])
def test_a_long_walk_goes_on_from_window_to_window(monkeypatch, has_compass):
    monkeypatch.setattr(tracker, "WINDOW_S", 22.0)
    route_m = ((0, 0, 0), (0, 30, 0), (0, 36.3, 3.6), (0, 50, 3.6), (45, 50, 3.6), (45, 10, 3.6))
    simulated = simulate_walk(route_m, rate_hz=50)
    recording = simulated.recording if has_compass else dataclasses.replace(simulated.recording, magnetic_ut=None)
    walk, live = Walk(recording, start_floor=1), LiveTracker(Walk(recording, start_floor=1), choose_method())
    live.finish(recording)
    track, whole = live.track(), track_walk(walk, choose_method())
    assert live.needs_from_s > recording.time_s[-1] - 60
    assert len(track.time_s) == pytest.approx(len(whole.time_s), abs=2)
    assert errors_m(track, simulated).max() < errors_m(whole, simulated).max() + 4
    assert (track.floor[-1], track.height_m[-1]) == (2, pytest.approx(3.6, abs=0.5))
    assert track.live_radius95_m[-1] > track.live_radius95_m[10]


def test_a_walk_after_a_long_wait_starts_at_its_start(monkeypatch):
    monkeypatch.setattr(tracker, "WINDOW_S", 12.0)
    monkeypatch.setattr(tracker, "LONGEST_WINDOW_S", 30.0)
    simulated = simulate_walk(((0, 0), (0, 12)), rate_hz=50, stand_s=70.0)
    live = LiveTracker(Walk(simulated.recording), choose_method())
    live.finish(simulated.recording)
    assert errors_m(live.track(), simulated).max() < 2.5
    assert live.needs_from_s > simulated.recording.time_s[-1] - 45
