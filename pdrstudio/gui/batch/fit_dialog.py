"""Fitting a walker's profile to the open session, a manifest's walks, or those selected in a study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import counted
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.batch.job_dialog import JobDialog, PathField
from pdrstudio.gui.widgets.text import menu_text
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.discovery import find_walks
from pdrstudio.runs.inputs.profiles import read_profile, write_profile
from pdrstudio.runs.inputs.walk import WalkSpec
from pdrstudio.tracking.profile import Profile

_PROFILE_FILES = "Profile (*.json)"


class _FitDialog(JobDialog):
    stopped_message = "Stopped. No profile was written."

    def __init__(self, parent: QWidget, walks: str, use: str) -> None:
        introduction = (
            f"Learns one walker's step length from {walks} with a known distance or labelled positions. "
            "To judge the profile fairly, score it on other walks."
        )
        super().__init__(parent, "Fit a profile", introduction, "Fit")
        self.written: Path | None = None
        self.profile = self.add_path(
            "Profile", "the file to write", lambda: ask.file_to_save(self, "Profile", "profile.json", _PROFILE_FILES)
        )
        self.use = QCheckBox(menu_text(use))
        self.use.setChecked(True)
        self.form.addRow("", self.use)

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

        self.start("Reading the walks", work, partial(self._show_profile, path))

    def _show_profile(self, path: Path, profile: Profile) -> None:
        self.written = path
        self.status.setText(f"Wrote {path}, learned from {profile.learned_from}.")


class StudyFitDialog(_FitDialog):
    def __init__(self, parent: QWidget, specs: Sequence[WalkSpec], folder: Path, run: str) -> None:
        super().__init__(
            parent, f"those of the {counted(len(specs), 'chosen walk')}", f"Then add a copy of {run} that uses it"
        )
        self._specs = specs
        self.profile.text.setText(str(_unused(folder, "profile")))

    def begin(self) -> None:
        self._fit(lambda: self._specs)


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
            self.profile.text.setText(str(_unused(workspace.folder, "profile")))

    def begin(self) -> None:
        workspace = self._workspace
        manifest = self.manifest.path() if workspace.is_open else self.manifest.required_path()
        if workspace.editor is not None:
            workspace.editor.save()
        self._fit(partial(find_walks, manifest or workspace.folder))

    def _show_profile(self, path: Path, profile: Profile) -> None:
        super()._show_profile(path, profile)
        if self.use.isChecked():
            setup = self._workspace.session.setup.replace(profile_path=self._workspace.relative(path))
            self._workspace.edit("Use the fitted profile", self._workspace.session.replace(setup=setup))


def _unused(folder: Path, stem: str) -> Path:
    path, number = folder / f"{stem}.json", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-{number}.json"
    return path
