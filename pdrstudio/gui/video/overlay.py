"""What is drawn over the picture."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.session.labels import PositionLabel, StepLabel, time_of

TRAIL_FRAMES = 45
_STEP_WORDS = {"left": "Left heel strike", "right": "Right heel strike", "unknown": "Heel strike"}

Timed = TypeVar("Timed", StepLabel, PositionLabel)


def draw_overlay(painter: QPainter, to_widget: QTransform, video: VideoModel) -> None:
    clip, shown = video.clip, video.shown
    if clip is None or clip.reader is None or shown is None:
        return
    camera, labels = clip.camera, video.workspace.session.labels
    layout = video.workspace.layout
    if camera.region_px is not None and layout != "replay":
        left, top, right, bottom = camera.region_px
        painter.setPen(theme.pen("selection", 2, dashed=True))
        painter.drawRect(to_widget.mapRect(QRectF(left, top, right - left, bottom - top)))
    for number, point in enumerate(camera.floor_points if layout == "label" or video.prompt else (), start=1):
        at = to_widget.map(QPointF(*point.pixel))
        _ring(painter, at, "start")
        _tag(painter, at + QPointF(8, -22), str(number), "start")
    if clip.marker_track is not None:
        trail_px = clip.marker_track.xy_px[max(shown.frame - TRAIL_FRAMES, 0) : shown.frame + 1]
        trail = [to_widget.map(QPointF(x, y)) for x, y in trail_px[np.isfinite(trail_px[:, 0])]]
        painter.setPen(theme.pen("playhead", 1.5))
        painter.drawPolyline(QPolygonF(trail))
        if np.isfinite(trail_px[-1, 0]):
            _ring(painter, trail[-1], "playhead")

    following = video.workspace.cameras.mark_of(shown.frame + 1)
    ends_s = shown.video_time_s + clip.reader.interval_s if following is None else following.video_time_s
    span_s = camera.sync.to_log_s(shown.video_time_s), camera.sync.to_log_s(ends_s)
    for position in _during(labels.positions, span_s):
        if position.picture_xy_px is not None and position.mark is not None and position.mark.camera_id == camera.id:
            _ring(painter, to_widget.map(QPointF(*position.picture_xy_px)), "left")
    if steps := _during(labels.steps, span_s):
        _tag(painter, QPointF(8, 8), _STEP_WORDS[steps[0].foot], steps[0].foot)
    elif _during(labels.suggestions, span_s):
        _tag(painter, QPointF(8, 8), "Suggested heel strike", "suggestion")


def _during(labels: Sequence[Timed], span_s: tuple[float, float]) -> Sequence[Timed]:
    first, last = (bisect_left(labels, time_s - 1e-5, key=time_of) for time_s in span_s)
    return labels[first:last]


def _ring(painter: QPainter, at: QPointF, role: str) -> None:
    for pen in (theme.pen("background", 4), theme.pen(role, 2)):  # the halo shows on any picture
        painter.setPen(pen)
        painter.drawEllipse(at, 6, 6)


def _tag(painter: QPainter, at: QPointF, text: str, role: str) -> None:
    metrics = painter.fontMetrics()
    box = QRectF(at.x(), at.y(), metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
    painter.fillRect(box, theme.colour("background", 0.9))
    painter.setPen(theme.pen(role, 2))
    painter.drawRoundedRect(box, 2, 2)
    painter.setPen(theme.colour("text"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
