"""Fitting a walker's profile to the open session, or to a manifest's walks."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.batch.job_dialog import JobDialog
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs import LoadedWalk, WalkSpec, load_walk, spec_of_session
from pdrstudio.runs.manifest import read_manifest
from pdrstudio.runs.profiles import write_profile
from pdrstudio.tracking.profile import Profile

_PROFILE_FILES = "Profile (*.json)"


class FitDialog(JobDialog):
    stopped_message = "Stopped. No profile was written."

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        introduction = (
            "Learns one walker's step length from walks with a known distance or labelled positions. "
            "To judge the profile fairly, score it on other walks."
        )
        super().__init__(parent, "Fit a profile", introduction, "Fit")
        self._workspace = workspace
        hint = "leave empty to fit to the open session" if workspace.is_open else "a CSV with one walk a row"
        self.manifest = self.add_path("Manifest", hint, lambda: ask.file_to_open(self, "Manifest", "Manifest (*.csv)"))
        self.profile = self.add_path(
            "Profile", "the file to write", lambda: ask.file_to_save(self, "Profile", "profile.json", _PROFILE_FILES)
        )
        self.use = QCheckBox("Use it for the open session", checked=workspace.is_open, enabled=workspace.is_open)
        self.form.addRow("", self.use)
        if workspace.is_open:
            self.profile.text.setText(str(_unused(workspace.folder, "profile")))

    def begin(self) -> None:
        workspace = self._workspace
        manifest = self.manifest.path() if workspace.is_open else self.manifest.required_path()
        path, folder, session = self.profile.required_path(), workspace.folder, workspace.session
        if path.suffix.lower() != ".json":
            raise InputError(path, "a profile is a JSON file", "end the name with .json")

        def work(progress: Progress) -> Profile:
            from pdrstudio.fitting.fit import fit_profile

            specs = read_manifest(manifest) if manifest else [spec_of_session(folder, session)]
            profile = fit_profile(_loaded(specs, progress), progress=progress)
            progress(1.0, "Writing the profile")
            write_profile(path, profile)
            return profile

        self.start("Reading the walks", work, partial(self._show_profile, path))

    def _show_profile(self, path: Path, profile: Profile) -> None:
        workspace = self._workspace
        self.status.setText(f"Wrote {path}. {profile.learned_from}")
        if self.use.isChecked():
            setup = workspace.session.setup.replace(profile_path=workspace.relative(path))
            workspace.edit("Use the fitted profile", workspace.session.replace(setup=setup))


def _loaded(specs: list[WalkSpec], progress: Progress) -> Iterator[LoadedWalk]:
    for done, spec in enumerate(specs):
        progress(done / len(specs), f"Reading {spec.name}")
        yield load_walk(spec)


def _unused(folder: Path, stem: str) -> Path:
    path, number = folder / f"{stem}.json", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-{number}.json"
    return path
