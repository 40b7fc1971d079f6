import dataclasses

import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.fitting.floor_camera import regress, train_on_floor_video
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.video import PHONE_FIELD_OF_VIEW_DEG, VideoTiming, render_phone_camera
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.pipeline import Walk, track_walk
from pdrstudio.tracking.profile import Profile
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync
from pdrstudio.video.floor_flow import FloorCamera
from pdrstudio.video.writer import write_video

STEP_M = 0.55
CAMERA = Camera(id="floor", path="floor.mp4", sync=Sync(offset_s=2.0, origin="manual"))
LENS = FloorCamera(height_m=1.19, field_of_view_deg=PHONE_FIELD_OF_VIEW_DEG)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([(0, 0), (6.6, 6.6)], step_length_m=STEP_M)


@pytest.fixture(scope="module")
def frames(walk):
    return list(render_phone_camera(walk, VideoTiming(2.0, rate_hz=20, duration_s=10), (160, 120), floor=True))


@pytest.mark.parametrize("quarter_turns", [0, 1])
def test_the_floor_gives_the_true_step_length_and_a_model_that_holds_on_another_walk(
    tmp_path, walk, frames, quarter_turns
):
    write_video(tmp_path / "floor.mp4", [(time_s, np.rot90(picture, quarter_turns)) for time_s, picture in frames])
    training = train_on_floor_video(Walk(walk.recording), tmp_path / "floor.mp4", CAMERA, LENS)
    true_m = np.interp(training.end_s, walk.step_times_s, walk.step_length_m)
    assert len(true_m) >= 15
    assert training.length_m[1:-1] == pytest.approx(true_m[1:-1], abs=0.04)
    assert training.length_m[1:-1].mean() == pytest.approx(STEP_M, rel=0.02)

    other = simulate_walk(step_length_m=STEP_M, seed=5)
    generic_m, personal_m = (
        track_walk(Walk(other.recording, profile=profile), choose_method("qian2015")).length_m.sum()
        for profile in (Profile(), Profile(models={"qian2015": training.coefficients}))
    )
    assert personal_m == pytest.approx(other.truth.distance_m, rel=0.03)
    assert generic_m > 1.15 * other.truth.distance_m


def test_varied_steps_give_back_the_coefficients_that_made_them():
    random = np.random.default_rng(0)
    terms = np.column_stack([random.uniform(1.3, 2.4, 400), random.uniform(0, 10, 400), np.ones(400)])
    fitted = regress(terms, terms @ [0.3, 0.02, 0.05], prior=np.array([0.2, 0.0, 0.3]))
    assert fitted == pytest.approx([0.3, 0.02, 0.05], abs=0.002)


def test_what_cannot_be_trained_on_is_refused(tmp_path, walk):
    video = tmp_path / "blank.mp4"
    write_video(video, [(n / 5, np.full((60, 80, 3), 128, np.uint8)) for n in range(50)])
    for recording, sync, message in [
        (walk.recording, CAMERA.sync, "followed through 0 steps"),
        (walk.recording, Sync(), "not synced"),
        (walk.recording, Sync(offset_s=500, origin="manual"), "does not overlap"),
        (dataclasses.replace(walk.recording, gyroscope_radps=None), CAMERA.sync, "gyroscope"),
    ]:
        with pytest.raises(InputError, match=message):
            train_on_floor_video(Walk(recording), video, CAMERA.replace(sync=sync), LENS)
