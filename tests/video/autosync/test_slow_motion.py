import av
import pytest

from pdrstudio.simulation import simulate_walk
from pdrstudio.video.first_sync import first_sync
from pdrstudio.video.reader import VideoReader
from tests.video.autosync.test_autosync import STRAIGHT, assert_sure_of, suggest
from tests.video.films import figure_of, film_figure

OFFSET_S = 1.4


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(STRAIGHT, seed=1, stand_s=3.0)


@pytest.fixture(scope="module")
def slow_video(walk, tmp_path_factory):
    figure, path = figure_of(walk, OFFSET_S), tmp_path_factory.mktemp("film") / "slow.mp4"
    return film_figure(path, [lambda video_s: figure(video_s / 4)], 48, blank=True)


def test_the_sync_finds_how_slow_an_untagged_video_is(walk, slow_video):
    found = suggest(slow_video, walk.recording)
    assert_sure_of(found, OFFSET_S)
    assert found.sync.to_log_s(40.0) == pytest.approx(OFFSET_S + 10, abs=0.03)
    assert "4 times slow" in found.reason and "anchor" in found.reason


def test_the_capture_rate_comes_from_the_files_tag(slow_video, tmp_path):
    options = {"movflags": "use_metadata_tags"}
    with av.open(slow_video) as source, av.open(tmp_path / "tagged.mp4", "w", options=options) as copy:
        copy.metadata["com.android.capture.fps"] = "100.000000"
        stream = copy.add_stream_from_template(source.streams.video[0])
        for packet in (packet for packet in source.demux() if packet.size):
            packet.stream = stream
            copy.mux(packet)
    with VideoReader(tmp_path / "tagged.mp4") as tagged, VideoReader(slow_video) as plain:
        assert (first_sync(tagged, None).slowdown, plain.slowdown) == pytest.approx((4, 1), rel=0.01)


def test_a_video_whose_speed_changes_is_not_synced_with_confidence(walk, tmp_path):
    figure = figure_of(walk, OFFSET_S)
    ramped = [lambda video_s: figure(min(video_s, 4) + max(video_s - 4, 0) / 4)]
    found = suggest(film_figure(tmp_path / "ramp.mp4", ramped, 36, blank=True), walk.recording)
    assert not found.confident and "speed changes part-way" in found.reason
