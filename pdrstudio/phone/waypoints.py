"""Marks made on the way, as labels. The walk starts on the route's first corner, and each mark is the next one."""

from collections.abc import Iterable

from pdrstudio.recording.model import Mark
from pdrstudio.session.document import Session
from pdrstudio.session.edits import with_active_set
from pdrstudio.session.labels import NoteLabel, PositionLabel


def with_marks(session: Session, marks: Iterable[Mark], start_s: float) -> Session:
    """A mark's text becomes a note, and so does a mark for which no corner is left."""
    ordered, route_m = sorted(marks, key=lambda mark: mark.time_s), session.labels.route_m
    times_s = [min(start_s, ordered[0].time_s), *(mark.time_s for mark in ordered)] if ordered else []
    positions = [PositionLabel(time_s=at_s, x_m=x, y_m=y) for at_s, (x, y) in zip(times_s, route_m, strict=False)]
    notes = [
        NoteLabel(time_s=mark.time_s, text=mark.text or "Mark")
        for corner, mark in enumerate(ordered, start=1)
        if mark.text or corner >= len(route_m)
    ]
    return with_active_set(session, positions=tuple(positions), notes=tuple(notes))


def marked_and_planned(session: Session) -> tuple[int, int]:
    """Numbers of waypoints, without the start."""
    return len(session.labels.positions[1:]), len(session.labels.route_m[1:])
