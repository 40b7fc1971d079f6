from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.recording.health import Health
from pdrstudio.recording.load import LoadedLog
from pdrstudio.video.clock import Anchor, Sync
from pdrstudio.video.first_sync import first_sync

NOON_S = 1_700_049_600.0  # 2023-11-15 12:00 UTC


def anchored(*pairs_s, piecewise=False):
    anchors = [Anchor(frame=round(video_s * 30), video_time_s=video_s, log_time_s=log_s) for video_s, log_s in pairs_s]
    return Sync().with_anchors(anchors, piecewise=piecewise)


def test_one_anchor_gives_an_offset_two_give_drift_and_three_show_residuals():
    assert (anchored((2, 12.5)).offset_s, anchored((2, 12.5)).drift) == (10.5, 0)
    two = anchored((102, 112.52), (2, 12.5))
    assert (two.offset_s, two.drift) == pytest.approx((10.4996, 2e-4))
    assert anchored((0, 10), (50, 60.03), (100, 110)).residuals_s() == pytest.approx([-0.01, 0.02, -0.01])


def test_anchors_close_together_give_no_drift():
    assert anchored((2, 12.5), (2.5, 13.04)).drift == 0


def test_joined_clips_pass_through_every_anchor_and_back():
    sync = anchored((1, 11), (20, 30), (21, 45), (40, 64), piecewise=True)
    video_s = np.array([0.0, 10.0, 30.0, 50.0])
    assert sync.to_log_s(video_s) == pytest.approx([10, 20, 54, 74])
    assert sync.to_video_s(sync.to_log_s(video_s)) == pytest.approx(video_s)
    assert sync.offset_s == 10


def test_moving_a_joined_clip_keeps_its_joins():
    sync = anchored((1, 11), (20, 30), (21, 45), (40, 64), piecewise=True).shifted(0.5)
    assert sync.to_log_s(np.array([10.0, 30.0])) == pytest.approx([20.5, 54.5])


def test_anchors_that_cross_are_refused():
    with pytest.raises(InputError, match="earlier moment"):
        anchored((1, 11), (20, 9))


def sync_of(metadata=None, start_s=NOON_S, stamps_s=None):
    times_s = np.arange(300) / 30
    reader = type("Reader", (SimpleNamespace,), {"__len__": lambda _: 300})(
        times_s=times_s, duration_s=10.0, slowdown=1.0, metadata=metadata or {}, path=Path("a.mp4")
    )
    recording = SimpleNamespace(time_s=start_s + np.arange(60.0))
    log = LoadedLog(recording, "made up", (), Health(), video_frame_times_s=stamps_s)
    return first_sync(reader, log)


@pytest.mark.parametrize(
    ("metadata", "offset_s"),
    [
        ({"creation_time": "2023-11-15T12:00:07.000000Z"}, 7),
        ({"creation_time": "2023-11-15T17:30:07.000000Z"}, 7),
        ({"creation_time": "2023-11-15T12:00:27.000000Z", "com.android.version": "12"}, 17),
        ({"creation_time": "2024-01-01T00:00:00Z", "com.apple.quicktime.creationdate": "2023-11-15T13:00:05+0100"}, 5),
    ],
)
def test_the_files_date_is_only_a_first_guess(metadata, offset_s):
    sync = sync_of(metadata)
    assert (sync.offset_s - NOON_S, sync.origin, sync.is_set) == (offset_s, "metadata", False)


@pytest.mark.parametrize("date", ["", "yesterday", "1970-01-01T00:00:00Z", "2023-11-17T12:00:07Z"])
def test_without_a_usable_date_both_start_together(date):
    assert sync_of({"creation_time": date}) == Sync(offset_s=NOON_S)


def test_frame_timestamps_place_every_frame_even_when_some_were_dropped():
    stamps_s = 500 + np.delete(np.arange(303), [100, 101, 250]) / 30
    sync = sync_of(start_s=499.0, stamps_s=stamps_s)
    assert sync.origin == "timestamps"
    assert sync.to_log_s(np.arange(300) / 30) == pytest.approx(stamps_s, abs=0.004)


def test_the_timestamps_of_another_video_are_ignored():
    assert not sync_of(start_s=499.0, stamps_s=500 + np.arange(900) / 30).is_set


@pytest.mark.parametrize(
    ("sync", "is_confirmed", "words"),
    [
        (Sync(), False, "never synced"),
        (Sync(origin="metadata"), False, "file's date"),
        (Sync(origin="automatic"), False, "not recorded"),
        (Sync(origin="automatic", cue="claps", confident=False), False, "from claps, and is not confident"),
        (Sync(origin="automatic", cue="claps", confident=True), True, "from claps, and is confident"),
        (Sync(origin="automatic", cue="claps", confident=False).shifted(0.25), True, "0.250 s. It was set by hand."),
        (Sync().with_anchors([Anchor(frame=3, video_time_s=0.1, log_time_s=2.1)]), True, "1 paired frame."),
    ],
)
def test_a_sync_says_how_it_was_found_and_how_sure_that_was(sync, is_confirmed, words):
    assert sync.is_confirmed == is_confirmed
    assert words in sync.describe()


def test_anchors_on_a_slow_video_give_its_slowdown_and_leave_the_drift_small():
    anchors = [Anchor(frame=30 * at, video_time_s=at, log_time_s=5 + at / 8) for at in (2, 40)]
    sync = Sync().with_anchors(anchors)
    assert (sync.slowdown, sync.drift, sync.offset_s) == pytest.approx((8, 0, 5))
    assert sync.with_anchors(anchors[:1]).to_video_s(7.0) == pytest.approx(16)


def test_a_video_whose_speed_changes_follows_its_anchors():
    pairs = [(0, 10), (2, 12), (18, 16), (20, 18)]
    anchors = [Anchor(frame=30 * at, video_time_s=at, log_time_s=log_s) for at, log_s in pairs]
    sync = Sync().with_anchors(anchors, piecewise=True)
    assert sync.to_log_s(np.array([1.0, 10.0, 21.0])) == pytest.approx([11, 14, 19])
