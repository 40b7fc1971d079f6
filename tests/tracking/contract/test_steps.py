import dataclasses

import numpy as np
import pytest

from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.pipeline import Walk, analyse_gait
from tests.tracking.contract.cases import (
    CASES,
    GAP_S,
    LACKING,
    STEPLESS,
    WALKS,
    assert_sound_extras,
    each,
    each_algorithm,
    gait_of,
    motion_of,
    recording_of,
)

pytestmark = [each_algorithm("steps"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@each(CASES)
def test_steps_rise_and_lie_within_the_log(algorithm, case):
    motion = motion_of(case)
    steps = algorithm.detect(motion)
    assert_sound_extras(steps)
    assert steps.time_s.dtype == float and np.all(np.diff(steps.time_s) > 0)
    assert np.all((steps.time_s >= motion.signals.time_s[0]) & (steps.time_s <= motion.signals.time_s[-1]))
    assert not np.isin(steps.rejected_time_s, steps.time_s).any()


@each(STEPLESS)
def test_a_still_phone_takes_no_step(algorithm, case):
    assert len(algorithm.detect(motion_of(case)).time_s) == 0


def test_one_step_is_never_counted_twice(algorithm):
    """A detector that validates steps against their neighbours may miss it."""
    assert len(algorithm.detect(motion_of("one step")).time_s) <= 1


@each([*WALKS, *LACKING])
def test_each_heel_strike_is_found_once(algorithm, case):
    found_s, true_s = algorithm.detect(motion_of(case)).time_s, gait_of(case).steps.time_s
    assert abs(len(found_s) - len(true_s)) <= 2
    assert np.count_nonzero(np.abs(found_s[:, None] - true_s).min(axis=0) < 0.2) >= len(true_s) - 2


def test_no_step_is_invented_in_a_gap(algorithm):
    method = dataclasses.replace(choose_method(), steps=algorithm)
    found_s = analyse_gait(Walk(recording_of("gap")), method).steps.time_s
    assert not np.any((found_s > GAP_S[0]) & (found_s < GAP_S[1]))
    assert abs(len(found_s) - len(gait_of("gap").steps.time_s)) <= 3
