"""What every strip on the time axis does: the playhead, the selection, seeking, zooming and panning."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QLineF, QPointF, QRect, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPaintEngine,
    QPainter,
    QPaintEvent,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.drawing import span_box
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import plain_tooltip
from pdrstudio.gui.workspace import Workspace

Drag = Callable[[float], None]
"""Called with the pointer's x as it moves."""

ZOOM_PER_NOTCH = 1.25


class TimeCanvas(QWidget):
    """Subclasses `draw` what stands still. It is kept as a picture, so that a moving playhead costs almost nothing."""

    double_clicked = Signal(float)  # the time under the pointer
    menu_wanted = Signal(object)  # the pointer on the screen; the playhead has moved there

    def __init__(self, workspace: Workspace, axis: TimeAxis) -> None:
        super().__init__()
        self.workspace, self.axis, self.playhead = workspace, axis, axis.playhead
        self._picture: QPixmap | None = None
        self._playhead_x = 0
        self._drag: Drag | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        small = self.font()
        small.setPointSizeF(max(7.5, small.pointSizeF() * 0.88))
        self.setFont(small)
        axis.changed.connect(self.redraw)
        theme.changed.connect(self.redraw)
        self.playhead.moved.connect(self._move_playhead)
        self.playhead.selection_changed.connect(self.update)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_over(self, painter: QPainter) -> None:
        """What changes with the playhead."""

    def describe(self, at: QPointF) -> str:
        """The tooltip."""
        return ""

    def begin_drag(self, at: QPointF) -> Drag:
        """What a press of the left button does, and the drag after it."""
        self._seek_to(at.x())
        return self._seek_to

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            ratio = self.devicePixelRatioF()
            is_export = painter.paintEngine().type() != QPaintEngine.Type.Raster
            if is_export or painter.deviceTransform().m11() != ratio:
                self._draw_afresh(painter)
            else:
                if self._picture is None or self._picture.size() != self.size() * ratio:
                    self._picture = QPixmap(self.size() * ratio)
                    self._picture.setDevicePixelRatio(ratio)
                    with QPainter(self._picture) as picture_painter:
                        self._draw_afresh(picture_painter)
                painter.drawPixmap(0, 0, self._picture)
            if self.playhead.selection_s is not None:
                box = span_box(self.axis, *self.playhead.selection_s, 0, self.height())
                painter.fillRect(box, theme.colour("selection", 0.22))
            self.draw_over(painter)
            if self.axis.start_s <= self.playhead.time_s <= self.axis.end_s + 1e-6:
                self._playhead_x = min(int(self.axis.x_of(self.playhead.time_s)), self.width() - 1)
                painter.setPen(theme.pen("playhead"))
                painter.drawLine(QLineF(self._playhead_x, 0, self._playhead_x, self.height()))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tooltip(self.describe(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.axis.held = True
        at = event.position()
        if event.button() == Qt.MouseButton.MiddleButton:
            grabbed_s = self.axis.time_at(at.x())
            self._drag = lambda x_px: self.axis.pan(self.axis.x_of(grabbed_s) - x_px)
        elif event.button() != Qt.MouseButton.LeftButton:
            self.axis.held = False
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            from_s = self.axis.time_at(at.x())
            self.playhead.select(None)
            self._drag = lambda x_px: self.playhead.select((from_s, self.axis.time_at(x_px)))
        else:
            self._drag = self.begin_drag(at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None:
            self._drag(event.position().x())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag, self.axis.held = None, False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        time_s = self.axis.time_at(event.position().x())
        if event.button() == Qt.MouseButton.LeftButton and time_s >= self.axis.start_s:
            self.axis.held = True
            self.double_clicked.emit(time_s)
            self.axis.held = False

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.axis.held = True
        self.begin_drag(QPointF(event.pos()))
        self.axis.held = False
        self.menu_wanted.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.axis.pan(-(turn.x() or turn.y()) * self.axis.width_px / 1200)
        else:
            self.axis.zoom(ZOOM_PER_NOTCH ** (turn.y() / 120), self.axis.time_at(event.position().x()))

    def _draw_afresh(self, painter: QPainter) -> None:
        painter.save()
        painter.setFont(self.font())
        painter.fillRect(self.rect(), theme.colour("background"))
        self.draw(painter)
        painter.restore()

    def _seek_to(self, x_px: float) -> None:
        self.playhead.seek(self.axis.time_at(x_px))

    def _move_playhead(self, time_s: float) -> None:
        x_px = int(min(max(self.axis.x_of(time_s), 0), self.width()))
        for strip_px in (self._playhead_x, x_px):
            self.update(QRect(strip_px - 2, 0, 5, self.height()))
