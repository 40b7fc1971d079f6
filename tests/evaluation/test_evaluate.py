import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from pdrstudio.evaluation.evaluate import evaluate
from pdrstudio.evaluation.metrics import metrics_of
from pdrstudio.evaluation.pooling import Pool
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.evaluation.statistics import bootstrap_mean
from pdrstudio.evaluation.steps import match_steps
from pdrstudio.truth import Span, Truth
from tests.runs.made_up import WHOLE_WALK, result_off_by, track_through

NORTH = np.array([[0.0, 0, 0], [10, 0, 10], [20, 0, 20]])


def score(track, scoring=None, **truth):
    return metrics_of(track, evaluate(track, Truth(**truth), scoring))


def test_position_error_is_taken_between_steps_and_the_start_is_not_scored():
    found = score(track_through([(5, 0, 5), (15, 6, 15), (18, 4, 20)]), positions=NORTH)
    assert found["position_points"] == 2
    assert found["position_mean_m"] == pytest.approx(3.5)  # 3 m halfway between two steps, 4 m after the last
    assert found["position_rmse_m"] == pytest.approx(12.5**0.5)
    assert (found["position_p75_m"], found["position_max_m"], found["position_final_m"]) == pytest.approx((3.75, 4, 4))


def test_a_first_label_that_is_not_the_start_is_scored():
    assert score(track_through([(10, 1, 10), (20, 3, 20)]), positions=NORTH[1:])["position_mean_m"] == pytest.approx(2)


def test_a_walk_with_no_steps_stays_at_its_start():
    assert score(track_through([]), positions=NORTH)["position_mean_m"] == 15


def test_whatever_is_left_out_is_counted():
    track = track_through([(10, 9, 10), (20, 1, 20)])
    truth = Truth(np.vstack([[-5, 3, 3], NORTH]), np.array([10.0, 20.0]), left_out=(Span(9, 11),))
    evaluation = evaluate(track, truth)
    assert evaluation.position.error_m.tolist() == [0, 1]
    assert "2 of 4 true positions scored; left out: 1 as before the start time, 1 as marked." in evaluation.notes
    assert "1 of 2 true steps scored." in evaluation.notes
    assert evaluation.step_count == (1, 1)


def test_a_track_with_no_positions_is_not_scored_as_standing_still():
    track = track_through([(10, np.nan, np.nan)], length_m=np.array([0.7]))
    evaluation = evaluate(track, Truth(NORTH))
    assert evaluation.position is None
    assert "the track has no positions" in evaluation.notes[0]


def test_a_start_that_was_forgotten_is_pointed_out():
    evaluation = evaluate(track_through([(10, 0, 10)]), Truth(NORTH + np.array([0, 30, 40])))
    assert "starts 50.0 m from the first true position" in evaluation.warnings[0]


@pytest.mark.parametrize(
    ("estimate", "along_m"),
    [((1, 10), 0), ((0.5, 8), 2), ((3, 20.5), 13), ((0, -4), 14)],
    ids=["sideways", "behind", "round the corner", "before the path begins"],
)
def test_along_path_error(estimate, along_m):
    truth = Truth(np.vstack([NORTH, [30, 10, 20]]))
    assert evaluate(track_through([(10, *estimate)]), truth).position.along_path_m[0] == pytest.approx(along_m)


def test_along_path_error_keeps_to_the_right_pass_of_a_route_that_comes_back():
    there_and_back = np.array([[0.0, 0, 0], [5, 0, 5], [20, 0, 20], [35, 1, 5]])
    errors = evaluate(track_through([(5, 1, 6), (20, 0, 20), (35, 1, 5)]), Truth(there_and_back)).position
    assert errors.along_path_m == pytest.approx([1, 0, 0])


def test_alignment_happens_only_when_asked_and_says_so():
    east = track_through([(10, 10, 0), (20, 20, 0)])
    assert score(east, positions=NORTH)["position_mean_m"] == pytest.approx(15 * 2**0.5)
    aligned = evaluate(east, Truth(NORTH), Scoring(align="rigid"))
    assert aligned.position.error_m == pytest.approx([0, 0], abs=1e-9)
    assert aligned.alignment.turn_deg == pytest.approx(-90)
    assert aligned.heading.error_deg == pytest.approx([0, 0], abs=1e-9)
    assert "aligned to the truth" in aligned.warnings[0]


def test_either_estimate_is_scored_with_its_own_radius():
    track = track_through(
        [(10, 2, 10), (20, 4, 20)],
        live_radius95_m=np.array([3.0, 3.0]),
        smoothed_xy_m=np.array([[1.0, 10], [1, 20]]),
        smoothed_radius95_m=np.array([0.5, 0.5]),
    )
    smoothed, live = score(track, positions=NORTH), score(track, Scoring(estimate="live"), positions=NORTH)
    assert (smoothed["position_mean_m"], smoothed["within_radius95_pct"]) == (1, 0)
    assert (live["position_mean_m"], live["within_radius95_pct"]) == (3, 50)


