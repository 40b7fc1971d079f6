"""Over many walks: runs against each other, by subject and group, and the walks that went worst."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pdrstudio.common.numerals import natural_order
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.report.charts.drawing import shortened
from pdrstudio.report.content.cells import (
    NOT_SCORED,
    count_cell,
    metric_cell,
    remark_columns,
    run_cell,
    with_best_marked,
    with_own_count,
)
from pdrstudio.report.content.study import Run, Study, WalkKey
from pdrstudio.report.document import Cell, Chart, Table
from pdrstudio.runs.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WORST_OF_FIRST_RUN = 5
MOST_WALKS_SHOWN = 10
RUNS_PER_TABLE = 6
MOST_GROUPS_PRINTED = 60


def comparison_table(study: Study, metric: str) -> Table:
    first, remarks = study.reference, remark_columns(study)
    means = with_best_marked(metric, [metric_cell(metric, run.pool.mean(metric)) for run in study.runs])
    rows = []
    for run, mean, *remarked in zip(study.runs, means, *remarks.values(), strict=True):
        difference = None if run is first else run.pool.minus(first.pool, metric)
        paired = [metric_cell(metric, difference), count_cell(difference.walks) if difference else NOT_SCORED]
        better = _share_better(run, first, metric) if difference else NOT_SCORED
        rows.append(
            [run_cell(run), with_own_count(mean, run.walk_count(metric), len(study.walks)), *paired, better, *remarked]
        )
    header = ["Run", METRICS[metric].title, "Difference", "Walks in common", "Better on (%)", *remarks]
    caption = (
        f"Each run against {first.name}, walk by walk. A difference whose 95% bootstrap interval (in brackets) "
        "leaves out zero is unlikely to come from the choice of walks."
    )
    return Table(f"{study.prefix}comparison", study.caption(caption), header, rows)


def comparison_chart(study: Study, metric: str) -> Chart:
    def draw(axes: "Axes") -> None:
        for row, run in enumerate(study.runs):
            if mean := run.pool.mean(metric):
                axes.plot(mean.interval or (), [row, row] if mean.interval else (), color=run.colour, linewidth=1.6)
                axes.plot(mean.value, row, "o", color=run.colour, markersize=4.5, clip_on=False)
        axes.set_yticks(range(len(study.runs)), [shortened(run.name, 1.5) for run in study.runs])
        axes.set(ylim=(len(study.runs) - 0.5, -0.5), xlabel=METRICS[metric].title)
        if METRICS[metric].better == "lower":
            axes.set_xlim(left=0)

    caption = f"{METRICS[metric].label} of each run, with its 95% bootstrap interval over walks."
    height_in = min(7.5, max(1.9, 0.15 * len(study.runs)))
    return Chart(f"{study.prefix}comparison-chart", study.caption(caption), draw, height_in=height_in)


def breakdown_tables(study: Study, metric: str, extra_columns: Sequence[str]) -> list[Table]:
    """One for each column on which the walks differ."""
    tables = []
    scored = dict.fromkeys(key for run in study.runs for key in run.pool.walks_with(metric))
    for place, column in enumerate(dict.fromkeys(("batch", "subject", "group", "plan", *extra_columns))):
        groups: dict[str, list[WalkKey]] = {}
        for key in scored:
            groups.setdefault(_group_of(study.walks[key], column) or "(none)", []).append(key)
        if len(groups) < 2:
            continue
        rows = [
            (
                [Cell(name), count_cell(len(keys))],
                [
                    with_own_count(
                        metric_cell(metric, run.pool.mean(metric, keys)), run.walk_count(metric, keys), len(keys)
                    )
                    for run in study.runs
                ],
            )
            for name, keys in sorted(groups.items(), key=lambda group: natural_order(group[0]))
        ]
        caption = f"{METRICS[metric].title} by {column}. In brackets, 95% bootstrap intervals over walks."
        name = f"by-{column if column.isascii() and column.isalnum() else place}"
        is_short = len(rows) <= MOST_GROUPS_PRINTED
        stub = Table(name, caption, [column.capitalize(), "Walks"], [], "page" if is_short else "folded")
        tables += _run_columns(study, metric, stub, rows)
    return tables


def worst_walks(study: Study) -> list[WalkKey]:
    """The reference's few worst, then the very worst of each other run. A handful of walks are all shown."""
    metric = study.headline
    if metric is None:
        return list(study.walks)[:WORST_OF_FIRST_RUN]
    rankings = [
        ranking for run in dict.fromkeys([study.reference, *study.runs]) if (ranking := _worst_first(run, metric))
    ]
    if len(study.walks) <= WORST_OF_FIRST_RUN + 1:
        return list(dict.fromkeys([*rankings[0], *study.walks]))
    chosen = dict.fromkeys([*rankings[0][:WORST_OF_FIRST_RUN], *(ranking[0] for ranking in rankings[1:])])
    return list(chosen)[:MOST_WALKS_SHOWN]


