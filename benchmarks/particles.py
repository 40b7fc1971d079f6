"""The cost of the default particle filter against shapely's wall test alone, and how tracking grows with a walk."""

import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import shapely

from benchmarks.support import show, sized
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.segments import shapes_of
from pdrstudio.recording.model import Recording
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.simulation import simulate_walk
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.office_dxf import write_office_dxf
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.fusion.soft_walls import _loops as loops
from pdrstudio.tracking.pipeline import Walk, track_walk
from training.shared_data import shared_folder

PARTICLES = 5000


def update_against_shapely() -> None:
    """Times the compiled update inside real runs, then gives shapely the very moves that the particles made."""
    method, run_steps = choose_method("studio", {"fusion.particles": PARTICLES}), loops.run_steps
    totals = {"ours_s": 0.0, "query_s": 0.0, "moves": 0}

    def timed(grid, field, world, steps, hypothesis_turns, draws, particles, weight, history, fit):
        began_s = time.perf_counter()
        run_steps(grid, field, world, steps, hypothesis_turns, draws, particles, weight, history, fit)
        totals["ours_s"] += (time.perf_counter() - began_s) * (len(steps) - 1) / len(steps)
        tree, start_m = shapely.STRtree(shapes_of(grid.walls_m)), [world.start_x_m, world.start_y_m] * 2
        for step in range(1, len(steps)):
            moves_m = np.vstack([history.xy_m[step - 1][:, history.parent[step]], history.xy_m[step]]).T + start_m
            began_s = time.perf_counter()
            tree.query(shapes_of(moves_m), predicate="intersects")
            totals["query_s"] += time.perf_counter() - began_s
            totals["moves"] += PARTICLES

    walks = [load_walk(spec).walk for spec in read_manifest(shared_folder() / "walks" / "ilc" / "walks.csv")[::36]]
    track_walk(walks[0], method)
    loops.run_steps = timed
    try:
        for walk in walks:
            track_walk(walk, method)
    finally:
        loops.run_steps = run_steps
    show("Whole update (move, wall test, weigh, resample)", 1e9 * totals["ours_s"] / totals["moves"], "ns each")
    show("shapely's STRtree, wall test alone", 1e9 * totals["query_s"] / totals["moves"], "ns each")
    show("Ratio", totals["query_s"] / totals["ours_s"], "times", at_least=20)


def laps(minutes: float) -> Recording:
    """Simulated laps of the office, at 100 Hz."""
    lap_m = list(ROUTES_M["loop"][:4])
    return simulate_walk(lap_m * round(minutes * 60 / 22.5)).recording


def seconds_and_peak_mb(*words: object) -> tuple[float, float]:
    began_s, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "pdrstudio", *map(str, words)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak_bytes = max(peak_bytes, process.memory_info().rss)
        time.sleep(0.005)
    if process.returncode:
        sys.exit("The run failed.")
    return time.perf_counter() - began_s, peak_bytes / 1e6


def long_walks() -> None:
    """Growth is timed inside one process, since a command's start-up would drown it."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, start_m, per_minute_s = Path(scratch), ROUTES_M["loop"][0], {}
        write_office_dxf(folder / "office.dxf")
        plan = load_plan(folder / "office.dxf").plan
        short, long = sized((15, 60), tiny=(0.4, 0.8))
        for minutes in (short, long):
            walk = Walk(laps(minutes), plan, start_m)
            seconds = min(timeit.repeat(partial(track_walk, walk, choose_method()), number=1, repeat=3))
            per_minute_s[minutes] = seconds / minutes
            show(f"Tracking {minutes} simulated minutes", seconds, "s")
        show(
            f"Time per minute, {long} against {short}",
            per_minute_s[long] / per_minute_s[short],
            "times",
            at_most=1.3,
        )
        write_plain_log(folder / "log.csv", walk.recording)
        inputs = (folder / "log.csv", "--map", folder / "office.dxf", "--start", ",".join(map(str, start_m)))
        seconds, peak_mb = seconds_and_peak_mb("run", *inputs, "--out", folder / "out")
    show("pdrstudio run on the hour", seconds, "s")
    show("Its peak memory", peak_mb, "MB", at_most=1000)


if __name__ == "__main__":
    update_against_shapely()
    long_walks()
