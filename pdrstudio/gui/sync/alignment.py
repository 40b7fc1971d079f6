"""The video's motion over the log's, to judge the sync by eye and to drag it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QContextMenuEvent

from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.canvas import Drag
from pdrstudio.gui.signals.lane_stack import LaneStack
from pdrstudio.gui.signals.lanes import Lane, Line, Row
from pdrstudio.gui.signals.log_lanes import raw_lanes
from pdrstudio.gui.signals.series import Series
from pdrstudio.gui.signals.video_lanes import HIPS, MARKER_UP, motion_lanes
from pdrstudio.gui.sync.controls import set_sync, shown_sync
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.truth import Span

if TYPE_CHECKING:
    from pdrstudio.video.autosync.alignment import CueResult

_MIN_DRAG_PX = 3


class Alignment(LaneStack):
    """Dragging moves the video along the log. A click moves the playhead."""

    def __init__(self, labeller: Labeller, analyses: Analyses, axis: TimeAxis) -> None:
        super().__init__(labeller, axis)
        self._video = analyses.video
        self._cue_result: CueResult | None = None
        self._of_cameras = False
        self._log_lanes: list[Lane] = []
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.workspace.log.changed.connect(self._take_log)
        self._video.changed.connect(self._make_lanes)
        analyses.changed.connect(self._make_lanes)
        self._take_log()

    def compare(self, cue_result: "CueResult | None", of_cameras: bool) -> None:
        """Shows what a search compared: the video with the log, or with another camera."""
        self._cue_result, self._of_cameras = cue_result, of_cameras
        self._make_lanes()

    def describe(self, at: QPointF) -> str:
        return "Drag to move the video along the log. The wheel zooms."

    def begin_drag(self, at: QPointF) -> Drag:
        seek = super().begin_drag(at)
        camera = self.workspace.cameras.active
        if camera is None:
            return seek
        sync, merge_key, has_moved = shown_sync(self.workspace), object(), False
        s_per_px = self.axis.span_s / self.axis.width_px  # fixed now, since the move stretches the playhead's range

        def drag(x_px: float) -> None:
            nonlocal has_moved
            has_moved = has_moved or abs(x_px - at.x()) >= _MIN_DRAG_PX
            if has_moved:
                set_sync(self.workspace, "Move video", sync.shifted(round((x_px - at.x()) * s_per_px, 4)), merge_key)

        return drag

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        event.ignore()

    def _take_log(self) -> None:
        log = self.workspace.log.value
        self._log_lanes = [] if log is None else raw_lanes(log.recording)[:1]
        self._make_lanes()

    def _make_lanes(self) -> None:
        clip, reader = self._video.clip, self._video.reader
        if clip is None or reader is None:
            return self.set_lanes(self._log_lanes)
        sync = shown_sync(self.workspace)
        if self._cue_result is not None:
            video_s, video_values = self._cue_result.video_line
            log = Line("the other camera" if self._of_cameras else "log", "run4", Series(*self._cue_result.log_line))
            video = Line("video", "accent", Series(sync.to_log_s(video_s), video_values))
            title = self._cue_result.cue.capitalize() + (", in preview" if self.workspace.cameras.previewed else "")
            return self.set_lanes([Lane(title, lines=(log, video))])
        lanes = [lane for lane in motion_lanes(clip, sync) if lane.title in (MARKER_UP, HIPS)][:1]
        span = Span(sync.to_log_s(0.0), sync.to_log_s(reader.duration_s), reader.path.name)
        self.set_lanes([*self._log_lanes, *lanes, Lane("Drag to move the video", rows=(Row("video", spans=(span,)),))])
