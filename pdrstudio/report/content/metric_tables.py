"""The tables of metrics: one row a run."""

from collections.abc import Sequence

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.report.content.cells import (
    NOT_SCORED,
    count_cell,
    metric_cell,
    remark_columns,
    run_cell,
    with_best_marked,
    with_own_count,
)
from pdrstudio.report.content.study import Run, Study
from pdrstudio.report.document import Cell, Table

_TABLES = {
    "position": (
        "Straight-line position error.",
        (
            "position_points",
            "position_mean_m",
            "position_rmse_m",
            "position_p50_m",
            "position_p75_m",
            "position_p95_m",
            "position_max_m",
        ),
    ),
    "path": (
        "Error along the path and at the end, and how often the error lay within the tracker's own 95% radius.",
        ("along_path_mean_m", "along_path_p95_m", "position_final_m", "within_radius95_pct"),
    ),
    "trajectory": (
        "Trajectory error, and the floor.",
        ("ate_m", "rte_60s_m", "error_per_distance_pct", "floor_accuracy", "ipin_p75_m"),
    ),
    "ronin": (
        "The same errors as RoNIN's code computes them, which is smaller by √2.",
        ("ate_ronin_m", "rte_ronin_m"),
    ),
    "steps": (
        "Step detection.",
        (
            "steps",
            "step_precision",
            "step_recall",
            "step_f1",
            "step_f1_strict",
            "step_f1_chance",
            "step_offset_ms",
            "step_jitter_ms",
            "count_error_pct",
            "false_steps",
        ),
    ),
    "motion": (
        "Step length and heading.",
        (
            "distance_m",
            "distance_error_pct",
            "length_mean_m",
            "length_bias_m",
            "heading_mean_deg",
            "heading_p50_deg",
            "heading_p95_deg",
        ),
    ),
    "context": (
        "Carrying mode and activity.",
        ("mode_accuracy", "activity_accuracy"),
    ),
    "errors": (
        "The errors of this walk.",
        (
            "position_mean_m",
            "position_max_m",
            "heading_p50_deg",
            "length_bias_m",
            "floor_accuracy",
            "step_f1",
            "step_f1_strict",
            "count_error_pct",
            "distance_error_pct",
            "mode_accuracy",
            "activity_accuracy",
            "steps",
        ),
    ),
}
_UNSCORED = ("steps", "distance_m")
_OF_POSITIONS = ("position", "path", "trajectory", "ronin")


def metric_table(study: Study, name: str) -> list[Table]:
    """The table of that name, or none where the truth allows none of its figures."""
    caption, keys = _TABLES[name]
    present = [key for key in keys if any(key in run.pool.metrics for run in study.runs)]
    if all(key in _UNSCORED for key in present):
        return []
    return [_table(study, name, caption, present)]


def totals_table(study: Study) -> list[Table]:
    """The figures that need no truth."""
    present = [key for key in _UNSCORED if any(key in run.pool.metrics for run in study.runs)]
    return [_table(study, "totals", "What was detected.", present)] if present else []


def walks_table(study: Study) -> Table:
    """Every metric of every walk, for those who make their own figures."""
    results = [(run, result) for run in study.runs for result in run.results.values()]
    keys = [key for key in METRICS if any(key in run.pool.metrics for run in study.runs)]
    columns = list(dict.fromkeys(column for _, result in results for column in result.columns))
    rows = [
        [
            Cell(result.name),
            Cell(run.name),
            *(Cell(result.columns.get(column, "")) for column in columns),
            *(metric_cell(key, result.metrics.get(key)) for key in keys),
            Cell(result.estimate_label),
        ]
        for run, result in results
    ]
    header = ["Walk", "Run", *columns, *(METRICS[key].title for key in keys), "Estimate"]
    return Table(f"{study.prefix}walks", study.caption("Every metric of every walk."), header, rows, "files")


def _table(study: Study, name: str, caption: str, keys: Sequence[str]) -> Table:
    many = len(study.walks) > 1
    columns = [[run_cell(run) for run in study.runs]]
    counts = [max(map(run.walk_count, keys)) for run in study.runs]
    columns += [list(map(count_cell, counts))] if many else []
    for key in keys:
        with_interval = many and key not in _UNSCORED
        values = [(with_interval and run.pool.mean(key)) or run.pool.metrics.get(key) for run in study.runs]
        cells = [
            with_own_count(metric_cell(key, value), run.walk_count(key), count)
            for run, value, count in zip(study.runs, values, counts, strict=True)
        ]
        cells = [
            NOT_SCORED if _has_no_classifier(run, key) else cell for run, cell in zip(study.runs, cells, strict=True)
        ]
        columns.append(with_best_marked(key, cells))
    header = ["Run", *(["Walks"] if many else []), *(METRICS[key].title for key in keys)]
    if any(_has_no_classifier(run, key) for run in study.runs for key in keys):
        caption += " A dash marks a run that does not recognise it."
    caption += " In brackets, 95% bootstrap intervals over walks." if many and name != "totals" else ""
    caption += " n marks a figure that fewer walks gave." * any(cell.walks for column in columns for cell in column)
    if name in _OF_POSITIONS:
        remarks = remark_columns(study)
        titles = list(remarks) if name == "position" else ["Estimate"]
        header, columns = header + titles, columns + [remarks[title] for title in titles]
    else:
        caption += f" {study.estimates}"
    return Table(f"{study.prefix}{name}", study.caption(caption), header, list(zip(*columns, strict=True)))


def _has_no_classifier(run: Run, key: str) -> bool:
    """A method that never names a mode scores 0, which in a table would read as always wrong."""
    if key not in ("mode_accuracy", "activity_accuracy"):
        return False
    recognised = [getattr(result.track, key.removesuffix("_accuracy")) for result in run.results.values()]
    return any(map(len, recognised)) and not any((words != "").any() for words in recognised)
