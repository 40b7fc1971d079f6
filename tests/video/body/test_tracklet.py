import numpy as np

from pdrstudio.video.body.network import Detection, Roi
from pdrstudio.video.body.tracklet import Tracklet

GREY, RED = np.tile([50.0, 0, 0], (4, 1)), np.tile([50.0, 60, 40], (4, 1))


def seen_at(x_px, appearance=GREY):
    """At 100 pixels to the metre."""
    return Detection(1.0, None, None, None, Roi(np.array([x_px, 200.0]), 230.0), appearance)


def walked_for_a_second():
    tracklet = Tracklet(0.0, seen_at(0))
    assert all(tracklet.update(time_s, seen_at(130 * time_s)) for time_s in np.arange(1, 31) / 30)
    return tracklet


def test_somebody_in_other_clothes_is_not_taken():
    assert not walked_for_a_second().update(1.03, seen_at(134, RED))


def test_a_twin_who_walks_the_other_way_is_let_go_and_the_walker_taken_up_again():
    tracklet = walked_for_a_second()
    taken = [tracklet.update(1 + since_s, seen_at(130 - 130 * since_s)) for since_s in np.arange(1, 16) / 30]
    assert not any(taken[5:])
    assert abs(tracklet.roi_at(1.55, np.eye(3)).centre_px[0] - 130 * 1.55) < 10
    assert tracklet.update(1.55, seen_at(130 * 1.55))
