"""The active label set on the time axis. Labels are picked and dragged here."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from pdrstudio.gui.key_guard import is_in_phase
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.signals import drawing
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.canvas import Drag, TimeCanvas
from pdrstudio.gui.theme import theme
from pdrstudio.session.labels import IntervalLabel, Label, NoteLabel, PositionLabel, StepLabel
from pdrstudio.truth import Span

REACH_PX = 5
DRAG_AFTER_PX = 3  # so that a shaky click moves nothing
_HIDDEN_ROWS = {  # by layout, where the lanes need the height more
    "sync": ("positions", "mode", "activity"),
    "positions": ("mode", "activity", "left_out"),
    "replay": ("positions", "mode", "activity"),
}
_ROW_NAMES = {"suggestions": "offered", "positions": "places", "left_out": "left out"}


@dataclass(frozen=True)
class _Hit:
    """`end` names the field of the label that a drag changes; None for the inside of an interval."""

    label: Label
    end: str | None


class LabelStrip(TimeCanvas):
    """The heel strikes always have a row. Every other kind gains one with its first label, in the Label layout."""

    def __init__(self, labeller: Labeller, axis: TimeAxis) -> None:
        super().__init__(labeller.workspace, axis)
        self._labeller = labeller
        self._rows: dict[str, tuple[int, int]] = {}  # top and height
        self.setMouseTracking(True)
        self._labeller.changed.connect(self._lay_out)
        self.workspace.layout_changed.connect(self._lay_out)
        self._labeller.current_changed.connect(self.update)
        self._lay_out()

    def row_y(self, row: str) -> int:
        """The middle of a row: steps, suggestions, positions, notes, mode, activity or left_out."""
        top, height = self._rows[row]
        return top + height // 2

    def draw(self, painter: QPainter) -> None:
        index, axis = self._labeller.index, self.axis
        for row, (top, height) in self._rows.items():
            drawing.draw_gutter_text(painter, top, height, _ROW_NAMES.get(row, row))
            if row == "steps":
                self._draw_steps(painter, top, height)
            elif row == "suggestions":
                x_px = drawing.visible_x(axis, index.times_s(row))
                drawing.draw_shapes(painter, axis, x_px, top + height / 2, "wedge", "suggestion")
                x_px = drawing.visible_x(axis, index.review_times_s)
                drawing.draw_shapes(painter, axis, x_px, top + height / 2, "wedge", "warning")
            elif row == "positions":
                drawing.draw_shapes(
                    painter, axis, drawing.visible_x(axis, index.times_s(row)), top + height / 2, "dot", "truth"
                )
            elif row == "notes":
                self._draw_notes(painter, top, height)
            else:
                intervals = [each for each in index.labels.intervals if each.kind == row]
                spans = [Span(each.start_s, each.end_s, each.value or "not scored") for each in intervals]
                drawing.draw_spans(painter, axis, spans, top, height)

    def draw_over(self, painter: QPainter) -> None:
        """A frame around the label that the keys act on."""
        label = self._labeller.current
        if label is None or self._row_of(label) not in self._rows:
            return
        top, height = self._rows[self._row_of(label)]
        end_s = label.end_s if isinstance(label, IntervalLabel) else label.time_s
        box = drawing.span_box(self.axis, label.time_s, end_s, top, height - 1)
        if not box.isEmpty():
            painter.setPen(theme.pen("accent"))
            painter.drawRect(box.toRect() if end_s > label.time_s else box.toRect().adjusted(-5, 0, 4, 0))

    def describe(self, at: QPointF) -> str:
        hit = self._hit(at)
        if hit is not None:
            return self._labeller.index.tooltip_of(hit.label, self.playhead)
        near = [each for each in self._labeller.index.mistakes if abs(self.axis.x_of(each.time_s) - at.x()) < REACH_PX]
        hint = "Double-click to add a heel strike on the signals." if is_in_phase(self.workspace, "label") else ""
        return near[0].message if near else hint

    def begin_drag(self, at: QPointF) -> Drag:
        hit = self._hit(at)
        if hit is None:
            return super().begin_drag(at)
        self.playhead.pause()
        if hit.end is None:
            self._labeller.go_to(hit.label, self.axis.time_at(at.x()))
            return self._seek_to
        time_s = getattr(hit.label, hit.end)
        self._labeller.go_to(hit.label, time_s)
        if not self._can_drag(hit):
            return self._seek_to
        move, grabbed_s, has_moved = self._labeller.begin_move(hit.label, hit.end), self.axis.time_at(at.x()), False

        def drag(x_px: float) -> None:
            nonlocal has_moved
            has_moved = has_moved or abs(x_px - at.x()) >= DRAG_AFTER_PX
            if has_moved:
                move(time_s + self.axis.time_at(x_px) - grabbed_s)

        return drag

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if not event.buttons():
            hit = self._hit(event.position())
            can_drag = hit is not None and self._can_drag(hit)
            self.setCursor(Qt.CursorShape.SizeHorCursor if can_drag else Qt.CursorShape.ArrowCursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        hit = self._hit(event.position())
        if hit is not None and is_in_phase(self.workspace, "label"):
            self._labeller.edit_wanted.emit(hit.label)
        elif event.position().y() < self._rows["steps"][1]:
            super().mouseDoubleClickEvent(event)

    def _can_drag(self, hit: _Hit) -> bool:
        index = self._labeller.index
        is_free = is_in_phase(self.workspace, "label") and not index.labels.locked
        return is_free and hit.end is not None and not index.is_suggestion(hit.label)

    def _lay_out(self) -> None:
        labels, row_px = self._labeller.index.labels, self.fontMetrics().height() + 1
        kinds = {interval.kind for interval in labels.intervals}
        rows = [row for row in ("suggestions", "positions", "notes") if getattr(labels, row)]
        rows += [kind for kind in ("mode", "activity", "left_out") if kind in kinds]
        rows = [row for row in rows if row not in _HIDDEN_ROWS.get(self.workspace.layout, ())]
        steps_px = 2 * row_px - 2
        self._rows = {"steps": (0, steps_px)} | {row: (steps_px + n * row_px, row_px) for n, row in enumerate(rows)}
        self.setFixedHeight(steps_px + len(rows) * row_px)
        self.redraw()

    def _row_of(self, label: Label) -> str:
        if isinstance(label, IntervalLabel):
            return label.kind
        if self._labeller.index.is_suggestion(label):
            return "suggestions"
        return {StepLabel: "steps", PositionLabel: "positions", NoteLabel: "notes"}[type(label)]

    def _hit(self, at: QPointF) -> _Hit | None:
        index = self._labeller.index
        row = next((row for row, (top, height) in self._rows.items() if top <= at.y() < top + height), None)
        if row in ("steps", "suggestions", "positions", "notes"):
            away_px = np.abs(self.axis.x_of(index.times_s(row)) - at.x())
            is_near = len(away_px) and away_px.min() <= REACH_PX
            return _Hit(getattr(index.labels, row)[away_px.argmin()], "time_s") if is_near else None
        time_s = self.axis.time_at(at.x())
        intervals = [each for each in index.labels.intervals if each.kind == row]
        under = [each for each in intervals if each.start_s <= time_s <= each.end_s]
        for interval in (*under, *intervals):
            for end in ("start_s", "end_s"):
                if abs(self.axis.x_of(getattr(interval, end)) - at.x()) <= REACH_PX:
                    return _Hit(interval, end)
        return _Hit(under[0], None) if under else None

    def _draw_steps(self, painter: QPainter, top: int, height: int) -> None:
        """Left above and right below, so that the feet can be lines apart without colour."""
        index, axis = self._labeller.index, self.axis
        all_px = drawing.visible_x(axis, index.step_times_s)
        for mistake_px in drawing.visible_x(axis, index.mistake_times_s).tolist():
            painter.fillRect(QRectF(mistake_px - 3, top, 7, height), theme.colour("error", 0.3))
        half = height // 2
        reaches = {"left": (top + 1, top + half), "right": (top + half, top + height - 2)}
        for foot, times_s in index.times_by_foot_s.items():
            upper, lower = reaches.get(foot, (top + half // 2, top + height - half // 2))
            x_px = drawing.visible_x(axis, times_s)
            painter.setPen(theme.pen(foot))
            for shift_px in (0,) if drawing.is_crowded(axis, all_px) else (-1, 0, 1):
                drawing.draw_vertical_lines(painter, x_px + shift_px, upper, lower)
            if foot in reaches and not drawing.is_crowded(axis, all_px, 16):
                for x in x_px.tolist():
                    painter.drawText(
                        QRectF(x + 4, upper - 1, 14, half + 1), Qt.AlignmentFlag.AlignVCenter, foot[0].upper()
                    )
        if not index.labels.steps and is_in_phase(self.workspace, "label"):
            painter.setPen(theme.pen("disabled"))
            box = drawing.span_box(axis, axis.start_s, axis.end_s, top, height).adjusted(6, 0, 0, 0)
            drawing.draw_text(painter, box, "Press S at each heel strike, or double-click the signals.")

    def _draw_notes(self, painter: QPainter, top: int, height: int) -> None:
        index = self._labeller.index
        x_px = self.axis.x_of(index.times_s("notes"))
        ends_px = np.minimum(np.r_[x_px[1:], np.inf], self.width())
        painter.setPen(theme.pen("text"))
        drawing.draw_vertical_lines(
            painter, drawing.visible_x(self.axis, index.times_s("notes")), top + 2, top + height - 3
        )
        for number in np.flatnonzero((x_px >= self.axis.x_of(self.axis.start_s)) & (ends_px - x_px > 24)).tolist():
            box = QRectF(x_px[number] + 6, top, ends_px[number] - x_px[number] - 8, height)
            drawing.draw_text(painter, box, index.labels.notes[number].text)
