"""What a report says, and in what order."""

from collections.abc import Iterator, Sequence

from pdrstudio.common.numerals import counted
from pdrstudio.common.version import __version__
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.report.charts import error_charts, gait_charts
from pdrstudio.report.charts.confusion_chart import confusion_charts
from pdrstudio.report.charts.height_chart import height_charts
from pdrstudio.report.charts.plan_chart import plan_chart
from pdrstudio.report.charts.timeline_chart import timeline_chart
from pdrstudio.report.content import appendix, comparison, findings
from pdrstudio.report.content.metric_tables import metric_table, totals_table
from pdrstudio.report.content.sources import source_blocks
from pdrstudio.report.content.study import Study, WalkKey
from pdrstudio.report.content.tuning import tuning_blocks, tuning_sentence
from pdrstudio.report.document import COLUMN_WIDTH_IN, PAGE_WIDTH_IN, Block, Document, Heading, Paragraph
from pdrstudio.runs.results.collect import Failure

WALK_CHART_HEIGHT_IN = 1.75  # two walks of six runs then fit on a page


def compose(
    studies: Sequence[Study],
    failures: Sequence[Failure] = (),
    title: str | None = None,
    by: Sequence[str] = (),
    walks: Sequence[str] = (),
) -> Document:
    """`by` names more columns to group by, and `walks` more walks to show in full."""
    walk_names = [result.name for study in studies for result in study.walks.values()]
    run_names = list(dict.fromkeys(run.name for study in studies for run in study.runs))
    runs = run_names[0] if len(run_names) == 1 else counted(len(run_names), "run")
    kinds = [counted(len(study.walks), "simulated walk" if study.simulated else "real walk") for study in studies]
    document = Document(
        title or (walk_names[0] if len(walk_names) == 1 else f"{runs} over {counted(len(walk_names), 'walk')}"),
        f"{' and '.join(kinds)} · {runs} · PDR Studio {__version__}",
    )
    for study in studies:
        kind = "" if len(studies) == 1 else "Simulated walks: " if study.simulated else "Real walks: "
        for name, blocks in _sections(study, by, walks, failures if study is studies[0] else ()).items():
            if blocks:
                heading = kind + name.lower() if kind else name
                document.blocks += [Heading(heading, anchor=f"section-{len(document.blocks)}"), *blocks]
    if sources := source_blocks(studies):
        document.blocks += [Heading("Methods and their sources", anchor="sources"), *sources]
    document.blocks += [Heading("Definitions", anchor="definitions"), *appendix.definition_blocks(studies)]
    return document


def shown_walks(study: Study, asked_for: Sequence[str] = ()) -> list[WalkKey]:
    """The walks that are drawn one by one."""
    asked = [key for key, result in study.walks.items() if result.name in asked_for]
    return list(dict.fromkeys([*comparison.worst_walks(study), *asked]))


def _sections(
    study: Study, by: Sequence[str], walks: Sequence[str], failures: Sequence[Failure]
) -> dict[str, list[Block]]:
    many, metric = len(study.walks) > 1, study.headline
    return {
        "Summary": _summary(study, len(failures)),
        "Position": [
            *metric_table(study, "position"),
            *metric_table(study, "path"),
            *metric_table(study, "trajectory"),
            *metric_table(study, "ronin"),
            *([] if many else [*error_charts.position_cdf(study), *error_charts.error_over_time(study)]),
            *error_charts.error_over_distance(study),
            *error_charts.along_path_cdf(study),
            *([] if many else height_charts(study)),
        ],
        "Steps": [
            *metric_table(study, "steps"),
            *error_charts.timing_cdf(study),
            *(error_charts.count_cdf(study) if many else timeline_chart(study)),
        ],
        "Length and heading": [
            *metric_table(study, "motion"),
            *error_charts.length_cdf(study),
            *error_charts.distance_cdf(study),
            *error_charts.heading_cdf(study),
            *gait_charts.length_against_frequency(study),
            *gait_charts.heading_after_turns(study),
        ],
        "Carrying mode and activity": [
            *metric_table(study, "context"),
            *confusion_charts(study, "mode"),
            *confusion_charts(study, "activity"),
        ],
        "By group": [*comparison.breakdown_tables(study, metric, by)] if many and metric else [],
        "Tuning": tuning_blocks(study),
        "Findings": [*appendix.failure_blocks(failures), *findings.finding_blocks(study)],
        "Lost track": appendix.lost_track_blocks(study),
        "Worst walks" if metric else "Walks": _walk_sections(study, walks) if many else [],
        "What was scored": [*appendix.scored_blocks(study), *findings.note_blocks(study)],
        "How it was made": appendix.provenance_blocks(study),
    }


