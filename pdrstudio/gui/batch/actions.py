"""The menu entries. The dialog is imported on use, since it brings the tracker with it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.workspace import Workspace

_FOLDER = "In a folder…"


def batch_actions(
    workspace: Workspace, parent: QWidget, open_study: Callable[[Path], object], fit_in_study: Callable[[], bool]
) -> list[QAction]:
    def run_batch() -> None:
        question = "Where are the walks? They open as a study, where you choose the methods and run them."
        kind = ask.choose_button(parent, "Run a batch", question, [_FOLDER, "In a manifest…"])
        if kind == _FOLDER:
            path = ask.folder(parent, "A folder of sessions, logs or a batch's results")
        else:
            path = ask.file_to_open(parent, "A manifest", "Manifest (*.csv)") if kind else None
        if path:
            open_study(path)

    def fit_profile() -> None:
        from pdrstudio.gui.batch.fit_dialog import FitDialog

        if not fit_in_study():
            FitDialog(workspace, parent).run_modally()

    batch_tip = "Track and score every walk of a folder or a manifest, with several methods or settings if you like"
    fit_tip = "Learn a walker's step length from walks with known distances or positions"
    return [
        make_action(parent, "Run a &batch…", run_batch, icon="playlist-play", keys="Ctrl+B", tip=batch_tip),
        make_action(parent, "&Fit a profile…", fit_profile, icon="account-edit-outline", tip=fit_tip),
    ]
