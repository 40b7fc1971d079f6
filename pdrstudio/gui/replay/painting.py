"""One moment of the replay, painted over the plan."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from pdrstudio.gui.plan.canvas import Canvas
from pdrstudio.gui.replay.paths import RunPaths, TimedPath
from pdrstudio.gui.runs import Run
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.shapes import draw_dots, draw_lines, draw_path

PARTS = {
    "truth": "Truth",
    "raw": "Raw dead reckoning",
    "particles": "Particles",
    "ring": "Uncertainty ring",
    "errors": "Error lines",
    "ahead": "The path ahead",
    "legend": "Legend",
}
MOST_ERROR_LINES = 120
# A particle's weight over the mean weight, and how a particle of at least that weight looks: width and opacity.
WEIGHT_CLASSES = ((0.0, 1.0, 0.25), (0.5, 2.0, 0.3), (2.0, 3.0, 0.6))


@dataclass(frozen=True)
class Scene:
    """What there is to draw. `current` is the run whose details are shown."""

    truth: TimedPath | None = None
    runs: tuple[tuple[Run, RunPaths], ...] = ()
    current: tuple[Run, RunPaths] | None = None


class ScenePainter:
    def __init__(self, canvas: Canvas, time_s: float, parts: Collection[str]) -> None:
        self.painter, self.area, self.to_pixels = canvas.painter, canvas.area, canvas.pixels
        self.time_s, self.parts = time_s, parts
        self._keys: list[tuple[QPen, bool, str]] = []  # for the legend: the pen, whether it is a dot, and the words

    def paint(self, scene: Scene) -> None:
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        if scene.current and "particles" in self.parts:
            self._particles(*scene.current)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if scene.current:
            self._details(*scene.current)
        leading = len(self._keys)
        if scene.truth and "truth" in self.parts:
            self._path(scene.truth, "truth", 1.5, "Truth", hollow=True)
        for run, paths in scene.runs:
            if len(paths.estimate.time_s) > 1:
                words = f"{run.description}, {run.result.estimate}{', STALE' if run.stale else ''}"
                self._path(paths.estimate, run.role, 2.5, words, hollow=False)
        if "legend" in self.parts and self._keys:
            self._legend(self._keys[leading:] + self._keys[:leading][::-1])

    def _path(self, path: TimedPath, role: str, width_px: float, words: str, *, hollow: bool) -> None:
        if "ahead" in self.parts:
            draw_path(self.painter, theme.pen(role, alpha=0.45), self.to_pixels(path.xy_m), self.area)
        pen, walked_px = theme.pen(role, width_px), self.to_pixels(path.until(self.time_s))
        draw_path(self.painter, pen, walked_px, self.area)
        self.painter.setPen(theme.pen(role if hollow else "background", 1.5))
        self.painter.setBrush(theme.colour("background" if hollow else role))
        self.painter.drawEllipse(QPointF(*walked_px[-1]), 5, 5)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self._keys.append((pen, False, words))

    def _particles(self, run: Run, paths: RunPaths) -> None:
        if not run.result.track.clouds:
            return
        if len(run.result.walls_m):
            self._keys.append((theme.pen("text", 3, alpha=0.8), True, "Just hit a wall"))
        if (found := paths.cloud_at(self.time_s)) is None:
            return
        cloud, places_px = found[0], self.to_pixels(found[1])
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        relative_weight = cloud.weight / (cloud.weight.mean() or 1.0)
        classes = np.searchsorted([lightest for lightest, _, _ in WEIGHT_CLASSES], relative_weight, "right") - 1
        for index, (_, width_px, alpha) in enumerate(WEIGHT_CLASSES):
            pen = theme.pen(run.role, width_px, alpha=alpha)
            draw_dots(self.painter, pen, places_px[(classes == index) & ~cloud.hit_wall], self.area)
        draw_dots(self.painter, theme.pen("text", 2, alpha=0.8), places_px[cloud.hit_wall], self.area)

    def _details(self, run: Run, paths: RunPaths) -> None:
        errors = run.result.evaluation.position
        if errors is not None and "errors" in self.parts:
            count = int(np.searchsorted(errors.time_s, self.time_s + 1e-6))
            drawn = slice(max(0, count - MOST_ERROR_LINES), count)
            lines_px = np.hstack(
                [self.to_pixels(errors.true_xy_m[drawn]), self.to_pixels(errors.estimated_xy_m[drawn])]
            )
            draw_lines(self.painter, theme.pen("muted", alpha=0.6), lines_px, self.area)
            draw_lines(self.painter, theme.pen("muted", 2), lines_px[-1:], self.area)
            self._keys.append((theme.pen("muted"), False, "Error"))
        if paths.raw is not None and "raw" in self.parts:
            pen = theme.pen("raw", dashed=True)
            draw_path(self.painter, pen, self.to_pixels(paths.raw.until(self.time_s)), self.area)
            self._keys.append((pen, False, "Raw dead reckoning"))
        radius_m = paths.radius95_m(self.time_s)
        if radius_m > 0 and "ring" in self.parts:
            centre_m = paths.estimate.at(self.time_s)
            centre_px, edge_px = self.to_pixels(np.array([centre_m, np.add(centre_m, (radius_m, 0))]))
            radius_px = float(np.hypot(*(edge_px - centre_px)))
            self.painter.setPen(theme.pen(run.role))
            self.painter.drawEllipse(QPointF(*centre_px), radius_px, radius_px)

    def _legend(self, keys: list[tuple[QPen, bool, str]]) -> None:
        painter, font = self.painter, self.painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        painter.setFont(font)
        measure = painter.fontMetrics()
        row_px, room_px = measure.height(), int(self.area.width()) - 56
        texts = [measure.elidedText(words, Qt.TextElideMode.ElideMiddle, room_px) for _, _, words in keys]
        left, top = self.area.left() + 4, self.area.top() + 4
        box = QRectF(left, top, max(map(measure.horizontalAdvance, texts)) + 34, row_px * len(keys) + 6)
        painter.fillRect(box, theme.colour("background", 0.85))
        for row, ((pen, is_dot, _), text) in enumerate(zip(keys, texts, strict=True)):
            middle = top + 3 + row_px * (row + 0.5)
            painter.setPen(pen)
            painter.drawLine(
                QPointF(left + (13.9 if is_dot else 5), middle), QPointF(left + (14 if is_dot else 23), middle)
            )
            painter.setPen(theme.colour("text"))
            painter.drawText(QPointF(left + 29, top + 3 + row_px * row + measure.ascent()), text)
