"""The menu bar and the main tool bar."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QSizePolicy, QToolBar, QWidget

from pdrstudio.common.version import __version__
from pdrstudio.gui import ask
from pdrstudio.gui.actions import button_text, make_action, separator, submenu, tool_bar
from pdrstudio.gui.batch.actions import batch_actions
from pdrstudio.gui.layouts import LAYOUTS
from pdrstudio.gui.library import recent_sessions, samples, sessions_folder
from pdrstudio.gui.preferences import home_folder
from pdrstudio.gui.record.action import record_action
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.shell.action_search import ActionSearch
from pdrstudio.gui.shell.docks import Docks
from pdrstudio.gui.shell.manual import Manual
from pdrstudio.gui.shell.opening import Opener
from pdrstudio.gui.shell.shortcut_sheet import ShortcutSheet
from pdrstudio.gui.shell.theme_choice import THEME_CHOICES, chosen_theme, use_theme
from pdrstudio.gui.widgets.text import menu_text
from pdrstudio.gui.workspace import Workspace

if TYPE_CHECKING:
    from pdrstudio.gui.shell.panels import Panels


class Menus(QObject):
    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        *,
        opener: Opener,
        files: SessionFiles,
        docks: Docks,
        workflow: Mapping[str, QAction],
        playback: list[QAction],
        findings: QAction,
        pack: QAction,
        fit_in_study: Callable[[], bool],
        build_panels: Callable[[], object],
    ) -> None:
        super().__init__(window)
        self._window, self._workspace, self._opener, self._files, self._docks = window, workspace, opener, files, docks
        self._findings, self._pack, self._build_panels = findings, pack, build_panels
        self._fit_in_study, self._workflow = fit_in_study, workflow
        titles = ("&File", "&Edit", "&View", "&Playback", "Vide&o", "&Labels", "Pl&an", "&Run", "&Help")
        self.by_title = {title.replace("&", ""): window.menuBar().addMenu(title) for title in titles}
        self._need_a_session = QActionGroup(self)
        self._need_a_session.setExclusive(False)
        self.search = ActionSearch(list(self.by_title.values()), docks)
        self._fill_file(self.by_title["File"])
        self._fill_edit(self.by_title["Edit"])
        self._fill_view(self.by_title["View"])
        self.by_title["Playback"].addActions(playback)
        self.manual: Manual | None = None
        self._fill_help(self.by_title["Help"])
        self.tool_bar = self._make_tool_bar()
        self._workspace.changed.connect(self._show_session)
        docks.layout_changed.connect(self._show_layout)
        self._show_session()

    def add_panels(self, panels: "Panels", exports: list[QAction]) -> None:
        for title, actions in panels.menu_actions().items():
            self.by_title[title].addActions(actions)
        self.by_title["File"].insertActions(self._before_closing, exports)
        for action in exports:
            self._need_a_session.addAction(action)
        self._panels_menu.addActions(list(self._docks.switches.values()))
        self._show_session()

    def add_back_to_study(self, back: QAction) -> None:
        """From a walk's session to its study."""
        self.by_title["File"].insertAction(self._recent.menuAction(), back)
        self.tool_bar.insertAction(self._workflow["log"], back)

    def _fill_file(self, menu: QMenu) -> None:
        window, opener, files = self._window, self._opener, self._files
        self.open_file = make_action(
            window, "&Open a file…", opener.ask_for_file, icon="file-plus-outline", keys="Ctrl+O",
            tip="A log, a video, a plan, or a manifest of walks.",
        )  # fmt: skip
        self.open_folder = make_action(
            window,
            "Open a &session or folder…",
            opener.ask_for_folder,
            icon="folder-open-outline",
            keys="Ctrl+Shift+O",
        )
        self.record = record_action(self._workspace, files, window)
        self._recent, self._samples = QMenu("Open &recent", menu), QMenu("Open a sa&mple", menu)
        menu.aboutToShow.connect(self._list_sessions)
        self.log_health = make_action(window, "Log health…", opener.logs.show_health)
        in_session = [
            make_action(window, "Log columns and units…", opener.logs.ask_for_options),
            self.log_health,
            make_action(
                window,
                "Reload files",
                self._workspace.reload,
                tip="Read the log, the plan and any changed video again.",
            ),
            make_action(window, "Save", files.save, keys="Ctrl+S", tip="Every edit is also saved by itself."),
            make_action(window, "Save &as…", files.save_as, keys="Ctrl+Shift+S"),
            make_action(window, "Show the session's folder", files.show_folder),
            separator(window),
        ]
        close = make_action(window, "&Close the session", files.close, keys="Ctrl+W")
        for action in (*in_session, close):
            self._need_a_session.addAction(action)
        menu.addActions([self.open_file, self.open_folder, self._recent.menuAction(), self._samples.menuAction()])
        menu.addAction(self.record)
        menu.addSeparator()
        menu.addActions(in_session)
        self._before_closing = menu.addSeparator()
        menu.addActions(
            [*batch_actions(self._workspace, window, opener.study_wanted.emit, self._fit_in_study), self._pack]
        )
        menu.addSeparator()
        menu.addActions([close, make_action(window, "&Quit", window.close, keys="Ctrl+Q")])

    def _fill_edit(self, menu: QMenu) -> None:
        window = self._window
        self.undo = make_action(window, "Undo", self._workspace.undo, icon="undo", keys="Ctrl+Z")
        self.redo = make_action(window, "Redo", self._workspace.redo, icon="redo", keys=("Ctrl+Shift+Z", "Ctrl+Y"))
        rename = make_action(window, "Rename the session…", self._rename)
        self._need_a_session.addAction(rename)
        menu.addActions([self.undo, self.redo, separator(window), rename])

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        self.layouts: dict[str, QAction] = {}
        for number, (name, layout) in enumerate(LAYOUTS.items(), 1):
            use = partial(self._docks.use_layout, name)
            action = make_action(window, layout.title, use, icon=layout.icon, keys=f"Ctrl+{number}", tip=layout.tip)
            action.setCheckable(True)
            self.layouts[name] = action
        self._panels_menu = QMenu("Panels", menu)
        reset = make_action(window, "Reset this layout", self._docks.reset_layout)
        workflow = submenu(window, "Go to a step", self._workflow.values())
        for action in (workflow, *self.layouts.values(), reset, self._panels_menu.menuAction(), self._findings):
            menu.addAction(self._need_a_session.addAction(action))
        menu.addSeparator()
        looks = QActionGroup(self)
        for look, words in THEME_CHOICES.items():
            action = make_action(window, words, partial(use_theme, look))
            action.setCheckable(True)
            action.setChecked(look == chosen_theme())
            menu.addAction(looks.addAction(action))

    def _fill_help(self, menu: QMenu) -> None:
        window = self._window
        menu.addAction(
            make_action(window, "Tutorial", partial(self._show_manual, "tutorial.md"), icon="school-outline")
        )
        menu.addAction(make_action(window, "Manual", partial(self._show_manual, ""), icon="book-open-variant"))
        find = make_action(window, "Find an action", self.search.setFocus, icon="magnify", keys="Ctrl+Shift+P")
        menu.addAction(self._need_a_session.addAction(find))
        menu.addAction(make_action(window, "Keyboard shortcuts", self._show_keys, icon="keyboard", keys=("F1", "?")))
        menu.addAction(make_action(window, "About PDR Studio", self._show_about))

    def _make_tool_bar(self) -> QToolBar:
        bar = tool_bar(
            [*self._workflow.values(), _stretch(), button_text(self.undo, "Undo"), self._findings, self.search]
        )
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.setContentsMargins(4, 2, 6, 2)
        bar.toggleViewAction().setVisible(False)
        return bar

    def _show_session(self) -> None:
        editor = self._workspace.editor
        self._need_a_session.setEnabled(editor is not None)
        self.tool_bar.setVisible(editor is not None)
        for title in ("Playback", "Video", "Labels", "Plan", "Run"):
            self.by_title[title].menuAction().setEnabled(editor is not None)
        for action, verb, what in (
            (self.undo, "Undo", editor and editor.undo_description),
            (self.redo, "Redo", editor and editor.redo_description),
        ):
            action.setEnabled(bool(what))
            action.setText(f"{verb}: {menu_text(what)}" if what else verb)

    def _show_layout(self, shown: str) -> None:
        for name, action in self.layouts.items():
            action.setChecked(name == shown)

    def _list_sessions(self) -> None:
        for menu, folders in ((self._recent, recent_sessions()), (self._samples, samples())):
            menu.clear()
            menu.setEnabled(bool(folders))
            for folder in folders:
                make_action(menu, menu_text(folder.name), partial(self._opener.open_paths, [folder]))

    def _rename(self) -> None:
        name = ask.text(self._window, "Rename the session", "Name, as reports give it:", self._workspace.session.name)
        if name and name.strip():
            self._workspace.edit("Rename the session", self._workspace.session.replace(name=name.strip()))

    def _show_manual(self, page: str) -> None:
        self.manual = self.manual or Manual(self._window)
        self.manual.open_page(page)

    def _show_keys(self) -> None:
        self._build_panels()
        ask.run_dialog(ShortcutSheet(self._window, list(self.by_title.values())))

    def _show_about(self) -> None:
        about = (
            f"PDR Studio {__version__}\nSync, label, replay and score pedestrian dead reckoning walks. MIT licence.\n\n"
            f"New sessions: {sessions_folder()}\nPreferences and error log: {home_folder()}"
        )
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About PDR Studio", about, parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        ask.run_dialog(box)


def _stretch() -> QWidget:
    space = QWidget()
    space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return space
