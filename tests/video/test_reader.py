from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from pdrstudio.cli.main import main
from pdrstudio.common.errors import InputError
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video
from tests.video.clips import copy_packets, number_shown, numbered_picture, write_clip

EVEN_S = np.arange(50) / 30
UNEVEN_S = np.cumsum(np.random.default_rng(1).choice([0.01, 0.03, 0.05, 0.3], 50))
B_FRAMES = {"x264-params": "bframes=3:b-adapt=0:b-pyramid=normal:scenecut=0"}
OPEN_GROUPS = {"x264-params": "bframes=3:b-adapt=0:open-gop=1:scenecut=0:keyint=10"}
HEVC = {"preset": "ultrafast", "x265-params": "log-level=none:keyint=12:pools=none"}
BY_FRAME = Fraction(1, 30)
KINDS = {
    "variable-rate.mp4": (UNEVEN_S, {}),
    "b-frames.mp4": (EVEN_S, {"options": B_FRAMES}),
    "open-groups.mp4": (UNEVEN_S, {"options": OPEN_GROUPS}),
    "late-start.mp4": (EVEN_S + 7.5, {"options": B_FRAMES}),
    "fragments.mkv": (UNEVEN_S, {"options": OPEN_GROUPS}),
    "camcorder.ts": (EVEN_S + 100, {"options": B_FRAMES}),
    "b-frames.avi": (EVEN_S, {"options": B_FRAMES, "tick_s": BY_FRAME}),
    "raw.h264": (EVEN_S, {"options": B_FRAMES, "tick_s": BY_FRAME}),
    "webcam.avi": (EVEN_S, {"codec": "mjpeg", "pix_fmt": "yuvj420p", "tick_s": BY_FRAME}),
    "mpeg4.avi": (EVEN_S, {"codec": "mpeg4", "options": {"bf": "2"}, "tick_s": BY_FRAME}),
    "mpeg2.mpg": (EVEN_S, {"codec": "mpeg2video", "options": {"bf": "2"}, "tick_s": BY_FRAME}),
    "10-bit.MOV": (UNEVEN_S, {"codec": "libx265", "options": HEVC, "pix_fmt": "yuv420p10le", "turn": -90}),
    "vp9.webm": (UNEVEN_S, {"codec": "libvpx-vp9", "options": {"cpu-used": "8"}}),
    "turned-left.mp4": (EVEN_S, {"turn": 90}),
    "upside-down.mp4": (EVEN_S, {"turn": 180}),
    "mirrored.mp4": (EVEN_S, {"mirrored": True}),
    "mirrored-and-turned.mp4": (EVEN_S, {"turn": 90, "mirrored": True}),
    "4k.mp4": (EVEN_S[:3], {"size": (3840, 2160), "options": {"preset": "ultrafast"}}),
}


def assert_every_route_is_exact(path, first_shown=0, is_cut=False):
    with VideoReader(path, cache_bytes=200_000) as reader:
        assert bool(reader.findings) == is_cut
        numbers = list(range(len(reader)))
        played = [picture for _, picture in reader.frames()]
        assert [number_shown(picture) for picture in played] == [first_shown + n for n in numbers]
        for number in [*reversed(numbers), *np.random.default_rng(2).permutation(numbers), *numbers[::3]]:
            assert np.array_equal(reader.frame(number), played[number]), number
            assert reader.frame_at(reader.times_s[number]) == number
        return reader.times_s


@pytest.mark.parametrize("name", KINDS)
def test_playing_stepping_back_and_seeking_agree(name, tmp_path):
    times_s, how = KINDS[name]
    read_s = assert_every_route_is_exact(write_clip(tmp_path / name, times_s, **how))
    assert read_s == pytest.approx(times_s - times_s[0], abs=0.002)


def test_an_edit_list_hides_the_trimmed_frames(tmp_path):
    whole = write_clip(tmp_path / "whole.mp4", EVEN_S, options=B_FRAMES)
    assert len(assert_every_route_is_exact(copy_packets(whole, tmp_path / "cut.mp4", earlier_s=17 / 30), 17)) == 33


def test_a_cut_between_keyframes_starts_at_the_next(tmp_path):
    whole = write_clip(tmp_path / "whole.mp4", EVEN_S, options=B_FRAMES)
    assert len(assert_every_route_is_exact(copy_packets(whole, tmp_path / "cut.ts", skip_packets=5), 12)) == 38


@pytest.mark.parametrize(
    ("name", "how"),
    [("a.mkv", {}), ("a.mp4", {"muxing": {"movflags": "faststart"}}), ("a.avi", {"tick_s": BY_FRAME})],
)
def test_a_file_that_breaks_off_keeps_its_first_frames_and_says_so(name, how, tmp_path):
    path = write_clip(tmp_path / name, EVEN_S, options={"bf": "0"}, **how)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert 8 < len(assert_every_route_is_exact(path, is_cut=True)) < 50
    with VideoReader(path) as reader:
        assert [each.code for each in reader.findings] == ["video-cut-short"]
        assert reader.duration_s + reader.index.missing_s == pytest.approx(50 / 30, abs=0.1)


