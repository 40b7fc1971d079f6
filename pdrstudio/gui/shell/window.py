"""The main window: the start screen, a study, or the panels of the open session."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from pdrstudio.common.findings import Finding
from pdrstudio.gui import ask
from pdrstudio.gui.actions import finish_typing, make_action
from pdrstudio.gui.adding_files import Then
from pdrstudio.gui.checking.panel import FindingsDock
from pdrstudio.gui.keyboards import FallbackKeys
from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.shell.banner import Banner
from pdrstudio.gui.shell.docks import Docks
from pdrstudio.gui.shell.menus import Menus
from pdrstudio.gui.shell.opening import Opener
from pdrstudio.gui.shell.packing import pack_what_is_open
from pdrstudio.gui.shell.start_screen import StartScreen
from pdrstudio.gui.shell.status import StatusBar
from pdrstudio.gui.shell.theme_choice import chosen_theme, use_theme
from pdrstudio.gui.shell.transport import Transport
from pdrstudio.gui.shell.workflow_bar import WorkflowBar
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.layout import vbox, widget_of
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import Session
from pdrstudio.session.storage import is_session

if TYPE_CHECKING:
    from pdrstudio.gui.shell.panels import Panels
    from pdrstudio.gui.study.view import StudyView
    from pdrstudio.runs.studies.study import Study


class MainWindow(QMainWindow):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        use_theme(chosen_theme())
        self.setWindowIcon(theme.icon("shoe-print", "accent"))
        self.workspace = workspace
        FallbackKeys(self)
        self._panels: Panels | None = None
        self._study: StudyView | None = None
        self.files = SessionFiles(workspace, self)
        self.opener = Opener(workspace, self.files, self)
        self.banner, self.docks, self.transport = Banner(), Docks(), Transport(workspace)
        self.workflow_bar = WorkflowBar(self)
        self.findings = FindingsDock(workspace, self)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.findings)
        self._pack = make_action(
            self, "&Pack for another machine…", self._pack_what_is_open, icon="package-variant-closed",
            tip="The session or study with all its files, as one zip.",
        )  # fmt: skip
        self._pack.setEnabled(False)
        self.menus = Menus(
            self,
            workspace,
            opener=self.opener,
            files=self.files,
            docks=self.docks,
            workflow=self.workflow_bar.steps,
            playback=self.transport.menu_actions(),
            findings=self.findings.toggle,
            pack=self._pack,
            fit_in_study=self._fit_in_study,
            build_panels=self.build_panels,
        )
        self.start_screen = StartScreen([self.menus.open_file, self.menus.open_folder, self.menus.record])
        self._session_page = widget_of(
            vbox(self.workflow_bar.prompt, (self.docks, 1), self.transport, margins=0, spacing=0)
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_screen)
        self._pages.addWidget(self._session_page)
        self._centre = widget_of(vbox(self.banner, (self._pages, 1), margins=0, spacing=0))
        self.setCentralWidget(self._centre)
        self.addToolBar(self.menus.tool_bar)
        self.status = StatusBar(workspace)
        self.setStatusBar(self.status)

        self.start_screen.chosen.connect(
            lambda path: self.files.open(path) if is_session(path) else self.opener.open_paths([path])
        )
        self.opener.study_in_view = self._study_in_view
        self.opener.trajectories_wanted.connect(lambda folder: self.build_study().commands.add_trajectories(folder))
        self.opener.file_added.connect(self._add_file)
        self.opener.floors_added.connect(lambda paths: self.build_panels().plan.add_floors(paths))
        self.opener.study_wanted.connect(lambda path: self.build_study().open(path))
        workspace.opened.connect(self._show_page)
        workspace.changed.connect(self._follow_session)
        workspace.messages.problem_posted.connect(self.banner.show_problem)
        self.findings.place_wanted.connect(self._go_to)
        workspace.panel_wanted.connect(self.docks.reveal)
        workspace.layout_wanted.connect(self.docks.use_layout)
        self.docks.layout_changed.connect(workspace.set_layout)
        self._restore_geometry()
        self._show_page()

    def build_panels(self) -> "Panels":
        """The panels are made when they are first needed, so that the window appears sooner."""
        if self._panels is None:
            from pdrstudio.gui.shell.exports import Exports
            from pdrstudio.gui.shell.panels import Panels
            from pdrstudio.gui.shell.workflow import Workflow

            self._panels = Panels(self.workspace, self.docks)
            exports = Exports(self.workspace, self._panels, self.docks)
            self.menus.add_panels(self._panels, exports.actions)
            workflow = Workflow(self.workspace, self._panels, exports, self.menus.open_file, self.menus.log_health)
            self.workflow_bar.follow(workflow)
        return self._panels

    def build_study(self) -> "StudyView":
        if self._study is None:
            from pdrstudio.gui.study.view import StudyView

            self._study = StudyView(self.workspace, self.files, self)
            self._pages.addWidget(self._study)
            self._study.opened.connect(self._show_page)
            self._study.replaying.connect(lambda: self.docks.use_layout("replay"))
            self.menus.add_back_to_study(self._study.back)
        return self._study

    def play_demo(self, sample: Path) -> None:
        if self.files.open(sample):
            self.docks.use_layout("replay")
            self.build_panels().runner.run(then=self._play_from_the_start)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, since the program that the files came from waits until this returns, and a dialog may open.
        QTimer.singleShot(0, self, lambda: self.opener.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_typing()
        may_close = ask.stop_exports(self, self.workspace.tasks) and (self._study is None or self._study.close_study())
        if not (may_close and self.files.close()):
            return event.ignore()
        preferences().setValue("geometry", self.saveGeometry())
        self.workspace.tasks.cancel_all()

    def _play_from_the_start(self) -> None:
        self.workspace.playhead.seek(self.workspace.playhead.start_s)
        self.workspace.playhead.play()

    def _restore_geometry(self) -> None:
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableGeometry()
            self.resize(min(room.width(), 1600), min(room.height() - 32, 950))

    def _add_file(self, panel: str, path: Path, then: Then) -> None:
        panels = self.build_panels()
        if panel == "fixes":
            return panels.plan.fixes.add_file(path, then)
        self.docks.reveal(panel)
        if panel != "plan":  # these are read in the background, and what follows builds on them
            return getattr(panels, panel).add_file(path, then)
        try:
            panels.plan.add_file(path)
        finally:
            then(True)

    def _go_to(self, finding: Finding) -> None:
        if finding.start_s is not None and finding.end_s is not None:
            self.workspace.playhead.pause()
            self.workspace.playhead.select((finding.start_s, finding.end_s))
            self.workspace.playhead.seek(finding.start_s)
        if finding.xy_m is not None:
            self.docks.reveal("plan")
            self.build_panels().plan.show_finding(finding)

    def _study_in_view(self) -> "Study | None":
        """If it can be run."""
        study = None if self._study is None or self.workspace.is_open else self._study.model.study
        return study if study is not None and study.can_run else None

    def _fit_in_study(self) -> bool:
        if is_in_view := self._study_in_view() is not None:
            self.build_study().commands.fit_profile()
        return is_in_view

    def _pack_what_is_open(self) -> None:
        with self.workspace.messages.reporting():
            pack_what_is_open(self.workspace, self._study.model.study if self._study else None, self)

    def _show_page(self) -> None:
        self.banner.dismiss()
        self._show_title()
        self.menus.tool_bar.setVisible(self.workspace.is_open)
        self._pack.setEnabled(self.workspace.is_open or bool(self._study and self._study.is_open))
        if not self.workspace.is_open:
            self.docks.hide_all()
            self.findings.hide()
            has_study = self._study is not None and self._study.is_open
            return self._pages.setCurrentWidget(self.build_study() if has_study else self.start_screen)
        panels = self.build_panels()
        self._pages.setCurrentWidget(self._session_page)
        for widget in (self, self._centre, self._pages, self._session_page):
            if layout := widget.layout():
                layout.activate()  # the docks share out their real size
        panels.hide_empty_panels()
        self.docks.use_layout(_layout_for_next_step(self.workspace.session))
        self.transport.timeline.setFocus()

    def _follow_session(self, before: Session, after: Session) -> None:
        self._show_title()
        self.banner.dismiss_if_read()
        if self.workspace.is_open and not before.cameras and after.cameras:
            self.docks.use_layout(_layout_for_next_step(after))

    def _show_title(self) -> None:
        session = self.workspace.session
        marked = " (simulated)" if session.simulated and "simulated" not in session.name.lower() else ""
        name = f"{session.name}{marked}" if self.workspace.is_open else self._study and self._study.title
        title = f"{name} – PDR Studio" if name else "PDR Studio"
        self.setWindowTitle(title.replace("[*]", "[*][*]"))  # Qt's mark for unsaved work


def _layout_for_next_step(session: Session) -> str:
    if any(not camera.sync.is_set for camera in session.cameras):
        return "sync"
    return "label" if session.cameras and not session.labels.steps else "replay"
