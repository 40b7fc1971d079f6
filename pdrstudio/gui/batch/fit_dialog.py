"""Fitting a walker's profile to the open session, a manifest's walks, or those selected in a study."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, count
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QProgressBar, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import counted
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.widgets.controls import close_buttons, push_button
from pdrstudio.gui.widgets.layout import STRETCH, vbox, widget_of
from pdrstudio.gui.widgets.path_field import PathField
from pdrstudio.gui.widgets.text import PlainLabel, menu_text
from pdrstudio.gui.wording import for_the_window
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.discovery import find_walks
from pdrstudio.runs.inputs.profiles import read_profile, write_profile
from pdrstudio.runs.inputs.walk import WalkSpec
from pdrstudio.tracking.profile import Profile

_PROFILE_FILES = "Profile (*.json)"


class _FitDialog(QDialog):
    """It fits in the background and shows the progress. Subclasses say which walks to fit to."""

    def __init__(self, parent: QWidget, walks: str, use: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fit a profile")
        self.setMinimumWidth(680)
        self.written: Path | None = None
        self.tasks = Tasks(self)
        self.tasks.changed.connect(self._show_progress)

        self.profile = PathField(
            "Profile", "the file to write", lambda: ask.file_to_save(self, "Profile", "profile.json", _PROFILE_FILES)
        )
        self.use = QCheckBox(menu_text(use))
        self.use.setChecked(True)
        self.form = QFormLayout(fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.addRow("Profile", self.profile)
        self.form.addRow("", self.use)
        self._fields = widget_of(self.form)
        self.bar, self.status = QProgressBar(maximum=100), PlainLabel(wrap=True)
        self.start_button, self.stop_button = (
            push_button("Fit", self._start),
            push_button("Stop", self.tasks.cancel_all),
        )
        buttons = close_buttons(self)
        for button in (self.start_button, self.stop_button):
            buttons.addButton(button, QDialogButtonBox.ButtonRole.ActionRole)
        introduction = (
            f"Learns one walker's step length from {walks} with a known distance or labelled positions. "
            "To judge the profile fairly, score it on other walks."
        )
        self.setLayout(vbox(PlainLabel(introduction, wrap=True), self._fields, self.bar, self.status, STRETCH, buttons))
        self.start_button.setDefault(True)  # Qt ignores this until the button is in the dialog
        self._show_progress()

    def run_modally(self) -> None:
        try:
            ask.run_dialog(self)
        finally:
            self.tasks.shut_down()

    def reject(self) -> None:
        if not self.tasks.active or ask.confirm(self, self.windowTitle(), "It is still running.", "Stop it"):
            self.tasks.cancel_all()
            super().reject()

    def _walk_finder(self) -> Callable[[], Sequence[WalkSpec]]:
        """What the task calls to get the walks. Raises `InputError` if the form is not filled in."""
        raise NotImplementedError

    def _start(self) -> None:
        try:
            self._fit(self._walk_finder())
        except InputError as error:
            self._show_status(error)

    def _show_progress(self) -> None:
        active = self.tasks.active
        self._fields.setEnabled(not active)
        self.start_button.setEnabled(not active)
        self.stop_button.setEnabled(bool(active))
        self.bar.setVisible(bool(active))
        for task in active:
            self.bar.setValue(round(100 * task.fraction))
            self._show_status(task.doing or task.title)

    def _show_status(self, status: InputError | str) -> None:
        self.status.setText(for_the_window(status))

    def _fit(self, find: Callable[[], Sequence[WalkSpec]]) -> None:
        if (path := self.profile.required_path()).suffix.lower() != ".json":
            raise InputError(path, "a profile is a JSON file", "end the name with .json")
        if path.exists():
            read_profile(path)  # refuses to replace any other kind of file

        def work(progress: Progress) -> Profile:
            from pdrstudio.fitting.sources import fit_from_specs

            profile = fit_from_specs(find(), progress)
            progress(1.0, "Writing the profile")
            write_profile(path, profile)
            return profile

        stopped = partial(self._show_status, "Stopped. No profile was written.")
        self.tasks.start(
            "fit", "Reading the walks", work, partial(self._show_profile, path), self._show_status, stopped
        )

    def _show_profile(self, path: Path, profile: Profile) -> None:
        self.written = path
        self.status.setText(f"Wrote {path}, learned from {profile.learned_from}.")


class StudyFitDialog(_FitDialog):
    def __init__(self, parent: QWidget, specs: Sequence[WalkSpec], folder: Path, run: str) -> None:
        super().__init__(
            parent, f"those of the {counted(len(specs), 'chosen walk')}", f"Then add a copy of {run} that uses it"
        )
        self._specs = specs
        self.profile.text.setText(str(_unused_profile_path(folder)))

    def _walk_finder(self) -> Callable[[], Sequence[WalkSpec]]:
        return lambda: self._specs


class FitDialog(_FitDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, "walks", "Use it for the open session")
        self._workspace = workspace
        hint = "leave empty to fit to the open session" if workspace.is_open else "a CSV with one walk a row"
        self.manifest = PathField("Manifest", hint, lambda: ask.file_to_open(self, "Manifest", "Manifest (*.csv)"))
        self.form.insertRow(0, "Manifest", self.manifest)
        self.use.setChecked(workspace.is_open)
        self.use.setEnabled(workspace.is_open)
        if workspace.is_open:
            self.profile.text.setText(str(_unused_profile_path(workspace.folder)))

    def _walk_finder(self) -> Callable[[], Sequence[WalkSpec]]:
        workspace = self._workspace
        manifest = self.manifest.path() if workspace.is_open else self.manifest.required_path()
        if workspace.editor is not None:
            workspace.editor.save()
        return partial(find_walks, manifest or workspace.folder)

    def _show_profile(self, path: Path, profile: Profile) -> None:
        super()._show_profile(path, profile)
        if self.use.isChecked():
            setup = self._workspace.session.setup.replace(profile_path=self._workspace.relative(path))
            self._workspace.edit("Use the fitted profile", self._workspace.session.replace(setup=setup))


def _unused_profile_path(folder: Path) -> Path:
    names = chain(["profile.json"], (f"profile-{number}.json" for number in count(2)))
    return next(folder / name for name in names if not (folder / name).exists())
