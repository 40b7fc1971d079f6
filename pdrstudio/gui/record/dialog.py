"""The dialog that records a walk. It takes its plan, start, route and method from the open session."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.load import load_plan
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.library import free_folder
from pdrstudio.gui.record.live_plan import LivePlan
from pdrstudio.gui.record.plots import LivePlots
from pdrstudio.gui.record.source_form import SourceForm
from pdrstudio.gui.record.status import Status
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox, widget_of
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window
from pdrstudio.gui.workspace import Workspace
from pdrstudio.phone.recorder import Recorder
from pdrstudio.phone.session_writer import keep_live_run
from pdrstudio.phone.waypoints import marked_and_planned, route_of, with_walk_on
from pdrstudio.session.document import Session
from pdrstudio.session.new_sources import Files, NewSources, read_new_sources, with_new_sources

REFRESH_MS = 25
_SIDE_PX, _PLOTS_PX = 370, 170
_LIVE_RUN = "live run"


class RecordDialog(QDialog):
    """`saved` is the new session's folder, once there is one."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Record a walk")
        self.recorder: Recorder | None = None
        self.saved: Path | None = None
        self.tasks = Tasks(self)
        session, self._template_folder = workspace.session, workspace.folder
        self._template = Session(name="", plan=session.plan, setup=session.setup, method=session.method)
        self._shown: tuple[object, object, object] = (None, None, None)
        self.form, self.status, self.plan, self.plots = SourceForm(), Status(), LivePlan(self), LivePlots()
        self.prompt, self.problem = PlainLabel(wrap=True), PlainLabel(role="error", wrap=True)
        button = partial(push_button, click_focus=False)  # so that a key meant as a mark presses none of them
        self.choose_plan = button("Floor plan…", self._ask_for_plan)
        self.clear_route = button("Clear the route", lambda: self.plan.set_route([]))
        self.start, self.stop = button("Start", self._start), button("Stop", self._stop)
        self.mark, self.leave = button("Mark (Space)", self._mark), button("Close", self.reject)
        self._mark_key = make_action(self, "Mark", self._mark, keys=("Space", "PgDown"))
        self._mark_key.setAutoRepeat(False)
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._lay_out()

        self.plan.route_changed.connect(self._show_state)
        self.tasks.changed.connect(self._show_state)
        self.tasks.failed.connect(self._show_problem)
        self._timer.timeout.connect(self._follow)
        self.plan.set_route(route_of(session))
        show_plan = partial(self.plan.show_plan, start_floor=session.setup.start_floor)
        if workspace.plan.value is not None and not workspace.plan.loading:
            show_plan(workspace.plan.value)
        elif session.plan is not None:
            read = partial(load_plan, workspace.resolve(session.plan.path), session.plan.settings)
            self.tasks.start("plan", "Reading the plan", lambda progress: read(progress=progress), show_plan)

    def reject(self) -> None:
        if self.tasks.is_running(_LIVE_RUN):
            self.tasks.cancel(_LIVE_RUN)
        elif self.tasks.is_running("start") or self.tasks.is_running("stop"):
            return
        elif self.recorder is not None and self._timer.isActive():
            if not self.recorder.has_samples or ask.confirm(self, "Recording", "Stop, and keep the walk?", "Stop"):
                self._stop()
        elif self.recorder is None or ask.confirm(self, "Recording", "The walk is not fully saved.", "Close anyway"):
            self.recorder = None
            super().reject()

    def shut_down(self) -> None:
        """If the program is ending in the middle of a recording, this saves it."""
        self._timer.stop()
        self.tasks.shut_down()
        if self.recorder is not None and self.saved is None:
            self.recorder.stop()

    def _lay_out(self) -> None:
        buttons = hbox(self.start, self.mark, self.stop, self.leave)
        side = widget_of(vbox(self.form, self.status, self.problem, STRETCH, buttons, margins=(0, 0, 6, 0)))
        side.setMinimumWidth(_SIDE_PX)
        above = hbox((self.prompt, 1), self.choose_plan, self.clear_route)
        self._below = widget_of(hbox(self.plots.acceleration, self.plots.turning, self.plots.cdf, margins=0))
        self._below.setFixedHeight(_PLOTS_PX)
        self.setLayout(hbox(side, (vbox(above, (self.plan.view, 1), self._below), 1)))
        room = self.screen().availableGeometry()
        self.resize(min(1400, room.width() - 80), min(860, room.height() - 80))

    def _show_state(self) -> None:
        is_recording, busy = self._timer.isActive(), self.tasks.active
        is_setting_up = self.recorder is None
        for widget in (self.form, self.choose_plan, self.clear_route, self.start):
            widget.setVisible(is_setting_up)
            widget.setEnabled(not busy)
        for shown in (self.status, self._below, self.mark, self.stop):
            shown.setVisible(not is_setting_up)
        self.clear_route.setEnabled(bool(self.plan.route_m) and not busy)
        self.plots.cdf.setVisible(len(self.plan.route_m) > 1)
        self.mark.setEnabled(is_recording)
        self._mark_key.setEnabled(is_recording)
        self.stop.setEnabled(not busy)
        self.leave.setVisible(not is_recording)
        self.leave.setText("Skip" if self.tasks.is_running(_LIVE_RUN) else "Close")
        self.plan.take_clicks(is_setting_up and not self.tasks.is_running("start"))
        self.prompt.setText(f"{busy[0].title}…" if busy else self._next_step())

    def _next_step(self) -> str:
        if self.recorder is None:
            if not self.plan.route_m:
                return "Click where the walk starts." + " A floor plan is optional." * (self._template.plan is None)
            return "To score the walk, click each waypoint in the order of passing. A right click takes one back."
        marked, planned = marked_and_planned(self.recorder.session)
        what = f"at waypoint {marked + 1}" if marked < planned else "to leave a note of the moment"
        return f"Press Space{', or annotate on the phone,' * self.form.listens} {what}."

    def _show_problem(self, problem: object) -> None:
        self.problem.setText(for_the_window(problem))

    def _ask_for_plan(self) -> None:
        def use(new_sources: NewSources) -> None:
            assert new_sources.plan is not None
            self._template = with_new_sources(self._template, self._template_folder, new_sources)
            self._template = self._template.replace(setup=self._template.setup.replace(start_floor=None))
            self.plan.show_plan(new_sources.plan, None)
            self.plan.set_route([])
            self._show_problem(" ".join(each.message for each in new_sources.findings if each.severity != "note"))

        if path := ask.file_to_open(self, "Choose a floor plan"):
            read = partial(read_new_sources, self._template, self._template_folder, Files(plan=path), None)
            self.tasks.start("plan", "Reading the plan", read, use)

    def _start(self) -> None:
        if self._template.plan is not None and not self.plan.route_m:
            return self._show_problem("Click on the plan where the walk starts.")
        try:
            phone = self.form.phone()
        except InputError as error:
            return self._show_problem(error)
        folder, plan = free_folder(self.form.name.text()), self.plan.loaded
        template = with_walk_on(self._template, self.plan.route_m)

        def connect(_: Progress) -> None:
            # Set on the task's thread, so that `shut_down` finds it whenever it comes.
            self.recorder = Recorder(
                folder, phone, template, template_folder=self._template_folder, plan=plan, keep_clouds=True
            )

        def begin(_: None) -> None:
            advice = "In Sensor Logger's settings, turn on HTTP push to this address. Then start its recording."
            if self.form.listens:
                self.status.introduce(advice, phone.address, self.form.exposure)
            else:
                self.status.introduce("Recording from phyphox at", phone.address, "")
            self.setFocus()
            self._timer.start()
            self._follow()

        self._show_problem("")
        self.tasks.start("start", "Connecting", connect, begin)

    def _mark(self) -> None:
        if self.recorder is not None:
            self.recorder.mark()

    def _follow(self) -> None:
        if (recorder := self.recorder) is None:
            return
        self.status.follow(recorder)
        self.problem.setText("\n\n".join(map(for_the_window, recorder.problems())))
        self.mark.setEnabled(recorder.has_samples)
        before, self._shown = self._shown, (now := (recorder.recording, recorder.live_track, recorder.session))
        recording, live_track, session = now
        if live_track is not before[1] or session is not before[2]:
            self.plan.show_walk(live_track.track if live_track else None, marked_and_planned(session)[0])
            self.plots.show_errors(live_track.errors_m(session.labels) if live_track else np.empty(0))
            self.prompt.setText(self._next_step())
        if recording is not None and (recording is not before[0] or live_track is not before[1]):
            self.plots.show_signals(recording, live_track.track.time_s if live_track else np.empty(0))

    def _stop(self) -> None:
        if (recorder := self.recorder) is None:
            return

        def stopped(has_session: bool) -> None:
            if not has_session:
                self.recorder = None
                return self._show_problem("Nothing came. Check the address, the network and this computer's firewall.")
            self._follow()
            self.saved = recorder.folder
            run = partial(keep_live_run, recorder.folder)
            # A failure is not shown here, since the session reports it once it is open.
            self.tasks.start(_LIVE_RUN, "Saved. Scoring the walk", run, self._end, self._end, self._end)

        self._timer.stop()
        self.tasks.start("stop", "Saving", lambda _: recorder.stop(), stopped)

    def _end(self, *_: object) -> None:
        self.accept()
