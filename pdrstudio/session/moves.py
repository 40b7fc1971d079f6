"""Moves a label in time, along with whatever depends on it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pdrstudio.session import edits
from pdrstudio.session.body_labels import with_walker_positions
from pdrstudio.session.document import Session
from pdrstudio.session.labels import FrameMark, IntervalLabel, Label, LabelSet, StepLabel
from pdrstudio.video.camera import Camera

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body

SHORTEST_INTERVAL_S = 0.01
MARK_OF_END = {"time_s": "mark", "start_s": "start_mark", "end_s": "end_mark"}


def nearer_end(label: Label, time_s: float) -> str:
    """The field that a move changes. Only an interval has two."""
    if not isinstance(label, IntervalLabel):
        return "time_s"
    return "start_s" if time_s - label.start_s <= label.end_s - time_s else "end_s"


def with_label_moved(
    session: Session, label: Any, end: str, time_s: float, mark: FrameMark | None
) -> tuple[Session, Label] | None:
    """The session and the moved label, or None if it would take another's place.

    An interval's ends never pass each other. A suggestion stays one, and any other step is no longer uncertain.
    """
    if end == "start_s" and time_s > label.end_s - SHORTEST_INTERVAL_S:
        time_s, mark = label.end_s - SHORTEST_INTERVAL_S, None
    if end == "end_s" and time_s < label.start_s + SHORTEST_INTERVAL_S:
        time_s, mark = label.start_s + SHORTEST_INTERVAL_S, None
    moved = label.replace(**{end: time_s, MARK_OF_END[end]: mark})
    if label in session.labels.suggestions:
        others = [each for each in session.labels.suggestions if each != label]
        return edits.with_suggestions(session, [*others, moved]), moved
    if isinstance(moved, StepLabel):
        moved = moved.replace(confidence=None)
    after = edits.with_label_replaced(session, label, moved)
    return None if _count(after.labels) < _count(session.labels) else (after, moved)


def with_positions_following(session: Session, before: LabelSet, bodies: Iterable[tuple[Camera, "Body"]]) -> Session:
    """Positions that came from a walker's body follow their heel strikes."""
    for camera, body in bodies if session.labels.steps != before.steps else ():
        session = with_walker_positions(session, camera, body, before)
    return session


def _count(labels: LabelSet) -> int:
    return len(labels.steps) + len(labels.positions)
