"""The signals panel: a ruler, the labels and the lanes that the user chose."""

import json
from contextlib import suppress

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMenu, QScrollBar, QWidget

from pdrstudio.gui.actions import button_text, make_action, make_menu, separator, tool_bar
from pdrstudio.gui.key_guard import is_in_phase, show_wrong_layout
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.label_strip import LabelStrip
from pdrstudio.gui.signals.lane_stack import MIN_PLOT_PX, LaneStack
from pdrstudio.gui.signals.lanes import Lane, merged
from pdrstudio.gui.signals.log_lanes import ACCELERATION, breaks_in, filtered_lanes, raw_lanes
from pdrstudio.gui.signals.ruler import Ruler
from pdrstudio.gui.signals.run_lanes import ERROR, HEADING, LENGTH, STEPS, run_lanes
from pdrstudio.gui.signals.video_lanes import HEELS, MARKER_RIGHT, MARKER_UP, SOUND, motion_lanes, sound_lane
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import scroll_area, vbox, widget_of
from pdrstudio.gui.widgets.text import menu_text

DEFAULT_LANES = {  # by layout. Where room is short, the last give way
    "sync": (ACCELERATION, MARKER_UP, SOUND, "Gyroscope axes", MARKER_RIGHT),
    "label": (ACCELERATION, HEELS, MARKER_UP, "Gyroscope axes"),
    "replay": (ERROR, STEPS, ACCELERATION, HEADING, LENGTH),
}
_SCROLL_STEPS = 1_000_000
_FILTERING = "filter the signals"


