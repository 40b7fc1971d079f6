"""Status and error messages for the user. The main window decides how to show them."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError


class Messages(QObject):
    status_posted = Signal(str)
    problem_posted = Signal(str)

    def status(self, text: str) -> None:
        """A temporary message, such as what a key just did."""
        self.status_posted.emit(text)

    def problem(self, problem: InputError | str) -> None:
        """Stays in view until it is dismissed, and blocks nothing."""
        self.problem_posted.emit(str(problem))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Shows an `InputError` that the block raises, in place of passing it on."""
        try:
            yield
        except InputError as error:
            self.problem(error)