def test_a_tag_that_is_not_utf8_opens_as_text(tmp_path):
    path = tmp_path / "tagged.mp4"
    write_video(path, ((t, numbered_picture(0)) for t in EVEN_S[:3]), metadata={"title": "Caf# du port"})
    path.write_bytes(path.read_bytes().replace(b"Caf#", "Café".encode("latin-1")))
    with VideoReader(path) as reader:
        assert reader.metadata["title"] == "Caf\ufffd du port"


@pytest.mark.parametrize("name", ["motion.mp4", "motion.mkv"])
def test_a_motion_photo_opens_on_its_video(name, tmp_path):
    with av.open(str(tmp_path / name), "w") as container:
        tracks = [(container.add_stream("libx264", 30, width=w, height=h), (w, h)) for w, h in ((320, 192), (160, 96))]
        for (stream, size), count in zip(tracks, (1, 20), strict=True):
            for number in range(count):
                container.mux(stream.encode(av.VideoFrame.from_ndarray(numbered_picture(number, size), format="rgb24")))
            container.mux(stream.encode())
    with VideoReader(tmp_path / name) as reader:
        assert (len(reader), reader.size_px) == (20, (160, 96))


def test_a_motion_photo_opens_as_the_phone_saved_it(tmp_path):
    film = write_clip(tmp_path / "film.mp4", EVEN_S).read_bytes()
    path = tmp_path / "PXL, 1.MP.jpg"
    path.write_bytes(cv2.imencode(".jpg", numbered_picture(99))[1].tobytes() + film)
    assert len(assert_every_route_is_exact(path)) == 50


def test_the_largest_track_is_the_main_one(tmp_path):
    path = tmp_path / "tracks.mkv"
    with av.open(str(path), "w") as container:
        sound = container.add_stream("aac", 8000, layout="mono")
        streams = [container.add_stream("libx264", 30, width=w, height=h) for w, h in ((80, 48), (160, 96))]
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 8000), np.float32), "fltp", "mono")
        silence.sample_rate = 8000
        container.mux(sound.encode(silence) + sound.encode())
        for stream, first in zip(streams, (100, 0), strict=True):
            for number in range(first, first + 20):
                picture = numbered_picture(number, (stream.codec_context.width, stream.codec_context.height))
                container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="rgb24")))
            container.mux(stream.encode())
    with VideoReader(path) as main_track, VideoReader(path, 0) as small:
        assert (main_track.track_count, number_shown(main_track.frame(7)), number_shown(small.frame(7))) == (2, 7, 107)
    with pytest.raises(InputError, match="no video track 2"):
        VideoReader(path, 2)


def test_prefetching_may_stop_anywhere_and_stays_within_the_cache(tmp_path):
    random = np.random.default_rng(3)
    with VideoReader(write_clip(tmp_path / "a.mp4", EVEN_S, options=OPEN_GROUPS), cache_bytes=400_000) as reader:
        for number in [*range(49, -1, -1), *random.integers(0, 50, 100)]:
            assert number_shown(reader.frame(number)) == number
            reader.prefetch(number, random.choice([-1, 1]), lambda: random.random() < 0.2)
            assert sum(plane.buffer_size for frame in reader._cache.values() for plane in frame.planes) <= 400_000


def test_written_frames_come_back_at_their_times(tmp_path):
    path = tmp_path / "Übung 歩行 %d.mp4"
    write_video(path, ((t, numbered_picture(n, (161, 97))) for n, t in enumerate(UNEVEN_S)))
    assert assert_every_route_is_exact(path) == pytest.approx(UNEVEN_S - UNEVEN_S[0], abs=2e-5)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.mp4", None, "no such file"),
        ("empty.mp4", b"", "empty"),
        ("log.mp4", b"t,ax,ay,az\n" * 99, "not a video"),
        ("notes.txt", b"plain words\n" * 999, "no video"),
        ("photo.png", cv2.imencode(".png", numbered_picture(1))[1].tobytes(), "no video"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_named_with_its_cause(name, content, cause, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        VideoReader(tmp_path / name)


def test_the_frame_command_saves_an_upright_picture(tmp_path, capsys):
    clip = write_clip(tmp_path / "a.mp4", UNEVEN_S, turn=-90)
    assert main(["frame", str(clip), "37", str(tmp_path / "out.png")]) == 0
    assert number_shown(cv2.imread(str(tmp_path / "out.png"))[..., ::-1]) == 37
    for number in ("50", "-1"):
        assert main(["frame", str(clip), number, str(tmp_path / "none.png")]) == 1
        assert "from 0 to 49" in capsys.readouterr().err
    assert not (tmp_path / "none.png").exists()


@pytest.mark.parametrize(
    ("name", "count", "size_px"),
    [
        ("variable-rate-rotated.mp4", 163, (720, 1278)),
        ("iphone-hevc-10bit.MOV", 4, (720, 1280)),
        ("portrait-4k60.mp4", 18, (2160, 3840)),
        ("walker-vp9.mp4", 230, (1768, 994)),
    ],
)
def test_real_clips_seek_to_what_playing_shows(name, count, size_px, shared):
    with VideoReader(shared / "video" / name, cache_bytes=1) as reader:
        assert (len(reader), reader.size_px) == (count, size_px)
        played = dict(reader.frames(range(min(count, 45)), longest_px=128))
        for number in np.random.default_rng(4).permutation(len(played))[:3]:
            assert np.array_equal(reader.frame(number, longest_px=128), played[number])
