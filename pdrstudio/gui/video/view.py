"""The picture, with zoom and pan."""

import math
from pathlib import Path

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.video.feet import feet_box
from pdrstudio.gui.video.overlay import draw_overlay, draw_tag
from pdrstudio.gui.widgets.canvas import image_of

MAX_ZOOM = 32.0
_SIZE_STEP_PX = 160  # so that resizing the panel asks for few new pictures
_FEET_SHARE = 0.45  # of the view, when it starts to follow them


class PictureView(QWidget):
    """The wheel zooms about the pointer, a drag pans, a double click fits. Shift and a drag draws a region.

    It shows the camera at `place` in the session. A press in it makes that camera the active one.
    """

    region_drawn = Signal(object)
    escaped = Signal()
    view_changed = Signal()

    def __init__(self, analyses: Analyses, place: int, parent: QWidget) -> None:
        super().__init__(parent)
        video = analyses.video
        self.video, self._place = video, place
        self.is_one_of_several = False
        self.shows_skeleton = True
        self.follows_feet = False
        self.zoom = 1.0
        self.drawing_region = False
        self._centre = QPointF(0.5, 0.5)  # as shares of the picture's sides
        self._pressed_at: QPointF | None = None
        self._dragged_to: QPointF | None = None
        self._outlining = self._has_found_feet = False
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        video.picture_changed.connect(self._follow_picture)
        analyses.changed.connect(self._follow_picture)
        video.changed.connect(self._ask_for_pictures)
        video.workspace.changed.connect(self._redraw)
        video.workspace.layout_changed.connect(self._redraw)
        video.picking_changed.connect(self._redraw)
        theme.changed.connect(self.update)

    @property
    def clip(self) -> Clip | None:
        return self.video.clip_at(self._place)

    @property
    def is_active(self) -> bool:
        return self.clip is not None and self.clip is self.video.clip

    def picture_size(self) -> QSizeF:
        clip = self.clip
        return QSizeF(16, 9) if clip is None or clip.reader is None else QSizeF(*clip.reader.size_px)

    def in_view(self) -> QRectF:
        """The part of the full-size picture that can be seen."""
        return self.to_widget().inverted()[0].mapRect(QRectF(self.rect())) & QRectF(QPointF(), self.picture_size())

    def follow_feet(self, follows: bool) -> None:
        """It zooms in when it first finds them. After that the wheel sets the zoom."""
        self.follows_feet = follows
        self.fit()

    def to_widget(self) -> QTransform:
        """From the pixels of the full-size picture."""
        size = self.picture_size()
        scale = self.zoom * max(min(self.width() / size.width(), self.height() / size.height()), 1e-6)
        left = self.width() / 2 - self._centre.x() * size.width() * scale
        top = self.height() / 2 - self._centre.y() * size.height() * scale
        return QTransform(scale, 0, 0, scale, left, top)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = QRectF(self.rect()).center() if about is None else about
        pixel = self._to_picture(about)
        self.zoom = min(max(self.zoom * factor, 1.0), MAX_ZOOM)
        self._pan(about - self.to_widget().map(pixel))
        self._follow_picture()
        self._ask_for_pictures()

    def fit(self) -> None:
        self._has_found_feet = False
        self.zoom_by(1 / MAX_ZOOM)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("background"))
            clip = self.clip
            if clip is None or clip.picture is None:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(8, 0, -8, 0), flags, self.why_blank())
            else:
                painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
                whole = self.to_widget().mapRect(QRectF(QPointF(), self.picture_size()))
                painter.drawImage(whole, image_of(clip.picture))
                draw_overlay(painter, self.to_widget(), self.video, clip, skeleton=self.shows_skeleton)
            if clip is not None and self.is_one_of_several:
                self._draw_name(painter, clip)
            if self._outlining and self._pressed_at is not None and self._dragged_to is not None:
                painter.setPen(theme.pen("selection", 2, dashed=True))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self._pressed_at, self._dragged_to))

    def why_blank(self) -> str:
        clip, cameras, time_s = self.clip, self.video.workspace.cameras, self.video.workspace.playhead.time_s
        if clip is not None and (error := clip.error or clip.frame_error) is not None:
            return f"No picture: {error.cause}."
        if clip is None or clip.reader is None or cameras.mark_at(time_s, clip.camera) is not None:
            return ""
        start_s, end_s = map(cameras.shown_sync(clip.camera).to_log_s, (0.0, clip.reader.duration_s))
        if time_s < start_s:
            return f"The video starts {start_s - time_s:.1f} s later."
        return f"The video ended {max(time_s - end_s, 0):.1f} s ago."

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.clip is not None and not self.is_active:
            return self.video.workspace.cameras.activate(self.clip.camera.id)
        self._pressed_at, self._dragged_to = event.position(), None
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        self._outlining = event.button() == Qt.MouseButton.LeftButton and (self.drawing_region or shifted)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None:
            return
        move = event.position() - (self._pressed_at if self._dragged_to is None else self._dragged_to)
        if self._dragged_to is not None or move.manhattanLength() >= QApplication.startDragDistance():
            self._dragged_to = event.position()
            self._pan(QPointF() if self._outlining else move)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at, self._pressed_at = self._pressed_at, None
        if pressed_at is None or event.button() != Qt.MouseButton.LeftButton:
            return
        whole, pixel = QRectF(QPointF(), self.picture_size()), self._to_picture(event.position())
        if self._dragged_to is None and whole.contains(pixel):
            self.video.click((round(pixel.x(), 2), round(pixel.y(), 2)))
        elif self._outlining:
            region = QRectF(self._to_picture(pressed_at), pixel).normalized() & whole
            if min(region.width(), region.height()) >= 8:
                self.region_drawn.emit(tuple(float(round(edge)) for edge in region.getCoords()))  # type: ignore[attr-defined]
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self.video.prompt and self.is_active:
            self.fit()

    def event(self, event: QEvent) -> bool:
        # While a tool is on, Escape belongs to it and not to the window's shortcut.
        in_tool = self.video.prompt or self.video.held or self.drawing_region
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and in_tool:
            if event.type() == QEvent.Type.KeyPress:
                self.escaped.emit()
            event.accept()
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._pan(QPointF())
        self._follow_picture()
        self._ask_for_pictures()

    def showEvent(self, event: QShowEvent) -> None:
        self._ask_for_pictures()

    def hideEvent(self, event: QHideEvent) -> None:
        self.video.watch(self._place, 0)

    def _redraw(self) -> None:
        self.update()

    def _draw_name(self, painter: QPainter, clip: Clip) -> None:
        unsynced = "" if self.video.workspace.cameras.shown_sync(clip.camera).is_set else ", not synced"
        name, role = (
            f"{self._place + 1}: {Path(clip.camera.path).name}{unsynced}",
            "accent" if self.is_active else "grid",
        )
        draw_tag(painter, QPointF(8, self.height() - self.fontMetrics().height() - 12), name, role)
        painter.setPen(theme.pen(role, 2))
        painter.drawRect(QRectF(self.rect()).adjusted(1, 1, -1, -1))

    def _follow_picture(self) -> None:
        clip = self.clip
        feet = feet_box(clip, clip.shown.frame) if self.follows_feet and clip and clip.shown else None
        if feet is None:
            return self.update()
        if not self._has_found_feet:
            self._has_found_feet = True
            box = self.to_widget().mapRect(feet)
            return self.zoom_by(_FEET_SHARE * min(self.width() / box.width(), self.height() / box.height()))
        self._pan(QRectF(self.rect()).center() - self.to_widget().map(feet.center()))

    def _to_picture(self, point: QPointF) -> QPointF:
        return self.to_widget().inverted()[0].map(point)

    def _pan(self, by: QPointF) -> None:
        """Keeps the picture covering the view, or in its middle where it is too small to."""
        shown = self.picture_size() * self.to_widget().m11()

        def moved(centre: float, by_px: float, shown_px: float, view_px: float) -> float:
            margin = min(0.5, view_px / shown_px / 2)
            return min(max(centre - by_px / shown_px, margin), 1 - margin)

        self._centre = QPointF(
            moved(self._centre.x(), by.x(), shown.width(), self.width()),
            moved(self._centre.y(), by.y(), shown.height(), self.height()),
        )
        self.update()
        self.view_changed.emit()

    def _ask_for_pictures(self) -> None:
        shown = self.picture_size() * self.to_widget().m11() * self.devicePixelRatioF()
        steps = math.ceil(max(shown.width(), shown.height()) / _SIZE_STEP_PX)
        self.video.watch(self._place, steps * _SIZE_STEP_PX if self.isVisible() else 0)
