"""The chosen lanes, one above the other."""

from collections.abc import Sequence

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QResizeEvent

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.signals import drawing
from pdrstudio.gui.signals.axis import GUTTER_PX, TimeAxis, round_ticks
from pdrstudio.gui.signals.canvas import TimeCanvas
from pdrstudio.gui.signals.finding_marks import finding_boxes
from pdrstudio.gui.signals.lanes import DEGREES, Lane, Line, Marks
from pdrstudio.gui.signals.series import extent_of
from pdrstudio.gui.theme import SEVERITY_ROLES, theme
from pdrstudio.truth import Span

MIN_PLOT_PX, PREFERRED_PLOT_PX = 26, 54
MIN_SCALE_SHARE = 0.15  # a lane never zooms in on less of its whole range than this, or noise would look like motion


class LaneStack(TimeCanvas):
    """Lanes of lines share the spare height, and each scales itself to what is in view."""

    def __init__(self, labeller: Labeller, axis: TimeAxis) -> None:
        super().__init__(labeller.workspace, axis)
        self.lanes: Sequence[Lane] = ()
        self.breaks: list[Span] = []
        self._labeller = labeller
        self._labeller.changed.connect(self.update)
        self.workspace.findings.changed.connect(self.redraw)
        self._row_px = self.fontMetrics().height() + 2

    def set_lanes(self, lanes: Sequence[Lane]) -> None:
        self.lanes = lanes
        self.setMinimumHeight(sum(map(self._least_height, lanes)))
        self.redraw()

    def preferred_height(self, lane: Lane) -> int:
        """In which it can be read with ease."""
        return self._least_height(lane) + (0 if lane.rows else lane.share * (PREFERRED_PLOT_PX - MIN_PLOT_PX))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.axis.set_width(self.width())

    def draw(self, painter: QPainter) -> None:
        for span in self.breaks:
            painter.fillRect(
                drawing.span_box(self.axis, span.start_s, span.end_s, 0, self.height()), theme.colour("warning", 0.15)
            )
        for finding, box in finding_boxes(self.workspace, self.axis, 0, self.height()):
            if finding.is_serious:
                painter.fillRect(box, theme.colour(SEVERITY_ROLES[finding.severity], 0.1))
        for lane, box in self._boxes():
            painter.setPen(theme.pen("grid"))
            painter.drawLine(QLineF(0, box.top(), self.width(), box.top()))
            self._draw_legend(painter, lane, box)
            body = box.adjusted(0, self._row_px, 0, -2 if lane.rows else -6)
            if lane.rows:
                self._draw_rows(painter, lane, body)
            else:
                self._draw_lines(painter, lane, body)
        if not self.lanes:
            painter.setPen(theme.pen("muted"))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Choose what to show with the Lanes button.")

    def draw_over(self, painter: QPainter) -> None:
        """A faint line under each heel strike, to compare it with the signals."""
        index = self._labeller.index
        if not drawing.is_crowded(self.axis, drawing.visible_x(self.axis, index.step_times_s), 24):
            for foot, times_s in index.times_by_foot_s.items():
                painter.setPen(theme.pen(foot, alpha=0.35))
                drawing.draw_vertical_lines(painter, drawing.visible_x(self.axis, times_s), 0, self.height())

    def describe(self, at: QPointF) -> str:
        time_s = self.axis.time_at(at.x())
        for lane, box in self._boxes():
            if box.contains(at):
                values = [(line.name, line.series.value_at(time_s)) for line in lane.lines]
                lines = [
                    f"{name}: {lane.reading(value):.2f} {lane.unit}" for name, value in values if np.isfinite(value)
                ]
                for row in lane.rows:
                    lines += [f"{row.name}: {span.value}" for span in row.spans if span.start_s <= time_s < span.end_s]
                    counts = [f"{len(marks.time_s)} {marks.name}" for marks in row.marks]
                    lines += [f"{row.name}: {', '.join(counts)}"] if counts else []
                return "\n".join([f"{lane.title} at {self.playhead.text_of(time_s)}", *lines])
        return ""

    def _least_height(self, lane: Lane) -> int:
        return self._row_px + 2 + (len(lane.rows) * self._row_px or MIN_PLOT_PX)

    def _boxes(self) -> list[tuple[Lane, QRectF]]:
        spare_px = max(0, self.height() - sum(map(self._least_height, self.lanes)))
        spare_px //= max(1, sum(lane.share for lane in self.lanes if not lane.rows))
        boxes, top = [], 0
        for lane in self.lanes:
            height = self._least_height(lane) + (0 if lane.rows else lane.share * spare_px)
            boxes.append((lane, QRectF(GUTTER_PX, top, self.axis.width_px, height)))
            top += height
        return boxes

    def _draw_legend(self, painter: QPainter, lane: Lane, box: QRectF) -> None:
        x, middle = box.left() + 3, box.top() + self._row_px / 2 + 1

        def write(text: str, role: str) -> float:
            painter.setPen(theme.pen(role))
            drawing.draw_text(painter, QRectF(x, box.top() + 1, box.right() - x, self._row_px), text)
            return x + self.fontMetrics().horizontalAdvance(text) + 12

        x = write(f"{lane.title}, {lane.unit}" if lane.unit else lane.title, "text")
        entries: list[Line | Marks] = [*lane.lines, *(lane.rows[0].marks if lane.rows else ())]

        def width_px(entry: Line | Marks) -> int:
            return self.fontMetrics().horizontalAdvance(entry.name) + 25

        if x + sum(map(width_px, entries)) > box.right() + 10:  # the Runs panel has the runs' colours too
            names = {run.name for run in self.workspace.runs.shown}
            entries = [entry for entry in entries if entry.name not in names]
        for entry in entries:
            if x + width_px(entry) > box.right() + 10:
                break
            if isinstance(entry, Line):
                painter.fillRect(QRectF(x, middle - 1, 9, 2), theme.colour(entry.role))
            else:
                drawing.draw_shape(painter, QPointF(x + 5, middle), entry.shape, entry.role)
            x += 13
            x = write(entry.name, "muted")

    def _draw_rows(self, painter: QPainter, lane: Lane, box: QRectF) -> None:
        for number, row in enumerate(lane.rows):
            top = box.top() + number * self._row_px
            drawing.draw_gutter_text(painter, top, self._row_px, row.name)
            drawing.draw_spans(painter, self.axis, row.spans, top, self._row_px)
            for marks in row.marks:
                x_px = drawing.visible_x(self.axis, marks.time_s)
                drawing.draw_shapes(painter, self.axis, x_px, top + self._row_px / 2, marks.shape, marks.role)

    def _draw_lines(self, painter: QPainter, lane: Lane, box: QRectF) -> None:
        axis = self.axis
        decimated = [line.series.decimated(axis.start_s, axis.end_s, axis.width_px) for line in lane.lines]
        low, high = _scale(lane, [values for _, values in decimated])
        px_per_unit = box.height() / (high - low)
        ticks, decimals = _ticks(lane, low, high, box.height() / (1.6 * self._row_px))
        for tick in ticks:
            y = round(box.bottom() - (tick - low) * px_per_unit)
            painter.setPen(theme.pen("grid", alpha=1.0 if tick == 0 else 0.45))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            drawing.draw_gutter_text(
                painter, y - self._row_px / 2 - 1, self._row_px, f"{lane.reading(tick):.{decimals}f}"
            )
        painter.save()
        painter.setClipRect(box.adjusted(0, -2, 0, 2), Qt.ClipOperation.IntersectClip)
        for line, (time_s, values) in zip(lane.lines, decimated, strict=True):
            x_px = np.clip(axis.x_of(time_s), -drawing.FAR_PX, drawing.FAR_PX)
            _draw_line(painter, axis, line, x_px, box.bottom() - (values - low) * px_per_unit)
        painter.restore()