def _summary(study: Study, failed_count: int) -> list[Block]:
    metric, blocks = study.headline, list[Block]()
    if study.simulated:
        blocks.append(Paragraph("Simulated data. These figures say nothing of accuracy on real walks.", "warning"))
    if metric is None:
        text = "There is no truth that these tracks can be scored against. Add labels to measure errors."
        blocks += [Paragraph(text, "warning"), *totals_table(study)]
    else:
        blocks.append(Paragraph(_headline(study, metric)))
    blocks += findings.findings_line(study, failed_count)
    if len(study.walks) == 1:
        return [*blocks, *plan_chart(study, PAGE_WIDTH_IN)]
    if metric and len(study.runs) > 1:
        blocks += [comparison.comparison_table(study, metric), comparison.comparison_chart(study, metric)]
    elif metric:
        blocks += error_charts.walks_cdf(study, metric)
    return [*blocks, *error_charts.position_cdf(study)]


def _headline(study: Study, key: str) -> str:
    metric = METRICS[key]
    means = {run.name: mean for run in study.runs if (mean := run.pool.mean(key))}
    name = (min if metric.better == "lower" else max)(means, key=lambda name: means[name].value)
    mean = means[name]
    text = f"{metric.label}: {metric.text(mean.value)} {metric.unit}".rstrip() + f" for {name}"
    if mean.interval:
        text += " (95% interval {} to {}, over {:,} walks)".format(*map(metric.text, mean.interval), mean.walks)
    text += f", the best of {len(means)} runs." if len(means) > 1 else "."
    if study.reference.name != name and (own := means.get(study.reference.name)):
        text += f" {study.reference.name} has {metric.text(own.value)} {metric.unit}".rstrip() + "."
    if key == "step_f1":
        beside = next(run.pool.metrics for run in study.runs if run.name == name)
        text += " Its strict F1 is {step_f1_strict:.3f}, and labels moved at random get {step_f1_chance:.3f}.".format(
            **beside
        )
    sentences = [text, tuning_sentence(study), *_caveats(study), study.aligned]
    is_compared = len(study.walks) > 1 and len(study.runs) > 1  # then the table below gives each estimate
    return " ".join(filter(None, [*sentences, "" if is_compared else study.estimates]))


def _caveats(study: Study) -> Iterator[str]:
    if fitted := [run for run in study.runs if run.fitted_count]:
        count, names = max(run.fitted_count for run in fitted), " and ".join(run.name for run in fitted[:3])
        walks = "this same walk" if len(study.walks) == 1 else f"{count:,} of these walks"
        yield f"PDR Studio's own models were fitted or tuned on {walks}, so this is no blind test of {names}."
    for run in study.runs:
        if (share := run.pool.metrics.get("coverage_pct", 100)) < 100:
            yield f"{run.name} covers {min(share, 99):.0f}% of the true positions, and is scored on those."
        if share := run.pool.metrics.get("unplaced_pct", 0):
            amount = f"{share:.0f}%" if share >= 1 else "under 1%"
            yield f"{run.name} gives no position for {amount} of the steps, which its errors leave out."


def _walk_sections(study: Study, asked_for: Sequence[str]) -> list[Block]:
    anchors = {key: f"{study.prefix}walk-{place}" for place, key in enumerate(shown_walks(study, asked_for), 1)}
    blocks: list[Block] = [*comparison.walk_tables(study, study.headline, anchors)] if study.headline else []
    for key, anchor in anchors.items():
        walk = study.of_walk(key, f"{anchor}-")
        blocks += [
            Heading(study.walks[key].name, 2, anchor),
            *plan_chart(walk, COLUMN_WIDTH_IN, WALK_CHART_HEIGHT_IN),
            *(error_charts.error_over_distance(walk, WALK_CHART_HEIGHT_IN) or timeline_chart(walk)),
            *height_charts(walk),
            *(metric_table(walk, "errors") or totals_table(walk)),
        ]
    return blocks
