"""Scores that look fine and are not."""

import dataclasses
from itertools import pairwise

import numpy as np
import pytest

from pdrstudio.evaluation.evaluate import evaluate
from pdrstudio.evaluation.metrics import metrics_of
from pdrstudio.evaluation.plausibility import with_plausibility_findings
from pdrstudio.simulation import simulate_walk
from pdrstudio.truth import Span, Truth
from tests.runs.made_up import track_through

STEPS_S = 1 + 0.5 * np.arange(40)


def scored(truth, time_s=STEPS_S, **fields):
    track = track_through([(t, 0, t) for t in time_s], **fields)
    evaluation = evaluate(track, truth)
    return metrics_of(track, evaluation), {each.code: each.severity for each in evaluation.findings}


def test_labels_half_a_step_out_score_one_and_are_shown_to_be_chance():
    metrics, found = scored(Truth(step_times_s=STEPS_S + 0.24))
    assert (metrics["step_f1"], metrics["step_f1_strict"]) == (1, 0)
    assert metrics["step_f1_chance"] > 0.97
    assert found == {"step-score-near-chance": "doubt"}


def test_labels_on_time_raise_no_finding():
    metrics, found = scored(Truth(step_times_s=STEPS_S + 0.03))
    assert (metrics["step_f1_strict"], found) == (1, {})


def test_a_walk_with_stops_is_well_above_chance():
    time_s = np.delete(STEPS_S, np.r_[5:12, 20:24, 30:37])
    metrics, found = scored(Truth(step_times_s=time_s), time_s)
    assert metrics["step_f1_chance"] < 0.8 and not found


@pytest.mark.parametrize("lag_s", [-0.08, 0.08])
@pytest.mark.parametrize("labelled_inside", [True, False])
def test_the_edge_of_a_left_out_stretch_invents_no_false_or_missed_step(lag_s, labelled_inside):
    true_s, left_out = STEPS_S + lag_s, Span(5 + lag_s / 2, 9 + lag_s / 2)
    if not labelled_inside:
        true_s = true_s[(true_s < left_out.start_s) | (true_s > left_out.end_s)]
    metrics, _ = scored(Truth(step_times_s=true_s, left_out=(left_out,)))
    assert (metrics["step_f1"], metrics["step_f1_strict"], metrics["count_error_pct"]) == (1, 1, 0)


def test_a_false_step_beyond_the_edge_still_counts():
    metrics, _ = scored(Truth(step_times_s=np.delete(STEPS_S, 17), left_out=(Span(5, 9),)))
    assert metrics["step_precision"] == pytest.approx(30 / 31)


def test_steps_before_the_first_true_position_are_a_wrong_start():
    positions = np.array([[10.0, 0, 0], [20, 0, 10]])
    assert scored(Truth(positions))[1] == {"start-off-truth": "wrong"}


def test_relative_error_ignores_an_offset_and_sees_a_drift():
    time_s = np.arange(1.0, 121)
    offset = Truth(np.column_stack([time_s, np.full(120, 3), time_s]))
    drifting = Truth(np.column_stack([time_s, 0.05 * time_s, time_s]))
    metrics = scored(offset, time_s)[0]
    assert (metrics["ate_m"], metrics["rte_60s_m"]) == pytest.approx((3, 0))
    metrics = scored(drifting, time_s)[0]
    assert (metrics["rte_60s_m"], metrics["error_per_distance_pct"]) == pytest.approx((3, 5), abs=0.05)


def test_each_wrong_floor_costs_fifteen_metres():
    time_s = np.arange(9.0)
    truth = Truth(np.column_stack([time_s, 0 * time_s, time_s]), floors=np.array([0, 0, 0, 0, 0, np.nan, 2, 2, 2]))
    metrics, _ = scored(truth, time_s[1:], floor=np.zeros(8))
    assert (metrics["floor_accuracy"], metrics["ipin_p75_m"]) == (pytest.approx(4 / 7), 30)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(((0, 0), (0, 30)), seed=1, rate_hz=50)


def test_a_walks_own_steps_keep_time_with_it_whatever_their_lag(walk):
    late = dataclasses.replace(walk.truth, step_times_s=walk.truth.step_times_s + 0.17)
    assert with_plausibility_findings(late, walk.recording).findings == ()


def test_the_steps_of_a_slightly_slower_walker_do_not(walk):
    own_s = walk.truth.step_times_s
    other_s = np.arange(own_s[0], own_s[-1], 1.04 * np.median(np.diff(own_s)))
    (found,) = with_plausibility_findings(Truth(step_times_s=other_s), walk.recording).findings
    assert (found.code, found.start_s) == ("labels-off-rhythm", pytest.approx(own_s[0], abs=0.01))


def test_real_heel_sensors_keep_time_with_their_own_log_and_with_no_other(shared):
    from pdrstudio.runs.inputs.manifest import read_manifest
    from pdrstudio.runs.inputs.walk import load_walk

    walks = [load_walk(spec) for spec in read_manifest(shared / "walks/oxford/walks.csv")[::7]]
    assert not any(each.truth.findings for each in walks)
    for one, other in pairwise(walks):
        steps_s = other.truth.step_times_s - other.truth.step_times_s[0] + one.truth.step_times_s[0]
        found = with_plausibility_findings(Truth(step_times_s=steps_s), one.walk.recording).findings
        assert "labels-off-rhythm" in [each.code for each in found]