def _scale(lane: Lane, in_view: list[Floats]) -> tuple[float, float]:
    whole = extent_of(np.array([end for line in lane.lines for end in line.series.extent or ()])) or (0.0, 1.0)
    low, high = extent_of(np.concatenate(in_view)) or whole
    low = min(low, 0.0) if lane.from_zero else low
    half = 0.53 * (max(high - low, MIN_SCALE_SHARE * (whole[1] - whole[0]), 1e-6 * abs(high)) or 1.0)
    return (low, low + 2 * half) if lane.from_zero else ((low + high) / 2 - half, (low + high) / 2 + half)


def _ticks(lane: Lane, low: float, high: float, room: float) -> tuple[list[float], int]:
    """At least two, so that the scale can be read. Wide angles are marked in quarter turns."""
    unit = 90 if lane.unit == DEGREES and high - low > 180 else 1
    for most in (max(room, 2), 3, 4, 5):
        ticks, decimals = round_ticks(low / unit, high / unit, most)
        if len(ticks) > 1:
            break
    return [tick * unit for tick in ticks], decimals if unit == 1 else 0


def _draw_line(painter: QPainter, axis: TimeAxis, line: Line, x_px: Floats, y_px: Floats) -> None:
    known = np.isfinite(y_px)
    if not known.any():
        return
    # A hairline takes Qt's fast path on any screen; smoothing is kept for where it can be seen.
    painter.setPen(theme.pen(line.role, 1 if theme.is_exporting else 0))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(x_px) < 1.5 * axis.width_px)
    painter.drawPath(arrayToQPath(x_px, y_px, "finite"))
    if line.dotted and not drawing.is_crowded(axis, x_px):
        colour = theme.colour(line.role)
        for x, y in zip(x_px[known].tolist(), y_px[known].tolist(), strict=True):
            painter.fillRect(QRectF(x - 1.5, y - 1.5, 3, 3), colour)
