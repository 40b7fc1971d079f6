"""What is drawn over the picture."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.session.labels import PositionLabel, StepLabel, time_of

TRAIL_FRAMES = 45
_STEP_WORDS = {"left": "Left heel strike", "right": "Right heel strike", "unknown": "Heel strike"}

Timed = TypeVar("Timed", StepLabel, PositionLabel)


def draw_overlay(painter: QPainter, to_widget: QTransform, video: VideoModel, clip: Clip, *, skeleton: bool) -> None:
    shown = clip.shown
    if clip.reader is None or shown is None:
        return
    camera, labels = clip.camera, video.workspace.session.labels
    work = video.workspace.phase
    if skeleton and clip.body is not None and (joints_px := clip.body.skeleton_at(shown.frame)) is not None:
        _draw_skeleton(painter, [to_widget.map(QPointF(x, y)) for x, y in joints_px.tolist()])
    if camera.region_px is not None and work != "replay":
        left, top, right, bottom = camera.region_px
        painter.setPen(theme.pen("selection", 2, dashed=True))
        painter.drawRect(to_widget.mapRect(QRectF(left, top, right - left, bottom - top)))
    for number, point in enumerate(camera.floor_points if work == "label" or video.prompt else (), start=1):
        at = to_widget.map(QPointF(*point.pixel))
        _ring(painter, at, "start")
        draw_tag(painter, at + QPointF(8, -22), str(number), "start")
    if clip.marker_track is not None:
        trail_px = clip.marker_track.xy_px[max(shown.frame - TRAIL_FRAMES, 0) : shown.frame + 1]
        trail = [to_widget.map(QPointF(x, y)) for x, y in trail_px[np.isfinite(trail_px[:, 0])]]
        painter.setPen(theme.pen("playhead", 1.5))
        painter.drawPolyline(QPolygonF(trail))
        if np.isfinite(trail_px[-1, 0]):
            _ring(painter, trail[-1], "playhead")

    for position in labels_on_frame(labels.positions, clip, shown.frame):
        if position.picture_xy_px is not None and position.mark is not None and position.mark.camera_id == camera.id:
            _ring(painter, to_widget.map(QPointF(*position.picture_xy_px)), "left")
    if steps := labels_on_frame(labels.steps, clip, shown.frame):
        draw_tag(painter, QPointF(8, 8), _STEP_WORDS[steps[0].foot], steps[0].foot)
    elif offered := labels_on_frame(labels.suggestions, clip, shown.frame):
        remark = ", uncertain" if offered[0].needs_review else ""
        draw_tag(painter, QPointF(8, 8), f"Suggested: {_STEP_WORDS[offered[0].foot].lower()}{remark}", "suggestion")


def labels_on_frame(labels: Sequence[Timed], clip: Clip, frame: int) -> Sequence[Timed]:
    assert clip.reader is not None
    times_s = clip.reader.times_s
    span_s = times_s[frame], times_s[frame + 1] if frame + 1 < len(times_s) else clip.reader.duration_s
    first, last = (bisect_left(labels, clip.camera.sync.to_log_s(time_s) - 1e-5, key=time_of) for time_s in span_s)
    return labels[first:last]


def _draw_skeleton(painter: QPainter, joints: list[QPointF]) -> None:
    """Each side in the colour of its heel strikes. The lines are thin, so that the feet can still be judged."""
    from pdrstudio.video.body.landmarks import BONES, JOINTS  # with a body, it is loaded already

    sides = [name.partition("_")[0] for name in JOINTS]
    bones = [(QLineF(joints[a], joints[b]), sides[a] if sides[a] == sides[b] else "unknown") for a, b in BONES]
    painter.setPen(theme.pen("background", 3.5, alpha=0.6))
    painter.drawLines([line for line, _ in bones])
    for line, role in bones:
        painter.setPen(theme.pen(role, 1.8))
        painter.drawLine(line)


def _ring(painter: QPainter, at: QPointF, role: str) -> None:
    for pen in (theme.pen("background", 4), theme.pen(role, 2)):  # the halo shows on any picture
        painter.setPen(pen)
        painter.drawEllipse(at, 6, 6)


def draw_tag(painter: QPainter, at: QPointF, text: str, role: str) -> None:
    metrics = painter.fontMetrics()
    box = QRectF(at.x(), at.y(), metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
    painter.fillRect(box, theme.colour("background", 0.9))
    painter.setPen(theme.pen(role, 2))
    painter.drawRoundedRect(box, 2, 2)
    painter.setPen(theme.colour("text"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
