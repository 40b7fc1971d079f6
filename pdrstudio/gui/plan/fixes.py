"""The session's position fixes and its log's GNSS track: choosing them, their findings, and their marks on the plan."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.segments import Box, box_of
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, submenu
from pdrstudio.gui.adding_files import Then, add_in_background, nothing_follows
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.shapes import draw_dots, draw_path
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.walk import fixes_of_session
from pdrstudio.session.checks import SOURCE_UNREADABLE
from pdrstudio.session.document import GNSS, FixesSource, Gnss, Session
from pdrstudio.session.gnss import gnss_labels, placed_m

_TASK = "read fixes"
_NOWHERE = np.empty((0, 2))


class FixesControl(QObject):
    """`fixes_m` are drawn until a run shows them in time. `track_m` is the GNSS track, while it is asked for."""

    changed = Signal()

    def __init__(self, workspace: Workspace, panel: QWidget) -> None:
        super().__init__(panel)
        self._workspace, self._panel = workspace, panel
        self.fixes_m, self.track_m = _NOWHERE, _NOWHERE
        self._findings: list[Finding] = []
        self.load = make_action(
            panel, "Load position fixes…", self._choose, icon="map-marker-radius-outline",
            tip="A table of t,x,y or t,lat,lon from GNSS, Wi-Fi, Bluetooth or UWB. With fixes, no start is needed.",
        )  # fmt: skip
        self.use_gnss = make_action(panel, "Use the log's GNSS as fixes", lambda: self._use(GNSS, "Use GNSS as fixes"))
        self.remove = make_action(panel, "Use no fixes", lambda: self._use(None, "Use no fixes"))
        self.show_gnss = make_action(panel, "Show the log's GNSS track", self._switch_track, checked=False)
        self.as_truth = make_action(
            panel, "Take the GNSS track as true positions", self._take_as_truth,
            tip="As a label set. It is good to some metres, and only outdoors.",
        )  # fmt: skip
        actions = [self.load, self.use_gnss, self.remove, None, self.show_gnss, self.as_truth]
        self.menu: QAction = submenu(panel, "Position fixes and GNSS", actions, "map-marker-radius-outline")
        self._layer = Layer(self._draw, z=40)
        workspace.plan_tools.add_item(self._layer)
        workspace.plan_tools.extents.append(self._extent)
        workspace.findings.follow(lambda: self._findings, self.changed)
        workspace.changed.connect(self._follow_session)
        workspace.runs.changed.connect(self._redraw)
        for signal in (workspace.opened, workspace.log.changed, workspace.plan.changed):
            signal.connect(self._read)
        self._read()

    def add_file(self, path: Path, then: Then = nothing_follows) -> None:
        """Asks first, since the table could also be the truth, unless its name contains "fix"."""
        question = f"Give the tracker the positions in {path.name} as fixes?"
        if "fix" in path.name.lower() or ask.confirm(self._panel, "Position fixes", question, "Use as fixes"):
            self._add(path, then)
        else:
            then(True)

    def _choose(self) -> None:
        if path := ask.file_to_open(self._panel, "Load position fixes", "Tables (*.csv *.tsv *.txt)"):
            self._add(path, nothing_follows)

    def _add(self, path: Path, then: Then) -> None:
        workspace = self._workspace

        def read(progress: Progress) -> int:
            from pdrstudio.runs.inputs.fix_files import read_fixes

            return len(read_fixes(path).fixes.time_s)

        def done(count: int) -> None:
            self._use(FixesSource(path=workspace.relative(path)), "Load position fixes")
            workspace.messages.status(f"Position fixes in {path.name}: {count}. The next run uses them.")

        add_in_background(workspace, "fixes", path, read, done, then)

    def _use(self, source: FixesSource | Gnss | None, description: str) -> None:
        self._workspace.edit(description, self._workspace.session.replace(fixes=source))

    def _take_as_truth(self) -> None:
        from pdrstudio.session.exchange.files import with_imported

        workspace = self._workspace
        if workspace.log.value is not None and workspace.session.log is not None:
            with workspace.messages.reporting():
                path = workspace.resolve(workspace.session.log.path)
                labels = gnss_labels(workspace.log.value, path, workspace.plan.value)
                if workspace.edit("Take the GNSS track as truth", with_imported(workspace.session, [labels])):
                    workspace.messages.status(f"Imported {labels.summary()}.")

    def _switch_track(self, is_shown: bool) -> None:
        self._place_track()
        if is_shown and len(self.track_m):
            self._workspace.panel_wanted.emit("plan")
        elif is_shown:
            self._workspace.messages.problem("To place the GNSS track, give points A and B in the plan's settings.")
            self.show_gnss.setChecked(False)

    def _place_track(self) -> None:
        log, plan = self._workspace.log.value, self._workspace.plan.value
        track_m = placed_m(log.gnss.lat_lon_deg, log, plan) if log and log.gnss and self.show_gnss.isChecked() else None
        self.track_m = _NOWHERE if track_m is None else track_m
        self._redraw()

    def _follow_session(self, before: Session, after: Session) -> None:
        if (before.fixes, before.setup) != (after.fixes, after.setup):
            self._read()

    def _read(self) -> None:
        workspace = self._workspace
        session, log, plan = workspace.session, workspace.log.value, workspace.plan.value
        has_gnss = log is not None and log.gnss is not None
        self.load.setEnabled(workspace.is_open)
        self.use_gnss.setEnabled(has_gnss and session.fixes != GNSS)
        self.remove.setEnabled(session.fixes is not None)
        for action in (self.show_gnss, self.as_truth):
            action.setEnabled(has_gnss)
        source = fixes_of_session(workspace.folder, session)
        if source is None or log is None or session.log is None or workspace.plan.loading:
            workspace.tasks.cancel(_TASK)
            return self._show((_NOWHERE, []))
        log_path, setup = workspace.resolve(session.log.path), session.setup

        def read(progress: Progress) -> tuple[Floats, list[Finding]]:
            from pdrstudio.runs.inputs.fixes import load_fixes

            try:
                fixes, findings = load_fixes(source, log, log_path, plan, setup.start_xy_m, setup.start_time_s)
            except InputError as error:
                return _NOWHERE, [SOURCE_UNREADABLE.from_error(error, subject="fixes")]
            return _NOWHERE if fixes is None else fixes.xy_m, findings

        workspace.tasks.start(_TASK, "Reading the fixes", read, self._show)

    def _show(self, found: tuple[Floats, list[Finding]]) -> None:
        self.fixes_m, self._findings = found
        self._place_track()
        self.changed.emit()

    def _redraw(self) -> None:
        self._workspace.plan_tools.refresh()
        self._layer.update()

    def _shown_fixes_m(self) -> Floats:
        """The fixes to draw. None are while a run shows them, or during labelling, which they would bias."""
        runs = self._workspace.runs
        is_replayed = any(run.result.track.fixes is not None for run in runs.shown)
        return _NOWHERE if is_replayed or runs.withheld else self.fixes_m

    def _extent(self) -> Box | None:
        return box_of(drawn_m) if len(drawn_m := np.vstack([self._shown_fixes_m(), self.track_m])) else None

    def _draw(self, canvas: Canvas) -> None:
        if len(self.track_m):
            draw_path(canvas.painter, theme.pen("warning", 1.5), canvas.pixels(self.track_m), canvas.area)
            draw_dots(canvas.painter, theme.pen("warning", 3), canvas.pixels(self.track_m), canvas.area)
            canvas.label(self.track_m[0], "GNSS", "warning")
        draw_dots(canvas.painter, theme.pen("fix", 5), canvas.pixels(self._shown_fixes_m()), canvas.area)
