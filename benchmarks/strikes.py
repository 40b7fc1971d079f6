"""Heel strikes from video, with the pose model and from motion alone, and positions on simulated film.

Name `real` or `simulated` to run one half. The pose model must have been downloaded.
"""

import json
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.support import show, sized
from pdrstudio.common.errors import InputError
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import FLOOR_MARKS_M, ROUTES_M
from pdrstudio.simulation.pinhole import Pinhole, looking_along_y
from pdrstudio.simulation.video import VideoTiming, hall_camera, render_walker
from pdrstudio.video.body.follow import follow_body
from pdrstudio.video.body.footfalls import place_strikes
from pdrstudio.video.camera import FloorPoint
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.strikes import LOW_CONFIDENCE, find_strikes, strikes_from_motion, strikes_of_body
from pdrstudio.video.writer import write_video
from training.shared_data import shared_folder

WITHIN_S = 0.1005  # three frames at 30 a second count as 100 ms
# Model-labelled from enlarged frames: the first in which the heel has stopped and the toe begins to fall.
# The clip also opens on a strike, at about frame 4, whose swing it does not show.
SIDE_VIEW_FRAMES = [26, 45, 65, 84, 103, 123]
AISLE_M = ((15.2, 4), (15.2, 9.3), (15.9, 9.3), (15.9, 4.5))
VIEWS = {
    "across the hall, from 3.5 m up": (ROUTES_M["hall"], hall_camera()),
    "away and back, from 2.8 m up": (AISLE_M, Pinhole(np.array([15.5, 0.3, 2.8]), looking_along_y(18), (960, 720), 62)),
    "away and back, from 1.3 m up": (AISLE_M, Pinhole(np.array([15.5, 0.3, 1.3]), looking_along_y(5), (960, 720), 62)),
}


def paired(strikes, true_s):
    """One to one: each strike that is within reach of a true one, with that one's number."""
    apart_s = np.abs(np.subtract.outer([strike.video_time_s for strike in strikes], true_s))
    pairs = zip(*linear_sum_assignment(np.minimum(apart_s, 1.0)), strict=True)
    return {strikes[found]: true for found, true in pairs if apart_s[found, true] <= WITHIN_S}


class Tally:
    def __init__(self):
        self.true, self.right_feet, self.errors_s, self.false, self.unsure = 0, 0, [], [], 0

    def add(self, strikes, true_s, feet, scored=(0, np.inf)):
        hits = paired(strikes, true_s)
        self.true += len(true_s)
        self.right_feet += sum(strike.foot == feet[true] for strike, true in hits.items())
        self.errors_s += [abs(strike.video_time_s - true_s[true]) for strike, true in hits.items()]
        self.false += [each for each in strikes if each not in hits and scored[0] <= each.frame <= scored[1]]
        self.unsure += sum(strike.confidence < LOW_CONFIDENCE for strike in hits)

    def show(self, name):
        sure_false = sum(strike.confidence >= LOW_CONFIDENCE for strike in self.false)
        print(
            f"{name}: {len(self.errors_s)} of {self.true} found ({self.unsure} unsure), {len(self.false)} false "
            f"({sure_false} confident), {self.right_feet} on the right foot, "
            f"median error {1e3 * np.median(self.errors_s or [np.nan]):.0f} ms",
            flush=True,
        )


def labelled_clips():
    """Each clip with its strikes' times and feet, and the frames that are scored."""
    folder = shared_folder() / "video"
    for clip in json.loads((folder / "walkers" / "expected.json").read_text(encoding="utf-8")):
        if strikes := clip.get("heel_strikes"):
            times_s, feet = ([strike[key] for strike in strikes] for key in ("video_t", "foot"))
            yield folder / "walkers" / clip["name"] / clip["video"], times_s, feet, clip["scored_frames"]
    # The feet are model-labelled from enlarged frames, as the times are.
    yield folder / "walker-side-view.mp4", np.divide(SIDE_VIEW_FRAMES, 30), ["right", "left"] * 3, (12, 135)


def shrunk_and_shaken(source, path):
    """At most 640 pixels long, rolling by 5° and swaying by a twelfth of its width."""

    def frames(reader):
        for frame, picture in reader.frames(longest_px=640):
            t, (height, width) = reader.times_s[frame], picture.shape[:2]
            warp = cv2.getRotationMatrix2D((width / 2, height / 2), 4 * np.sin(1.7 * t) + np.sin(6 * t), 0.95)
            warp[:, 2] += [width * (np.sin(0.7 * t) / 12 + np.sin(10 * t) / 120), height * np.sin(8 * t) / 80]
            yield t, cv2.warpAffine(picture, warp, (width, height), borderMode=cv2.BORDER_REPLICATE)

    with VideoReader(source) as reader:
        write_video(path, frames(reader), preset="ultrafast", crf=26)
    return path


def from_motion(path):
    with VideoReader(path) as reader:
        try:
            return strikes_from_motion(reader).strikes
        except InputError:
            return ()


def real(folder):
    posed, worsened, plain = Tally(), Tally(), Tally()
    for path, *truth in labelled_clips():
        posed.add(find_strikes(path).strikes, *truth)
        worsened.add(find_strikes(shrunk_and_shaken(path, folder / "shaken.mp4")).strikes, *truth)
        plain.add(from_motion(path), *truth)
    posed.show("Real clips, pose model")
    worsened.show("The same, shrunk and shaken")
    plain.show("Real clips, motion alone")


def simulated(folder):
    for seed, (name, (route_m, camera)) in enumerate(list(VIEWS.items())[: sized(None, tiny=1)], 10):
        walk, tally = simulate_walk(sized(route_m, tiny=((10, 4.2), (12.2, 4.2))), seed=seed, stand_s=1.0), Tally()
        camera = sized(camera, tiny=hall_camera((640, 360)))
        write_video(folder / "film.mp4", render_walker(walk, VideoTiming(), camera=camera), preset="ultrafast", crf=20)
        with VideoReader(folder / "film.mp4") as reader:
            body = follow_body(reader)
            strikes = strikes_of_body(body, reader.times_s).strikes
        tally.add(strikes, walk.step_times_s, ["right", "left"] * len(walk.step_times_s))
        tally.show(f"Simulated, {name}")
        points = [FloorPoint(pixel=camera.project([*at, 0.0])[:2].tolist(), plan_m=at) for at in FLOOR_MARKS_M.values()]
        hits = paired(strikes, walk.step_times_s)
        footfalls = place_strikes(body, points, [strike.frame for strike in strikes]).footfalls
        placed = [(at, hits[strike]) for strike, at in zip(strikes, footfalls, strict=True) if at and strike in hits]
        apart_m = [np.linalg.norm(at.xy_m - walk.body.step_end_xy_m[true]) for at, true in placed]
        longer_m = [at.step_length_m - walk.step_length_m[true] for at, true in placed if at.step_length_m]
        show("  Position: median error", 100 * np.median(apart_m), "cm")
        show("  Step length: median error", 100 * np.median(np.abs(longer_m)), "cm")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for half in (real, simulated):
            if half.__name__ in sys.argv or len(sys.argv) == 1:
                half(Path(scratch))


if __name__ == "__main__":
    main()
