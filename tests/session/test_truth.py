from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from pdrstudio.evaluation.agreement import agreement
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.labels import IntervalLabel, LabelSet, PositionLabel, StepLabel
from pdrstudio.session.log_truth import with_log, with_log_positions_placed
from pdrstudio.session.positions import positions_at_steps, step_lengths_m
from pdrstudio.session.truth import labels_of, truth_of
from pdrstudio.truth import Span, Truth


def labelled(step_times_s, *others):
    return edits.with_labels(Session(name="Walk"), [*(StepLabel(time_s=time_s) for time_s in step_times_s), *others])


def test_positions_are_shared_out_by_steps_so_a_pause_does_not_move_the_walker():
    ends = PositionLabel(time_s=0, x_m=0, y_m=0), PositionLabel(time_s=21, x_m=0, y_m=4.2)
    session = labelled([1, 1.5, 2, 20, 20.5, 21, 21.5], *ends)
    assert positions_at_steps(session.labels)[:, 1] == pytest.approx(
        [0.7, 1.4, 2.1, 2.8, 3.5, 4.2, np.nan], nan_ok=True
    )
    assert step_lengths_m(session.labels) == pytest.approx([np.nan, *[0.7] * 5, np.nan], nan_ok=True)
    assert truth_of(session).positions[:, 0].tolist() == [0, 1, 1.5, 2, 20, 20.5, 21]
    assert "5 more positions were interpolated by steps." in truth_of(session).origins
    assert len(truth_of(edits.with_active_set(session, interpolate_positions=False)).positions) == 2


def test_a_position_in_mid_step_counts_part_of_that_step():
    ends = PositionLabel(time_s=1.25, x_m=0, y_m=0), PositionLabel(time_s=2.5, x_m=2, y_m=0)
    assert positions_at_steps(labelled([1, 1.5, 2, 2.5], *ends).labels)[1:, 0] == pytest.approx([0.4, 1.2, 2])


def test_between_two_distances_the_way_follows_the_route_round_its_corner():
    ends = (PositionLabel(time_s=time_s, x_m=0, y_m=0, along_route_m=along) for time_s, along in ((1, 0), (3, 4)))
    session = edits.with_route(labelled([1, 1.5, 2, 2.5, 3], *ends), [(0, 0), (0, 2), (5, 2)])
    assert positions_at_steps(session.labels).tolist() == [[0, 0], [0, 1], [0, 2], [1, 2], [2, 2]]


def test_suggestions_are_no_truth_until_accepted_and_then_name_their_detector():
    offered = [StepLabel(time_s=time_s, origin="detector:kang2015") for time_s in (2, 3, 4)]
    session = edits.with_suggestions(labelled([1]), offered)
    assert truth_of(session).step_times_s.tolist() == [1]

    truth = truth_of(edits.with_labels(edits.without_suggestions(session, offered[:2]), offered[:2]))
    assert truth.step_times_s.tolist() == [1, 2, 3]
    assert truth.suggested_by == (("kang2015", 2),)
    assert truth.origins == ("Heel strikes: 2 suggested by the kang2015 step detector, 1 placed by the user.",)


def test_truth_survives_becoming_labels():
    given = Truth(np.array([[1.0, 2, 3]]), np.array([1.0, 2]), 2, 1.4, modes=(Span(-np.inf, np.inf, "bag"),))
    truth = truth_of(Session(name="Walk", label_sets=(labels_of(given, "import:log.txt", (0, 9)),)))
    assert (truth.positions.tolist(), truth.step_times_s.tolist()) == ([[1, 2, 3]], [1, 2])
    assert (truth.step_count, truth.distance_m, truth.modes) == (2, 1.4, (Span(0, 9, "bag"),))


def test_a_logs_truth_joins_the_users_labels_once_and_moves_onto_a_georeferenced_plan():
    log = SimpleNamespace(
        truth=Truth(positions=np.array([[1.0, 0, 0]])),
        truth_lat_lon=np.array([[1.0, 40, 3]]),
        marks=(),
        recording=SimpleNamespace(time_s=np.arange(9.0)),
    )
    session = labelled([1])
    for _ in range(2):
        session = with_log(session, Path("walk"), Path("walk/log.txt"), log)
    assert [labels.summary() for labels in session.label_sets] == ["1 heel strike", "1 position"]
    assert session.active_label_set == 0

    plan = SimpleNamespace(georeference=SimpleNamespace(to_map=lambda lat, lon: np.column_stack([lon, lat])))
    placed = with_log_positions_placed(session.replace(active_label_set=1), log, plan)
    assert truth_of(placed).positions.tolist() == [[1, 3, 40]]


def test_a_logs_waypoints_keep_the_totals_and_suggestions_of_the_set_that_they_fill():
    recording = SimpleNamespace(time_s=np.array([0.0, 9.0]))
    log = SimpleNamespace(recording=recording, truth=Truth([[1, 2, 3]]), truth_lat_lon=None, marks=())
    own = {"step_count": 14, "distance_m": 10.0, "tag_spacing_m": 2.0, "suggestions": (StepLabel(time_s=4),)}
    session = edits.with_active_set(Session(name="Walk"), **own)
    labels = with_log(session, Path("walk"), Path("walk/log.txt"), log).labels
    assert labels.summary() == "1 position"
    assert {name: getattr(labels, name) for name in own} == own


def test_agreement_pairs_one_to_one_and_respects_what_is_left_out():
    def label_set(name, steps, intervals=()):
        return LabelSet(name=name, steps=[StepLabel(time_s=t, foot=foot) for t, foot in steps], intervals=intervals)

    first = label_set("Ana", [(1, "left"), (2, "right"), (3, "left"), (4, "right"), (9, "left")])
    second = label_set(
        "Ben",
        [(1.02, "left"), (2.04, "left"), (2.1, "right"), (3.0, "unknown"), (4.3, "right")],
        [IntervalLabel(kind="left_out", start_s=8, end_s=10)],
    )
    assert agreement(first, second).figures() == {
        "F1": "0.667",
        "Paired heel strikes": "3",
        "Only in the first": "1",
        "Only in the second": "2",
        "Second minus first, mean ± SD": "+20 ± 16 ms",
        "Mean absolute difference": "20 ms",
        "Largest difference": "40 ms",
        "Same foot": "1 of 2",
    }
