"""Automatic sync: the search, its rival offsets, and the user's yes."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui.sync.controls import add_anchor, set_sync
from pdrstudio.gui.sync.tables import FigureTable
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.model import Clip, video_of
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.video.clock import Anchor, Sync

if TYPE_CHECKING:
    from pdrstudio.video.autosync.suggest import Suggestion

TASK = "find sync"
_SHOWN_AROUND_S = 3.0
_INVITATION = "Match the motion in the video to the sensors. Nothing changes until you apply an offset."


class SyncSearch(QWidget):
    """Choosing a row previews that offset. A suggestion lasts as long as its video and its log do."""

    compared = Signal(object, object)  # the verdict to draw, and the sync to preview it at

    def __init__(self, workspace: Workspace, find_action: QAction) -> None:
        super().__init__()
        self.workspace, self._find_action = workspace, find_action
        self.suggestion: Suggestion | None = None
        self._video = video_of(workspace)
        self._clip: Clip | None = None
        self._sync_seen: Sync | None = None
        self.reason = PlainLabel(wrap=True)
        self.table = FigureTable(["Offset, s", "Score", "Match"])
        self.plot = Plot()
        self.plot.setMinimumHeight(60)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.getPlotItem().hideAxis("left")
        self.plot.setToolTip("The score of every offset. Peaks one step apart are rivals. The wheel zooms.")
        self._curve, self._dot = self.plot.plot(), self.plot.plot(pen=None, symbol="o", symbolSize=8)
        self._curve.setDownsampling(auto=True, method="peak")
        self._curve.setClipToView(True)
        self.apply_button = QPushButton("Apply this offset")
        self.apply_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.anchor_button = QPushButton("Add as anchor")
        self.anchor_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.anchor_button.setToolTip("For drift: search a selection near each end, and add each as an anchor")
        self._lay_out()
        self.table.itemSelectionChanged.connect(self._choose)
        self.apply_button.clicked.connect(self._apply)
        self.anchor_button.clicked.connect(self._anchor)
        self._video.changed.connect(self._follow_video)
        workspace.log.changed.connect(self._forget)
        theme.changed.connect(self._colour)
        self._colour()
        self._forget()

    def find_sync(self) -> None:
        """Searches the selection if there is one, and otherwise the start of the video."""
        clip, open_reader, log = self._video.clip, self._video.opener(), self.workspace.log.value
        if clip is None or open_reader is None or log is None:
            return
        camera, track, selection_s = clip.camera, clip.marker_track, self.workspace.playhead.selection_s
        span_s = selection_s and (camera.sync.to_video_s(selection_s[0]), camera.sync.to_video_s(selection_s[1]))

        def search(progress: Progress) -> "Suggestion":
            from pdrstudio.video.autosync.suggest import suggest_sync

            with open_reader() as reader:
                return suggest_sync(reader, log, camera, span_s=span_s, track=track, progress=progress)

        def failed(error: Exception) -> None:
            self.state.show_message(str(error), self._find_action)

        self._forget()
        self._clip = clip
        self.state.show_message("Watching the selection…" if span_s else "Watching the video…")
        self.workspace.tasks.start(TASK, "Finding the sync", search, self._show, failed, self._forget)

    def _lay_out(self) -> None:
        content, figures, buttons = QWidget(), QHBoxLayout(), QHBoxLayout()
        figures.addWidget(self.table, 1)
        figures.addWidget(self.plot, 1)
        buttons.addWidget(self.apply_button)
        buttons.addWidget(self.anchor_button)
        buttons.addStretch()
        column = QVBoxLayout(content)
        column.setSpacing(4)
        column.setContentsMargins(6, 4, 6, 4)
        column.addWidget(self.reason)
        column.addLayout(figures, 1)
        column.addLayout(buttons)
        self.state = EmptyState(content)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(self.state)

    def _follow_video(self) -> None:
        clip = self._video.clip
        if self._clip is not None and clip is not self._clip:
            self._forget()
        elif self.suggestion is not None and clip is not None and clip.camera.sync != self._sync_seen:
            self.compared.emit(self.suggestion.verdict, None)
        self._sync_seen = None if clip is None else clip.camera.sync

    def _forget(self) -> None:
        self.workspace.tasks.cancel(TASK)
        self.suggestion = self._clip = None
        self.table.fill([])
        self.state.show_message(_INVITATION, self._find_action)
        self.compared.emit(None, None)

    def _show(self, suggestion: "Suggestion") -> None:
        self.suggestion, verdict = suggestion, suggestion.verdict
        advice = "" if suggestion.confident else " Check it on a frame, or pair one by hand."
        self.reason.setText(f"{'Confident' if suggestion.confident else 'Not confident'}. {suggestion.reason}{advice}")
        self.table.fill([(f"{c.offset_s:.3f}", f"{c.score:.2f}", f"{c.match:.2f}") for c in suggestion.candidates])
        self.plot.setVisible(verdict is not None)
        self.anchor_button.setEnabled(verdict is not None)
        if verdict is not None:
            # Relative to the best, since a Unix clock leaves no digits for the axis.
            self._curve.setData(verdict.offsets_s - verdict.best.offset_s, verdict.scores)
        self._colour()
        self.state.show_content()
        self.table.selectRow(0)

    def _colour(self) -> None:
        self._curve.setPen(theme.pen("accent"))
        self._dot.setSymbolBrush(theme.colour("playhead"))
        self._dot.setSymbolPen(None)
        palette = self.reason.palette()
        role = "good" if self.suggestion is not None and self.suggestion.confident else "warning"
        palette.setColor(self.reason.foregroundRole(), theme.colour(role))
        self.reason.setPalette(palette)

    def _chosen_sync(self) -> Sync | None:
        row = self.table.chosen_row
        if self.suggestion is None or row is None:
            return None
        if row == 0:
            return self.suggestion.sync
        return Sync(offset_s=round(self.suggestion.candidates[row].offset_s, 4), origin="automatic")

    def _choose(self) -> None:
        sync = self._chosen_sync()
        self.apply_button.setEnabled(sync is not None)
        if sync is None or self.suggestion is None or (verdict := self.suggestion.verdict) is None:
            return
        from_best_s = sync.offset_s - verdict.best.offset_s
        self._dot.setData([from_best_s], [np.interp(sync.offset_s, verdict.offsets_s, verdict.scores)])
        self.plot.setXRange(from_best_s - _SHOWN_AROUND_S, from_best_s + _SHOWN_AROUND_S)
        self.plot.setYRange(0, 1.05)
        self.compared.emit(verdict, None if sync == self._sync_seen else sync)

    def _apply(self) -> None:
        if (sync := self._chosen_sync()) is not None:
            set_sync(self.workspace, "Apply sync", sync)
            self.workspace.messages.status(f"Offset {sync.offset_s:.3f} s")

    def _anchor(self) -> None:
        sync, reader = self._chosen_sync(), self._video.reader
        if sync is not None and reader is not None and self.suggestion and self.suggestion.verdict:
            frame = reader.frame_at(self.suggestion.verdict.middle_s)
            video_s = float(reader.times_s[frame])
            add_anchor(self.workspace, Anchor(frame=frame, video_time_s=video_s, log_time_s=sync.to_log_s(video_s)))
