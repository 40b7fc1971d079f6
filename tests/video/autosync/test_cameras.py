import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.video.autosync.cameras import sync_cameras
from pdrstudio.video.clock import Sync
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.sound import waveform
from pdrstudio.video.writer import write_video
from tests.video.films import film_claps

BY_HAND = Sync(offset_s=100.0, origin="manual")
CLAPS_S = np.array([1.5, 2.2, 3.6])


def synced(path, reference, reference_sync=BY_HAND):
    with VideoReader(path) as reader, VideoReader(reference) as other:
        return sync_cameras(reader, other, reference_sync)


def film_light(path, lit_s, rate_hz):
    times_s = np.arange(0, 3, 1 / rate_hz)
    write_video(path, ((t, np.full((48, 64, 3), 200 if lit_s[0] <= t < lit_s[1] else 70, np.uint8)) for t in times_s))
    return path


def test_a_camera_syncs_to_another_by_sound_and_is_no_surer_than_that_one(tmp_path):
    first, late = film_claps(tmp_path / "a.mp4", CLAPS_S, 5), film_claps(tmp_path / "b.mp4", CLAPS_S - 0.83, 4, seed=4)
    found = synced(late, first)
    assert found.sync.offset_s == pytest.approx(100.83, abs=0.006)
    assert found.sync.is_confirmed
    assert "another camera, from the sound" in found.sync.describe()
    assert synced(first, late).sync.offset_s == pytest.approx(99.17, abs=0.006)
    assert not synced(late, first, Sync()).sync.is_confirmed


@pytest.mark.parametrize(("own_s", "other_s"), [([1.0, 1.4, 3.3], CLAPS_S), ([1.0], [2.0]), ([], [])])
def test_other_claps_a_lone_bang_or_mere_hiss_are_not_trusted(own_s, other_s, tmp_path):
    own, other = film_claps(tmp_path / "a.mp4", own_s, 4, seed=4), film_claps(tmp_path / "b.mp4", other_s, 5)
    assert not synced(own, other).confident


def test_silent_cameras_of_different_rates_sync_by_a_flash(tmp_path):
    first = film_light(tmp_path / "a.mp4", (2.01, 2.11), 60)
    found = synced(film_light(tmp_path / "b.mp4", (0.74, 0.84), 25), first)
    assert (found.confident, found.sync.cue) == (True, "a flash")
    assert found.sync.offset_s == pytest.approx(101.27, abs=1 / 50)
    with pytest.raises(InputError, match="no sound and no flash"):
        synced(film_light(tmp_path / "dark.mp4", (9, 9), 25), first)


def test_the_waveform_shows_a_clap_at_its_time(tmp_path):
    with VideoReader(film_claps(tmp_path / "a.mp4", [1.5], 3)) as reader:
        sound = waveform(reader)
    assert sound.video_time_s[np.argmax(sound.high - sound.low > 0.3)] == pytest.approx(1.5, abs=0.01)
    assert np.diff(sound.video_time_s) == pytest.approx(0.005, abs=1e-4)


@pytest.mark.parametrize("seed", range(10, 22))
def test_one_shared_bang_is_never_enough_and_two_always_are(seed, tmp_path):
    def is_confident(claps_s):
        own = film_claps(tmp_path / "a.mp4", claps_s, 4, seed=seed)
        return synced(own, film_claps(tmp_path / "b.mp4", np.add(claps_s, 1), 5, seed=seed + 100)).confident

    assert (is_confident([1.0]), is_confident([1.0, 2.1])) == (False, True)
