"""The landmarks that a flawless pose model would give for a simulated walk, so that tests need no weights."""

import numpy as np

from pdrstudio.simulation.pinhole import Pinhole, looking_along_y
from pdrstudio.simulation.skeleton import joints_at
from pdrstudio.simulation.video import VideoTiming
from pdrstudio.video.body.landmarks import HIPS, JOINTS, Body
from pdrstudio.video.camera import FloorPoint

SIMULATED_NAMES = {"nose": "face", "left_wrist": "left_hand", "right_wrist": "right_hand"}


def camera_at(x_m, y_m, height_m=1.5, down_deg=8.0, size_px=(1280, 720)):
    """It faces +y."""
    return Pinhole(np.array([x_m, y_m, height_m]), looking_along_y(down_deg), size_px, 70.0)


def body_of(walk, camera, take=None, jitter_px=0.5, follows=False):
    """If the camera `follows`, it keeps its distance from the walker, as beside a treadmill."""
    video_s, body_s = (take or VideoTiming()).times_s(walk)
    joints = joints_at(walk, body_s)
    world_m = np.stack([joints[SIMULATED_NAMES.get(name, name)] for name in JOINTS], axis=1)
    if follows:
        world_m[..., :2] -= walk.body.at(body_s, walk.body.path_xy_m)[:, None]
    pixels = camera.project(world_m)[..., :2]
    return Body(
        frames=np.arange(len(video_s)),
        video_time_s=video_s,
        pixels=pixels + np.random.default_rng(0).normal(0, jitter_px, pixels.shape),
        shape_m=(world_m - world_m[:, HIPS].mean(axis=1, keepdims=True)) @ camera.to_world,
        visibility=np.ones(pixels.shape[:2]),
        camera_steps=np.tile(np.eye(3), (len(video_s), 1, 1)),
        size_px=camera.size_px,
    )


def floor_points_of(camera, places_m):
    return [FloorPoint(pixel=camera.project([*at_m, 0.0])[:2].tolist(), plan_m=at_m) for at_m in places_m]
