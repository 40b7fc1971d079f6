"""A field for a file or a folder."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import hbox


class PathField(QWidget):
    """The path can be typed, or chosen with a button that calls `choose`."""

    def __init__(self, name: str, hint: str, choose: Callable[[], Path | None]) -> None:
        super().__init__()
        self.name, self._choose = name, choose
        self.text = QLineEdit(placeholderText=hint)
        self.text.setAccessibleName(name)
        self.button = push_button("Choose…", self._ask)
        self.setLayout(hbox(self.text, self.button, margins=0))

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
