"""The findings of the open session, worked out from its present state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance

from pdrstudio.common.findings import Check, Finding, worst_first
from pdrstudio.gui.wording import without_commands

DEBOUNCE_MS = 150  # a drag edits the session many times a second


@dataclass(frozen=True)
class Remedy:
    """A finding's fix as a button."""

    title: str
    apply: Callable[[Finding], object]


def by_cause(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Groups the findings that share a code or a fix. Groups, and the findings in each, are sorted worst first."""
    causes: list[list[Finding]] = []
    by_key: dict[str, list[Finding]] = {}
    for finding in worst_first(findings):
        keys = [key for key in (finding.code, finding.fix) if key]
        alike = next((by_key[key] for key in keys if key in by_key), [])
        if not alike:
            causes.append(alike)
        alike.append(finding)
        for key in keys:
            by_key.setdefault(key, alike)
    return causes


class Findings(QObject):
    """Every source is asked again after a change, so a finding disappears once its cause is gone."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.all: tuple[Finding, ...] = ()
        self.log_remedy: Remedy | None = None  # the window's counterpart of the flags for reading a log
        self._sources: list[Callable[[], Iterable[Finding]]] = []
        self._remedies: dict[str, Callable[[Finding], Remedy]] = {}
        self._timer = QTimer(self, singleShot=True, interval=DEBOUNCE_MS)
        self._timer.timeout.connect(self.refresh)

    def follow(self, source: Callable[[], Iterable[Finding]], *signals: SignalInstance) -> None:
        """`source` must be quick, and returns its present findings. It is asked again after any of the signals."""
        self._sources.append(source)
        for signal in signals:
            signal.connect(self._refresh_soon)

    def offer(self, check: Check, title: str | Callable[[Finding], str], apply: Callable[[Finding], object]) -> None:
        """Gives every finding of this check a button, whose text may depend on the finding."""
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
