"""Charts of errors, over one walk or many. Each function gives no chart where there is nothing to draw."""

from collections import Counter
from collections.abc import Callable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from pdrstudio.common.arrays import Floats
from pdrstudio.common.vocabulary import MODES, STEP_ACTIVITIES
from pdrstudio.evaluation.evaluate import Evaluation
from pdrstudio.evaluation.statistics import cdf
from pdrstudio.report.document import COLUMN_WIDTH_IN, PAGE_WIDTH_IN, Chart
from pdrstudio.report.drawing import shortened
from pdrstudio.report.palette import INK_COLOUR, SERIES_COLOURS
from pdrstudio.report.study import Run, Study

MOST_CDF_POINTS = 400
DISTANCE_BANDS = 12
CONFUSION_ROWS_PER_CHART = 30


def position_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: each.position.error_m if each.position else None)
    return _cdf_chart(study, "position-cdf", "Position error (m)", "Distribution of position error.", errors)


def along_path_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: each.position.along_path_m if each.position else None)
    return _cdf_chart(study, "along-path-cdf", "Along-path error (m)", "Distribution of error along the path.", errors)


def heading_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: np.abs(each.heading.error_deg) if each.heading else None)
    return _cdf_chart(study, "heading-cdf", "Heading error (°)", "Distribution of heading error.", errors)


def length_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: each.length.error_m if each.length else None)
    caption = "Distribution of step length error; above zero is too long."
    return _cdf_chart(study, "length-cdf", "Step length error (m)", caption, errors)


def distance_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: _error_pct(each.distance_m) if len(study.walks) > 1 else None)
    caption = "Distribution over walks of distance error; above zero is too far."
    return _cdf_chart(study, "distance-cdf", "Distance error (%)", caption, errors)


def count_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: _error_pct(each.step_count) if len(study.walks) > 1 else None)
    caption = "Distribution over walks of step count error; above zero is too many."
    return _cdf_chart(study, "count-cdf", "Step count error (%)", caption, errors)


def timing_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: 1000 * each.steps.timing_error_s if each.steps else None)
    caption = "Distribution of step timing error, with no lag removed; above zero is late."
    return _cdf_chart(study, "timing-cdf", "Detected − true time (ms)", caption, errors)


def error_over_distance(study: Study, height_in: float = 1.9) -> list[Chart]:
    errors = _gather(study, lambda each: each.position.error_m if each.position else None)
    walked = _gather(study, lambda each: each.position.walked_m if each.position else None)
    many = len(study.walks) > 1

    def draw(axes: Axes) -> None:
        for run, error_m in errors.items():
            if not many:
                marker = "o" if len(error_m) <= 30 else ""
                axes.plot(walked[run], error_m, marker=marker, markersize=2.5, **run.line)
                continue
            walked_m, (low_m, middle_m, high_m) = _quartiles_by_distance(walked[run], error_m)
            axes.plot(walked_m, middle_m, marker="o", markersize=2.5, **run.line)
            if len(errors) <= 3:
                axes.fill_between(walked_m, low_m, high_m, color=run.colour, alpha=0.13, linewidth=0)
        axes.set(xlabel="True distance walked (m)", ylabel="Position error (m)", xlim=(0, None), ylim=(0, None))

    caption = "Position error over the distance walked."
    if many:
        caption += " Each dot is the median of an equal share of the points"
        caption += ", and the band holds the middle half." if len(errors) <= 3 else "."
    legend = [(run.name, run.line) for run in errors]
    chart = Chart(f"{study.prefix}error-over-distance", study.caption(caption), draw, legend, height_in=height_in)
    return [chart] if errors else []


def confusion_charts(study: Study, what: Literal["mode", "activity"]) -> list[Chart]:
    """One row for each run and true word. A run that recognises nothing has no rows."""
    words = MODES if what == "mode" else STEP_ACTIVITIES
    rows: list[tuple[str, list[int]]] = []
    for run in study.runs:
        counts: Counter[tuple[str, str]] = Counter()
        for evaluation in run.evaluations:
            counts.update(confusion.counts if (confusion := getattr(evaluation, what)) else {})
        if not any(said for _, said in counts):
            continue
        for true in dict.fromkeys([*words, *(true for true, _ in counts)]):
            if total := sum(count for pair, count in counts.items() if pair[0] == true):
                named = [counts[true, said] for said in words]
                title = _spaced(true) if len(study.runs) == 1 else f"{shortened(run.name, 2.0)}: {_spaced(true)}"
                rows.append((title, [*named, total - sum(named)]))
    title = "carrying mode" if what == "mode" else "activity"
    caption = f"Confusion of {title}: the share (%) of each row's steps, whose true {what} and number are on the left."
    return [
        _confusion_chart(
            f"{study.prefix}{what}-confusion" + (f"-{first // CONFUSION_ROWS_PER_CHART + 1}" if first else ""),
            study.caption(caption),
            [*map(_spaced, words), "other"],
            rows[first : first + CONFUSION_ROWS_PER_CHART],
            COLUMN_WIDTH_IN if len(study.runs) == 1 else PAGE_WIDTH_IN,
        )
        for first in range(0, len(rows), CONFUSION_ROWS_PER_CHART)
    ]


