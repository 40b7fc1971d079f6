"""The simulated walks that every algorithm of every stage must cope with. Each is built once."""

import dataclasses
from functools import cache

import numpy as np
import pytest

from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.signals import resample
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.catalogue import algorithms
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import Context, Gait, Motion, Steps

# South by south-east, then south by south-west: the heading passes through 180°.
ROUTE_M = ((0.0, 0.0), (4.0, -7.0), (0.0, -14.0))
GAP_S = (5.0, 7.0)
SENSORS = ("time_s", "acceleration_mps2", "gyroscope_radps", "magnetic_ut", "pressure_hpa")

# The log's rate, and the rate that the stages are run at.
RATES = {"log at 20 Hz": (20, 50), "log at 400 Hz": (400, 50), "run at 20 Hz": (100, 20), "run at 400 Hz": (400, 400)}
WALKS = ["usual", "unix clock", *RATES]
LACKING = ["no gyroscope", "no compass", "accelerometer only", "no gravity"]
STEPLESS = ["still", "perfectly still", "one sample", "three samples", "half a second"]
CASES = [*WALKS, *LACKING, *STEPLESS, "one step", "gap"]


def each_algorithm(stage):
    return pytest.mark.parametrize("algorithm", [cls() for cls in algorithms(stage).values()], ids=algorithms(stage))


def each(cases):
    return pytest.mark.parametrize("case", cases)


@cache
def walk_of(case):
    route_m = ((0.0, 0.0), (0.0, 0.7)) if case == "one step" else ROUTE_M
    return simulate_walk(
        route_m,
        rate_hz=RATES.get(case, (100, 50))[0],
        noise=case != "perfectly still",
        stand_s=6.0 if case in STEPLESS else 2.0,
        start_time_s=1.7e9 if case == "unix clock" else 0.0,
    )


def _rows(recording, kept):
    sensors = {name: getattr(recording, name) for name in SENSORS}
    return dataclasses.replace(recording, **{name: rows[kept] for name, rows in sensors.items() if rows is not None})


@cache
def recording_of(case):
    recording = walk_of(case).recording
    time_s = recording.time_s
    if case in STEPLESS:
        return _rows(recording, slice({"one sample": 1, "three samples": 3, "half a second": 50}.get(case, 500)))
    if case == "gap":
        return _rows(recording, (time_s < GAP_S[0]) | (time_s > GAP_S[1]))
    changes = {}
    if case in LACKING and case != "no compass":
        changes["gyroscope_radps"] = None
    if case in LACKING and case != "no gyroscope":
        changes["magnetic_ut"] = None
    if case == "no gravity":
        gravity_mps2 = GRAVITY_MPS2 * motion_of("usual").up
        at_samples = gravity_mps2[motion_of("usual").signals.index_at(time_s)]
        changes |= {"acceleration_mps2": recording.acceleration_mps2 - at_samples, "has_gravity": False}
    return dataclasses.replace(recording, **changes)


@cache
def signals_of(case):
    return resample(recording_of(case), RATES.get(case, (100, 50))[1])


@cache
def motion_of(case):
    return Motion(signals_of(case), VqfAttitude().estimate(signals_of(case)))


def is_logged(case):
    """Which of the walk's true steps the log holds."""
    time_s = walk_of(case).step_times_s
    return (time_s < signals_of(case).time_s[-1]) & ~signals_of(case).in_gap(time_s)


@cache
def gait_of(case):
    """With the true steps, so that a later stage is not blamed for a detector."""
    time_s = walk_of(case).step_times_s[is_logged(case)]
    context = Context(np.full(len(time_s), "texting"), np.full(len(time_s), "walking"))
    return Gait(motion_of(case), Steps(time_s), context, Profile())


def assert_sound_extras(output):
    """Traces can be plotted, and warnings are sentences."""
    for trace in output.traces:
        assert trace.time_s.shape == trace.values.shape == (len(trace.time_s),), trace.name
        assert np.all(np.diff(trace.time_s) >= 0), trace.name
        assert not np.isinf(trace.values).any(), trace.name
    for warning in output.warnings:
        assert warning[0].isupper() and warning.endswith(".")
