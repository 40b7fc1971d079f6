"""North through a walk of any length, from all the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.heading.north.constraints import RightAngles, Standing
from pdrstudio.tracking.heading.north.drift import HYPOTHESES, Evidence, fit_drift
from pdrstudio.tracking.heading.north.epochs import MOST_ROWS, Epochs, since_row_before
from pdrstudio.tracking.heading.north.field import FieldEvidence

OVERLAP_ROWS = 60
LONG_GAP_S = 2.0
WEAKEST_FIELD_UT = 1.0


@dataclass(frozen=True)
class Expectations:
    """What is expected before the walk is seen. `StudioHeading` describes each."""

    use_compass: bool = True
    use_right_angles: bool = True
    disturbance_ut: float = 5.0
    hard_iron_ut: float = 4.0


@dataclass(frozen=True, eq=False)
class North:
    """Per row of the epochs. With no compass, north is some direction that stays fixed.

    Attributes:
        heading_rad: North's heading in the level frame, unwrapped.
        hypotheses_rad: Others that the evidence allows, shape (hypothesis, row).
        reading_rad, departure_ut: As in `Compass`, or NaN.
        offset_ut: The size of the magnetometer's offset, at its largest.
    """

    time_s: Floats
    heading_rad: Floats
    hypotheses_rad: Floats
    has_compass: bool
    reading_rad: Floats
    departure_ut: Floats
    offset_ut: float


def find_north(epochs: Epochs, step_times_s: Floats, direction_rad: Floats, expected: Expectations) -> North:
    """Fits ten minutes at a time and fades each fit into the next. `direction_rad` is per step, in the level frame."""
    count = len(epochs.time_s)
    paths_rad = np.zeros((1 + HYPOTHESES, count))
    reading_rad, departure_ut = np.full((2, count), np.nan)
    direction_rad, offset_ut, has_compass, done = np.unwrap(direction_rad), 0.0, False, 0
    for rows in _windows(epochs):
        part = epochs.part(rows)
        steps = slice(*step_times_s.searchsorted([part.time_s[0], part.time_s[-1]]))
        legs = RightAngles.of(part, step_times_s[steps], direction_rad[steps]) if expected.use_right_angles else None
        evidence: list[Evidence] = [each for each in (Standing.of(part), legs) if each is not None]
        if reads_field := expected.use_compass and _has_level_field(part):
            field = FieldEvidence(part, expected.disturbance_ut, expected.hard_iron_ut)
            compass = field.compass(fit_drift(part, [*evidence, field]))
            found_rad = np.vstack([compass.north_rad, compass.hypotheses_rad])
            reading_rad[rows], departure_ut[rows] = compass.reading_rad, compass.departure_ut
            offset_ut = max(offset_ut, float(np.linalg.norm(compass.offset_ut)))
        else:
            drift = fit_drift(part, evidence)
            found_rad = np.vstack([drift.best_rad, drift.hypotheses_rad])
        _join(paths_rad, found_rad, rows, done, has_compass, reads_field)
        has_compass, done = has_compass or reads_field, rows.stop
    return North(epochs.time_s, paths_rad[0], paths_rad[1:], has_compass, reading_rad, departure_ut, offset_ut)


def _windows(epochs: Epochs) -> Iterator[slice]:
    """None reaches across a long gap in the log, in which the phone may have turned unseen."""
    resumed = np.flatnonzero(since_row_before(epochs.time_s) > epochs.duration_s[0] + LONG_GAP_S / 2).tolist()
    for first, end in pairwise([0, *resumed, len(epochs.time_s)]):
        pieces = max(1, -(-(end - first - OVERLAP_ROWS) // MOST_ROWS))
        starts = [first + (end - first - OVERLAP_ROWS) * piece // pieces for piece in range(pieces + 1)]
        yield from (slice(start, next_start + OVERLAP_ROWS) for start, next_start in pairwise(starts))


def _has_level_field(epochs: Epochs) -> bool:
    level_ut = np.hypot(epochs.field_ut[:, 0], epochs.field_ut[:, 1])
    return bool(np.count_nonzero(epochs.has_field & (level_ut > WEAKEST_FIELD_UT)) > max(2, 0.1 * len(level_ut)))


def _join(paths_rad: Floats, found_rad: Floats, rows: slice, done: int, had_compass: bool, has_compass: bool) -> None:
    """Writes one window's paths after those so far. A side with no compass is turned to meet the other."""
    if done:
        shared = done - rows.start
        before_rad = paths_rad[:, done - max(1, shared) : done]
        apart_rad = (before_rad - found_rad[:, : max(1, shared)]).mean(axis=1, keepdims=True)
        if not has_compass:
            found_rad += apart_rad
        elif had_compass:
            found_rad += apart_rad[0] - wrap_rad(apart_rad[0])
        else:
            paths_rad[:, :done] -= apart_rad
        found_rad[:, :shared] += np.linspace(1, 0, shared) * (before_rad[:, :shared] - found_rad[:, :shared])
    paths_rad[:, rows] = found_rad
