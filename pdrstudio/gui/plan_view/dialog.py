"""A dialog that is built around a view of a plan."""

from PySide6.QtWidgets import QDialog

from pdrstudio.gui.plan_view.view import PlanView


class PlanDialog(QDialog):
    view: PlanView

    def reject(self) -> None:
        """Escape puts a tool away before it closes the dialog."""
        if self.view.tools.active is not None:
            self.view.tools.stop()
        else:
            super().reject()
