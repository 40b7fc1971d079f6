import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrstudio.cli.main import main
from pdrstudio.recording.model import Recording
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.session.storage import read_session
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.video import VideoTiming
from pdrstudio.video.autosync.claps import align_claps
from pdrstudio.video.autosync.combining import combine
from pdrstudio.video.autosync.suggest import align_motion, suggest_sync
from pdrstudio.video.camera import Camera, Marker
from pdrstudio.video.motion import VideoMotion, measure_motion
from pdrstudio.video.reader import VideoReader
from tests.video.bodies import body_of, camera_at
from tests.video.films import figure_of, film_claps, film_figure, film_turning

FRAME_S = 1 / 30
STRAIGHT = ((0, 0), (0, 11))


def suggest(path, recording, **camera):
    log = SimpleNamespace(
        recording=recording, frame_times_of=lambda *_: None, video_start_guess_s=None, log_time_of=lambda _: None
    )
    with VideoReader(path) as reader:
        return suggest_sync(reader, log, Camera(id="a", path="", **camera))


def motion_in(path):
    with VideoReader(path) as reader:
        return measure_motion(reader, range(len(reader)))


def assert_sure_of(suggestion, offset_s):
    assert suggestion.confident, suggestion.reason
    assert suggestion.sync.offset_s == pytest.approx(offset_s, abs=FRAME_S)


@pytest.fixture(scope="module")
def filmed(tmp_path_factory):
    """A walker before a blank wall, who has stood for most of a minute before the camera starts."""
    walk = simulate_walk(STRAIGHT, seed=1, stand_s=58.0)
    path = film_figure(tmp_path_factory.mktemp("film") / "walk.mp4", [figure_of(walk, 56.47)], 12, blank=True)
    return SimpleNamespace(walk=walk, path=path, motion=motion_in(path), offset_s=56.47)


@pytest.fixture(scope="module")
def carried(tmp_path_factory):
    walk = simulate_walk(seed=2, start_time_s=1.6e9)
    path = tmp_path_factory.mktemp("film") / "own.mp4"
    film_turning(path, walk.recording, 1.6e9 + 8.13, 9, Rotation.from_rotvec([0.7, -1.9, 0.4]))
    return SimpleNamespace(walk=walk, motion=motion_in(path), offset_s=1.6e9 + 8.13)


def test_a_filmed_walker_syncs_and_the_next_steps_are_listed_as_rivals(filmed):
    suggestion = combine(align_motion(filmed.motion, filmed.walk.recording))
    assert_sure_of(suggestion, filmed.offset_s)
    rivals_s = sorted(candidate.offset_s - filmed.offset_s for candidate in suggestion.candidates[1:3])
    assert rivals_s == pytest.approx([-1 / 1.8, 1 / 1.8], abs=0.04)


def test_a_log_that_starts_late_with_a_gap_and_no_gyroscope_still_syncs(filmed):
    whole = filmed.walk.recording
    kept = (whole.time_s > 57.5) & (np.abs(whole.time_s - 62) > 0.4)
    recording = Recording(whole.time_s[kept] - 60, whole.acceleration_mps2[kept][:, ::-1])
    assert_sure_of(combine(align_motion(filmed.motion, recording)), filmed.offset_s - 60)


def test_the_walkers_own_camera_syncs_whatever_its_axes(carried):
    assert_sure_of(combine(align_motion(carried.motion, carried.walk.recording)), carried.offset_s)


@pytest.mark.parametrize("seed", range(3, 8))
def test_another_walk_at_the_same_pace_is_not_trusted(seed, filmed, carried):
    other = simulate_walk(((0, 0), (0, 9), (-6, 9), (-6, 20)), seed=seed).recording
    assert not combine(align_motion(filmed.motion, other)).confident
    assert not combine(align_motion(carried.motion, other)).confident


def bouncing(walk, time_s, offset_s=0.0):
    """What a flawless fixed camera would measure."""
    falling = -np.gradient(walk.body.at(time_s + offset_s, walk.body.hips_m[:, 2]), time_s)
    nothing = np.zeros((len(time_s), 3))
    return VideoMotion(time_s, nothing, np.column_stack([np.ones_like(time_s), falling]), nothing[:, 0])


