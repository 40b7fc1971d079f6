from dataclasses import replace

import numpy as np
import pytest

from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.video import VideoTiming
from pdrstudio.video.body.landmarks import MIRRORED
from pdrstudio.video.camera import Marker
from pdrstudio.video.clock import Sync
from pdrstudio.video.strikes import LOW_CONFIDENCE, strikes_of_body
from tests.video.bodies import body_of, camera_at

ACROSS = ((-3, 6), (3, 6))
ROUTES = {
    "side": ACROSS,
    "front": ((0.3, 10), (0.3, 4.5)),
    "rear": ((0.3, 4.5), (0.3, 10)),
    "oblique": ((2.5, 9), (-1.5, 5)),
    "there and back": ((-2, 5), (2, 8), (2.8, 7), (-1, 4.5)),
}


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(ACROSS, stand_s=1.0)


@pytest.fixture(scope="module")
def body(walk):
    return body_of(walk, camera_at(0, 0))


def found_in(body):
    return strikes_of_body(body, body.video_time_s)


def assert_every_strike(body, walk, within_s=0.07):
    strikes = found_in(body).strikes
    assert [strike.video_time_s for strike in strikes] == pytest.approx(walk.step_times_s, abs=within_s)
    assert [strike.foot for strike in strikes] == [("right", "left")[n % 2] for n in range(len(strikes))]
    return strikes


@pytest.mark.parametrize("height_m", [1.2, 3.0])
@pytest.mark.parametrize("view", ROUTES)
def test_every_strike_and_its_foot_is_found_in_any_view(view, height_m):
    walk = simulate_walk(ROUTES[view], stand_s=1.0)
    assert_every_strike(body_of(walk, camera_at(0, 0, height_m, down_deg=7 * height_m)), walk, within_s=0.1)


@pytest.mark.parametrize(("cadence_hz", "rate_hz"), [(1.1, 30), (2.4, 30), (1.8, 12)])
def test_slow_and_brisk_walks_and_slow_video(cadence_hz, rate_hz):
    walk = simulate_walk(ACROSS, stand_s=1.0, cadence_hz=cadence_hz)
    assert_every_strike(body_of(walk, camera_at(0, 0), VideoTiming(rate_hz=rate_hz)), walk, within_s=0.1)


def test_a_jump_and_a_pause_hold_no_strike():
    walk = simulate_walk(((-3, 6), (0, 6), (3, 6)), stand_s=1.0, jump=True, pauses_s={1: 2.0})
    assert_every_strike(body_of(walk, camera_at(0, 0)), walk)


def test_a_clear_walk_has_no_doubt(body):
    found = found_in(body)
    assert not any(finding.is_serious for finding in found.findings)
    assert min(strike.confidence for strike in found.strikes[1:-1]) > LOW_CONFIDENCE


def test_legs_that_the_network_swaps_or_merges_are_put_right(body, walk):
    pixels = body.pixels.copy()
    for rows in (slice(50, 53), slice(80, 96), slice(130, 131)):
        pixels[rows, 7:] = body.pixels[rows][:, MIRRORED[7:]]
    pixels[110:112, 9::2] = pixels[110:112, 10::2]
    assert_every_strike(replace(body, pixels=pixels), walk)


def test_a_step_muddled_by_a_crossing_follows_from_the_rhythm_and_needs_review(body, walk):
    pixels, row = body.pixels.copy(), round(30 * walk.step_times_s[4])
    pixels[row - 8 : row + 4] = np.nan
    strikes = assert_every_strike(replace(body, pixels=pixels), walk)
    assert strikes[4].confidence < LOW_CONFIDENCE


def test_a_stretch_with_no_walker_is_marked_and_holds_no_strike(body):
    pixels = body.pixels.copy()
    pixels[75:120] = np.nan
    found = found_in(replace(body, pixels=pixels))
    assert np.ravel(found.unseen_s) == pytest.approx([2.5, 4.0])
    assert not [strike for strike in found.strikes if 2.55 < strike.video_time_s < 4.0]
    (unseen,) = (each for each in found.findings_on(Sync(offset_s=10)) if each.code == "walker-unseen")
    assert (unseen.start_s, unseen.end_s) == (12.5, 14.0)


def test_other_people_are_a_doubt_until_the_walker_is_chosen(body):
    crowded = replace(body, others=(Marker(frame=3, pixel=(40, 300)),))
    assert "several-people" in [finding.code for finding in found_in(crowded).findings]
    assert "several-people" not in [finding.code for finding in found_in(replace(crowded, was_chosen=True)).findings]


def test_a_treadmill_seen_from_behind():
    walk = simulate_walk(((0, 0), (0, 7)), stand_s=1.0)
    assert_every_strike(body_of(walk, camera_at(0, -3.2, 1.3, down_deg=9), follows=True), walk, within_s=0.1)
