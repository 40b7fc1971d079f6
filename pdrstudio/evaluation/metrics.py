"""Every figure that is reported: its name, its definition, and how it comes from an evaluation."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pdrstudio.evaluation.evaluate import Evaluation, track_has_steps
from pdrstudio.evaluation.floors import FLOOR_PENALTY_M
from pdrstudio.evaluation.positions import PositionErrors
from pdrstudio.evaluation.statistics import error_summary
from pdrstudio.tracking.track import Track


@dataclass(frozen=True)
class Metric:
    label: str
    unit: str
    decimals: int
    better: Literal["lower", "higher", "neither"]
    definition: str

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float) -> str:
        return f"{value:z.{self.decimals}f}"


METRICS = {
    "position_points": Metric(
        "Positions scored", "", 0, "neither",
        "True positions at which the track was scored. The start, points before the start time and points in "
        "stretches marked to be left out are not among them.",
    ),
    "coverage_pct": Metric(
        "Covered", "%", 0, "neither",
        "For a trajectory from another program or a whole tracker, the share of the true positions that it reaches. "
        "The others are not scored.",
    ),
    "unplaced_pct": Metric(
        "Unplaced", "%", 0, "neither",
        "Where the tracker had to find the start, the share of the steps that it gave no position. "
        "True positions there are not scored.",
    ),
    "position_mean_m": Metric(
        "Mean error", "m", 2, "lower",
        "Position error is the straight-line distance from a true position to the track at the same time. The track "
        "runs linearly from its start through its steps, and stays at the last one. This is its mean.",
    ),
    "position_rmse_m": Metric("RMSE", "m", 2, "lower", "The root of the mean squared position error."),
    "position_p50_m": Metric("Median error", "m", 2, "lower", "The 50th percentile of position error."),
    "position_p75_m": Metric("75th percentile", "m", 2, "lower", "The 75th percentile of position error."),
    "position_p95_m": Metric(
        "95th percentile", "m", 2, "lower",
        "The 95th percentile of position error. Percentiles are interpolated linearly between ranks.",
    ),
    "position_max_m": Metric("Largest error", "m", 2, "lower", "The largest position error."),
    "position_final_m": Metric("Final error", "m", 2, "lower", "The position error at the last scored position."),
    "ate_m": Metric(
        "ATE", "m", 2, "lower",
        "Absolute trajectory error: a walk's RMS position error, with no alignment unless that was asked for. Over "
        "many walks it is the mean of the walks', where RMSE pools their points. RoNIN's code gives a figure smaller "
        "by √2.",
    ),
    "rte_60s_m": Metric(
        "RTE over 60 s", "m", 2, "lower",
        "Relative trajectory error: the RMS difference between the estimated and true displacements over each pair "
        "of scored positions 60 s apart, give or take 6 s. A walk with no such pair has none. RoNIN's code gives a "
        "figure smaller by √2.",
    ),
    "ate_ronin_m": Metric(
        "RoNIN's ATE", "m", 2, "lower",
        "ATE as RoNIN's code computes it, which many papers follow. That takes the mean over the two axes as well, so "
        "it is ATE divided by √2.",
    ),
    "rte_ronin_m": Metric(
        "RoNIN's RTE", "m", 2, "lower",
        "RTE over 60 s divided by √2, for the same reason. A walk shorter than that has none here.",
    ),
    "error_per_distance_pct": Metric(
        "Error per distance", "%", 1, "lower", "The final error as a share of the true distance walked by then."
    ),
    "floor_accuracy": Metric(
        "Floor accuracy", "", 3, "higher",
        "The share of scored positions with a floor at which the step nearest in time is on that floor.",
    ),
    "ipin_p75_m": Metric(
        "IPIN score", "m", 2, "lower",
        "The figure of the IPIN competition: the 75th percentile of position error, with 15 m added for each floor "
        "that the track is off.",
    ),
    "along_path_mean_m": Metric(
        "Along-path mean", "m", 2, "lower",
        "The error of Li et al. (2012): the estimate is projected on the true path, and the distance to the true "
        "position is measured along that path. Only the path within twice the position error is considered, and it "
        "runs straight on past its ends. Sideways error does not count. This is its mean.",
    ),
    "along_path_p95_m": Metric("Along-path 95th", "m", 2, "lower", "The 95th percentile of along-path error."),
    "within_radius95_pct": Metric(
        "Within 95% radius", "%", 1, "neither",
        "The share of scored positions whose error is at most the tracker's own 95% radius. A calibrated one gives 95.",
    ),
    "heading_mean_deg": Metric(
        "Heading mean", "°", 1, "lower",
        "Heading error is the angle between a step's heading and the direction truly moved in the half second before "
        "it, for steps at which the truth moves faster than 0.4 m/s. Between waypoints that is the direction of the "
        "leg. This is its mean absolute value.",
    ),
    "heading_p50_deg": Metric("Heading median", "°", 1, "lower", "The median absolute heading error."),
    "heading_p95_deg": Metric("Heading 95th", "°", 1, "lower", "The 95th percentile of heading error."),
    "length_mean_m": Metric(
        "Length error", "m", 3, "lower",
        "Over each stretch of at least 2 s between true positions, the summed step lengths minus the true distance, "
        "divided by the number of steps. This is its mean absolute value.",
    ),
    "length_bias_m": Metric(
        "Length bias", "m", 3, "neither", "The signed mean of length error. Above zero, steps are taken too long."
    ),
    "distance_error_pct": Metric(
        "Distance error", "%", 1, "lower",
        "The absolute difference between the summed step lengths and the true distance, as a share of the latter.",
    ),
    "step_precision": Metric(
        "Step precision", "", 3, "higher",
        "Detected and true steps are paired one to one within 0.2 s, after removing the one constant lag (up to "
        "0.25 s either way, tried every 0.05 s) that pairs the most. Precision is the share of detected steps that "
        "were paired.",
    ),
    "step_recall": Metric("Step recall", "", 3, "higher", "The share of true steps that were paired."),
    "step_f1": Metric("Step F1", "", 3, "higher", "The harmonic mean of step precision and recall."),
    "step_f1_strict": Metric("Strict F1", "", 3, "higher", "Step F1 with pairs within 0.1 s, and no lag removed."),
    "step_f1_chance": Metric(
        "F1 by chance", "", 3, "neither",
        "What step F1 gives when the labels are moved by random offsets, wrapping round within the labelled stretch: "
        "the mean of up to 12 seeded draws. In a steady gait it is close to 1.",
    ),
    "step_offset_ms": Metric(
        "Step offset", "ms", 0, "neither", "The median of detected minus true time over the pairs, no lag removed."
    ),
    "step_jitter_ms": Metric(
        "Step jitter", "ms", 0, "lower", "The pairs' mean absolute timing error once that offset is removed."
    ),
    "count_error_pct": Metric(
        "Count error", "%", 1, "lower",
        "The absolute difference between the detected and true numbers of steps, as a share of the latter.",
    ),
    "false_steps": Metric("Steps while still", "", 1, "lower", "Steps detected where the activity is labelled still."),
    "mode_accuracy": Metric(
        "Mode accuracy", "", 3, "higher",
        "The share of detected steps with a labelled carrying mode that were given that mode. It is 0 with no steps.",
    ),
    "activity_accuracy": Metric(
        "Activity accuracy", "", 3, "higher", "The same share for activity, with turning counted as walking."
    ),
    "steps": Metric("Steps", "", 0, "neither", "The number of detected steps."),
    "distance_m": Metric("Distance", "m", 1, "neither", "The sum of the step lengths."),
    "lost_events": Metric(
        "Track lost", "", 0, "lower",
        "How often the tracker found its position ruled out by the plan, and had to recover.",
    ),
}  # fmt: skip


def metrics_of(track: Track, evaluation: Evaluation) -> dict[str, float]:
    """The figures that this truth allows, in the order of `METRICS`."""
    found = error_metrics([evaluation]) | walk_metrics(track, evaluation)
    return {key: found[key] for key in METRICS if key in found}


def error_metrics(evaluations: list[Evaluation]) -> dict[str, float]:
    """The figures that are taken over points or steps, with those of all the evaluations pooled."""
    found: dict[str, float] = {}
    if positions := [each.position for each in evaluations if each.position]:
        error_m = np.concatenate([each.error_m for each in positions])
        along_m = np.concatenate([each.along_path_m for each in positions])
        radius_m = np.concatenate([each.radius95_m for each in positions])
        found["position_points"] = len(error_m)
        found |= {f"position_{name}_m": value for name, value in error_summary(error_m).items()}
        found |= {"along_path_mean_m": float(along_m.mean()), "along_path_p95_m": float(np.percentile(along_m, 95))}
        if (given := np.isfinite(radius_m)).any():
            found["within_radius95_pct"] = 100 * float(np.mean(error_m[given] <= radius_m[given]))
    if on_floors := [
        (each.position, each.floors_off) for each in evaluations if each.position and each.floors_off is not None
    ]:
        penalised_m = np.concatenate([at.error_m + FLOOR_PENALTY_M * np.nan_to_num(off) for at, off in on_floors])
        found["ipin_p75_m"] = float(np.percentile(penalised_m, 75))
    if headings := [each.heading.error_deg for each in evaluations if each.heading]:
        summary = error_summary(np.abs(np.concatenate(headings)))
        found |= {f"heading_{name}_deg": summary[name] for name in ("mean", "p50", "p95")}
    if lengths := [each.length.error_m for each in evaluations if each.length]:
        error_m = np.concatenate(lengths)
        found |= {"length_mean_m": float(np.abs(error_m).mean()), "length_bias_m": float(error_m.mean())}
    return found


def walk_metrics(track: Track, evaluation: Evaluation) -> dict[str, float]:
    """The figures that a walk has one of."""
    found: dict[str, float] = {}
    if evaluation.position:
        found |= _path_metrics(evaluation.position)
    if evaluation.coverage_pct is not None:
        found["coverage_pct"] = evaluation.coverage_pct
    if evaluation.unplaced_pct is not None:
        found["unplaced_pct"] = evaluation.unplaced_pct
    if (off := evaluation.floors_off) is not None:
        found["floor_accuracy"] = float(np.mean(off[np.isfinite(off)] == 0))
    if evaluation.strict_f1 is not None and evaluation.chance_f1 is not None:
        found |= {"step_f1_strict": evaluation.strict_f1, "step_f1_chance": evaluation.chance_f1}
    if steps := evaluation.steps:
        found |= {"step_precision": steps.precision, "step_recall": steps.recall, "step_f1": steps.f1}
        if len(steps.found_s):
            timing_ms = 1000 * steps.timing_error_s
            offset_ms = float(np.median(timing_ms))
            found |= {"step_offset_ms": offset_ms, "step_jitter_ms": float(np.abs(timing_ms - offset_ms).mean())}
    for key, pair in (("count_error_pct", evaluation.step_count), ("distance_error_pct", evaluation.distance_m)):
        if pair:
            found[key] = 100 * abs(pair[0] / pair[1] - 1)
    for key, confusion in (("mode_accuracy", evaluation.mode), ("activity_accuracy", evaluation.activity)):
        if confusion:
            found[key] = confusion.accuracy
    if evaluation.still_steps is not None:
        found["false_steps"] = evaluation.still_steps
    if track_has_steps(track):
        found |= {"steps": len(track.time_s), "distance_m": float(np.nansum(track.length_m))}
        found["lost_events"] = sum(event.kind == "lost" for event in track.events)
    return found


def _path_metrics(position: PositionErrors) -> dict[str, float]:
    final_m, walked_m = float(position.error_m[-1]), float(position.walked_m[-1])
    found = {"position_final_m": final_m, "ate_m": float(np.sqrt(np.mean(position.error_m**2)))}
    if len(relative_m := position.relative_errors_m()):
        found["rte_60s_m"] = float(np.sqrt(np.mean(relative_m**2)))
        found["rte_ronin_m"] = found["rte_60s_m"] / math.sqrt(2)
    found["ate_ronin_m"] = found["ate_m"] / math.sqrt(2)
    if walked_m >= 1:
        found["error_per_distance_pct"] = 100 * final_m / walked_m
    return found
