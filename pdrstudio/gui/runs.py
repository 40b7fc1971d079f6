"""The runs that the views show."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.tracking.track import Estimate

if TYPE_CHECKING:
    from pdrstudio.runs.lineup import Run


class Runs(QObject):
    """`current` is the run whose details (particles, lanes, worst errors) are shown."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.all: list[Run] = []
        self.current: Run | None = None
        self.estimate: Estimate = "smoothed"
        self.withheld = False  # while the truth is labelled, so that no estimate biases it

    @property
    def shown(self) -> "list[Run]":
        return [run for run in self.all if run.visible]

    def remove(self, run: "Run") -> None:
        self.all.remove(run)
        self._keep_current_in_view()

    def set_visible(self, run: "Run", visible: bool) -> None:
        run.visible = visible
        self._keep_current_in_view()

    def clear(self) -> None:
        self.all = []
        self.set_current(None)

    def set_current(self, run: "Run | None") -> None:
        self.current = run
        self.changed.emit()

    def set_estimate(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.changed.emit()

    def withhold(self, withheld: bool) -> None:
        if withheld != self.withheld:
            self.withheld = withheld
            self.changed.emit()

    def _keep_current_in_view(self) -> None:
        self.set_current(self.current if self.current in self.shown else next(reversed(self.shown), None))
