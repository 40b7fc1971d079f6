"""The way into the dialog, which is not imported until it is wanted."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.workspace import Workspace


def record_action(workspace: Workspace, files: SessionFiles, window: QWidget) -> QAction:
    def record() -> None:
        from pdrstudio.gui.record.dialog import RecordDialog

        workspace.playhead.pause()
        dialog = RecordDialog(workspace, window)
        try:
            is_accepted = ask.run_dialog(dialog)
        finally:
            dialog.shut_down()
        if is_accepted and dialog.saved is not None and files.open(dialog.saved):
            workspace.messages.status(f"The walk is saved in {dialog.saved}. Drop a video on the window to add it.")

    tip = "Track a walk as it happens, from Sensor Logger or phyphox on a phone."
    return make_action(window, "Record a &walk…", record, icon="record-circle-outline", tip=tip)
