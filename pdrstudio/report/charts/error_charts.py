"""Charts of errors, over one walk or many. Each function gives no chart where there is nothing to draw."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.evaluate import Evaluation
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.evaluation.statistics import cdf
from pdrstudio.report.charts.palette import RAW_COLOUR
from pdrstudio.report.charts.timeline_chart import time_origin_s, time_title
from pdrstudio.report.content.study import Run, Study
from pdrstudio.report.document import Chart

MOST_CDF_POINTS = 400
DISTANCE_BANDS = 12

_RADIUS_STYLE: dict[str, Any] = {"color": RAW_COLOUR, "linewidth": 0.8, "linestyle": (0, (3, 2))}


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
    errors = _gather(study, lambda each: _error_pct(each.step_count))
    caption = "Distribution over walks of step count error; above zero is too many."
    return _cdf_chart(study, "count-cdf", "Step count error (%)", caption, errors)


def timing_cdf(study: Study) -> list[Chart]:
    errors = _gather(study, lambda each: 1000 * each.steps.timing_error_s if each.steps else None)
    caption = "Distribution of step timing error, with no lag removed; above zero is late."
    return _cdf_chart(study, "timing-cdf", "Detected − true time (ms)", caption, errors)


def walks_cdf(study: Study, metric: str) -> list[Chart]:
    values = {run: [run.pool.of_walk(metric, key) for key in run.results] for run in study.runs}
    scored = {run: np.array([value for value in each if value is not None]) for run, each in values.items()}
    return _cdf_chart(study, "walks-cdf", f"{METRICS[metric].title} of a walk", "Distribution over walks.", scored)


def error_over_time(study: Study) -> list[Chart]:
    """For one walk. A lone run is drawn with its own 95% radius."""
    errors = {run: position for run in study.runs if (position := run.evaluations[0].position)}
    with_radius = [each for each in errors.values() if len(errors) == 1 and np.isfinite(each.radius95_m).any()]
    origin_s = time_origin_s(study.runs[0].first_result)

    def draw(axes: Axes) -> None:
        for run, position in errors.items():
            axes.plot(position.time_s - origin_s, position.error_m, **_dotted(run, len(position.time_s)))
        for position in with_radius:
            axes.plot(position.time_s - origin_s, position.radius95_m, **_RADIUS_STYLE)
        axes.update_datalim([(0, 0)], updatex=False)
        axes.set(xlabel=time_title(origin_s), ylabel="Position error (m)", ylim=(0, None))

    legend = [(run.name, run.line) for run in errors] + [("95% radius", _RADIUS_STYLE)] * len(with_radius)
    chart = Chart(f"{study.prefix}error-over-time", study.caption("Position error over time."), draw, legend)
    return [chart] if errors else []


def error_over_distance(study: Study, height_in: float = 1.9) -> list[Chart]:
    errors = _gather(study, lambda each: each.position.error_m if each.position else None)
    walked = _gather(study, lambda each: each.position.walked_m if each.position else None)
    many = len(study.walks) > 1

    def draw(axes: Axes) -> None:
        for run, error_m in errors.items():
            if not many:
                axes.plot(walked[run], error_m, **_dotted(run, len(error_m)))
                continue
            walked_m, (low_m, middle_m, high_m) = _quartiles_by_distance(walked[run], error_m)
            axes.plot(walked_m, middle_m, marker="o", markersize=2.5, **run.line)
            if len(errors) <= 3:
                axes.fill_between(walked_m, low_m, high_m, color=run.colour, alpha=0.13, linewidth=0)
        axes.update_datalim([(0, 0)])
        axes.set(xlabel="True distance walked (m)", ylabel="Position error (m)", xlim=(0, None), ylim=(0, None))

    caption = "Position error over the distance walked."
    if many:
        caption += " Each dot is the median of an equal share of the points"
        caption += ", and the band holds the middle half." if len(errors) <= 3 else "."
    legend = [(run.name, run.line) for run in errors]
    chart = Chart(f"{study.prefix}error-over-distance", study.caption(caption), draw, legend, height_in=height_in)
    return [chart] if errors else []


def _cdf_chart(study: Study, key: str, axis_title: str, caption: str, errors: dict[Run, Floats]) -> list[Chart]:
    if not errors:
        return []
    # A few outliers would squeeze every curve against the axis.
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


def _dotted(run: Run, points: int) -> dict[str, Any]:
    return run.line | {"marker": "o" if points <= 30 else "", "markersize": 2.5}


def _gather(study: Study, pick: Callable[[Evaluation], Floats | None]) -> dict[Run, Floats]:
    gathered = {run: [values for each in run.evaluations if (values := pick(each)) is not None] for run in study.runs}
    return {run: np.concatenate(parts) for run, parts in gathered.items() if sum(map(len, parts))}


def _error_pct(found_and_true: tuple[float, float] | None) -> Floats | None:
    return None if found_and_true is None else np.array([100 * (found_and_true[0] / found_and_true[1] - 1)])


def _quartiles_by_distance(walked_m: Floats, error_m: Floats) -> tuple[Floats, Floats]:
    bands = np.array_split(np.argsort(walked_m), int(np.clip(len(walked_m) // 10, 1, DISTANCE_BANDS)))
    quartiles_m = np.array([np.percentile(error_m[band], (25, 50, 75)) for band in bands])
    return np.array([np.median(walked_m[band]) for band in bands]), quartiles_m.T