def test_heading_error_wraps_and_passes_over_standing():
    truth = Truth(np.array([[0.0, 0, 0], [10, 0, 10], [20, 0, 10]]))
    track = track_through([(4, 0, 4), (8, 0, 8), (15, 0, 10)], heading_deg=np.array([350.0, 20, 180]))
    assert evaluate(track, truth).heading.error_deg == pytest.approx([-10, 20])


def test_length_and_distance_error():
    track = track_through([(t / 2, 0, 0.6 * t) for t in range(1, 41)])
    found = score(track, positions=NORTH, distance_m=20.0, step_count=50)
    assert (found["length_bias_m"], found["distance_error_pct"], found["count_error_pct"]) == pytest.approx(
        (0.1, 20, 20)
    )


def test_steps_are_paired_one_to_one():
    match = match_steps(np.array([1.02, 1.1, 2.02, 7.0]), np.array([1.0, 2.0, 3.0]))
    assert (match.false_s.tolist(), match.missed_s.tolist()) == ([1.1, 7.0], [3.0])
    assert (match.precision, match.recall, match.f1) == pytest.approx((2 / 4, 2 / 3, 4 / 7))
    assert match.timing_error_s == pytest.approx([0.02, 0.02])


def test_one_constant_lag_is_forgiven_but_still_reported():
    true_s = np.arange(1.0, 20)
    found = score(track_through([(t - 0.3, 0, t) for t in true_s]), step_times_s=true_s)
    assert (found["step_f1"], found["step_offset_ms"], found["step_jitter_ms"]) == pytest.approx((1, -300, 0), abs=1e-6)


times = st.lists(st.floats(0, 5), min_size=1, max_size=15).map(np.sort)


@given(times, times)
def test_no_pairing_has_more_pairs(found_s, true_s):
    close = csr_array(np.abs(found_s[:, None] - true_s) <= 0.2)
    assert len(match_steps(found_s, true_s, np.zeros(1)).found_s) == (maximum_bipartite_matching(close) >= 0).sum()


def test_modes_and_activities_follow_their_stretches():
    track = track_through(
        [(t, 0, t) for t in range(1, 6)], activity=np.array(["turning", "walking", "stairs_up", "walking", "walking"])
    )
    truth = Truth(
        modes=(Span(0, 1.5, "texting"), Span(1.5, 3.5, "pocket")),
        activities=(Span(0, 4.5, "walking"), Span(4.5, 9, "still")),
    )
    evaluation = evaluate(track, truth)
    assert evaluation.mode.counts == {("texting", "texting"): 1, ("pocket", "texting"): 2}
    assert (evaluation.activity.accuracy, evaluation.still_steps) == (0.75, 1)


def test_a_still_recording_has_false_steps_and_no_accuracy():
    truth = {"modes": (Span(*WHOLE_WALK, "bag"),), "activities": (Span(*WHOLE_WALK, "still"),)}
    found = score(track_through([(1, 0, 1)]), **truth)
    assert found["false_steps"] == 1
    assert not {"mode_accuracy", "activity_accuracy"} & set(found)


def pool_of(*results):
    return Pool({result.name: (result.track, result.evaluation) for result in results})


def test_points_are_pooled_and_differences_are_paired():
    first = pool_of(result_off_by(1, "a", points=30), result_off_by(5, "b", points=10), result_off_by(9, "c"))
    second = pool_of(result_off_by(1.5, "a", points=30), result_off_by(5.5, "b", points=10))
    assert second.metrics["position_mean_m"] == pytest.approx(2.5)
    assert second.mean("position_mean_m").interval == pytest.approx((1.5, 5.5))
    difference = second.minus(first, "position_mean_m")
    assert (difference.value, *difference.interval, difference.walks) == pytest.approx((0.5, 0.5, 0.5, 2))


def test_the_bootstrap_interval_is_that_of_the_textbook():
    means = np.random.default_rng(1).normal(3, 1, 400)
    half = 1.96 * means.std() / 20
    assert bootstrap_mean(7 * means, [7] * 400) == pytest.approx((means.mean() - half, means.mean() + half), abs=0.012)
    assert bootstrap_mean([1.0], [1]) is None


def test_steps_that_are_turned_against_the_truth_name_north_and_the_angle():
    true = np.array([[0.0, 0, 0], [10, 0, 20], [20, 15, 20]])
    turned_m = (true[1:, 1:] @ [1, 1j] * np.exp(1j * np.radians(70))).view(float).reshape(-1, 2)
    rows = [(0.01, 0, 0), *np.column_stack([true[1:, 0], turned_m])]
    (finding,) = evaluate(track_through(rows), Truth(positions=true)).findings
    assert (finding.code, "+70° to the plan's north" in finding.fix) == ("track-turned", True)
    assert evaluate(track_through([(0.01, 0, 0), *true[1:]]), Truth(positions=true)).findings == ()
