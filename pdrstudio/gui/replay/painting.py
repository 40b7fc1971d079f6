"""One moment of the replay, painted over the plan."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.gui.replay.legend import LegendEntry
from pdrstudio.gui.replay.paths import FixMarks, RunPaths, TimedPath
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.widgets.shapes import draw_dots, draw_lines, draw_path
from pdrstudio.runs.lineup import Run
from pdrstudio.runs.results.result import OUTLIER_TRUST

PARTS = {
    "truth": "Truth",
    "raw": "Raw dead reckoning",
    "particles": "Particles",
    "fixes": "Position fixes",
    "ring": "Uncertainty ring",
    "errors": "Error lines",
    "ahead": "The path ahead",
    "legend": "Legend",
}
MAX_ERROR_LINES = 120
OTHER_FLOOR_OPACITY = 0.2
FIX_PX = 6.0
UNPLACED_PARTICLE_PX = 3.0  # with no walker, the particles are all that there is to see
MAX_FIX_LINES = 8
DOT_SPACING_PX = 6.0
MAX_DOTS = 2000
# A particle's weight over the mean weight, and how a particle of at least that weight looks: width and opacity.
WEIGHT_CLASSES = ((0.0, 1.0, 0.25), (0.5, 2.0, 0.3), (2.0, 3.0, 0.6))


@dataclass(frozen=True)
class Scene:
    """What there is to draw. `current` is the run whose details are shown."""

    truth: TimedPath | None = None
    runs: tuple[tuple[Run, RunPaths], ...] = ()
    current: tuple[Run, RunPaths] | None = None


def legend_entries(scene: Scene, parts: Collection[str]) -> list[LegendEntry]:
    """The same at every moment, so that the plan keeps its size while the replay runs."""
    entries = [
        LegendEntry(run.caption, theme.pen(run.role, 2.5))
        for run, paths in scene.runs
        if len(paths.estimate.time_s) > 1
    ]
    if scene.truth and "truth" in parts:
        entries.append(LegendEntry("Truth", theme.pen("truth", 1.5)))
        entries += [LegendEntry("Ahead", _ahead_pen("truth"), dots=3)] if "ahead" in parts else []
    if scene.current:
        run, paths = scene.current
        if run.result.track.clouds and not len(paths.estimate.time_s) and "particles" in parts:
            entries.insert(
                0, LegendEntry(f"{run.caption}: candidate positions", theme.pen(run.role, UNPLACED_PARTICLE_PX), dots=3)
            )
        if paths.raw is not None and "raw" in parts:
            entries.append(LegendEntry("Raw dead reckoning", theme.pen("raw", dashed=True)))
        if run.result.evaluation.position is not None and "errors" in parts:
            entries.append(LegendEntry("Error", theme.pen("muted")))
        if run.result.track.fixes is not None and "fixes" in parts:
            entries.append(LegendEntry("Fix", theme.pen("fix", FIX_PX), dots=1))
            if (trust := run.result.track.fix_trust) is not None and (trust < OUTLIER_TRUST).any():
                entries.append(LegendEntry("Outlier", theme.pen("error", 2), is_cross=True))
        if run.result.track.clouds and len(run.result.walls_m) and "particles" in parts:
            entries.append(LegendEntry("Just hit a wall", theme.pen("text", 3, alpha=0.8), dots=1))
    return entries if "legend" in parts else []


class ScenePainter:
    """`floor` is the one in view. What lies on any other is faint."""

    def __init__(self, canvas: Canvas, time_s: float, parts: Collection[str], floor: int | None = None) -> None:
        self.painter, self.area, self.to_pixels = canvas.painter, canvas.area, canvas.pixels
        self.time_s, self.parts, self.floor = time_s, parts, floor

    def paint(self, scene: Scene) -> None:
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        if scene.current and "particles" in self.parts:
            self._set_opacity(self._is_in_view(scene.current[1].estimate))
            self._particles(*scene.current)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if scene.current:
            self._details(*scene.current)
        if scene.current and "fixes" in self.parts and (marks := scene.current[1].fixes_until(self.time_s)):
            self._fixes(marks)
        if scene.truth and "truth" in self.parts:
            self._path(scene.truth, "truth", 1.5, hollow=True)
        for run, paths in sorted(scene.runs, key=lambda pair: pair is scene.current):
            if paths.is_placed(self.time_s):
                self._path(paths.estimate, run.role, 2.5, hollow=False)

    def _is_in_view(self, path: TimedPath, time_s: float | None = None) -> bool:
        return self.floor is None or path.floor_at(self.time_s if time_s is None else time_s) in (None, self.floor)

    def _set_opacity(self, is_in_view: bool) -> None:
        self.painter.setOpacity(1.0 if is_in_view else OTHER_FLOOR_OPACITY)

    def _walked(self, path: TimedPath, pen: QPen) -> None:
        for xy_m, is_in_view in path.parts(-np.inf, self.time_s, self.floor):
            self._set_opacity(is_in_view)
            draw_path(self.painter, pen, self.to_pixels(xy_m), self.area)

    def _path(self, path: TimedPath, role: str, width_px: float, *, hollow: bool) -> None:
        """What lies ahead is dotted, since any thin line would pass for a wall."""
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for xy_m, is_in_view in path.parts(self.time_s, np.inf, self.floor) if "ahead" in self.parts else ():
            self._set_opacity(is_in_view)
            draw_dots(self.painter, _ahead_pen(role), _dotted(self.to_pixels(xy_m[::-1]), self.area), self.area)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._walked(path, theme.pen(role, width_px))
        self._set_opacity(self._is_in_view(path))
        self.painter.setPen(theme.pen(role if hollow else "background", 1.5))
        self.painter.setBrush(theme.colour("background" if hollow else role))
        self.painter.drawEllipse(QPointF(*self.to_pixels(path.at(self.time_s))[0]), 5, 5)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def _particles(self, run: Run, paths: RunPaths) -> None:
        if not run.result.track.clouds:
            return
        if (found := paths.cloud_at(self.time_s)) is None:
            return
        cloud, places_px = found[0], self.to_pixels(found[1])
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        least_px = 0.0 if paths.is_placed(self.time_s) else UNPLACED_PARTICLE_PX
        relative_weight = cloud.weight / (cloud.weight.mean() or 1.0)
        classes = np.searchsorted([lightest for lightest, _, _ in WEIGHT_CLASSES], relative_weight, "right") - 1
        for index, (_, width_px, alpha) in enumerate(WEIGHT_CLASSES):
            pen = theme.pen(run.role, max(width_px, least_px), alpha=alpha)
            draw_dots(self.painter, pen, places_px[(classes == index) & ~cloud.hit_wall], self.area)
        draw_dots(self.painter, theme.pen("text", 2, alpha=0.8), places_px[cloud.hit_wall], self.area)

    def _fixes(self, marks: FixMarks) -> None:
        """A line joins each of the latest fixes to the estimate at its time. An outlier is a cross with no line."""
        places_px, estimates_px = self.to_pixels(marks.xy_m), self.to_pixels(marks.estimate_m)
        is_here = np.isnan(marks.floor) | (marks.floor == self.floor) | (self.floor is None)
        is_tied = ~marks.is_outlier & np.isfinite(estimates_px[:, 0])
        is_tied[:-MAX_FIX_LINES] = False
        for is_in_view in (False, True):
            self._set_opacity(is_in_view)
            own = is_here == is_in_view
            ties_px = np.hstack([places_px, estimates_px])[own & is_tied]
            draw_lines(self.painter, theme.pen("fix", alpha=0.6), ties_px, self.area)
            draw_dots(self.painter, theme.pen("fix", FIX_PX), places_px[own & ~marks.is_outlier], self.area)
            outliers_px = places_px[own & marks.is_outlier]
            for arm_px in np.array([(1, 1), (1, -1)]) * FIX_PX * 0.7:
                draw_lines(
                    self.painter,
                    theme.pen("error", 2),
                    np.hstack([outliers_px - arm_px, outliers_px + arm_px]),
                    self.area,
                )

    def _details(self, run: Run, paths: RunPaths) -> None:
        errors = run.result.evaluation.position
        if errors is not None and "errors" in self.parts:
            count = int(np.searchsorted(errors.time_s, self.time_s + 1e-6))
            drawn = slice(max(0, count - MAX_ERROR_LINES), count)
            lines_px = np.hstack(
                [self.to_pixels(errors.true_xy_m[drawn]), self.to_pixels(errors.estimated_xy_m[drawn])]
            )
            is_in_view = np.array([self._is_in_view(paths.estimate, at_s) for at_s in errors.time_s[drawn]], dtype=bool)
            self._set_opacity(True)
            draw_lines(self.painter, theme.pen("muted", alpha=0.6), lines_px[is_in_view], self.area)
            draw_lines(self.painter, theme.pen("muted", 2), lines_px[-1:][is_in_view[-1:]], self.area)
        if not paths.is_placed(self.time_s):
            return
        if paths.raw is not None and "raw" in self.parts:
            self._walked(paths.raw, theme.pen("raw", dashed=True))
        self._set_opacity(self._is_in_view(paths.estimate))
        radius_m = paths.radius95_m(self.time_s)
        if radius_m > 0 and "ring" in self.parts:
            centre_m = paths.estimate.at(self.time_s)
            centre_px, edge_px = self.to_pixels(np.array([centre_m, np.add(centre_m, (radius_m, 0))]))
            radius_px = float(np.hypot(*(edge_px - centre_px)))
            self.painter.setPen(theme.pen(run.role))
            self.painter.drawEllipse(QPointF(*centre_px), radius_px, radius_px)


def _ahead_pen(role: str) -> QPen:
    return theme.pen(role, 2, alpha=0.6)


def _dotted(points_px: Floats, area: QRectF) -> Floats:
    """Evenly spaced places on the path, counted from its first point. Legs out of view get none."""
    starts_px, ends_px = points_px[:-1], points_px[1:]
    along_px = np.r_[0.0, np.cumsum(np.hypot(*(ends_px - starts_px).T))]
    low_px, high_px = np.minimum(starts_px, ends_px), np.maximum(starts_px, ends_px)
    is_seen = ((high_px >= (area.left(), area.top())) & (low_px <= (area.right(), area.bottom()))).all(axis=1)
    spacing_px = max(DOT_SPACING_PX, np.diff(along_px)[is_seen].sum() / MAX_DOTS)
    passed = np.floor(along_px / spacing_px).astype(np.int64)
    counts = np.diff(passed) * is_seen
    numbers = np.arange(1, counts.sum() + 1) + np.repeat(passed[:-1] - (np.cumsum(counts) - counts), counts)
    return interpolate_columns(numbers * spacing_px, along_px, points_px)
