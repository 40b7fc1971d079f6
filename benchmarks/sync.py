"""Automatic sync and heel strikes from video: how exact, and how often wrongly sure."""

import csv
import tempfile
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.support import shared_folder, show
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.recording.load import load_log
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.filming import Take, film_from_phone, film_walker
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.samples import SAMPLES
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.suggest import conclude, judge_motion
from pdrstudio.video.heel_strikes import find_heel_strikes
from pdrstudio.video.motion import VideoMotion, measure_motion
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video
from tests.video.test_heel_strikes import SIDE_VIEW_FRAMES

FRAME_MS = 1e3 / 30
TAKES = [
    ("filmed", "texting", -3.21),
    ("filmed", "pocket", 59.4),
    ("filmed", "swinging", 20.77),
    ("ahead", "texting", 41.05),
    ("floor", "texting", 7.52),
    ("filmed with a jump", "pocket", 33.3),
]
REAL_SETS = ("ilc", "brajdic", "tyrex", "motionsense", "ljubljana")


def motion_in(path):
    with VideoReader(path) as reader:
        return measure_motion(reader, range(len(reader)))


def simulated_syncs(folder):
    takes = []
    for seed, (view, mode, offset_s) in enumerate(TAKES):
        stand_s = max(offset_s + 1, 1.0)
        walk = simulate_walk(ROUTES_M["hall"], mode=mode, seed=seed, stand_s=stand_s, jump="jump" in view)
        take = Take(offset_s, duration_s=walk.step_times_s[-1] + 1 - offset_s)
        own = film_from_phone(walk, take, floor=view == "floor")
        write_video(folder / "take.mp4", film_walker(walk, take, (480, 270)) if "filmed" in view else own)
        takes.append((motion_in(folder / "take.mp4"), walk.recording))
        found = conclude(judge_motion(*takes[-1]))
        name = f"Simulated, {view}, {mode}: error ({'' if found.confident else 'not '}confident)"
        show(name, 1e3 * abs(found.sync.offset_s - offset_s), "ms", at_most=round(FRAME_MS, 1))
    wrong = [conclude(judge_motion(motion, log)).confident for (motion, _), (_, log) in permutations(takes, 2)]
    show(f"Simulated, another walk, same route and pace: confident, of {len(wrong)}", sum(wrong), at_most=0)


def ideal_motions(recording, random):
    """What a flawless fixed camera, and a flawless own camera, would measure in 15 s of this walk."""
    sensors = Sensors(recording)
    time_s = recording.time_s[0] + random.uniform(0, max(np.ptp(recording.time_s) - 15, 0)) + np.arange(450) / 30
    nothing = np.zeros((len(time_s), 3))
    falling = -sensors.upward_speed.at(time_s)[0]
    yield VideoMotion(time_s, nothing, np.hstack([np.ones_like(falling), falling]), nothing[:, 0])
    if sensors.turn_rate is not None:
        turning = Rotation.random(random_state=random).apply(sensors.turn_rate.at(time_s)[0])
        yield VideoMotion(time_s, turning, np.full((len(time_s), 2), np.nan), nothing[:, 0])


def real_mismatches():
    """Neighbours in a manifest, which are mostly one person in one carrying mode."""
    random, wrong = np.random.default_rng(0), []
    for name in REAL_SETS:
        folder = shared_folder() / "walks" / name
        with (folder / "walks.csv").open(encoding="utf-8") as file:
            rows = sorted(csv.DictReader(file), key=lambda row: (row.get("subject", ""), row.get("group", "")))
        for one, other in pairwise(load_log(folder / row["log"]).recording for row in rows[:13]):
            wrong += [conclude(judge_motion(motion, other)).confident for motion in ideal_motions(one, random)]
    show(f"Real logs, ideal motion of another walk: confident, of {len(wrong)}", sum(wrong), at_most=0)


def real_sync():
    folder = shared_folder() / "video" / "gopro-walk"
    found = conclude(judge_motion(motion_in(folder / "video.mp4"), load_log(folder / "imu.csv").recording))
    name = f"Real GoPro walk: error ({'' if found.confident else 'not '}confident)"
    show(name, 1e3 * abs(found.sync.offset_s), "ms", at_most=100 if found.confident else None)


def heel_strikes(name, path, true_frames):
    with VideoReader(path) as reader:
        apart = np.abs(np.subtract.outer(find_heel_strikes(reader), true_frames))
    show(f"{name}: strikes within 1 frame, of {len(true_frames)}", np.sum(apart.min(axis=0) <= 1))
    show(f"{name}: strikes within 3 frames", np.sum(apart.min(axis=0) <= 3))
    show(f"{name}: false strikes", np.sum(apart.min(axis=1) > 3))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        simulated_syncs(Path(scratch))
    real_sync()
    real_mismatches()
    heel_strikes("Real side view", shared_folder() / "video" / "walker-side-view.mp4", SIDE_VIEW_FRAMES)
    sample = SAMPLES["office_labelled"]
    true_frames = (sample.simulate().step_times_s - sample.offset_s) * 30
    heel_strikes("Simulated loop", bundled_folder("sample_sessions") / "office_labelled" / "video.mp4", true_frames)


if __name__ == "__main__":
    main()
