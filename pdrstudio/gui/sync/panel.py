"""The sync panel."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox, QTabWidget, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.gui import ask
from pdrstudio.gui.actions import button_text, make_action, submenu, tool_bar
from pdrstudio.gui.key_guard import KeyGuard
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.ruler import Ruler
from pdrstudio.gui.sync.alignment import Alignment
from pdrstudio.gui.sync.anchors import AnchorList
from pdrstudio.gui.sync.controls import confirm_sync, pair, set_sync, shift_video, shown_sync
from pdrstudio.gui.sync.remedies import offer_remedies
from pdrstudio.gui.sync.search import SyncSearch
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.widgets.layout import scroll_area, vbox, widget_of
from pdrstudio.gui.widgets.text import PlainLabel

FINE_NUDGE_S = 0.005
_DATE_S = 1e8  # a larger offset was copied from a command's output, and is on the log's own clock


class SyncPanel(QWidget):
    def __init__(self, labeller: Labeller, analyses: Analyses) -> None:
        super().__init__()
        self.workspace = workspace = labeller.workspace
        self.video = analyses.video
        self._make_actions()
        self.offset = QDoubleSpinBox(decimals=3, minimum=-1e11, maximum=1e11, suffix=" s")
        self.offset.setKeyboardTracking(False)
        self.offset.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.offset.setSingleStep(0.01)
        self.offset.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.offset.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.offset.setAccessibleName("Offset")
        self.offset.setToolTip("The offset: when the video's first frame was taken, on the time axis of the signals")
        self.summary = PlainLabel(muted=True, wrap=True)
        self.summary.setContentsMargins(6, 0, 6, 3)
        self.axis = TimeAxis(workspace.playhead, self)
        self.alignment = Alignment(labeller, analyses, self.axis)
        self.search = SyncSearch(analyses, self.find_action)
        self.anchors = AnchorList(workspace)
        self._lay_out()

        KeyGuard(workspace, "sync", [self.pair_action, *self.nudge_actions], self)
        offer_remedies(workspace, self._find)
        self.offset.valueChanged.connect(self._type_offset)
        self.offset.editingFinished.connect(self.offset.clearFocus)  # gives the keys back to the window
        self.search.compared.connect(self.alignment.compare)
        self.search.compared.connect(self._show_tabs)
        workspace.tasks.changed.connect(self._show_tabs)
        self.video.changed.connect(self._refresh)
        workspace.log.changed.connect(self._refresh)
        self._refresh()

    def menu_actions(self) -> list[QAction]:
        finding = [self.find_action, self.camera_action, self.clocks_action, self.confirm_action]
        finding += [self.slow_action, self.pair_action, self.release_action]
        return [*finding, submenu(self, "Move the video", self.nudge_actions)]

    def _make_actions(self) -> None:
        tip = "Match the video's motion to the sensors; with a selection, only that time span"
        self.find_action = make_action(self, "Find sync", self._find, icon="auto-fix", keys="Ctrl+K", tip=tip)
        tip = "Use the logger's frame timestamps, or else guess from the file's date"
        self.clocks_action = make_action(self, "Sync from clocks", self._use_clocks, icon="clock-outline", tip=tip)
        tip = "Match this camera to another by a sound or a flash that both recorded"
        self.camera_action = make_action(
            self,
            "Sync to another camera",
            self._match_camera,
            icon="camera-switch-outline",
            keys="Ctrl+Shift+K",
            tip=tip,
        )
        tip = "Say that you compared the picture with the signals at a jump, a start or a stop, and that they agree"
        confirm = partial(confirm_sync, self.workspace)
        self.confirm_action = make_action(self, "Confirm the sync", confirm, icon="check-decagram-outline", tip=tip)
        tip = "Say at how many frames a second the video was recorded, so that it runs in real time"
        self.slow_action = make_action(self, "Slow motion…", self._ask_capture_rate, icon="speedometer-slow", tip=tip)
        tip = "Once on the frame, then again with the playhead on the same moment in the signals"
        self.pair_action = make_action(self, "Pair a frame", self._pair, icon="anchor", keys="K", tip=tip)
        self.release_action = make_action(self, "Cancel pairing", lambda: self.video.hold(None), keys="Shift+K")
        self.nudge_actions = [
            make_action(self, text, partial(self._nudge, direction, fine=fine), icon=icon, keys=keys)
            for text, direction, fine, icon, keys in (
                ("Video a frame earlier", -1, False, "chevron-double-left", ("[", "Ctrl+Left")),
                ("Video 5 ms earlier", -1, True, "chevron-left", ("{", "Ctrl+Shift+Left")),
                ("Video 5 ms later", 1, True, "chevron-right", ("}", "Ctrl+Shift+Right")),
                ("Video a frame later", 1, False, "chevron-double-right", ("]", "Ctrl+Right")),
            )
        ]

    def _lay_out(self) -> None:
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.addTab(self.search, "Automatic")
        self.tabs.addTab(self.anchors, "Anchors")
        earlier, later = button_text(self.nudge_actions[0], "Earlier"), button_text(self.nudge_actions[-1], "Later")
        offset_bar = tool_bar([PlainLabel("  Video starts at  "), self.offset, earlier, later])
        parts = offset_bar, self.summary, Ruler(self.workspace, self.axis), (self.alignment, 1), (self.tabs, 1)
        body = scroll_area(widget_of(vbox(*parts, margins=0, spacing=0)))
        self.bar = tool_bar([self.find_action, self.pair_action, button_text(self.confirm_action, "Confirm")])
        self.setLayout(vbox(self.bar, (body, 1), margins=0, spacing=0))

    def _refresh(self) -> None:
        camera = self.workspace.cameras.active
        has_both = self.video.reader is not None and self.workspace.log.value is not None
        for action in (self.find_action, self.clocks_action, self.pair_action):
            action.setEnabled(has_both)
        for action in self.nudge_actions:
            action.setEnabled(camera is not None)
        self.offset.setEnabled(camera is not None)
        self.slow_action.setEnabled(self.video.reader is not None)
        self.release_action.setEnabled(self.video.held is not None)
        self.pair_action.setText("Pair a frame" if self.video.held is None else "Pair with the playhead")
        sync = shown_sync(self.workspace)
        with QSignalBlocker(self.offset):
            self.offset.setValue(sync.offset_s - self.workspace.playhead.origin_s)
        self.offset.setFixedWidth(max(90, self.fontMetrics().horizontalAdvance(self.offset.text()) + 24))
        is_previewed = self.workspace.cameras.previewed is not None
        self.summary.setText("Previewing an offset that is not applied yet." if is_previewed else sync.describe())
        self.confirm_action.setVisible(sync.is_set and not sync.is_confirmed and not is_previewed)
        self.camera_action.setVisible(len(self.workspace.cameras.all) > 1)
        self.camera_action.setEnabled(self.video.reader is not None and bool(self._other_clips()))
        self._show_tabs()

    def _show_tabs(self) -> None:
        """Until there is a search or an anchor, the curves have all the room."""
        has_anchors = self.video.held is not None or bool(shown_sync(self.workspace).anchors)
        if self.tabs.isHidden() and has_anchors and not self.search.has_begun:
            self.tabs.setCurrentWidget(self.anchors)
        self.tabs.setVisible(has_anchors or self.search.has_begun)

    def _show_search(self) -> None:
        self.workspace.panel_wanted.emit("sync")
        self.tabs.setCurrentWidget(self.search)

    def _find(self) -> None:
        self._show_search()
        self.search.find_sync()

    def _pair(self) -> None:
        self.tabs.setCurrentWidget(self.anchors)
        pair(self.video)

    def _nudge(self, direction: int, *, fine: bool) -> None:
        frame_s = 1 / 30 if self.video.reader is None else self.video.reader.interval_s
        frame_s /= shown_sync(self.workspace).slowdown
        shift_video(self.workspace, direction * (FINE_NUDGE_S if fine else frame_s))

    def _ask_capture_rate(self) -> None:
        if (reader := self.video.reader) is None:
            return
        sync, plays_hz = shown_sync(self.workspace), 1 / reader.interval_s
        prompt = f"The file plays {plays_hz:.4g} frames a second. How many a second were taken?"
        if rate_hz := ask.number(self, "Slow motion", prompt, plays_hz * sync.slowdown, 1, 10_000, decimals=2):
            set_sync(self.workspace, "Set slow motion", sync.with_slowdown(reader.slowdown_at(rate_hz)))

    def _type_offset(self, typed_s: float) -> None:
        sync, offset_s = shown_sync(self.workspace), typed_s
        if typed_s < _DATE_S:
            offset_s += self.workspace.playhead.origin_s
        set_sync(self.workspace, "Set offset", sync.shifted(offset_s - sync.offset_s).replace(offset_s=offset_s))
        self._refresh()  # a lock may have refused it

    def _other_clips(self) -> list[Clip]:
        return [clip for clip in self.video.clips.values() if clip is not self.video.clip and clip.reader is not None]

    def _match_camera(self) -> None:
        others = self._other_clips()
        others = [clip for clip in others if clip.camera.sync.is_set] or others
        places = {camera.id: number for number, camera in enumerate(self.workspace.cameras.all, start=1)}
        by_name = {f"{places[clip.camera.id]}: {Path(clip.camera.path).name}": clip for clip in others}
        name = next(iter(by_name), None)
        if len(by_name) > 1:
            name = ask.choice(self, "Sync to another camera", "Take the time from:", list(by_name))
        if name is not None:
            self._show_search()
            self.search.match_camera(by_name[name])

    def _use_clocks(self) -> None:
        from pdrstudio.video.first_sync import sync_from_dates, sync_from_timestamps

        reader, log = self.video.reader, self.workspace.log.value
        if reader is None or log is None:
            return
        reader.slowdown = shown_sync(self.workspace).slowdown
        if (sync := sync_from_timestamps(reader, log) or sync_from_dates(reader, log)) is not None:
            set_sync(self.workspace, "Sync from clocks", sync)
        else:
            cause = "it shares neither timestamps nor a date with the log"
            self.workspace.messages.problem(InputError(reader.path.name, cause, "use Find sync, or pair a frame"))
