"""Limits the keys that edit labels or the sync to their own layouts, so that a stray key changes nothing."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction

from pdrstudio.gui.actions import keys_text
from pdrstudio.gui.layouts import LAYOUTS
from pdrstudio.gui.workspace import Workspace


def is_in_phase(workspace: Workspace, layout: str) -> bool:
    """A panel that is used outside the main window has no layout, and accepts every key."""
    return workspace.phase in (layout, "")


def show_wrong_layout(workspace: Workspace, layout: str, what: str) -> None:
    keys = keys_text(f"Ctrl+{list(LAYOUTS).index(layout) + 1}")
    workspace.messages.status(f"Nothing changed. {what} works in the {LAYOUTS[layout].title} layout ({keys}).")


class KeyGuard(QObject):
    """The keys of these actions work in one layout only. Their menu entries and buttons work anywhere."""

    def __init__(self, workspace: Workspace, layout: str, actions: Iterable[QAction], parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._layout = workspace, layout
        for action in actions:
            action.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Shortcut or is_in_phase(self._workspace, self._layout):
            return False
        show_wrong_layout(self._workspace, self._layout, f"The key for “{watched.property('iconText')}”")
        return True
