"""Automatic sync: how exact, and how often wrongly sure."""

import csv
import json
import tempfile
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.support import TINY, show, sized
from pdrstudio.recording.load import load_log
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.video import VideoTiming, render_phone_camera, render_walker
from pdrstudio.video.autosync.combining import combine
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.suggest import align_flow_strikes, align_motion
from pdrstudio.video.body.follow import follow_body
from pdrstudio.video.body.weights import find_weights
from pdrstudio.video.motion import VideoMotion, measure_motion
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video
from training.shared_data import shared_folder

FRAME_MS = 1e3 / 30
ROUTE_M = sized(ROUTES_M["hall"], tiny=((10, 4.2), (12.2, 4.2)))
TAKES = [
    ("filmed", "texting", -3.21),
    ("filmed", "pocket", 59.4),
    ("filmed", "swinging", 20.77),
    ("ahead", "texting", 41.05),
    ("floor", "texting", 7.52),
    ("filmed with a jump", "pocket", 33.3),
]
REAL_SETS = sized(("ilc", "brajdic", "tyrex", "motionsense", "ljubljana"), tiny=("ilc",))


def motion_in(path):
    with VideoReader(path) as reader:
        return measure_motion(reader, range(len(reader)))


def watched(path):
    """What is measured from motion alone, and with the body if the pose model finds one."""
    with VideoReader(path) as reader:
        ways = {"motion": (measure_motion(reader, range(len(reader))), None)}
        if not TINY and find_weights() is not None and (body := follow_body(reader)).seen.any():
            ways["body"] = (measure_motion(reader, range(len(reader)), body=body), body)
    return ways


def show_errors(name, path, film, recording, offset_s, most_ms):
    with VideoReader(path) as reader:
        by_feet = align_flow_strikes(reader, range(len(reader)), None, recording)
    for way, (motion, body) in film.items():
        found = combine(align_motion(motion, recording, body=body) + (by_feet if body is None else []))
        sure = "" if found.confident else "not "
        show(f"{name}, by {way} ({sure}confident)", 1e3 * abs(found.sync.offset_s - offset_s), "ms", at_most=most_ms)


def show_mismatches(name, pairs):
    results = [align_motion(motion, log, body=body) for film, log in pairs for motion, body in film.values()]
    show(f"{name}: confident, of {len(results)}", sum(combine(each).confident for each in results if each), at_most=0)


def simulated_syncs(folder):
    takes = []
    for seed, (view, mode, offset_s) in enumerate(sized(TAKES, tiny=[("filmed", "texting", 0.5)])):
        stand_s = max(offset_s + 1, 1.0)
        walk = simulate_walk(ROUTE_M, mode=mode, seed=seed, stand_s=stand_s, jump="jump" in view)
        take = VideoTiming(offset_s, duration_s=walk.step_times_s[-1] + 1 - offset_s)
        own = render_phone_camera(walk, take, floor=view == "floor")
        write_video(folder / "take.mp4", render_walker(walk, take, (640, 360)) if "filmed" in view else own)
        takes.append((watched(folder / "take.mp4"), walk.recording))
        show_errors(f"Simulated, {view}, {mode}", folder / "take.mp4", *takes[-1], offset_s, round(FRAME_MS, 1))
    pairs = [(film, log) for (film, _), (_, log) in permutations(takes, 2)]
    show_mismatches("Simulated, another walk, same route and pace", pairs)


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
            wrong += [combine(align_motion(motion, other)).confident for motion in ideal_motions(one, random)]
    show(f"Real logs, ideal motion of another walk: confident, of {len(wrong)}", sum(wrong), at_most=0)


def real_sync():
    folder = shared_folder() / "video" / "gopro-walk"
    found = combine(align_motion(motion_in(folder / "video.mp4"), load_log(folder / "imu.csv").recording))
    name = f"Real GoPro walk: error ({'' if found.confident else 'not '}confident)"
    show(name, 1e3 * abs(found.sync.offset_s), "ms", at_most=100 if found.confident else None)


def stand_in_syncs():
    """Real film, against logs that were derived from motion capture of the same trial."""
    folder, takes = shared_folder() / "video" / "walkers", []
    for clip in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        if "log" in clip:
            recording = load_log(folder / clip["name"] / "log.csv").recording
            path = folder / clip["name"] / clip["video"]
            takes.append((watched(path), recording, "opencap" in clip["name"]))
            show_errors(f"Stand-in log, {clip['name']}", path, takes[-1][0], recording, clip["true_offset_s"], 50)
    pairs = [(film, log) for (film, _, one), (_, log, other) in permutations(takes, 2) if not (one and other)]
    show_mismatches("Stand-in log of another trial", pairs)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        simulated_syncs(Path(scratch))
    if not TINY:
        stand_in_syncs()
        real_sync()
    real_mismatches()


if __name__ == "__main__":
    main()