def _confusion_chart(
    key: str, caption: str, words: list[str], rows: list[tuple[str, list[int]]], width_in: float
) -> Chart:
    counts = np.array([row for _, row in rows])
    shown = len(words) if counts[:, -1].any() else len(words) - 1
    shares = (100 * counts / counts.sum(axis=1, keepdims=True))[:, :shown]

    def draw(axes: Axes) -> None:
        colours = LinearSegmentedColormap.from_list("share", ["#f6f8fa", SERIES_COLOURS[0]])
        axes.pcolormesh(shares, cmap=colours, vmin=0, vmax=100, edgecolors="white", linewidth=1)
        for row, column in np.argwhere(shares):
            share = shares[row, column]
            text, colour = f"{share:.0f}" if share >= 0.5 else "<1", "white" if share > 60 else INK_COLOUR
            axes.text(column + 0.5, row + 0.5, text, color=colour, ha="center", va="center_baseline")
        axes.set_xticks(np.arange(shown) + 0.5, words[:shown], fontsize=7 if width_in > COLUMN_WIDTH_IN else 5.5)
        axes.set_yticks(np.arange(len(rows)) + 0.5, [f"{title} ({sum(row):,})" for title, row in rows])
        axes.set(xlabel="Recognised as", ylim=(len(rows), 0), frame_on=False)
        axes.tick_params(length=0)
        axes.grid(False)

    return Chart(key, caption, draw, width_in=width_in, height_in=0.21 * len(rows))


def _cdf_chart(study: Study, key: str, axis_title: str, caption: str, errors: dict[Run, Floats]) -> list[Chart]:
    if not errors:
        return []
    # A few wild points would squeeze every curve against the axis.
    percentiles = [np.percentile(values, (1, 99) if len(values) >= 200 else (0, 100)) for values in errors.values()]
    low, high = min(0.0, np.min(percentiles)), max(0.0, np.max(percentiles))
    room = 0.03 * (high - low) or 1.0
    if any(values.min() < low - room or values.max() > high + room for values in errors.values()):
        caption += " The last 1% of a tail may lie beyond the axis."

    def draw(axes: Axes) -> None:
        for run, values in errors.items():
            ordered, share = cdf(values)
            kept = np.unique(np.linspace(0, len(values) - 1, MOST_CDF_POINTS).round().astype(int))
            style = "steps-post" if len(values) <= MOST_CDF_POINTS else "default"
            axes.plot(np.r_[ordered[0], ordered[kept]], np.r_[0, share[kept]], drawstyle=style, **run.line)
        axes.set(xlabel=axis_title, ylabel="Cumulative share", ylim=(0, 1.01), xlim=(low and low - room, high + room))
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))

    return [Chart(study.prefix + key, study.caption(caption), draw, [(run.name, run.line) for run in errors])]


def _gather(study: Study, pick: Callable[[Evaluation], Floats | None]) -> dict[Run, Floats]:
    gathered = {run: [values for each in run.evaluations if (values := pick(each)) is not None] for run in study.runs}
    return {run: np.concatenate(parts) for run, parts in gathered.items() if sum(map(len, parts))}


def _error_pct(found_and_true: tuple[float, float] | None) -> Floats | None:
    return None if found_and_true is None else np.array([100 * (found_and_true[0] / found_and_true[1] - 1)])


def _quartiles_by_distance(walked_m: Floats, error_m: Floats) -> tuple[Floats, Floats]:
    bands = np.array_split(np.argsort(walked_m), int(np.clip(len(walked_m) // 10, 1, DISTANCE_BANDS)))
    quartiles_m = np.array([np.percentile(error_m[band], (25, 50, 75)) for band in bands])
    return np.array([np.median(walked_m[band]) for band in bands]), quartiles_m.T


def _spaced(word: str) -> str:
    return shortened(word.replace("_", " "), 1.0)
