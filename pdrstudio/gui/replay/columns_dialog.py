"""Asking which columns of a trajectory are which."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.widgets.controls import dialog_buttons
from pdrstudio.gui.widgets.table import TextTable
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.runs.results.trajectory_files import ROLES, NeedsColumns

_TITLES = {"t": "Time", "x": "x (m)", "y": "y (m)", "z": "z (m)", "floor": "Floor"}


class ColumnsDialog(QDialog):
    def __init__(self, parent: QWidget | None, asked: NeedsColumns) -> None:
        super().__init__(parent)
        self.setWindowTitle("The trajectory's columns")
        self.setMinimumWidth(620)
        preview = TextTable(asked.titles, [[f"{value:z.10g}" for value in values] for values in asked.rows])
        buttons, self.ok_button = dialog_buttons(self)
        form = QFormLayout(self)
        form.addRow(PlainLabel(f"Which columns of {Path(asked.source).name} hold the estimate?", wrap=True))
        form.addRow(preview)
        self.boxes = {role: QComboBox() for role in ROLES}
        for role, box in self.boxes.items():
            box.addItems(["", *asked.titles])
            box.currentIndexChanged.connect(self._enable)
            form.addRow(_TITLES[role], box)
        form.addRow(buttons)
        self._enable()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(box.currentText() for box in self.boxes.values())

    def _enable(self) -> None:
        self.ok_button.setEnabled(all(self.columns[:3]) and len(set(self.columns[:3])) == 3)


def ask_for_columns(parent: QWidget | None, asked: NeedsColumns) -> tuple[str, ...] | None:
    dialog = ColumnsDialog(parent, asked)
    return dialog.columns if ask.run_dialog(dialog) else None