def test_the_same_route_at_the_same_pace_is_told_apart_by_its_single_steps():
    walk, twin = (simulate_walk(ROUTES_M["hall"], seed=seed, stand_s=1.0) for seed in (1, 2))
    motion = bouncing(walk, np.arange(0, walk.step_times_s[-1] + 1, FRAME_S))
    assert_sure_of(combine(align_motion(motion, walk.recording)), 0.0)
    assert "early and late" in combine(align_motion(motion, twin.recording)).reason


@pytest.mark.parametrize("duration_s", [6, 15, 40])
def test_the_middle_of_a_perfectly_even_walk_is_not_trusted(duration_s):
    walk = simulate_walk(((0, 0), (0, 70)), variation=0.0)
    motion = bouncing(walk, np.arange(0, duration_s, FRAME_S), 6.0)
    suggestion = combine(align_motion(motion, walk.recording))
    assert not suggestion.confident
    assert "fits almost as well" in suggestion.reason
    assert suggestion.candidates[1].score > 0.9


def test_a_camera_upside_down_is_not_trusted_half_a_step_off(filmed):
    upside_down = replace(filmed.motion, walker_per_s=-filmed.motion.walker_per_s)
    assert not combine(align_motion(upside_down, filmed.walk.recording)).confident


def test_a_jump_alone_is_enough(tmp_path):
    walk = simulate_walk(STRAIGHT, jump=True, stand_s=12.0)
    path = film_figure(tmp_path / "jump.mp4", [figure_of(walk, 10.61)], 3.6)
    assert_sure_of(suggest(path, walk.recording), 10.61)


def test_a_jump_syncs_a_phone_in_a_pocket_but_not_another_walk_with_a_jump(tmp_path):
    walk = simulate_walk(((0, 0), (0, 7)), jump=True, mode="pocket")
    motion = motion_in(film_figure(tmp_path / "jump.mp4", [figure_of(walk, 1.37)], 10))
    assert_sure_of(combine(align_motion(motion, walk.recording)), 1.37)
    other = simulate_walk(STRAIGHT, jump=True, mode="pocket", cadence_hz=1.6, seed=1)
    assert not combine(align_motion(motion, other.recording)).confident


def test_a_region_or_a_marker_picks_the_walker_out_from_a_larger_one(tmp_path):
    walk, other = simulate_walk(STRAIGHT, seed=4), simulate_walk(STRAIGHT, seed=5, cadence_hz=1.5)
    figures = [figure_of(walk, 1.2, 12, 8), figure_of(other, 2.2, 135, 8)]
    path = film_figure(tmp_path / "two.mp4", figures, 8)
    assert not suggest(path, walk.recording).confident
    assert_sure_of(suggest(path, walk.recording, region_px=(0, 0, 110, 136)), 1.2)
    x, y = figures[0](0.0)
    by_marker = suggest(path, walk.recording, marker=Marker(frame=0, pixel=(x, y + 17.5)))
    assert_sure_of(by_marker, 1.2)
    assert by_marker.candidates[0].cue == "the marker's vertical motion"


def test_a_rough_cue_never_outranks_or_hides_a_sharp_one_that_is_unsure(filmed):
    results = {cue_result.cue: cue_result for cue_result in align_motion(filmed.motion, filmed.walk.recording)}
    vertical, rough = results["the walker's vertical motion"], results["starts and stops"]
    faint = replace(
        vertical, why_unsure="they are not alike", is_correlated=False, candidates=(replace(vertical.best, match=0.68),)
    )
    late = replace(rough, candidates=(replace(rough.best, offset_s=filmed.offset_s + 0.4, match=0.95),))
    suggestion = combine([faint, late])
    assert suggestion.sync.offset_s == pytest.approx(filmed.offset_s, abs=FRAME_S)
    assert (suggestion.sync.cue, suggestion.sync.is_confirmed) == ("the walker's vertical motion", False)