class SignalsPanel(QWidget):
    def __init__(self, labeller: Labeller, analyses: Analyses) -> None:
        super().__init__()
        self.workspace = workspace = labeller.workspace
        self.axis = TimeAxis(workspace.playhead, self)
        self.ruler = Ruler(workspace, self.axis)
        self.strip = LabelStrip(labeller, self.axis)
        self.stack = LaneStack(labeller, self.axis)
        self.lanes: list[Lane] = []
        self._log_lanes: list[Lane] = []
        self._run_lanes: list[Lane] = []
        self._video_lanes: list[Lane] = []
        self._labeller = labeller

        self.lanes_menu = make_menu(self, "Lanes", icon="chart-multiline")
        self.lanes_menu.triggered.connect(self._choose_lane)
        self._zooms = [
            make_action(
                self,
                "Zoom in on time",
                lambda: self.axis.zoom(2),
                icon="magnify-plus-outline",
                keys=("Ctrl+=", "Ctrl++"),
            ),
            make_action(
                self, "Zoom out on time", lambda: self.axis.zoom(0.5), icon="magnify-minus-outline", keys="Ctrl+-"
            ),
            make_action(
                self,
                "Zoom to the selection",
                self._zoom_to_selection,
                icon="magnify-scan",
                keys="Z",
                tip="With nothing selected, six seconds around the playhead. Shift and drag selects.",
            ),
            make_action(
                self,
                "Show the whole walk",
                self.axis.show_all,
                icon="arrow-expand-horizontal",
                keys=("Shift+Z", "Ctrl+0"),
            ),
        ]
        self._scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self._scroll_bar.actionTriggered.connect(self._scroll)
        self._lay_out()

        for canvas in (self.strip, self.stack):
            canvas.double_clicked.connect(self._add_step)
            canvas.menu_wanted.connect(self._offer_menu)
        self.axis.changed.connect(self._place_scroll_bar)
        workspace.playhead.range_changed.connect(self._place_scroll_bar)
        workspace.opened.connect(self.axis.show_all)
        workspace.changed.connect(self._show_state)
        workspace.cameras.changed.connect(self._show_state)
        workspace.layout_changed.connect(self._show_chosen_lanes)
        workspace.log.changed.connect(self._take_log)
        workspace.runs.changed.connect(self._take_runs)
        labeller.video.changed.connect(self._take_video_lanes)
        analyses.changed.connect(self._take_video_lanes)
        self._take_log()
        self._take_runs()
        self._take_video_lanes()
        self._place_scroll_bar()

    def menu_actions(self) -> list[QAction]:
        return [self.lanes_menu.menuAction(), separator(self), *self._zooms]

    def show_lane(self, title: str, shown: bool = True) -> None:
        """Each of the window's layouts remembers its own choice."""
        layout = self.workspace.layout
        in_view = {lane.title: True for lane in self.stack.lanes}  # none of them should give way to this one
        preferences().setValue(f"lanes/{layout}", json.dumps(_remembered_choices(layout) | in_view | {title: shown}))
        self._show_chosen_lanes()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_chosen_lanes()

    def _lay_out(self) -> None:
        lanes = scroll_area(self.stack, sideways=False)
        lanes.setMinimumHeight(self.fontMetrics().height() + MIN_PLOT_PX + 4)
        self.figure = widget_of(vbox(self.ruler, self.strip, lanes, margins=0, spacing=0))

        zooms = [
            button_text(self._zooms[0], "In"),
            button_text(self._zooms[1], "Out"),
            button_text(self._zooms[-1], "Whole walk"),
        ]
        self.bar = tool_bar([self.lanes_menu.menuAction(), *zooms])
        self.state = EmptyState(widget_of(vbox(self.figure, self._scroll_bar, margins=0, spacing=0)))
        self.setLayout(vbox(self.bar, self.state, margins=0, spacing=0))

    def _show_state(self) -> None:
        workspace = self.workspace
        if workspace.log.value is not None:
            self.state.show_content()
        elif workspace.log.error is not None:
            self.state.show_message(str(workspace.log.error))
        elif workspace.session.log is not None:
            self.state.show_message("Reading the log…")
        elif workspace.cameras.frame_times_s is not None:
            self.state.show_content()
        else:
            self.state.show_message("Drop a phone log on the window to see its signals.")

    def _take_log(self) -> None:
        log = self.workspace.log.value
        self.workspace.tasks.cancel(_FILTERING)
        self._log_lanes = [] if log is None else raw_lanes(log.recording)
        self.ruler.breaks = self.stack.breaks = [] if log is None else breaks_in(log.health)
        if log is not None:
            recording = log.recording
            self.workspace.tasks.start(
                _FILTERING, "Filtering the signals", lambda _: filtered_lanes(recording), self._take_filtered
            )
        self.ruler.redraw()
        self._offer_lanes()
        self._show_state()

    def _take_filtered(self, lanes: list[Lane]) -> None:
        self._log_lanes = sorted([*self._log_lanes, *lanes], key=lambda lane: lane.title)
        self._offer_lanes()

    def _take_runs(self) -> None:
        runs = self.workspace.runs
        self._run_lanes = [] if runs.withheld else run_lanes(runs.shown, runs.current)
        self._offer_lanes()

    def _take_video_lanes(self) -> None:
        video, cameras = self._labeller.video, self.workspace.cameras
        lanes = [] if video.clip is None else motion_lanes(video.clip, cameras.shown_sync(video.clip.camera))
        for place, camera in enumerate(cameras.all):
            if (clip := video.clip_at(place)) is not None and clip.waveform is not None:
                lanes.append(sound_lane(clip, cameras.shown_sync(camera), place))
        if lanes or self._video_lanes:
            self._video_lanes = lanes
            self._offer_lanes()

    def _offer_lanes(self) -> None:
        self.lanes = merged([*self._log_lanes, *self._video_lanes, *self._run_lanes])
        if [action.data() for action in self.lanes_menu.actions()] != [lane.title for lane in self.lanes]:
            self.lanes_menu.clear()
            for lane in self.lanes:
                action = self.lanes_menu.addAction(menu_text(lane.title))
                action.setData(lane.title)
                action.setCheckable(True)
        self._show_chosen_lanes()

    def _show_chosen_lanes(self) -> None:
        layout, by_title = self.workspace.layout, {lane.title: lane for lane in self.lanes}
        choices = _remembered_choices(layout)
        chosen = {title for title in by_title if choices.get(title)}
        room_px = self.state.height() - self.ruler.height() - self.strip.height()
        for title in DEFAULT_LANES.get(layout, (ACCELERATION,)):
            if title in by_title and title not in choices:
                needed_px = sum(self.stack.preferred_height(by_title[each]) for each in (*chosen, title))
                chosen |= {title} if needed_px <= room_px or not chosen else set()
        for action in self.lanes_menu.actions():
            action.setChecked(action.data() in chosen)
        self.stack.set_lanes([lane for lane in self.lanes if lane.title in chosen])

    def _choose_lane(self, action: QAction) -> None:
        self.show_lane(action.data(), action.isChecked())

    def _add_step(self, time_s: float) -> None:
        if is_in_phase(self.workspace, "label"):
            self._labeller.add_step_on_signals(time_s)
        else:
            show_wrong_layout(self.workspace, "label", "A double click adds a heel strike, and")

    def _offer_menu(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        labeller, time_s, label = self._labeller, self.workspace.playhead.time_s, self._labeller.current
        menu.addAction("Add a heel strike here", lambda: labeller.add_step_on_signals(time_s))
        if label is not None:
            name = menu_text(labeller.index.name_of(label)[:40])
            verb = "Accept" if labeller.index.is_suggestion(label) else "Edit"
            menu.addAction(f"{verb} “{name}”", lambda: labeller.edit_wanted.emit(label))
            menu.addAction(f"Delete “{name}”", lambda: labeller.delete(label))
        menu.addSeparator()
        menu.addActions([self.lanes_menu.menuAction(), *self._zooms])
        menu.popup(at)

    def _zoom_to_selection(self) -> None:
        playhead = self.workspace.playhead
        start_s, end_s = playhead.selection_s or (playhead.time_s - 3, playhead.time_s + 3)
        self.axis.show(start_s - 0.03 * (end_s - start_s), 1.06 * (end_s - start_s))

    def _place_scroll_bar(self) -> None:
        playhead, axis = self.workspace.playhead, self.axis
        per_s = _SCROLL_STEPS / max(playhead.end_s - playhead.start_s, axis.span_s)
        page = round(axis.span_s * per_s)
        self._scroll_bar.setRange(0, _SCROLL_STEPS - page)
        self._scroll_bar.setVisible(page < _SCROLL_STEPS)
        self._scroll_bar.setPageStep(page)
        self._scroll_bar.setSingleStep(max(1, page // 10))
        self._scroll_bar.setValue(round(min(max((axis.start_s - playhead.start_s) * per_s, 0), _SCROLL_STEPS)))

    def _scroll(self) -> None:
        playhead, share = self.workspace.playhead, self._scroll_bar.sliderPosition() / _SCROLL_STEPS
        self.axis.show(playhead.start_s + share * (playhead.end_s - playhead.start_s), self.axis.span_s)


def _remembered_choices(layout: str) -> dict[str, bool]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(str(preferences().value(f"lanes/{layout}", "{}"))))
    return {}
