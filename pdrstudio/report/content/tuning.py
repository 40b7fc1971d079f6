"""Which walks chose the settings, and how the error went with each swept parameter."""

from typing import TYPE_CHECKING

from pdrstudio.common.numerals import counted, natural_order
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.report.content.cells import count_cell, metric_cell, with_best_marked
from pdrstudio.report.content.study import Run, Study
from pdrstudio.report.document import Block, Cell, Chart, Paragraph, Table
from pdrstudio.runs.batches.sweeps import sweeps_among
from pdrstudio.runs.inputs.walk import is_for_tuning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WALKS_NAMED = 40


def tuning_sentence(study: Study) -> str:
    """For the first page."""
    if study.tuning is not None:
        others = counted(len(study.tuning.walks), "other walk")
        return f"These are the test walks. The {others} that served for tuning are kept apart, under Tuning."
    if any(is_for_tuning(result.columns) for result in study.walks.values()):
        return "All of these walks are marked for tuning, so this is no test of the settings."
    if _sweeps(study):
        return "No walks are set apart for tuning, so a setting that is picked from these runs is picked on the test."
    return ""


def tuning_blocks(study: Study) -> list[Block]:
    tuning, blocks = study.tuning or study, list[Block]()
    if study.tuning is not None:
        names = sorted((result.name for result in tuning.walks.values()), key=natural_order)
        rest = f" and {len(names) - MOST_WALKS_NAMED:,} more" * (len(names) > MOST_WALKS_NAMED)
        text = f"Marked for choosing the settings, and in no other figure: {', '.join(names[:MOST_WALKS_NAMED])}{rest}."
        people = [{each.columns.get("subject") for each in part.walks.values()} for part in (study, tuning)]
        if shared := sorted(filter(None, people[0] & people[1])):
            text += f" These people also walked in the test: {', '.join(shared)}."
        rows = [[Cell(name)] for name in names]
        blocks += [Paragraph(text), Table(f"{tuning.prefix}walks-used", "The tuning walks.", ["Walk"], rows, "files")]
    for number, (key, runs) in enumerate(_sweeps(tuning), 1):
        if metric := tuning.headline:
            blocks += _sweep_blocks(tuning, f"{tuning.prefix}sweep-{number}", metric, key, runs)
    return blocks


def _sweeps(study: Study) -> list[tuple[str, dict[float, Run]]]:
    firsts = [run.first_result for run in study.runs]
    described = []
    for result in firsts:
        made = result.provenance
        alike = (made.method, made.seed, made.profile.learned_from, result.estimate, result.scoring.align)
        described.append((alike, {} if made.imported else made.parameters))
    return [
        (sweep.key, {value: study.runs[place] for value, place in sweep.runs.items()})
        for sweep in sweeps_among(described)
    ]


def _sweep_blocks(study: Study, name: str, metric: str, key: str, runs: dict[float, Run]) -> list[Block]:
    means = {value: mean for value, run in runs.items() if (mean := run.pool.mean(metric))}
    first, parameter = min(runs.values(), key=lambda run: run.index), key.removeprefix("tracker.")

    def draw(axes: "Axes") -> None:
        bounds = [mean.interval or (mean.value, mean.value) for mean in means.values()]
        low, high = zip(*bounds, strict=True)
        axes.fill_between(list(means), low, high, color=first.colour, alpha=0.18, linewidth=0)
        axes.plot(list(means), [mean.value for mean in means.values()], "o-", color=first.colour, markersize=3.5)
        axes.set(xlabel=parameter.replace("$", r"\$"), ylabel=METRICS[metric].title)

    method = first.first_result.provenance.method
    caption = f"{METRICS[metric].label} of {method} against {parameter}, with its 95% bootstrap interval over walks."
    cells = with_best_marked(metric, [metric_cell(metric, mean) for mean in means.values()])
    rows = [
        [Cell(f"{value:g}", value), cell, count_cell(mean.walks), Cell(runs[value].name)]
        for (value, mean), cell in zip(means.items(), cells, strict=True)
    ]
    table = Table(name, study.caption(caption), [parameter, METRICS[metric].title, "Walks", "Run"], rows)
    return [table, Chart(f"{name}-chart", study.caption(caption), draw)] if means else []