@pytest.mark.parametrize(("mode", "limb"), [("pocket", "the thigh's swing"), ("swinging", "the wrist's swing")])
def test_the_body_syncs_a_phone_on_a_limb_with_no_jump(mode, limb):
    walk = simulate_walk(((-3.5, 6), (3.5, 6)), mode=mode, stand_s=4.0)
    body = body_of(walk, camera_at(0, 0), VideoTiming(2.63))
    motion = bouncing(walk, body.video_time_s, 2.63)
    results = {cue_result.cue: cue_result for cue_result in align_motion(motion, walk.recording, body=body)}
    assert results[limb].best.offset_s == pytest.approx(2.63, abs=0.07)
    assert combine(list(results.values())).sync.offset_s == pytest.approx(2.63, abs=FRAME_S)
    other = simulate_walk(STRAIGHT, mode=mode, seed=3)
    assert not combine(align_motion(motion, other.recording, body=body)).confident


def knocked(recording, times_s):
    acceleration = recording.acceleration_mps2.copy()
    acceleration[np.searchsorted(recording.time_s, times_s), 0] += 25
    return replace(recording, acceleration_mps2=acceleration)


def test_claps_sync_by_sound(tmp_path):
    standing = simulate_walk(STRAIGHT, stand_s=30.0).recording
    claps_s = np.array([1.0, 1.7, 3.1])
    path = film_claps(tmp_path / "claps.mp4", claps_s, 4)
    assert_sure_of(suggest(path, knocked(standing, claps_s + 21.3)), 21.3)
    assert not suggest(path, knocked(standing, [22.3, 23.0, 23.7])).confident
    unmoved = suggest(path, standing)
    assert (unmoved.confident, unmoved.candidates[0].cue) == (False, "clocks")


@pytest.mark.parametrize(("knock_s", "confident"), [(57.0, True), (40.0, False)])
def test_a_lone_clap_counts_only_if_the_gait_agrees(knock_s, confident, filmed):
    recording = knocked(filmed.walk.recording, [knock_s])
    time_s = np.arange(0, 12, 0.005)
    clap = align_claps(time_s, 0.003 + (np.abs(time_s - (57.0 - filmed.offset_s)) < 0.004), recording)
    unsure = replace(align_motion(filmed.motion, recording)[0], why_unsure="the next step fits almost as well")
    assert not combine([clap]).confident
    assert combine([unsure, clap]).confident == confident


def test_the_command_changes_the_session_only_when_told_and_sure(filmed, tmp_path, capsys):
    def session_with(recording, name):
        write_plain_log(tmp_path / f"{name}.csv", recording)
        folder = tmp_path / name
        assert main(["new", str(folder), "--log", str(tmp_path / f"{name}.csv"), "--video", str(filmed.path)]) == 0
        capsys.readouterr()
        return folder

    folder = session_with(filmed.walk.recording, "right")
    before = read_session(folder)
    assert main(["sync", str(folder), "--json"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert told["confident"] is True
    assert [told["offset_s"], told["candidates"][0]["offset_s"]] == pytest.approx([filmed.offset_s] * 2, abs=FRAME_S)
    assert read_session(folder) == before
    assert main(["sync", str(folder), "--apply"]) == 0
    assert read_session(folder).cameras[0].sync.offset_s == told["offset_s"]

    wrong = session_with(simulate_walk(cadence_hz=1.4).recording, "wrong")
    assert main(["sync", str(wrong), "--apply", "--span", "0,5"]) == 0
    assert "not confident" in capsys.readouterr().out
    assert not read_session(wrong).cameras[0].sync.is_set
    assert main(["sync", str(wrong), "--camera", "2"]) == 1
    assert main(["sync", str(wrong), "--span", "50,60"]) == 1
    assert main(["sync", str(wrong), "--region", "1,2"]) == 2


@pytest.mark.parametrize(
    ("log", "video", "offset_s", "confident"),
    [
        ("gopro-walk/imu.csv", "gopro-walk/video.mp4", 0.0, False),
        ("mars-bundle", "mars-bundle/movie.mp4", 28670.33941, True),
    ],
)
def test_real_clips(log, video, offset_s, confident, shared, tmp_path, capsys):
    assert (
        main(["new", str(tmp_path), "--log", str(shared / "video" / log), "--video", str(shared / "video" / video)])
        == 0
    )
    capsys.readouterr()
    assert main(["sync", str(tmp_path), "--json"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["offset_s"], told["confident"]) == (pytest.approx(offset_s, abs=FRAME_S), confident)
