"""Automatic sync: the search, its candidate offsets, and applying one."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui.key_guard import is_in_phase
from pdrstudio.gui.sync.controls import add_anchor, set_sync, shown_sync
from pdrstudio.gui.sync.tables import NumberTable
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.video.pose_model import with_body
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox, widget_of
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.video.body.weights import find_weights
from pdrstudio.video.clock import Anchor, Sync

if TYPE_CHECKING:
    from pdrstudio.video.autosync.suggest import Suggestion

TASK = "find sync"
_SHOWN_AROUND_S = 3.0
_INTRODUCTION = "Match the motion in the video to the sensors. Nothing changes until you apply an offset."


class SyncSearch(QWidget):
    """Choosing a row previews that offset in every view. A suggestion lasts as long as its video and its log do."""

    compared = Signal(object, bool)  # the result to draw, and whether it is of two cameras

    def __init__(self, analyses: Analyses, find_action: QAction) -> None:
        super().__init__()
        workspace = analyses.video.workspace
        self.workspace, self._find_action = workspace, find_action
        self.suggestion: Suggestion | None = None
        self._analyses, self._video = analyses, analyses.video
        self._clip: Clip | None = None
        self._reference_id = ""
        self.reason = PlainLabel(wrap=True)
        self.table = NumberTable(["Offset, s", "Score", "Match"])
        self.plot = Plot()
        self.plot.setMinimumHeight(90)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.setLabel("left", "Score")
        self.plot.getAxis("left").setTicks([[(0, "0"), (0.5, "0.5"), (1, "1")]])
        self.plot.setToolTip("The score of every offset. Peaks one step apart are easily confused. The wheel zooms.")
        self._curve, self._dot = self.plot.plot(), self.plot.plot(pen=None, symbol="o", symbolSize=8)
        self._curve.setDownsampling(auto=True, method="peak")
        self._curve.setClipToView(True)
        button = partial(push_button, click_focus=False)
        self.apply_button = button("Apply this offset", self.apply)
        tip = "For drift: search a selection near each end, and add each as an anchor"
        self.anchor_button = button("Add as anchor", self._anchor, tip=tip)
        tip = "Follows the hips, thighs and wrists with the pose model, and searches again"
        self.body_button = button("Try with the walker's body", self._find_by_body, tip=tip)
        scores = hbox((self.table, 2), (self.plot, 3))
        buttons = hbox(self.apply_button, self.anchor_button, self.body_button, STRETCH)
        self.state = EmptyState(widget_of(vbox(self.reason, (scores, 1), buttons, margins=(6, 4, 6, 4), spacing=4)))
        self.setLayout(vbox(self.state, margins=0))

        self.table.cellClicked.connect(self._choose)
        self.table.itemSelectionChanged.connect(self._choose)
        self._video.changed.connect(self._follow_video)
        workspace.log.changed.connect(self._forget)
        workspace.layout_changed.connect(self._end_preview)
        theme.changed.connect(self._colour)
        self._colour()
        self._forget()

    @property
    def has_begun(self) -> bool:
        return self._clip is not None

    def find_sync(self) -> None:
        """Searches the selection if there is one, and otherwise the start of the video."""
        clip, open_reader, log = self._video.clip, self._video.opener(), self.workspace.log.value
        if clip is None or open_reader is None or log is None:
            return self.workspace.messages.status("Finding the sync needs both a video and a log.")
        camera, track, cache = clip.camera, clip.marker_track, self._analyses.cache
        selection_s = self.workspace.playhead.selection_s
        sync = shown_sync(self.workspace)
        span_s = selection_s and (sync.to_video_s(selection_s[0]), sync.to_video_s(selection_s[1]))

        def search(progress: Progress) -> "Suggestion":
            from pdrstudio.video.autosync.suggest import suggest_sync

            with open_reader() as reader:
                return suggest_sync(reader, log, camera, span_s=span_s, track=track, cache=cache, progress=progress)

        self._start(search, "Watching the selection…" if span_s else "Watching the video…")

    def match_camera(self, reference: Clip) -> None:
        """Searches for a sound or a flash that the active camera shares with this one."""
        clip, reference_sync = self._video.clip, reference.camera.sync
        if clip is None or clip.reader is None:
            return

        def search(progress: Progress) -> "Suggestion":
            from pdrstudio.video.autosync.cameras import sync_cameras

            with clip.open_again() as reader, reference.open_again() as other:
                return sync_cameras(reader, other, reference_sync, progress=progress)

        self._start(search, "Comparing the two cameras…", reference.camera.id)

    def _start(self, search: "Callable[[Progress], Suggestion]", doing: str, reference_id: str = "") -> None:
        def failed(error: Exception) -> None:
            self.state.show_message(str(error), self._find_action)

        self._forget()
        self._clip, self._reference_id = self._video.clip, reference_id
        self.state.show_message(doing)
        self.workspace.tasks.start(TASK, "Finding the sync", search, self._show, failed, self._forget)

    def _find_by_body(self) -> None:
        if self._clip is not None:
            with_body(self._analyses, self, self._clip, self.find_sync)

    def _follow_video(self) -> None:
        clip = self._video.clip
        if self._clip is not None and clip is not self._clip:
            self._forget()

    def _end_preview(self) -> None:
        if self.workspace.cameras.previewed is not None and not is_in_phase(self.workspace, "sync"):
            self.workspace.cameras.preview(None)
            self.workspace.messages.status("The previewed offset was not applied.")

    def _forget(self) -> None:
        self.workspace.tasks.cancel(TASK)
        self.suggestion = self._clip = None
        self.table.fill([])
        self.state.show_message(_INTRODUCTION, self._find_action)
        self.workspace.cameras.preview(None)
        self.compared.emit(None, False)

    def _show(self, suggestion: "Suggestion") -> None:
        self.suggestion, cue_result = suggestion, suggestion.cue_result
        advice = "" if suggestion.confident else " Check it on a frame, or pair one by hand."
        self.reason.setText(f"{'Confident' if suggestion.confident else 'Not confident'}. {suggestion.reason}{advice}")
        origin_s = self.workspace.playhead.origin_s  # a Unix clock would leave no digits for the axis
        self.table.fill(
            [(f"{c.offset_s - origin_s:z.3f}", f"{c.score:.2f}", f"{c.match:.2f}") for c in suggestion.candidates]
        )
        self.plot.setLabel("bottom", "Offset from the log's start, s" if origin_s else "Offset, s")
        has_body = self._clip is not None and self._clip.body is not None
        self.body_button.setVisible(not (suggestion.confident or has_body or self._reference_id or find_weights()))
        if self._clip is not None and not has_body:
            self._analyses.load_cached_body(self._clip)  # the search may have followed it
        self.plot.setVisible(cue_result is not None)
        self.anchor_button.setEnabled(cue_result is not None)
        if cue_result is not None:
            self._curve.setData(cue_result.offsets_s - origin_s, cue_result.scores)
        self.compared.emit(cue_result, bool(self._reference_id))
        self._colour()
        self.state.show_content()
        self.table.selectRow(0)

    def _colour(self) -> None:
        self._curve.setPen(theme.pen("accent"))
        self._dot.setSymbolBrush(theme.colour("playhead"))
        self._dot.setSymbolPen(None)
        self.reason.set_role("good" if self.suggestion is not None and self.suggestion.confident else "warning")

    def _chosen_sync(self) -> Sync | None:
        row = self.table.chosen_row
        if self.suggestion is None or row is None:
            return None
        sync = self.suggestion.sync_of(row)
        return sync.replace(origin="camera", reference=self._reference_id) if self._reference_id else sync

    def _choose(self) -> None:
        sync, cameras, playhead = self._chosen_sync(), self.workspace.cameras, self.workspace.playhead
        self.apply_button.setEnabled(sync is not None)
        if sync is None or self.suggestion is None or cameras.active is None:
            return
        cue_result = self.suggestion.cue_result
        if is_in_phase(self.workspace, "sync"):
            cameras.preview(None if sync == cameras.active.sync else sync)
            if cameras.mark_at(playhead.time_s) is None:
                playhead.seek(sync.to_log_s(0.0 if cue_result is None else cue_result.middle_s))
        if cue_result is not None:
            shown_s = sync.offset_s - playhead.origin_s
            self._dot.setData([shown_s], [np.interp(sync.offset_s, cue_result.offsets_s, cue_result.scores)])
            self.plot.setXRange(shown_s - _SHOWN_AROUND_S, shown_s + _SHOWN_AROUND_S)
            self.plot.setYRange(0, 1.05)

    def apply(self) -> None:
        if (sync := self._chosen_sync()) is not None:
            set_sync(self.workspace, "Apply sync", sync)

    def _anchor(self) -> None:
        sync, reader = self._chosen_sync(), self._video.reader
        if sync is not None and reader is not None and self.suggestion and self.suggestion.cue_result:
            frame = reader.frame_at(self.suggestion.cue_result.middle_s)
            video_s = float(reader.times_s[frame])
            add_anchor(self.workspace, Anchor(frame=frame, video_time_s=video_s, log_time_s=sync.to_log_s(video_s)))
