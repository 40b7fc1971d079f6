"""Marks made on the way, as labels. The walk starts on the route's first corner, and each mark is the next one."""

import math
from collections.abc import Iterable, Sequence

from pdrstudio.recording.model import Mark
from pdrstudio.session.document import Session
from pdrstudio.session.edits import with_active_set, with_route, with_setup
from pdrstudio.session.labels import NoteLabel, Point, PositionLabel

_SAME_PLACE_M = 0.5


def route_of(session: Session) -> list[Point]:
    """Its start and then its waypoints, for another walk along the same way."""
    start_m, route_m = session.setup.start_xy_m, list(session.labels.route_m)
    if start_m is None:
        return route_m
    begins_there = bool(route_m) and math.dist(start_m, route_m[0]) < _SAME_PLACE_M
    return [start_m, *route_m[begins_there:]]


def with_walk_on(session: Session, route_m: Sequence[Point]) -> Session:
    """For a walk that has yet to begin. A start heading holds only while the start is the same."""
    start_m = route_m[0] if route_m else None
    heading_deg = session.setup.start_heading_deg if start_m == session.setup.start_xy_m else None
    session = with_setup(session, start_xy_m=start_m, start_heading_deg=heading_deg, start_time_s=None)
    return with_route(session, route_m if len(route_m) > 1 else ())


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
