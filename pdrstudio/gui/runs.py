"""The runs that the views show."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.tracking.track import Estimate

if TYPE_CHECKING:
    from pdrstudio.runs.result import Result


@dataclass(eq=False)
class Run:
    """
    Attributes:
        role: Its colour in the theme, the same in every view.
        stale: Why it no longer matches the session; empty while it does.
    """

    name: str
    result: "Result"
    role: str
    folder: Path | None = None
    visible: bool = True
    stale: str = ""


class Runs(QObject):
    """`current` is the run whose details (particles, lanes, worst errors) are shown."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.all: list[Run] = []
        self.current: Run | None = None
        self.estimate: Estimate = "smoothed"

    @property
    def shown(self) -> list[Run]:
        return [run for run in self.all if run.visible]

    def add(self, run: Run) -> None:
        self.all.append(run)
        self.set_current(run)

    def remove(self, run: Run) -> None:
        self.all.remove(run)
        self.set_current(self.current if self.current in self.all else next(reversed(self.all), None))

    def clear(self) -> None:
        self.all = []
        self.set_current(None)

    def set_current(self, run: Run | None) -> None:
        self.current = run
        self.changed.emit()

    def set_estimate(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.changed.emit()
