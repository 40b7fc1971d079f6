"""The bar that scrubs through the whole walk."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.workspace import Workspace

MARGIN_PX = 8


class Timeline(QWidget):
    """Also shows the selection, where there is video, and where the current run lost its way."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._playhead = workspace, workspace.playhead
        self._selecting_from_s: float | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumSize(120, 26)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Timeline")
        self.setToolTip(
            "Drag to scrub; Shift and drag to select.\nThe thin line is the video. Ticks are where the track was lost."
        )
        playhead = self._playhead
        for signal in (playhead.moved, playhead.range_changed, playhead.selection_changed):
            signal.connect(self._redraw)
        workspace.cameras.changed.connect(self._redraw)
        workspace.runs.changed.connect(self._redraw)

    def x_of(self, time_s: float) -> float:
        span_s = self._playhead.end_s - self._playhead.start_s
        return MARGIN_PX + (self.width() - 2 * MARGIN_PX) * (time_s - self._playhead.start_s) / (span_s or 1.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._selecting_from_s = self._time_at(event) if selecting else None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._selecting_from_s is None:
            self._playhead.seek(self._time_at(event))
        else:
            self._playhead.select((self._selecting_from_s, self._time_at(event)))

    def paintEvent(self, event: QPaintEvent) -> None:
        playhead, middle = self._playhead, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)

            def band(start_s: float, end_s: float, top: float, height: float, role: str, alpha: float = 1.0) -> None:
                left = self.x_of(start_s)
                painter.setBrush(theme.colour(role, alpha))
                painter.drawRoundedRect(QRectF(left, top, max(2.0, self.x_of(end_s) - left), height), 2, 2)

            if playhead.selection_s:
                band(*playhead.selection_s, middle - 10, 20, "selection", 0.45)
            band(playhead.start_s, playhead.end_s, middle - 2.5, 5, "disabled", 0.55)
            band(playhead.start_s, playhead.time_s, middle - 2.5, 5, "accent")
            for span_s in self._workspace.cameras.spans_s:
                band(*span_s, middle + 6, 1.5, "muted", 0.6)
            run = self._workspace.runs.current
            for lost in (found for found in (run.result.track.events if run else ()) if found.kind == "lost"):
                band(lost.time_s, lost.time_s, middle - 10, 6, "error")
            painter.setBrush(theme.colour("playhead"))
            painter.drawEllipse(QPointF(self.x_of(playhead.time_s), middle), 6, 6)

    def _redraw(self) -> None:
        self.update()

    def _time_at(self, event: QMouseEvent) -> float:
        fraction = (event.position().x() - MARGIN_PX) / (self.width() - 2 * MARGIN_PX)
        return self._playhead.start_s + fraction * (self._playhead.end_s - self._playhead.start_s)
