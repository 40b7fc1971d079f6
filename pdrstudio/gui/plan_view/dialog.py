"""A dialog that is built around a view of a plan."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QWidget

from pdrstudio.gui.plan_tools import PlanTools
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.text import ElidedLabel, PlainLabel


class PlanDialog(QDialog):
    """Subclasses lay out `empty`, which holds the view, the tool's `prompt` and the `error` label."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(1120, 660)
        self.view = PlanView(PlanTools(self))
        self.empty = EmptyState(self.view)
        self.prompt, self.error = ElidedLabel(muted=True), PlainLabel(role="error", wrap=True)

    def show_error(self, text: str) -> None:
        self.error.setText(text)
        self.error.setVisible(bool(text))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Escape ends the active tool before it closes the dialog."""
        if event.key() == Qt.Key.Key_Escape and self.view.tools.active is not None:
            self.view.tools.stop()
        else:
            super().keyPressEvent(event)
