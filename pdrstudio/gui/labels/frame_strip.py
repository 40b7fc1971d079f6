"""The frames on either side of the playhead, cropped to the feet."""

import math

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.camera_grid import CameraGrid
from pdrstudio.gui.video.feet import feet_box, moving_feet_box
from pdrstudio.gui.video.overlay import draw_tag, labels_on_frame
from pdrstudio.gui.widgets.canvas import image_of
from pdrstudio.session.labels import StepLabel

HEIGHT_PX = 84
TILE_PX = 120
MAX_REACH = 5
_SIZE_STEP_PX, _LARGEST_PX = 640, 2560  # few sizes, since each change decodes every tile again


class FrameStrip(QWidget):
    """Every tile shows the same patch of the picture, so a foot that has landed stands still from tile to tile.

    With no walker's body, the patch is what the view is zoomed to, or else the foot of whatever moves.
    """

    def __init__(self, labeller: Labeller, analyses: Analyses, grid: CameraGrid) -> None:
        super().__init__()
        video = labeller.video
        self._labeller, self._video, self._grid = labeller, video, grid
        self._moving: QRectF | None = None
        self.setFixedHeight(HEIGHT_PX)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "A click moves the outlined heel strike to that frame. With none in the strip, it only goes there."
        )
        for signal in (video.picture_changed, grid.view_changed, analyses.changed):
            signal.connect(self._ask_for_pictures)
        for signal in (self._labeller.changed, self._labeller.current_changed, theme.changed):
            signal.connect(self._redraw)
        video.changed.connect(self._forget_motion)
        video.neighbours_changed.connect(self._look_for_motion)

    @property
    def reach(self) -> int:
        return min(max(round((self.width() / TILE_PX - 1) / 2), 1), MAX_REACH)

    def tiles(self) -> dict[int, QRectF]:
        """By frame."""
        shown, reader, count = self._video.shown, self._video.reader, 2 * self.reach + 1
        if shown is None or reader is None:
            return {}
        width = self.width() / count
        frames = enumerate(range(shown.frame - self.reach, shown.frame + self.reach + 1))
        return {n: QRectF(at * width + 1, 2, width - 2, self.height() - 2) for at, n in frames if 0 <= n < len(reader)}

    def patch(self) -> QRectF:
        """What the tiles show, in pixels of the full-size picture."""
        clip, shown = self._video.clip, self._video.shown
        feet = None if clip is None or shown is None else feet_box(clip, shown.frame)
        view = self._grid.active
        around, whole = feet or (view.zoom == 1 and self._moving) or view.in_view(), view.picture_size()
        size = QSizeF(self.width() / (2 * self.reach + 1), self.height())
        size.scale(around.size(), Qt.AspectRatioMode.KeepAspectRatioByExpanding)
        size.scale(size.boundedTo(whole), Qt.AspectRatioMode.KeepAspectRatio)
        left = min(max(around.center().x() - size.width() / 2, 0), whole.width() - size.width())
        top = min(max(around.center().y() - size.height() / 2, 0), whole.height() - size.height())
        return QRectF(QPointF(left, top), size)

    def paintEvent(self, event: QPaintEvent) -> None:
        clip, tiles = self._video.clip, self.tiles()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("stripe"))
            if self._video.workspace.playhead.playing:
                painter.setPen(theme.colour("muted"))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Pause to see the frames on either side.")
            if clip is None or clip.reader is None or clip.shown is None or not clip.neighbours:
                return
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            patch, movable = self.patch(), self._movable()
            for frame, tile in tiles.items():
                if (picture := clip.neighbours.get(frame)) is not None:
                    scale = picture.shape[1] / clip.reader.size_px[0]
                    painter.drawImage(tile, image_of(picture), QRectF(patch.topLeft() * scale, patch.size() * scale))
                for step in self._steps_on(frame):
                    role = "suggestion" if self._labeller.index.is_suggestion(step) else step.foot
                    painter.setPen(theme.pen(role, 4 if step == movable else 2))
                    painter.drawRect(tile.adjusted(2, 2, -2, -2))
                    words = ("Strike" if step.foot == "unknown" else step.foot.title()) + "?" * (role == "suggestion")
                    draw_tag(painter, tile.topLeft() + QPointF(2, 2), words, role)
                if frame == clip.shown.frame:
                    painter.fillRect(tile.adjusted(0, tile.height() - 4, 0, 0), theme.colour("playhead"))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        clip, step, labeller = self._video.clip, self._movable(), self._labeller
        frame = next((frame for frame, tile in self.tiles().items() if tile.contains(event.position())), None)
        if clip is None or frame is None or event.button() != Qt.MouseButton.LeftButton or labeller.playhead.playing:
            return
        if step is None:
            labeller.playhead.seek(labeller.time_of(clip.mark_of(frame)))
        else:
            labeller.move_to_frame(step, clip.mark_of(frame))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click moved the strip, so the second would land on another frame."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._ask_for_pictures()

    def showEvent(self, event: QShowEvent) -> None:
        self._ask_for_pictures()

    def hideEvent(self, event: QHideEvent) -> None:
        self._video.watch_around(0, 0)

    def _steps_on(self, frame: int) -> list[StepLabel]:
        clip, labels = self._video.clip, self._labeller.index.labels
        if clip is None:
            return []
        return [*labels_on_frame(labels.steps, clip, frame), *labels_on_frame(labels.suggestions, clip, frame)]

    def _movable(self) -> StepLabel | None:
        """The heel strike in the strip that the keys act on, or else the one nearest to its middle."""
        shown = self._video.shown
        if shown is None or self._labeller.index.labels.locked:
            return None
        frames = sorted(self.tiles(), key=lambda frame: abs(frame - shown.frame))
        steps = [step for frame in frames for step in self._steps_on(frame)]
        return next((step for step in steps if step == self._labeller.current), steps[0] if steps else None)

    def _forget_motion(self) -> None:
        self._moving = None

    def _look_for_motion(self) -> None:
        """Where nothing moves, the patch stays."""
        clip, frames = self._video.clip, list(self.tiles())
        if clip and clip.reader and clip.body is None and frames and clip.neighbours.keys() >= set(frames):
            first, last = clip.neighbours[frames[0]], clip.neighbours[frames[-1]]
            if first.shape == last.shape:
                self._moving = moving_feet_box(first, last, clip.reader.size_px) or self._moving
        self.update()

    def _ask_for_pictures(self) -> None:
        if self.isVisible() and self._video.shown is not None and not self._video.workspace.playhead.playing:
            whole = self._grid.active.picture_size()
            needed_px = max(whole.width(), whole.height()) * self.height() / self.patch().height()
            steps = math.ceil(needed_px * self.devicePixelRatioF() / _SIZE_STEP_PX)
            self._video.watch_around(self.reach, min(steps * _SIZE_STEP_PX, _LARGEST_PX))
        self.update()

    def _redraw(self) -> None:
        self.update()
