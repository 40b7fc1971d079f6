"""One walk on its plan: the walls, the truth and each run's track."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.evaluation.floors import floor_at
from pdrstudio.evaluation.positions import timed_path
from pdrstudio.report.charts.palette import ERROR_COLOUR, RAW_COLOUR, TRUTH_COLOUR, WALL_COLOUR
from pdrstudio.report.content.study import Study
from pdrstudio.report.document import COLUMN_WIDTH_IN, Chart
from pdrstudio.runs.execute import NEAR_WALK_M
from pdrstudio.runs.results.result import Result

MARGINS_M = (3.0, 6.0, 9.0, NEAR_WALK_M)
FEWEST_WALLS = 8
MOST_FLOORS = 12
MOST_MARKED_POINTS = 80

_RAW = {"color": RAW_COLOUR, "linewidth": 0.8, "linestyle": (0, (3, 2)), "zorder": 2}
_ERROR = {"color": ERROR_COLOUR, "linewidth": 0.4, "alpha": 0.7, "zorder": 2}
_START = {
    "marker": "o",
    "markersize": 6,
    "markerfacecolor": "white",
    "color": TRUTH_COLOUR,
    "linestyle": "",
    "zorder": 6,
}
_FIXES = {"marker": "+", "markersize": 3.5, "markeredgewidth": 0.6, "color": RAW_COLOUR, "linestyle": "", "zorder": 2}
_LOST = {"marker": "x", "markersize": 5, "color": ERROR_COLOUR, "linestyle": "", "zorder": 6}


class _Line(NamedTuple):
    label: str
    xy_m: Floats
    style: dict[str, Any]
    floors: Floats | None = None  # of each point


def plan_chart(study: Study, width_in: float, height_in: float | None = None) -> list[Chart]:
    """For a study of one walk: a chart for each floor that it visits. With no `height_in`, its shape decides."""
    results = [run.first_result for run in study.runs]
    lines = _lines(study, results)
    visited = np.unique(np.concatenate([[], *(line.floors for line in lines if line.floors is not None)]))
    floors = visited[np.isfinite(visited)].tolist()
    if len(floors) <= 1:
        return [_floor_chart(study, results, lines, next(iter(floors), None), width_in, height_in)] if lines else []
    charts = [_floor_chart(study, results, lines, floor, COLUMN_WIDTH_IN, height_in) for floor in floors[:MOST_FLOORS]]
    return [
        dataclasses.replace(
            chart,
            key=f"{chart.key}-floor-{floor:g}" if floor != floors[0] else chart.key,
            caption=f"{chart.caption} Floor {floor:g}, with the parts on other floors faint.",
        )
        for floor, chart in zip(floors, charts, strict=False)
    ]


def _floor_chart(
    study: Study,
    results: list[Result],
    lines: list[_Line],
    floor: float | None,
    width_in: float,
    height_in: float | None,
) -> Chart:
    everything_m = np.vstack([line.xy_m for line in lines if line.style is not _FIXES])  # an outlier may be anywhere
    low_m, high_m = np.nanmin(everything_m, axis=0), np.nanmax(everything_m, axis=0)
    margin_m = _margin_m(results[0], low_m, high_m, floor)
    low_m, high_m = low_m - margin_m, high_m + margin_m
    size_m, plot_width_in = high_m - low_m, width_in - 0.65
    height_in = height_in or float(np.clip(plot_width_in * size_m[1] / size_m[0], 2.2, min(4.2, plot_width_in)))
    # The view widens to fill the box, but never past a square: a batch keeps the walls of that square alone.
    box_in = np.array([plot_width_in, height_in])
    half_m = np.minimum(box_in * np.max(size_m / box_in), np.max(size_m) + 2 * (MARGINS_M[-1] - margin_m)) / 2
    corners_m = (low_m + high_m) / 2 - half_m, (low_m + high_m) / 2 + half_m
    (left_m, bottom_m), (right_m, top_m) = corners_m
    walls_m = np.unique(np.vstack([result.walls_near(*corners_m, floor) for result in results]), axis=0)

    def draw(axes: Axes) -> None:
        axes.plot(*_broken_line(walls_m).T, color=WALL_COLOUR, linewidth=0.6, zorder=1)
        for _, xy_m, style, floors in lines:
            if floors is not None and (is_elsewhere := np.abs(floors - (floor or 0)) > 0).any():
                axes.plot(*xy_m.T, **style)[0].set_alpha(0.2)
                xy_m = np.where(is_elsewhere[:, None], np.nan, xy_m)
            axes.plot(*xy_m.T, **style)
        axes.set(xlim=(left_m, right_m), ylim=(bottom_m, top_m), xlabel="x (m)", ylabel="y (m)", aspect="equal")
        is_far = max(abs(left_m), abs(right_m)) >= 1e4  # survey coordinates need room
        axes.xaxis.set_major_locator(
            MaxNLocator(3 if is_far else 5 if width_in <= COLUMN_WIDTH_IN else 8, integer=True)
        )
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.spines[["top", "right"]].set_visible(True)
        axes.grid(len(walls_m) == 0)

    caption = f"The walk “{results[0].name}”{' on its plan' if len(walls_m) else ''}. {study.estimates}"
    legend = [(line.label, line.style) for line in lines]
    return Chart(f"{study.prefix}plan", study.caption(caption), draw, legend, width_in, height_in)


def _margin_m(result: Result, low_m: Floats, high_m: Floats, floor: float | None) -> float:
    """A walk in the middle of a hall is shown with enough of the hall to tell where it is."""
    counts = [len(result.walls_near(low_m - margin_m, high_m + margin_m, floor)) for margin_m in MARGINS_M]
    return next(
        margin_m for margin_m, count in zip(MARGINS_M, counts, strict=True) if count >= min(FEWEST_WALLS, counts[-1])
    )


def _lines(study: Study, results: list[Result]) -> list[_Line]:
    """All that is drawn over the walls."""
    lines, lost = [], []
    for run, result in zip(study.runs, results, strict=True):
        path = timed_path(result.track, result.estimate)
        if len(path) > 1:
            lines.append(
                _Line(run.name, _as_scored(result, path[:, 1:3]), run.line, floor_at(result.track, path[:, 0]))
            )
            lost_s = np.array([event.time_s for event in result.track.events if event.kind == "lost"])
            lost_m = _as_scored(result, interpolate_columns(lost_s, path[:, 0], path[:, 1:3]))
            floors = floor_at(result.track, lost_s)
            lost += [*np.column_stack([lost_m, np.full(len(lost_s), np.nan) if floors is None else floors])]
    if not lines:
        return []
    first, floors = results[0], lines[0].floors
    start = _Line("start", lines[0].xy_m[:1], _START, None if floors is None else floors[:1])
    if first.truth.positions is not None:
        true_xy_m = first.truth.positions[:, 1:]
        marker = "o" if len(true_xy_m) <= MOST_MARKED_POINTS else ""
        style = {"color": TRUTH_COLOUR, "linewidth": 0.9, "marker": marker, "markersize": 2.2, "zorder": 3}
        lines.insert(0, _Line("truth", true_xy_m, style, None if floors is None else first.truth.floors))
    if len(results) == 1 and (floors is None or np.ptp(floors) == 0):
        track, errors = first.track, first.evaluation.position
        if not np.array_equal(track.raw_xy_m, track.xy_m(first.estimate)):
            lines.append(
                _Line("dead reckoning", _as_scored(first, np.vstack([track.start_xy_m, track.raw_xy_m])), _RAW)
            )
        if errors is not None and len(errors.time_s) <= MOST_MARKED_POINTS:
            lines.append(_Line("error", _broken_line(np.hstack([errors.true_xy_m, errors.estimated_xy_m])), _ERROR))
    if (fixes := next((each.track.fixes for each in results if each.track.fixes is not None), None)) is not None:
        lines.append(_Line("position fixes", fixes.xy_m, _FIXES, None if floors is None else fixes.floor))
    lines.append(start)
    return [*lines, _Line("track lost", np.array(lost)[:, :2], _LOST, np.array(lost)[:, 2])] if lost else lines


def _as_scored(result: Result, xy_m: Floats) -> Floats:
    alignment = result.evaluation.alignment
    return xy_m if alignment is None else alignment.apply(xy_m)


def _broken_line(segments_m: Floats) -> Floats:
    """Many segments as one path with breaks, which keeps a vector file small."""
    return np.hstack([segments_m, np.full((len(segments_m), 2), np.nan)]).reshape(-1, 2)
