"""The time axis, with the video's span, the log's gaps and the time spans of the findings."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from pdrstudio.gui.signals.axis import GUTTER_PX, TimeAxis, round_ticks
from pdrstudio.gui.signals.canvas import TimeCanvas
from pdrstudio.gui.signals.drawing import draw_gutter_text, draw_vertical_lines, is_crowded, span_box, visible_x
from pdrstudio.gui.signals.finding_marks import finding_boxes
from pdrstudio.gui.theme import SEVERITY_ROLES, theme
from pdrstudio.gui.workspace import Workspace
from pdrstudio.truth import Span

_BAR_PX = 3


class Ruler(TimeCanvas):
    def __init__(self, workspace: Workspace, axis: TimeAxis) -> None:
        super().__init__(workspace, axis)
        self.breaks: list[Span] = []
        self.setFixedHeight(self.fontMetrics().height() + 9)
        for signal in (workspace.cameras.changed, workspace.findings.changed, self.playhead.range_changed):
            signal.connect(self.redraw)

    def draw(self, painter: QPainter) -> None:
        axis, height, text_px = self.axis, self.height(), self.fontMetrics().height() + 2
        painter.fillRect(self.rect(), theme.colour("stripe"))
        draw_gutter_text(painter, 0, text_px, "log, s")
        origin_s = self.playhead.origin_s
        label_px = self.fontMetrics().horizontalAdvance(f"{axis.end_s - origin_s:.2f}") + 24
        ticks_s, decimals = round_ticks(axis.start_s - origin_s, axis.end_s - origin_s, axis.width_px / label_px)
        draw_vertical_lines(painter, axis.x_of(origin_s + np.array(ticks_s)), text_px, height)
        for tick_s in ticks_s:
            box = QRectF(axis.x_of(origin_s + tick_s) - label_px / 2, 0, label_px, text_px)
            text = f"{tick_s:.{decimals}f}"
            half_px = self.fontMetrics().horizontalAdvance(text) / 2
            if GUTTER_PX - 4 + half_px <= box.center().x() <= self.width() - half_px:
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        self._draw_video(painter)
        for span in self.breaks:
            painter.fillRect(span_box(axis, span.start_s, span.end_s, text_px, height), theme.colour("warning", 0.7))
        for finding, box in finding_boxes(self.workspace, axis, text_px, height - text_px - _BAR_PX):
            painter.fillRect(box, theme.colour(SEVERITY_ROLES[finding.severity], 0.8))

    def describe(self, at: QPointF) -> str:
        time_s = self.axis.time_at(at.x())
        slack_s = 2 * self.axis.span_s / self.axis.width_px
        for span in self.breaks:
            if span.start_s - slack_s <= time_s <= span.end_s + slack_s:
                return span.value
        mark = self.workspace.cameras.mark_at(time_s)
        moment = self.playhead.text_of(time_s) + ("" if mark is None else f", frame {mark.frame}")
        boxes = finding_boxes(self.workspace, self.axis, 0, self.height())
        return "\n".join([moment, *(finding.message for finding, box in reversed(boxes) if box.contains(at))])

    def _draw_video(self, painter: QPainter) -> None:
        """A bar for the active camera, notched at each frame once there is room."""
        camera, times_s = self.workspace.cameras.active, self.workspace.cameras.frame_times_s
        if camera is None or times_s is None:
            return
        top, sync = self.height() - _BAR_PX, self.workspace.cameras.shown_sync(camera)
        first_s, last_s = sync.to_log_s(times_s[[0, -1]]).tolist()
        painter.fillRect(span_box(self.axis, first_s, last_s, top, _BAR_PX), theme.colour("accent", 0.6))
        in_view = np.searchsorted(times_s, sync.to_video_s(np.array([self.axis.start_s, self.axis.end_s])))
        frames_px = visible_x(self.axis, sync.to_log_s(times_s[in_view[0] : in_view[1]]))
        if not is_crowded(self.axis, frames_px):
            painter.setPen(theme.pen("background"))
            draw_vertical_lines(painter, frames_px, top, self.height())
