"""Scoring one track against whatever truth there is."""

from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Words, interpolate_columns
from pdrstudio.common.findings import Finding, sentences_of
from pdrstudio.evaluation import checks
from pdrstudio.evaluation.context import Confusion
from pdrstudio.evaluation.floors import floor_at
from pdrstudio.evaluation.frames import north_findings, own_frame_findings, start_findings
from pdrstudio.evaluation.motion import HeadingErrors, LengthErrors, heading_errors, length_errors
from pdrstudio.evaluation.positions import (
    SAME_TIME_S,
    Alignment,
    PositionErrors,
    covered,
    is_placed_at,
    opens_with_start,
    position_errors,
    timed_path,
)
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.evaluation.spans import value_at, within
from pdrstudio.evaluation.steps import StepMatch, chance_f1, match_outside, strict_f1
from pdrstudio.tracking.track import Track
from pdrstudio.truth import Span, Truth

TIME_DECIMALS = 6  # as in track.csv, so that a step on the edge of the tolerance scores the same from that file
ABOVE_CHANCE = 0.05
LOW_STRICT_F1 = 0.5  # with no lag removed, labels at random get about 0.4


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Each part is None where the truth or the track lacks what it needs.

    Attributes:
        step_count, distance_m: What was found and what is true.
        still_steps: The steps found while the walker stood still.
        notes: What was scored and what was left out.
        findings: Why a figure may mislead.
        floors_off: At each of `position`'s points, by how many floors the track is wrong; NaN where that is not known.
        unplaced_pct: Where the tracker had to find the start, the share of the steps that it gave no position.
    """

    position: PositionErrors | None = None
    alignment: Alignment | None = None
    heading: HeadingErrors | None = None
    length: LengthErrors | None = None
    steps: StepMatch | None = None
    step_count: tuple[int, int] | None = None
    distance_m: tuple[float, float] | None = None
    mode: Confusion | None = None
    activity: Confusion | None = None
    still_steps: int | None = None
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    strict_f1: float | None = None
    chance_f1: float | None = None
    floors_off: Floats | None = None
    coverage_pct: float | None = None
    unplaced_pct: float | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)


def evaluate(track: Track, truth: Truth, scoring: Scoring | None = None, is_trajectory: bool = False) -> Evaluation:
    """A trajectory from another program or a whole tracker is scored only over the time that it covers."""
    scorer = _Scorer(track, truth, scoring or Scoring(), is_trajectory)
    position, alignment = scorer.position()
    of_poses = Evaluation(
        position, alignment, scorer.heading(alignment), floors_off=scorer.floors(), coverage_pct=scorer.coverage_pct
    )
    if not track_has_steps(track):
        note = "The trajectory gives no step lengths, so its rows were not scored as steps."
        return replace(of_poses, notes=(*scorer.notes, note), findings=tuple(scorer.findings))
    steps, unplaced_pct = scorer.steps(), scorer.unplaced_pct()
    strict, chance = (None, None) if steps is None else scorer.step_baselines(steps)
    true_count = truth.step_count if steps is None else len(steps.true_s) + len(steps.missed_s)
    found_count = len(track.time_s) if steps is None else len(steps.found_s) + len(steps.false_s)
    still = [span for span in truth.activities if span.value == "still"]
    return replace(
        of_poses,
        length=scorer.length(),
        steps=steps,
        step_count=(found_count, true_count) if true_count else None,
        distance_m=(float(np.nansum(track.length_m)), truth.distance_m) if truth.distance_m else None,
        mode=scorer.confusion(truth.modes, track.mode, still),
        activity=scorer.confusion(truth.activities, track.activity, still),
        still_steps=int((within(still, track.time_s) & scorer.kept).sum()) if still else None,
        notes=tuple(scorer.notes),
        findings=tuple(scorer.findings),
        strict_f1=strict,
        chance_f1=chance,
        unplaced_pct=unplaced_pct,
    )


def track_has_steps(track: Track) -> bool:
    """False for an imported trajectory whose rows are only poses."""
    return len(track.time_s) == 0 or bool(np.isfinite(track.length_m).any())


class _Scorer:
    """Scores one part at a time, and notes what it left out."""

    def __init__(self, track: Track, truth: Truth, scoring: Scoring, is_trajectory: bool) -> None:
        self.is_trajectory = is_trajectory
        self.coverage_pct: float | None = None
        self.track, self.truth, self.scoring = track, truth, scoring
        self.true_positions = np.empty((0, 3)) if truth.positions is None else truth.positions
        self.kept = ~within(truth.left_out, track.time_s)
        self.notes: list[str] = []
        self.findings: list[Finding] = []
        self.scored: Bools = np.zeros(len(self.true_positions), dtype=bool)
        if not self.kept.all():
            self.notes.append(f"{(~self.kept).sum()} detected steps are in stretches left out of scoring.")

    def position(self) -> tuple[PositionErrors | None, Alignment | None]:
        track, true = self.track, self.true_positions
        if len(true) == 0:
            return None, None
        if len(track.time_s) and not np.isfinite(track.xy_m(self.scoring.estimate)).any():
            self.notes.append(f"None of the {len(true)} true positions was scored: the track has no positions.")
            return None, None
        is_start = (np.arange(len(true)) == 0) & opens_with_start(track, true)
        early = ~is_start & (true[:, 0] < track.start_time_s - SAME_TIME_S)
        left_out = ~is_start & ~early & within(self.truth.left_out, true[:, 0])
        uncovered = self._uncovered(~(is_start | early | left_out))
        unplaced = ~(is_start | early | left_out | uncovered | is_placed_at(track, self.scoring.estimate, true[:, 0]))
        scored = self.scored = ~(is_start | early | left_out | uncovered | unplaced)
        reasons = {"as the start": is_start, "as before the start time": early, "as marked": left_out}
        reasons |= {"as beyond the trajectory": uncovered, "as the track has no position then": unplaced}
        if unplaced.any():
            message = (
                f"The track has no position at {unplaced.sum()} of {len(true)} true positions, which are not scored."
            )
            self.findings.append(checks.TRACK_UNPLACED.found(message, span_s=true[unplaced, 0][[0, -1]]))
        omitted = ", ".join(f"{mask.sum()} {reason}" for reason, mask in reasons.items() if mask.any())
        self.notes.append(f"{scored.sum()} of {len(true)} true positions scored{omitted and f'; left out: {omitted}'}.")
        if not scored.any():
            if early.any():
                self.findings.append(checks.TRUTH_OUTSIDE_TRACK.found("No true position comes after the start time."))
            return None, None

        is_given = is_start[0] and not track.is_start_found
        start_time_s = max(track.start_time_s, true[0, 0]) if is_given else track.start_time_s
        path = timed_path(track, self.scoring.estimate, start_time_s)
        alignment = self._alignment(path, scored | is_start)
        errors = position_errors(path, true, scored, alignment)
        first = true[~early][0]  # those before the start time say nothing of the start
        steps_before = np.sum((track.start_time_s < track.time_s) & (track.time_s < first[0]))
        if alignment is not None:
            self.findings.append(checks.ALIGNED.found())
        elif self.is_trajectory and (own_frame := list(own_frame_findings(track, true, errors))):
            self.findings += own_frame
        elif is_given or (not track.is_start_found and steps_before < 2):
            self.findings += start_findings(track, self.scoring.estimate, first)
        if alignment is None and not self.is_trajectory and len(track.time_s):
            self.findings += north_findings(track, true[scored | is_start], errors)
        if len(track.time_s) and true[0, 0] > track.time_s[-1]:
            self.findings.append(checks.TRUTH_OUTSIDE_TRACK.found("Every true position comes after the last step."))
        return errors, alignment

    def unplaced_pct(self) -> float | None:
        track = self.track
        is_unplaced = np.isnan(track.xy_m(self.scoring.estimate)[track.time_s > track.start_time_s, 0])
        if not (track.is_start_found and len(is_unplaced)):
            return None
        if is_unplaced.any():
            self.notes.append(f"{is_unplaced.sum()} of {len(is_unplaced)} steps have no position.")
        return 100 * float(is_unplaced.mean())

    def _uncovered(self, scorable: Bools) -> Bools:
        if not (self.is_trajectory and scorable.any()):
            return np.zeros_like(scorable)
        uncovered = scorable & ~covered(self.track, self.true_positions)
        self.coverage_pct = 100 * float(1 - uncovered.sum() / scorable.sum())
        if uncovered.any():
            message = f"The trajectory covers {self.coverage_pct:.0f}% of the true positions, and is scored on those."
            span_s = self.true_positions[uncovered, 0][[0, -1]]
            self.findings.append(checks.TRAJECTORY_PARTIAL.found(message, span_s=span_s))
        return uncovered

    def _alignment(self, path: Floats, from_the_start: Bools) -> Alignment | None:
        if self.scoring.align == "none":
            return None
        is_rigid = self.scoring.align == "rigid"
        true = self.true_positions[self.scored if is_rigid else from_the_start]
        estimated_xy_m = interpolate_columns(true[:, 0], path[:, 0], path[:, 1:3])
        return (Alignment.best if is_rigid else Alignment.of_start)(estimated_xy_m, true[:, 1:])

    def floors(self) -> Floats | None:
        floors = self.truth.floors
        if floors is None or not np.isfinite(floors[self.scored]).any():
            return None
        found = floor_at(self.track, self.true_positions[self.scored, 0])
        if found is None and np.nanmin(floors) < np.nanmax(floors):
            self.notes.append("Floors were not scored: the track has none. Give the start floor.")
        return None if found is None else np.abs(found - floors[self.scored])

    def heading(self, alignment: Alignment | None) -> HeadingErrors | None:
        if len(self.true_positions) < 2:
            return None
        heading_deg = self.track.heading_deg + (alignment.turn_deg if alignment else 0.0)
        return heading_errors(self.track.time_s[self.kept], heading_deg[self.kept], self.true_positions)

    def length(self) -> LengthErrors | None:
        if len(self.true_positions) < 2:
            return None
        return length_errors(self.track.time_s, self.track.length_m, self.true_positions, self.truth.left_out)

    def steps(self) -> StepMatch | None:
        labelled_s = self.truth.step_times_s
        if labelled_s is None or len(labelled_s) == 0:
            return None
        true_s = labelled_s[~within(self.truth.left_out, labelled_s)]
        self.notes.append(f"{len(true_s)} of {len(labelled_s)} true steps scored.")
        if len(true_s) == 0:
            return None
        match = match_outside(self.truth.left_out, self.track.time_s.round(TIME_DECIMALS), true_s)
        outside = np.sum((match.false_s < true_s[0] - 1) | (match.false_s > true_s[-1] + 1))
        if outside > max(5, 0.1 * len(true_s)):
            message = f"{outside} detected steps lie before the first or after the last true step, and count as false."
            self.findings.append(checks.PARTLY_LABELLED.found(message))
        return match

    def step_baselines(self, match: StepMatch) -> tuple[float, float]:
        """The strict F1 and the F1 by chance. In a steady gait the usual F1 pairs almost any labels."""
        true_s = np.sort(np.r_[match.true_s, match.missed_s])
        strict = strict_f1(self.truth.left_out, self.track.time_s.round(TIME_DECIMALS), true_s)
        chance = chance_f1(match)
        if 0 < match.f1 < chance + ABOVE_CHANCE and strict < LOW_STRICT_F1:
            message = (
                f"The step F1 of {match.f1:.3f} says little: labels moved at random get {chance:.3f}. "
                f"The strict F1 is {strict:.3f}."
            )
            self.findings.append(checks.STEP_SCORE_NEAR_CHANCE.found(message))
        return strict, chance

    def confusion(self, spans: tuple[Span, ...], recognised: Words, still: list[Span]) -> Confusion | None:
        """Steps found while standing still are counted apart, so they are not scored here."""
        moving = [span for span in spans if not any(s.start_s <= span.start_s <= span.end_s <= s.end_s for s in still)]
        if not moving:
            return None
        scored = self.kept & ~within(still, self.track.time_s)
        return Confusion.of(value_at(moving, self.track.time_s[scored]), recognised[scored])
