import cv2
import numpy as np
import pytest

from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import FLOOR_MARKS_M, ROUTES_M
from pdrstudio.simulation.skeleton import joints_at
from pdrstudio.simulation.video import VideoTiming, hall_camera, render_phone_camera, render_walker

SIZE = (480, 270)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(ROUTES_M["hall"], pauses_s={1: 1.0}, start_time_s=40)


@pytest.mark.parametrize(("foot", "first"), [("right", 0), ("left", 1)])
def test_each_heel_lands_at_its_true_time_and_stays_put(walk, foot, first):
    strikes_s = walk.body.step_time_s[first::2]
    before, at, after = (joints_at(walk, strikes_s + lag_s)[f"{foot}_heel"] for lag_s in (-1 / 30, 0, 0.3))
    assert at == pytest.approx(after, abs=1e-6)
    assert (before - at)[:, 2].min() > 0.01
    assert np.linalg.norm(before - at, axis=1).min() > 0.03


def test_the_picture_shows_the_marker_and_the_floor_marks_where_the_camera_puts_them(walk):
    frames = list(render_walker(walk, VideoTiming(offset_s=43.0, drift=0.5, rate_hz=1, duration_s=3), SIZE))
    assert [time_s for time_s, _ in frames] == [0, 1, 2]
    expected = hall_camera(SIZE).project(joints_at(walk, np.array([3.0, 4.5, 6.0]))["marker"])
    for (_, picture), (x, y, _) in zip(frames, expected, strict=True):
        rows, columns = np.nonzero(cv2.inRange(picture, (150, 0, 110), (255, 70, 255)))
        assert (columns.mean(), rows.mean()) == pytest.approx((x, y), abs=1)
    yellow = cv2.inRange(frames[0][1], (200, 160, 0), (255, 230, 140))
    for name in "AB":
        x, y, _ = hall_camera(SIZE).project([*FLOOR_MARKS_M[name], 0]).round().astype(int)
        assert np.count_nonzero(yellow[y - 6 : y + 7, x - 9 : x + 10]) > 20


def test_the_phones_own_picture_slides_against_a_turn():
    turning = simulate_walk([(0, 0), (0, 3), (3, 3)], noise=False)
    middle_s = float(np.interp(np.pi / 4, turning.body.heading_rad, turning.body.time_s))
    (_, first), (_, second) = render_phone_camera(
        turning, VideoTiming(middle_s, rate_hz=50, duration_s=0.04), floor=False
    )
    (slide_px, _), _ = cv2.phaseCorrelate(*(np.float32(picture[:90, :, 0]) for picture in (first, second)))
    turned_rad = np.ptp(turning.body.at(np.array([middle_s, middle_s + 0.02]), turning.body.heading_rad))
    assert slide_px == pytest.approx(-turned_rad * 120 / np.tan(np.radians(30)), rel=0.3)
