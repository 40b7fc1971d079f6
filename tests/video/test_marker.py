import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.video.camera import Marker
from pdrstudio.video.marker import track_marker
from pdrstudio.video.reader import VideoReader
from tests.video.films import film_figure


def head_px(time_s):
    return 30 + 60 * time_s, 40 + 4 * np.sin(11 * time_s)


def follow(path, below_head_px, frame=30):
    with VideoReader(path) as reader:
        true_px = np.transpose(head_px(reader.times_s)) + np.array([0, below_head_px])
        track = track_marker(reader, Marker(frame=frame, pixel=tuple(true_px[frame])))
    return track, np.linalg.norm(track.xy_px - true_px, axis=1)


def test_a_coloured_marker_is_followed_both_ways_and_found_again_after_hiding(tmp_path):
    track, errors_px = follow(film_figure(tmp_path / "a.mp4", [head_px, lambda _: (150, 30)], 3), 17.5)
    assert track.followed_by == "colour"
    assert np.isnan(errors_px[50])
    assert errors_px[:40].max() < 0.8
    assert errors_px[-10:].max() < 0.8


def test_a_plain_point_is_followed_by_its_texture(tmp_path):
    track, errors_px = follow(film_figure(tmp_path / "a.mp4", [head_px], 3), 0)
    assert track.followed_by == "texture"
    assert errors_px.max() < 3


def test_a_blank_wall_gives_nothing_to_follow(tmp_path):
    with pytest.raises(InputError, match="nothing to follow"):
        follow(film_figure(tmp_path / "a.mp4", [head_px], 2, blank=True), 80)
