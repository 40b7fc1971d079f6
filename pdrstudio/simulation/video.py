"""Videos of a simulated walk. Each gives (video time, picture) pairs for `write_video`, on a clock of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from scipy.spatial.transform import Slerp

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.simulation.figure import draw_figure
from pdrstudio.simulation.pinhole import Pinhole, looking_along_y
from pdrstudio.simulation.scenery import draw_office
from pdrstudio.simulation.skeleton import joints_at
from pdrstudio.simulation.walk import SimulatedWalk

Frames = Iterator[tuple[float, Picture]]

PHONE_FIELD_OF_VIEW_DEG = 60.0
TEXTURE_PX = 1024
CARPET_PX_PER_M = 200.0
CARPET_REACH_M = 6.0  # beyond it the picture shows distant surroundings, which move only as the camera turns


@dataclass(frozen=True)
class VideoTiming:
    """When a camera runs. Log time is `offset_s` plus video time, stretched by `drift`.

    Without a `duration_s` it runs until the log ends. Outside the log the walker stands still.
    """

    offset_s: float = 0.0
    drift: float = 0.0
    rate_hz: float = 30.0
    duration_s: float | None = None

    def times_s(self, walk: SimulatedWalk) -> tuple[Floats, Floats]:
        """Each frame's time on the video's clock and on the body's."""
        duration_s = self.duration_s or walk.recording.time_s[-1] - self.offset_s
        video_s = np.arange(int(duration_s * self.rate_hz)) / self.rate_hz
        body_s = self.offset_s - walk.start_time_s + video_s * (1 + self.drift)
        return video_s, np.clip(body_s, 0.0, walk.body.time_s[-1])


def hall_camera(size_px: tuple[int, int] = (1280, 720)) -> Pinhole:
    """High on the front wall of the office's hall. It sees the whole of the routes `hall` and `loop`."""
    return Pinhole(np.array([12.0, 0.2, 3.5]), looking_along_y(26.0), size_px, 86.0)


def render_walker(
    walk: SimulatedWalk, timing: VideoTiming, size_px: tuple[int, int] = (1280, 720), camera: Pinhole | None = None
) -> Frames:
    """The walker in the office, with an orange right shoe, a blue left one and a magenta marker.

    The view is `hall_camera`'s, at `size_px`, unless another `camera` is given.
    """
    room, depth_m = _empty_hall(size_px) if camera is None else _empty_office(camera)
    camera = camera or hall_camera(size_px)
    video_s, body_s = timing.times_s(walk)
    joints_m = joints_at(walk, body_s)
    for frame, time_s in enumerate(video_s.tolist()):
        yield time_s, draw_figure(room, depth_m, camera, {name: path_m[frame] for name, path_m in joints_m.items()})


def render_phone_camera(
    walk: SimulatedWalk, timing: VideoTiming, size_px: tuple[int, int] = (240, 180), *, floor: bool
) -> Frames:
    """The view of a camera that moves with the phone, over an endless carpet.

    With `floor` it is the phone's back camera, which faces the floor while texting. Otherwise it looks ahead, past
    the phone's top edge.
    """
    video_s, body_s = timing.times_s(walk)
    mounting = looking_along_y(90.0 if floor else 25.0)
    to_world = Slerp(walk.body.time_s, walk.phone_to_world)(body_s).as_matrix()
    rays = Pinhole(np.zeros(3), mounting, size_px, PHONE_FIELD_OF_VIEW_DEG).rays().astype(np.float32)
    carpet, surroundings = _texture(1, (0.8, 0.9, 1.0)), _texture(2, (1.0, 0.95, 0.8))
    for time_s, position_m, turn in zip(video_s.tolist(), walk.body.at(body_s, walk.phone_m), to_world, strict=True):
        x, y, z = cv2.split(cv2.transform(rays, turn))
        x_m, y_m, height_m = position_m.tolist()
        level = np.hypot(x, y)
        is_far = -z * CARPET_REACH_M < height_m * level
        depth_m = height_m / np.maximum(-z, 0.01)
        picture = _look_up(carpet, (x_m + depth_m * x) * CARPET_PX_PER_M, (y_m + depth_m * y) * CARPET_PX_PER_M)
        if is_far.any():
            px_per_rad = TEXTURE_PX / np.pi
            far = _look_up(surroundings, np.arctan2(x, y) * px_per_rad, np.arctan2(z, level) * px_per_rad)
            picture[is_far] = far[is_far]
        yield time_s, picture


@lru_cache(maxsize=2)
def _empty_hall(size_px: tuple[int, int]) -> tuple[Picture, Floats]:
    return _empty_office(hall_camera(size_px))


def _empty_office(camera: Pinhole) -> tuple[Picture, Floats]:
    room, depth_m = draw_office(camera)
    scale = camera.size_px[1] / 720
    corner_px = (round(18 * scale), round(702 * scale))
    cv2.putText(room, "SIMULATED", corner_px, cv2.FONT_HERSHEY_SIMPLEX, 0.7 * scale, (84, 88, 96), 1, cv2.LINE_AA)
    return room, depth_m


@lru_cache(maxsize=2)
def _texture(seed: int, tint: tuple[float, float, float]) -> Picture:
    """Blotches of several sizes that join up at the edges."""
    frequency = np.hypot(np.fft.fftfreq(TEXTURE_PX)[:, None], np.fft.rfftfreq(TEXTURE_PX))
    spectrum = np.fft.rfft2(np.random.default_rng(seed).standard_normal((TEXTURE_PX, TEXTURE_PX)))
    grey = np.fft.irfft2(spectrum * np.exp(-((frequency / 0.08) ** 2)) / (frequency + 0.02))
    return ((140 + 90 * np.tanh(grey / grey.std()))[..., None] * tint).astype(np.uint8)


def _look_up(texture: Picture, x_px: np.ndarray, y_px: np.ndarray) -> Picture:
    found = cv2.remap(texture, x_px % TEXTURE_PX, y_px % TEXTURE_PX, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
    return np.asarray(found, dtype=np.uint8)
