"""The findings of the open session, worked out from its present state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance

from pdrstudio.common.findings import Check, Finding, worst_first
from pdrstudio.gui.wording import without_commands

SETTLE_MS = 150  # a drag edits the session many times a second


@dataclass(frozen=True)
class Remedy:
    """A finding's fix as a button."""

    title: str
    apply: Callable[[Finding], object]


def by_cause(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Those with one code, or with one way out, have one cause. The worst come first, within a cause too."""
    causes: list[list[Finding]] = []
    by_sign: dict[str, list[Finding]] = {}
    for finding in worst_first(findings):
        signs = [sign for sign in (finding.code, finding.fix) if sign]
        alike = next((by_sign[sign] for sign in signs if sign in by_sign), [])
        if not alike:
            causes.append(alike)
        alike.append(finding)
        for sign in signs:
            by_sign.setdefault(sign, alike)
    return causes


class Findings(QObject):
    """Nothing is posted here and nothing is dismissed: each source is asked again, so a finding goes with its cause."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.all: tuple[Finding, ...] = ()
        self.log_remedy: Remedy | None = None  # what does the work of the commands' flags for reading a log
        self._sources: list[Callable[[], Iterable[Finding]]] = []
        self._remedies: dict[str, Callable[[Finding], Remedy]] = {}
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self.refresh)

    def follow(self, source: Callable[[], Iterable[Finding]], *signals: SignalInstance) -> None:
        """`source` is quick, and gives what holds now. It is asked again after any of the signals."""
        self._sources.append(source)
        for signal in signals:
            signal.connect(self._refresh_soon)

    def offer(self, check: Check, title: str | Callable[[Finding], str], apply: Callable[[Finding], object]) -> None:
        """Gives every finding of this check a button, whose words may depend on the finding."""
        self._remedies[check.code] = lambda finding: Remedy(title if isinstance(title, str) else title(finding), apply)

    def remedy_of(self, finding: Finding) -> Remedy | None:
        if finding.code in self._remedies:
            return self._remedies[finding.code](finding)
        is_about_log_flag = finding.code.startswith("log-") and without_commands(finding.fix) != finding.fix
        return self.log_remedy if is_about_log_flag else None

    def refresh(self) -> None:
        self._timer.stop()
        found = worst_first(finding for source in self._sources for finding in source())
        if found != self.all:
            self.all = found
            self.changed.emit()

    def _refresh_soon(self) -> None:
        self._timer.start()
