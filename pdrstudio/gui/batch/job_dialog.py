"""A form that starts slow work, shows its progress, and can stop it."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window

T = TypeVar("T")
_JOB = "job"


class PathField(QWidget):
    """A path that can be typed, or chosen with `choose`."""

    def __init__(self, name: str, hint: str, choose: Callable[[], Path | None]) -> None:
        super().__init__()
        self.name, self._choose = name, choose
        self.text = QLineEdit(placeholderText=hint)
        self.text.setAccessibleName(name)
        self.button = QPushButton("Choose…", autoDefault=False)
        self.button.clicked.connect(self._ask)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.text)
        layout.addWidget(self.button)

    def path(self) -> Path | None:
        typed = self.text.text().strip().strip('"')
        return Path(typed).expanduser().absolute() if typed else None

    def required_path(self) -> Path:
        if (path := self.path()) is None:
            raise InputError(self.name, "none is chosen", "choose one above")
        return path

    def _ask(self) -> None:
        if path := self._choose():
            self.text.setText(str(path))


class JobDialog(QDialog):
    """Subclasses fill `form`, and their `begin` calls `start` or raises `InputError`."""

    stopped_message = "Stopped."

    def __init__(self, parent: QWidget, title: str, introduction: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(680)
        self.tasks = Tasks(self)
        self.tasks.changed.connect(self._show_progress)
        self._fields = QWidget()
        self.form = QFormLayout(self._fields)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.bar = QProgressBar(maximum=100)
        self.bar.hide()
        self.status = PlainLabel(wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.start_button = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.ActionRole)
        self.stop_button = self.buttons.addButton("Stop", QDialogButtonBox.ButtonRole.ActionRole)
        self.start_button.setDefault(True)
        self.stop_button.setEnabled(False)
        self.start_button.clicked.connect(self._begin)
        self.stop_button.clicked.connect(self.tasks.cancel_all)
        self.buttons.rejected.connect(self.reject)
        self.outcome = QVBoxLayout()
        layout = QVBoxLayout(self)
        for widget in (PlainLabel(introduction, wrap=True), self._fields, self.bar, self.status):
            layout.addWidget(widget)
        layout.addLayout(self.outcome, stretch=1)
        layout.addWidget(self.buttons)

    def run_modally(self) -> None:
        try:
            ask.run_dialog(self)
        finally:
            self.tasks.shut_down()

    def add_path(self, name: str, hint: str, choose: Callable[[], Path | None]) -> PathField:
        field = PathField(name, hint, choose)
        self.form.addRow(name, field)
        return field

    def begin(self) -> None:
        raise NotImplementedError

    def start(self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        self.status.clear()
        self.tasks.start(_JOB, title, work, done, self._show_error, self._show_stopped)

    def reject(self) -> None:
        if not self.tasks.is_running(_JOB) or ask.confirm(self, self.windowTitle(), "It is still running.", "Stop it"):
            self.tasks.cancel_all()
            super().reject()

    def _begin(self) -> None:
        try:
            self.begin()
        except InputError as error:
            self._show_error(error)

    def _show_progress(self) -> None:
        active = self.tasks.active
        self._fields.setEnabled(not active)
        self.start_button.setEnabled(not active)
        self.stop_button.setEnabled(bool(active))
        self.bar.setVisible(bool(active))
        for task in active:
            self.bar.setValue(round(100 * task.fraction))
            self.status.setText(task.doing or task.title)

    def _show_error(self, error: InputError) -> None:
        self.status.setText(for_the_window(error))

    def _show_stopped(self) -> None:
        self.status.setText(self.stopped_message)
