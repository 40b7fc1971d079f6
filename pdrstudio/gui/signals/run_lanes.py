"""The lanes that explain a run."""

from collections.abc import Sequence

import numpy as np

from pdrstudio.common.arrays import Floats, Words
from pdrstudio.evaluation.evaluate import TIME_DECIMALS, track_has_steps
from pdrstudio.gui.signals.lanes import DEGREES, Lane, Line, Marks, Row
from pdrstudio.gui.signals.series import Series
from pdrstudio.gui.theme import series_role
from pdrstudio.runs.lineup import Run
from pdrstudio.truth import Span

LONGEST_STEP_S = 1.25
MAX_STEP_ROWS = 2  # with more runs, only the current one has a row
STEPS, ERROR, LENGTH, HEADING = "Detected steps", "Position error", "Step length", "Heading"


def run_lanes(shown: Sequence[Run], current: Run | None) -> list[Lane]:
    """Every shown run is compared in its own colour. The truth and the inner signals are the current run's."""
    lanes = []
    for run in shown:
        track, position = run.result.track, run.result.evaluation.position
        has_steps = track_has_steps(track)
        if has_steps and (len(shown) <= MAX_STEP_ROWS or run is current):
            lanes.append(Lane(STEPS, rows=(Row(run.name, _step_marks(run)),)))
        if position is not None:
            errors = _line(run.name, run.role, position.time_s, position.error_m)
            lanes.append(Lane(ERROR, "m", errors, from_zero=True, share=2))
        lanes.append(Lane(LENGTH, "m", _line(run.name, run.role, track.time_s, track.length_m)))
        lanes.append(
            Lane(HEADING, DEGREES, _line(run.name, run.role, track.time_s, track.heading_deg, dotted=has_steps))
        )
        if track.height_m is not None:
            lanes.append(Lane("Height", "m", _line(run.name, run.role, track.time_s, track.height_m, dotted=has_steps)))
    if current is not None and current in shown:
        lanes += _details(current, taken_roles={run.role for run in shown})
    return lanes


def _details(run: Run, taken_roles: set[str]) -> list[Lane]:
    track, truth, evaluation = run.result.track, run.result.truth, run.result.evaluation
    rows = []
    for name, classes, true_spans in (
        ("mode", track.mode, truth.modes),
        ("activity", track.activity, truth.activities),
    ):
        if spans := _spans(track.time_s, classes):
            rows += [Row(name, spans=spans), Row("truth", spans=true_spans)]
    lanes = [Lane("Mode and activity", rows=tuple(row for row in rows if row.spans))]
    if (length := evaluation.length) is not None:
        lanes.append(Lane(LENGTH, "m", _line("truth", "truth", length.time_s, length.true_m)))
    if (heading := evaluation.heading) is not None:
        lanes.append(Lane(HEADING, DEGREES, _line("truth", "truth", heading.time_s, heading.true_deg)))
    if evaluation.position is not None:
        radius_m = track.radius95_m(run.result.estimate)
        lanes.append(Lane(ERROR, "m", _line("95% radius", "raw", track.time_s, radius_m, dotted=False)))

    free_roles = [role for role in map(series_role, range(1, 6)) if role not in taken_roles] or ["raw"]
    for index, trace in enumerate(track.traces):
        role = free_roles[sum(other.lane == trace.lane for other in track.traces[:index]) % len(free_roles)]
        lines = _line(trace.name, role, trace.time_s, trace.values, dotted=len(trace.time_s) <= len(track.time_s))
        lanes.append(Lane(trace.lane[:1].upper() + trace.lane[1:], trace.unit, lines))
    return lanes


def _step_marks(run: Run) -> tuple[Marks, ...]:
    track, match = run.result.track, run.result.evaluation.steps
    is_false = np.isin(track.time_s.round(TIME_DECIMALS), [] if match is None else match.false_s)
    marks = [
        Marks("detected", run.role, "dot", track.time_s[~is_false]),
        Marks("rejected", "raw", "ring", np.sort(track.rejected_time_s)),
    ]
    if match is not None:
        marks += [Marks("false", "error", "cross", match.false_s), Marks("missed", "warning", "wedge", match.missed_s)]
    return tuple(marks)


def _line(name: str, role: str, time_s: Floats, values: Floats, *, dotted: bool = True) -> tuple[Line, ...]:
    """Empty when the run has no such values."""
    series = Series(time_s, values)
    return () if series.extent is None else (Line(name, role, series, dotted),)


def _spans(time_s: Floats, classes: Words) -> tuple[Span, ...]:
    """A span for each run of steps with the same class. It starts at the step before the run's first."""
    if not len(time_s):
        return ()
    intervals_s = np.diff(time_s, prepend=-np.inf)
    firsts = np.flatnonzero(np.r_[True, classes[1:] != classes[:-1]] | (intervals_s > LONGEST_STEP_S))
    lasts = np.r_[firsts[1:], len(time_s)] - 1
    begins_s = time_s - np.where(intervals_s > LONGEST_STEP_S, LONGEST_STEP_S / 2, intervals_s)
    pairs = zip(firsts.tolist(), lasts.tolist(), strict=True)
    return tuple(Span(begins_s[first], time_s[last], str(classes[first])) for first, last in pairs if classes[first])
