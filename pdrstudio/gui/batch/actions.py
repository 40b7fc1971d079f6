"""The menu entries. The dialogs are imported on use, since they bring the tracker with them."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.actions import make_action
from pdrstudio.gui.workspace import Workspace


def batch_actions(workspace: Workspace, parent: QWidget) -> list[QAction]:
    def run_batch() -> None:
        from pdrstudio.gui.batch.batch_dialog import BatchDialog

        BatchDialog(parent).run_modally()

    def fit_profile() -> None:
        from pdrstudio.gui.batch.fit_dialog import FitDialog

        FitDialog(workspace, parent).run_modally()

    batch_tip = "Track and score every walk of a manifest, with several methods or settings if you like"
    fit_tip = "Learn a walker's step length from walks with known distances or positions"
    return [
        make_action(parent, "Run a &batch…", run_batch, icon="playlist-play", keys="Ctrl+B", tip=batch_tip),
        make_action(parent, "&Fit a profile…", fit_profile, icon="account-edit-outline", tip=fit_tip),
    ]
