"""Opening, saving and closing session folders, so that no work is lost on the way."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.gui import ask
from pdrstudio.gui.library import add_recent, file_name_for, free_folder, samples, sessions_folder, show_in_desktop
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.copying import save_copy
from pdrstudio.session.document import Session
from pdrstudio.session.paths import session_folder
from pdrstudio.session.saving import SessionInUse
from pdrstudio.session.storage import create_session, read_session


class SessionFiles(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window

    def open(self, path: Path) -> bool:
        """Whether it is open now. A sample opens as a copy."""
        with self._workspace.messages.reporting():
            return self._open(session_folder(path).resolve())
        return False

    def start(self, session: Session, folder: Path) -> bool:
        """Makes a new session and opens it."""
        if not self.close():
            return False
        with self._workspace.messages.reporting():
            create_session(folder, session)
            self._workspace.messages.status(f"New session in {folder}. Every edit is saved by itself.")
            return self._open(folder.resolve())
        return False

    def _open(self, folder: Path) -> bool:
        if self._workspace.is_open and folder == self._workspace.folder:
            return True
        if not self._save_before_closing():
            return False
        if folder in [sample.resolve() for sample in samples()]:
            self._open_copy_of_sample(folder)
        else:
            try:
                self._workspace.open(folder)
            except SessionInUse:
                question = f"{folder.name} is open in another window. You can work on a copy of it."
                if not ask.confirm(self._window, "Session in use", question, "Open a copy"):
                    return False
                self._open_copy(folder)
        add_recent(self._workspace.folder)
        return True

    def close(self) -> bool:
        """False if the user would rather keep it open than lose work."""
        if not self._save_before_closing():
            return False
        self._workspace.close(discard=True)
        return True

    def save(self) -> None:
        if self._workspace.editor is not None:
            with self._workspace.messages.reporting():
                self._workspace.editor.save()
                self._workspace.messages.status(f"Saved in {self._workspace.folder}")

    def save_as(self) -> None:
        workspace = self._workspace
        if not ask.stop_exports(self._window, workspace.tasks) or (target := self._ask_for_new_folder()) is None:
            return
        copied = workspace.session

        def open_the_copy(_: None) -> None:
            if workspace.session is not copied:
                return workspace.messages.problem(f"The copy in {target} lacks the edits that were made meanwhile.")
            with suppress(InputError):  # the copy has the work
                workspace.close()
            workspace.close(discard=True)
            if self.open(target):
                workspace.messages.status(f"Now working in {target}")

        copy = partial(save_copy, workspace.folder, copied, target)
        workspace.tasks.start("save as", "Copying the session", copy, open_the_copy)

    def show_folder(self) -> None:
        show_in_desktop(self._workspace.folder)

    def _ask_for_new_folder(self) -> Path | None:
        name = file_name_for(self._workspace.session.name)
        return ask.file_to_save(self._window, "Name a new folder for the session", name, "Session folder (*)")

    def _save_before_closing(self) -> bool:
        """Saves. Where that fails, the user saves elsewhere, gives the edits up, or stays."""
        workspace = self._workspace
        if workspace.editor is None:
            return True
        if not ask.stop_exports(self._window, workspace.tasks):
            return False
        try:
            workspace.editor.save()
        except InputError as error:
            if not self._ask_where_to_save(error):
                return False
            workspace.close(discard=True)
        return True

    def _ask_where_to_save(self, error: InputError) -> bool:
        question = f"The last edits are not saved.\n\n{error}"
        answer = ask.choose_button(self._window, "Unsaved work", question, ["Save elsewhere…", "Discard the edits"])
        if answer != "Save elsewhere…":
            return answer is not None
        if (target := self._ask_for_new_folder()) is None:
            return False
        try:
            save_copy(self._workspace.folder, self._workspace.session, target)
        except InputError as again:
            return self._ask_where_to_save(again)
        add_recent(target)
        return True

    def _open_copy_of_sample(self, sample: Path) -> None:
        """A copy that was never edited serves again, so that copies do not pile up."""
        for copy in sorted(sessions_folder().glob(f"{sample.name}*")):
            with suppress(InputError):
                if read_session(copy) == read_session(sample):
                    return self._workspace.open(copy)
        self._open_copy(sample)

    def _open_copy(self, folder: Path) -> None:
        copy = free_folder(folder.name)
        save_copy(folder, read_session(folder), copy)
        self._workspace.open(copy)
        self._workspace.messages.status(f"This is a copy, in {copy}")
