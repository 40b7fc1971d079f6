"""The bar that scrubs through the whole walk."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from pdrstudio.common.findings import Finding
from pdrstudio.gui.theme import SEVERITY_ROLES, theme
from pdrstudio.gui.widgets.text import plain_tooltip
from pdrstudio.gui.workspace import Workspace

MARGIN_PX = 8
_TIP = "Drag to scrub; Shift and drag to select.\nThe thin line is the video. The marks above are findings."


class Timeline(QWidget):
    """Also shows the selection, where there is video, and the time spans of the serious findings."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._playhead = workspace, workspace.playhead
        self._selecting_from_s: float | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumSize(120, 26)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Timeline")
        self.setMouseTracking(True)
        playhead = self._playhead
        for signal in (playhead.moved, playhead.range_changed, playhead.selection_changed):
            signal.connect(self._redraw)
        workspace.cameras.changed.connect(self._redraw)
        workspace.findings.changed.connect(self._redraw)

    def x_of(self, time_s: float) -> float:
        span_s = self._playhead.end_s - self._playhead.start_s
        return MARGIN_PX + (self.width() - 2 * MARGIN_PX) * (time_s - self._playhead.start_s) / (span_s or 1.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._selecting_from_s = self._time_at(event) if selecting else None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:
            x = event.position().x()
            here = [
                each.message
                for each, (start_s, end_s) in self._marked()
                if self.x_of(start_s) - 3 <= x <= self.x_of(end_s) + 3
            ]
            self.setToolTip(plain_tooltip("\n".join(here[:3]) or _TIP))
        elif self._selecting_from_s is None:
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
            for finding, span_s in reversed(self._marked()):
                band(*span_s, middle - 10, 5, SEVERITY_ROLES[finding.severity])
            painter.setBrush(theme.colour("playhead"))
            painter.drawEllipse(QPointF(self.x_of(playhead.time_s), middle), 6, 6)

    def _marked(self) -> list[tuple[Finding, tuple[float, float]]]:
        """The serious findings that have a time span, each with the part of it that lies on the bar."""
        first_s, last_s = self._playhead.start_s, self._playhead.end_s
        return [
            (each, (max(each.start_s, first_s), min(each.end_s, last_s)))
            for each in self._workspace.findings.all
            if each.is_serious and each.start_s is not None and each.end_s is not None
            if each.start_s <= last_s and each.end_s >= first_s
        ]

    def _redraw(self) -> None:
        self.update()

    def _time_at(self, event: QMouseEvent) -> float:
        fraction = (event.position().x() - MARGIN_PX) / (self.width() - 2 * MARGIN_PX)
        return self._playhead.start_s + fraction * (self._playhead.end_s - self._playhead.start_s)
