"""What the tests of recording share."""

import time
from functools import cache

import numpy as np

from benchmarks.stand_ins.phones import post, pushes, tables_of
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import LogOptions
from pdrstudio.runs.results.result_files import read_result
from pdrstudio.session.storage import read_session
from pdrstudio.simulation.walk import simulate_walk

ROUTE_M = ((8.2, 4.4), (15.8, 4.4), (15.8, 9.0))


@cache
def short_walk():
    return simulate_walk(ROUTE_M, rate_hz=50)


def short_messages(**options):
    return list(pushes(tables_of(short_walk().recording), **options))


def send(recorder, messages):
    assert {post(recorder.phone.address, message)[0] for message in messages} == {200}


def wait_until(holds):
    give_up_s = time.monotonic() + 180  # the first run compiles
    while not holds():
        assert time.monotonic() < give_up_s
        time.sleep(0.01)


def logged(folder):
    log = read_session(folder).log
    return load_log(folder / log.path, LogOptions(mapping=log.options.mapping, calibrate=False))


def assert_is_the_live_run(track, command, *walk):
    out = walk[0].parent / f"run of {walk[0].name}"
    command("run", *walk, "--set", "estimate=live", "--out", out)
    run = read_result(out).track
    assert len(track.time_s) > 5
    for name in ("time_s", "length_m", "live_xy_m"):
        np.testing.assert_array_equal(getattr(track, name), getattr(run, name))
