"""The controls of the playhead."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QToolBar

from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, separator
from pdrstudio.gui.playhead import SPEEDS
from pdrstudio.gui.shell.timeline import Timeline
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import RIGHT, PlainLabel
from pdrstudio.gui.workspace import Workspace


class Transport(QToolBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(iconSize=QSize(20, 20))
        self._workspace, self._playhead = workspace, workspace.playhead
        self.timeline = Timeline(workspace)
        self.clock = PlainLabel()
        self.clock.setAlignment(RIGHT)
        self.clock.setContentsMargins(0, 0, 8, 0)
        self.speed = QComboBox()
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setToolTip("Playback speed (- and =)")
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.activated.connect(self._choose_speed)
        self._actions = self._make_actions()
        for action in self.actions():  # the menu gives the others their keys
            if action.icon().isNull() or action is self.loop:
                self.removeAction(action)
        for widget in (self.timeline, self.clock, self.speed):
            self.addWidget(widget)
        self.addAction(self.loop)
        self._playhead.state_changed.connect(self._show_state)
        self._playhead.range_changed.connect(self._fit_clock)
        self._playhead.moved.connect(self._show_time)
        self._show_state()
        self._fit_clock()

    def menu_actions(self) -> list[QAction]:
        return self._actions

    def _make_actions(self) -> list[QAction]:
        playhead, step = self._playhead, self._workspace.step_frames
        start = make_action(self, "Go to the start", lambda: self._jump(-1e18), icon="skip-previous", keys="Home")
        back = make_action(self, "Previous frame", lambda: step(-1), icon="step-backward", keys="Left")
        self.play = make_action(self, "Play or pause", playhead.toggle, icon="play", keys="Space")
        forward = make_action(self, "Next frame", lambda: step(1), icon="step-forward", keys="Right")
        end = make_action(self, "Go to the end", lambda: self._jump(1e18), icon="skip-next", keys="End")
        self.loop = make_action(
            self, "Loop the selection", playhead.set_looping, icon="repeat", keys="Ctrl+L", checked=False
        )
        return [
            self.play,
            make_action(self, "Play backwards", lambda: playhead.toggle(backwards=True), keys="Shift+Space"),
            make_action(self, "Slower", lambda: self._choose_speed(self.speed.currentIndex() - 1), keys="-"),
            make_action(self, "Faster", lambda: self._choose_speed(self.speed.currentIndex() + 1), keys=("=", "+")),
            separator(self),
            back,
            forward,
            make_action(self, "Back one second", lambda: self._jump(-1), keys="Shift+Left"),
            make_action(self, "Forward one second", lambda: self._jump(1), keys="Shift+Right"),
            start,
            end,
            make_action(self, "Go to a time…", self._ask_for_time, keys="Ctrl+T"),
            separator(self),
            make_action(self, "Start the selection here", self._select_from_here, keys="I"),
            make_action(self, "End the selection here", self._select_to_here, keys="O"),
            make_action(self, "Clear the selection", lambda: playhead.select(None), keys="Shift+O"),
            self.loop,
        ]

    def _jump(self, by_s: float) -> None:
        self._playhead.seek(self._playhead.time_s + by_s)

    def _ask_for_time(self) -> None:
        playhead = self._playhead
        time_s = ask.number(self, "Go to a time", "Seconds:", playhead.time_s - playhead.origin_s)
        if time_s is not None:
            is_on_log_clock = playhead.start_s <= time_s <= playhead.end_s < time_s + playhead.origin_s
            playhead.seek(time_s if is_on_log_clock else time_s + playhead.origin_s)

    def _select_from_here(self) -> None:
        playhead = self._playhead
        end_s = playhead.selection_s[1] if playhead.selection_s else playhead.end_s
        playhead.select((playhead.time_s, end_s if end_s > playhead.time_s else playhead.end_s))

    def _select_to_here(self) -> None:
        playhead = self._playhead
        start_s = playhead.selection_s[0] if playhead.selection_s else playhead.start_s
        playhead.select((start_s if start_s < playhead.time_s else playhead.start_s, playhead.time_s))

    def _choose_speed(self, index: int) -> None:
        self._playhead.set_speed(SPEEDS[min(max(index, 0), len(SPEEDS) - 1)])

    def _show_state(self) -> None:
        playhead = self._playhead
        self.play.setIcon(theme.icon("pause" if playhead.playing else "play"))
        self.loop.setChecked(playhead.looping)
        self.speed.setCurrentIndex(min(range(len(SPEEDS)), key=lambda index: abs(SPEEDS[index] - playhead.speed)))

    def _fit_clock(self) -> None:
        """A fixed width keeps the timeline still, and spares a new layout for every frame."""
        playhead = self._playhead
        since = f"Seconds from the start of the log, which is {playhead.origin_s:.3f} s on its own clock"
        self.clock.setToolTip(since if playhead.origin_s else "Seconds on the log's own clock")
        digits = max(len(playhead.text_of(time_s)) for time_s in (playhead.start_s, playhead.end_s))
        self.clock.setFixedSize(self.fontMetrics().horizontalAdvance("0" * digits) + 12, self.timeline.minimumHeight())
        self._show_time(self._playhead.time_s)

    def _show_time(self, time_s: float) -> None:
        self.clock.setText(self._playhead.text_of(time_s))
