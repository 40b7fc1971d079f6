"""The pose model itself, on a short simulated film. Each look costs 40 ms, so one film serves all."""

import csv
from types import SimpleNamespace

import numpy as np
import pytest

from pdrstudio.cli.main import main
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Cancelled
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.figure import draw_figure
from pdrstudio.simulation.skeleton import joints_at
from pdrstudio.video.body.cache import cached_body
from pdrstudio.video.body.follow import follow_body
from pdrstudio.video.body.landmarks import HIPS
from pdrstudio.video.camera import Marker
from pdrstudio.video.floor import apply_homography
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.strikes import strikes_of_body
from pdrstudio.video.writer import write_video
from tests.video.bodies import camera_at
from tests.video.films import blotches

CAMERA = camera_at(0, 0, size_px=(560, 270))
TIMES_S = np.arange(42) / 15
START_S, WIDTH_PX, PAN_PX = 1.3, 470, 2


@pytest.fixture(scope="module")
def crossing(tmp_path_factory, fetched_weights):
    """Two who are dressed alike pass each other, and the camera pans. The further one is clicked."""
    walk, other = (simulate_walk(route, stand_s=0.5) for route in (((-2.4, 4.8), (4, 4.8)), ((2.4, 4.2), (-4, 4.2))))
    joints = [joints_at(each, START_S + TIMES_S) for each in (walk, other)]
    wall = np.dstack([blotches(1, CAMERA.size_px, 10) + 60] * 3)

    def frames():
        for frame, time_s in enumerate(TIMES_S):
            picture = wall
            for person in joints:
                now = {name: path_m[frame] for name, path_m in person.items()}
                picture = draw_figure(picture, np.full(wall.shape[:2], 99.0), CAMERA, now)
            yield time_s, picture[:, PAN_PX * frame :][:, :WIDTH_PX]

    folder = tmp_path_factory.mktemp("crossing")
    write_video(folder / "film.mp4", frames(), preset="ultrafast", crf=18)
    hips_px = CAMERA.project(joints[0]["hips"])[:, :2] - np.outer(np.arange(len(TIMES_S)), [PAN_PX, 0])
    click = Marker(frame=5, pixel=tuple(hips_px[5] - [0, 25]))
    with VideoReader(folder / "film.mp4") as reader:
        body = follow_body(reader, click, cache=folder)
    return SimpleNamespace(path=folder / "film.mp4", walk=walk, hips_px=hips_px, click=click, body=body)


def test_the_clicked_walker_is_kept_through_a_crossing(crossing):
    apart_px = np.linalg.norm(crossing.body.pixels[:, HIPS].mean(axis=1) - crossing.hips_px, axis=1)
    assert apart_px[[0, 5, -5, -1]].max() < 12
    strikes = strikes_of_body(crossing.body, TIMES_S).strikes
    assert len(strikes) >= 4
    for strike in strikes:
        apart_s = np.abs(crossing.walk.step_times_s - START_S - strike.video_time_s)
        assert (apart_s.min() < 0.1, strike.foot) == (True, ("right", "left")[apart_s.argmin() % 2])


def test_the_pan_is_measured(crossing):
    spot_px = apply_homography(crossing.body.to_first_row()[-1], np.array([200.0, 200.0]))
    assert spot_px == pytest.approx([200 + PAN_PX * (len(TIMES_S) - 1), 200], abs=2)


def test_the_cache_serves_only_this_video_and_this_click(crossing, tmp_path):
    folder, moved = crossing.path.parent, tmp_path / "moved.mp4"
    moved.write_bytes(crossing.path.read_bytes())
    kept = cached_body(folder, moved, None, crossing.click, None)
    assert np.array_equal(kept.pixels, crossing.body.pixels, equal_nan=True)
    assert cached_body(folder, moved, None, None, None) is None
    (file,) = folder.glob("*.npz")
    (tmp_path / file.name).write_bytes(file.read_bytes()[:900])
    assert cached_body(tmp_path, moved, None, crossing.click, None) is None
    moved.write_bytes(crossing.path.read_bytes()[:-1] + b"!")
    assert cached_body(folder, moved, None, crossing.click, None) is None


def test_a_wrong_click_is_refused_and_a_cancelled_search_keeps_nothing(crossing, tmp_path):
    def cancel_at_the_body(fraction, doing):
        if "walker" in doing:
            raise Cancelled

    with VideoReader(crossing.path) as reader:
        for frame, pixel, cause in ((99, (9, 9), "no frame 99"), (0, (900, 9), "outside"), (0, (460, 5), "no person")):
            with pytest.raises(InputError, match=cause):
                follow_body(reader, Marker(frame=frame, pixel=pixel))
        with pytest.raises(Cancelled):
            follow_body(reader, cache=tmp_path, progress=cancel_at_the_body)
    assert not list(tmp_path.iterdir())


def test_the_command_finds_a_real_walkers_strikes_and_feet(shared, fetched_weights, tmp_path, capsys):
    clip = shared / "video" / "walkers" / "oblique-mocap-walk" / "video.mp4"
    assert main(["strikes", str(clip), "--out", str(tmp_path / "out.csv")]) == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["foot"] for row in rows] == ["left", "right"]
    assert [float(row["video_t"]) for row in rows] == pytest.approx([0.533, 1.033], abs=0.05)
    assert "side view" not in capsys.readouterr().err
