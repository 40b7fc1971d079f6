"""Testing that labels belong to their log, without using any tracker."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.evaluation import checks
from pdrstudio.evaluation.spans import within
from pdrstudio.recording.model import Recording
from pdrstudio.truth import Truth

BEYOND_LOG_S = 3.0  # a last waypoint is often marked just after the sensors stop
LONGEST_STEP_S = 1.5
FEWEST_STRIDES = 8  # over fewer, any two gaits are in phase
STRIDES_AT_ONCE = 100  # the peak's phase changes when the phone is moved, so a long walk is tested in parts
LEAST_AGREEMENT = 0.7  # heel sensors on 48 real walks give 0.87 or more, and the steps of another walk mostly under 0.3
_PHASES = (np.arange(24) + 0.5) / 24


def with_plausibility_findings(truth: Truth, recording: Recording) -> Truth:
    """The truth, with findings for whatever in it does not fit this log."""
    found = list(_outside_the_log(truth, recording.time_s))
    if truth.step_times_s is not None:
        found += _off_rhythm(truth.step_times_s[~within(truth.left_out, truth.step_times_s)], recording)
    return dataclasses.replace(truth, findings=(*truth.findings, *found)) if found else truth


def rhythm_agreement(step_times_s: Floats, recording: Recording) -> list[tuple[float, float, float]]:
    """For each part of the walk: its start, its end, and the phase locking of the steps to the log, from 0 to 1.

    The acceleration's magnitude peaks once a step. The phase of that peak is constant if the labels are this walk's,
    and drifts if they are another's. Each value covers a whole stride, so that left and right steps average out.
    """
    time_s = recording.time_s
    steps_s = step_times_s[(step_times_s >= time_s[0]) & (step_times_s <= time_s[-1])]
    durations_s = np.diff(steps_s)
    is_step = durations_s < LONGEST_STEP_S
    strides = np.flatnonzero(is_step[:-1] & is_step[1:])
    if len(strides) < 2 * FEWEST_STRIDES:  # they overlap by a step
        return []
    magnitude_mps2 = np.linalg.norm(recording.acceleration_mps2, axis=1)
    peaks = np.interp(steps_s[:-1, None] + durations_s[:, None] * _PHASES, time_s, magnitude_mps2) @ np.exp(
        2j * np.pi * _PHASES
    )
    peaks = peaks[:-1] + peaks[1:]
    return [
        (steps_s[part[0]], steps_s[part[-1] + 2], abs(peaks[part].sum()) / max(np.abs(peaks[part]).sum(), 1e-9))
        for part in np.array_split(strides, -(-len(strides) // (2 * STRIDES_AT_ONCE)))
    ]


def _off_rhythm(step_times_s: Floats, recording: Recording) -> Iterator[Finding]:
    if not recording.has_gravity:  # the magnitude of linear acceleration peaks at the troughs too
        return
    parts = rhythm_agreement(step_times_s, recording)
    if off := [part for part in parts if part[2] < LEAST_AGREEMENT]:
        message = (
            "The true steps are not in phase with the log's acceleration: "
            f"they agree by {np.mean([part[2] for part in off]):.0%}, and a walk's own steps by about 90%."
        )
        yield checks.LABELS_OFF_RHYTHM.found(message, span_s=(off[0][0], off[-1][1]))


def _outside_the_log(truth: Truth, log_time_s: Floats) -> Iterator[Finding]:
    first_s, last_s = log_time_s[[0, -1]]
    labelled = {
        "true positions": None if truth.positions is None else truth.positions[:, 0],
        "true steps": truth.step_times_s,
    }
    for what, time_s in labelled.items():
        if time_s is None:
            continue
        is_outside = (time_s < first_s - BEYOND_LOG_S) | (time_s > last_s + BEYOND_LOG_S)
        outside_s = time_s[is_outside & ~within(truth.left_out, time_s)]
        if len(outside_s):
            message = (
                f"{len(outside_s)} of {len(time_s)} {what} lie outside the log. They run from {time_s[0]:.1f} to "
                f"{time_s[-1]:.1f} s, the log from {first_s:.1f} to {last_s:.1f} s."
            )
            yield checks.LABELS_OUTSIDE_LOG.found(message, span_s=outside_s[[0, -1]])
