import pytest

from pdrstudio.session.document import Session
from pdrstudio.session.labels import IntervalLabel, LabelSet, StepLabel
from pdrstudio.session.moves import SHORTEST_INTERVAL_S, nearer_end, with_label_moved

DOUBTED, NEXT, OFFERED = (StepLabel(time_s=time_s, confidence=0.1) for time_s in (1.0, 1.5, 2.0))
PAUSE = IntervalLabel(kind="left_out", start_s=3.0, end_s=5.0, value="pause")
LABELS = LabelSet(name="Labels", steps=(DOUBTED, NEXT), suggestions=(OFFERED,), intervals=(PAUSE,))
SESSION = Session(name="Walk", label_sets=(LABELS,))


def test_a_moved_step_counts_as_reviewed_and_never_takes_anothers_place():
    session, moved = with_label_moved(SESSION, DOUBTED, "time_s", 1.1, None)
    assert session.labels.steps == (moved, NEXT) and (moved.time_s, moved.confidence) == (1.1, None)
    assert with_label_moved(SESSION, DOUBTED, "time_s", NEXT.time_s, None) is None


def test_a_moved_suggestion_stays_one():
    session, _ = with_label_moved(SESSION, OFFERED, "time_s", 2.1, None)
    assert (session.labels.steps, session.labels.suggestions) == (LABELS.steps, (OFFERED.replace(time_s=2.1),))


def test_the_ends_of_an_interval_never_pass_each_other():
    _, moved = with_label_moved(SESSION, PAUSE, nearer_end(PAUSE, 3.9), 9.0, None)
    assert (moved.start_s, moved.end_s) == pytest.approx((5 - SHORTEST_INTERVAL_S, 5))
