"""Height and floor over time, for a walk that does not stay level."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pdrstudio.common.arrays import Floats
from pdrstudio.report.charts.palette import TRUTH_COLOUR
from pdrstudio.report.charts.timeline_chart import time_origin_s, time_title
from pdrstudio.report.content.study import Study
from pdrstudio.report.document import Chart
from pdrstudio.tracking.track import Track

LEVEL_WITHIN_M = 1.5

_TRUE: dict[str, Any] = {"color": TRUTH_COLOUR, "marker": "o", "markersize": 2.2, "linestyle": "", "zorder": 5}


def height_charts(study: Study) -> list[Chart]:
    """For a study of one walk."""
    truth = study.runs[0].first_result.truth
    true_floors = None if truth.floors is None or truth.positions is None else (truth.positions[:, 0], truth.floors)
    return [
        *_over_time(study, "height", "Height above the start (m)", lambda track: track.height_m, LEVEL_WITHIN_M),
        *_over_time(study, "floor", "Floor", lambda track: track.floor, 0.5, true_floors),
    ]


def _over_time(
    study: Study,
    key: str,
    title: str,
    pick: Callable[[Track], Floats | None],
    least_range: float,
    true: tuple[Floats, Floats] | None = None,
) -> list[Chart]:
    tracks = {run: run.first_result.track for run in study.runs}
    lines = {run: (track.time_s, values) for run, track in tracks.items() if (values := pick(track)) is not None}
    values = np.concatenate([[], *(each for _, each in lines.values()), true[1] if true else []])
    if not np.isfinite(values).any() or np.nanmax(values) - np.nanmin(values) < least_range:
        return []
    origin_s = time_origin_s(study.runs[0].first_result)

    def draw(axes: Axes) -> None:
        for run, (time_s, each) in lines.items():
            axes.plot(time_s - origin_s, each, **run.line)
        if true:
            axes.plot(true[0] - origin_s, true[1], **_TRUE)
        axes.set(xlabel=time_title(origin_s), ylabel=title)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))

    legend = [("truth", _TRUE)] * bool(true) + [(run.name, run.line) for run in lines]
    return [Chart(f"{study.prefix}{key}-over-time", study.caption(f"The {key} over time."), draw, legend)]