def walk_tables(study: Study, metric: str, anchors: dict[WalkKey, str]) -> list[Table]:
    """The walks that have a section of their own, linked to it, and then all of them."""

    def rows(keys: Sequence[WalkKey]) -> list[tuple[list[Cell], list[Cell]]]:
        return [
            (
                [Cell(study.walks[key].name, anchor=anchors.get(key, ""))],
                [metric_cell(metric, run.pool.of_walk(metric, key)) for run in study.runs],
            )
            for key in keys
        ]

    title = METRICS[metric].title
    if len(anchors) == len(study.walks):
        return _run_columns(study, metric, Table("worst", f"{title} of each walk.", ["Walk"], []), rows(list(anchors)))
    others = ", then the worst of each other run" if len(study.runs) > 1 else ""
    worst = Table("worst", f"{title} of the worst walks of {study.reference.name}{others}.", ["Walk"], [])
    every = Table("every-walk", f"{title} of all {len(study.walks):,} walks.", ["Walk"], [], "folded")
    ranked = list(dict.fromkeys([*_worst_first(study.reference, metric), *study.walks]))
    return _run_columns(study, metric, worst, rows(list(anchors))) + _run_columns(study, metric, every, rows(ranked))


def _run_columns(study: Study, metric: str, stub: Table, rows: list[tuple[list[Cell], list[Cell]]]) -> list[Table]:
    """Adds a column for each run to `stub`, in as many tables as it takes to fit a page."""
    marked = [(names, with_best_marked(metric, cells)) for names, cells in rows]
    tables = []
    for first in range(0, len(study.runs), RUNS_PER_TABLE):
        part = slice(first, first + RUNS_PER_TABLE)
        key = study.prefix + stub.key + (f"-{first // RUNS_PER_TABLE + 1}" if first else "")
        header = [*stub.header, *(run.name for run in study.runs[part])]
        caption = study.caption(stub.caption + (" Continued." if first else "") + f" {study.estimates}")
        tables.append(Table(key, caption, header, [[*names, *cells[part]] for names, cells in marked], stub.place))
    return tables


def _worst_first(run: Run, metric: str) -> list[WalkKey]:
    values = {key: value for key in run.results if (value := run.pool.of_walk(metric, key)) is not None}
    return sorted(values, key=values.__getitem__, reverse=METRICS[metric].better == "lower")


def _share_better(run: Run, other: Run, metric: str) -> Cell:
    sign = -1 if METRICS[metric].better == "lower" else 1
    pairs = [(run.pool.of_walk(metric, key), other.pool.of_walk(metric, key)) for key in run.results]
    wins = [sign * (own - others) > 0 for own, others in pairs if own is not None and others is not None]
    share = 100 * sum(wins) / len(wins)
    return Cell(f"{share:.0f}", share)


def _group_of(result: Result, column: str) -> str:
    given = {title.lower(): text for title, text in result.columns.items()}
    if column == "plan" and column not in given:
        return next((file.name for file in result.provenance.inputs if file.role == "plan"), "")
    return given.get(column, "")
