"""Metrics as the cells of a table."""

import dataclasses
from collections.abc import Sequence

from pdrstudio.common.numerals import counted
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.evaluation.pooling import PooledMean
from pdrstudio.report.content.study import Run, Study
from pdrstudio.report.document import Cell

NOT_SCORED = Cell("–")


def run_cell(run: Run) -> Cell:
    return Cell(run.name, colour=run.colour)


def count_cell(count: int) -> Cell:
    return Cell(str(count), count)


def metric_cell(key: str, value: float | PooledMean | None) -> Cell:
    metric = METRICS[key]
    if value is None:
        return NOT_SCORED
    if not isinstance(value, PooledMean):
        return Cell(metric.text(value), value)
    shown = "" if value.interval is None else "[{}, {}]".format(*map(metric.text, value.interval))
    return Cell(metric.text(value.value), value.value, value.interval, shown)


def with_own_count(cell: Cell, walks: int, in_row: int) -> Cell:
    if cell.value is None or walks == in_row:
        return cell
    return dataclasses.replace(cell, walks=walks, interval_text=f"{cell.interval_text} n={walks}".strip())


def remark_columns(study: Study) -> dict[str, list[Cell]]:
    """What must stand beside a run's position error, by the columns' titles."""
    columns = {"Estimate": [Cell(run.estimate_label) for run in study.runs]}
    if any(run.pool.metrics.get("coverage_pct", 100) < 100 for run in study.runs):
        shares = (run.pool.metrics.get("coverage_pct", 100) for run in study.runs)
        columns[METRICS["coverage_pct"].title] = [metric_cell("coverage_pct", share) for share in shares]
    if any(unplaced := [run.pool.metrics.get("unplaced_pct", 0) for run in study.runs]):
        columns[METRICS["unplaced_pct"].title] = [metric_cell("unplaced_pct", share) for share in unplaced]
    if any(run.fitted_count for run in study.runs):
        columns["Fitted on"] = [
            Cell(counted(run.fitted_count, "walk") if run.fitted_count else "") for run in study.runs
        ]
    return columns


def with_best_marked(key: str, cells: Sequence[Cell]) -> list[Cell]:
    """Marks the best as it is printed, and none where they all print the same."""
    scored = [cell for cell in cells if cell.value is not None]
    if METRICS[key].better == "neither" or len({cell.text for cell in scored}) < 2:
        return list(cells)
    best = (min if METRICS[key].better == "lower" else max)(scored, key=lambda cell: cell.value or 0.0)
    return [dataclasses.replace(cell, best=cell.text == best.text) for cell in cells]
