"""Giving a session its log, with the truth that some logs carry."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.recording.options import LogOptions
from pdrstudio.session import edits
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.labels import NoteLabel
from pdrstudio.session.paths import relative
from pdrstudio.session.truth import labels_of
from pdrstudio.truth import Truth

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog


def with_log(
    session: Session,
    folder: Path,
    path: Path,
    log: "LoadedLog",
    options: LogOptions | None = None,
    plan: "LoadedPlan | None" = None,
) -> Session:
    """The log's truth fills the active label set if that is empty, and otherwise becomes a set of its own.

    Its marks become notes. A session with no start begins at the first true position that fills the active set.
    """
    session = session.replace(log=LogSource(path=relative(folder, path), options=options or LogOptions()))
    origin = f"import:{path.name}"
    is_taken = any(label.origin == origin for labels in session.label_sets for label in labels.in_time_order())
    truth = truth_on_plan(log, plan) or Truth()
    span_s = float(log.recording.time_s[0]), float(log.recording.time_s[-1])
    notes = tuple(NoteLabel(time_s=mark.time_s, text=mark.text, origin=origin) for mark in log.marks)
    labels = labels_of(truth, origin, span_s, name="From the log").replace(notes=notes)
    if is_taken or (log.truth is None and not notes):
        return session
    if not session.labels.is_empty or session.labels.locked:
        return edits.with_label_set(session, labels).replace(active_label_set=session.active_label_set)
    session = edits.with_empty_set_filled(session, labels)
    return session if session.setup.start_xy_m is not None else with_start_at(session, truth)


def with_start_at(session: Session, truth: Truth) -> Session:
    """Starts at the first true position from the session's start time on, if there is one."""
    if (first := truth.first_position(session.setup.start_time_s)) is None:
        return session
    time_s, xy_m, floor = first
    floor = floor if session.setup.start_floor is None else session.setup.start_floor
    return session.replace(setup=session.setup.replace(start_time_s=time_s, start_xy_m=xy_m, start_floor=floor))


def with_log_positions_placed(session: Session, log: "LoadedLog", plan: "LoadedPlan") -> Session:
    """Moves the positions that came with the log as latitudes and longitudes to where this plan puts them."""
    truth = truth_on_plan(log, plan)
    if session.log is None or truth is None or truth is log.truth or truth.positions is None:
        return session
    origin = f"import:{Path(session.log.path).name}"
    places = {time_s: {"x_m": x_m, "y_m": y_m} for time_s, x_m, y_m in truth.positions.tolist()}
    positions = session.labels.positions
    placed = (each.replace(**places.get(each.time_s, {})) if each.origin == origin else each for each in positions)
    starts_on_one = session.setup.start_xy_m in [(each.x_m, each.y_m) for each in positions if each.origin == origin]
    session = edits.with_active_set(session, positions=tuple(placed))
    return with_start_at(session, truth) if starts_on_one else session


def truth_on_plan(log: "LoadedLog", plan: "LoadedPlan | None") -> Truth | None:
    """The log's truth, with its latitudes and longitudes placed by a plan that knows where it lies."""
    if log.truth is None or log.truth_lat_lon is None or plan is None or plan.georeference is None:
        return log.truth
    time_s, lat_deg, lon_deg = log.truth_lat_lon.T
    return dataclasses.replace(
        log.truth, positions=np.column_stack([time_s, plan.georeference.to_map(lat_deg, lon_deg)])
    )
