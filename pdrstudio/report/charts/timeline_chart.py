"""The steps of one walk over time, which shows where they were missed or falsely detected."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pdrstudio.evaluation.evaluate import track_has_steps
from pdrstudio.report.charts.palette import ERROR_COLOUR, TRUTH_COLOUR
from pdrstudio.report.content.study import Study
from pdrstudio.report.document import Chart
from pdrstudio.runs.results.result import Result

_FALSE: dict[str, Any] = {"marker": "x", "markersize": 3.5, "color": ERROR_COLOUR, "linestyle": "", "zorder": 5}
_MISSED: dict[str, Any] = {
    "marker": "o",
    "markersize": 3.5,
    "color": TRUTH_COLOUR,
    "fillstyle": "none",
    "linestyle": "",
    "zorder": 5,
}


def timeline_chart(study: Study) -> list[Chart]:
    """For a study of one walk."""
    results = {run: run.first_result for run in study.runs}
    stepped = {run: each for run, each in results.items() if len(each.track.time_s) and track_has_steps(each.track)}
    matched = any(result.evaluation.steps for result in stepped.values())
    origin_s = time_origin_s(study.runs[0].first_result)

    def draw(axes: Axes) -> None:
        for run, result in stepped.items():
            time_s, counts = result.track.time_s, np.arange(1, len(result.track.time_s) + 1)
            axes.plot(time_s - origin_s, counts, **run.line)
            if match := result.evaluation.steps:
                for at_s, style in ((match.false_s, _FALSE), (match.missed_s, _MISSED)):
                    axes.plot(at_s - origin_s, np.interp(at_s, time_s, counts), markeredgewidth=0.6, **style)
        axes.set(xlabel=time_title(origin_s), ylabel="Steps so far", ylim=(0, None))

    legend = [(run.name, run.line) for run in stepped] + ([("false", _FALSE), ("missed", _MISSED)] if matched else [])
    chart = Chart(f"{study.prefix}steps-over-time", study.caption("The detected steps over time."), draw, legend)
    return [chart] if stepped else []


def time_origin_s(result: Result) -> float:
    """Zero, unless the log's clock runs to numbers too long to read."""
    start_s = result.track.start_time_s
    return 0.0 if abs(start_s) < 1e4 else float(np.floor(start_s))


def time_title(origin_s: float) -> str:
    return f"Log time − {origin_s:.0f} (s)" if origin_s else "Log time (s)"
