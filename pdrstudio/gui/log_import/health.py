"""The health summary of a log."""

from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from pdrstudio.common.findings import sentences_of
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import close_buttons
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.table import TextTable
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.load import LoadedLog

_TITLES = ("Sensor", "Rate", "Samples", "Backwards", "Repeated", "Unreadable", "Impossible", "Stale", "Clipped")


class HealthDialog(QDialog):
    def __init__(self, parent: QWidget, log: LoadedLog) -> None:
        super().__init__(parent)
        self.setWindowTitle("Log health")
        self.resize(820, 460)
        start_s, end_s = log.recording.time_s[[0, -1]]
        extras = f" It comes with {', '.join(log.extras())}." if log.extras() else ""
        heading = f"Read as {log.format_name}: {end_s - start_s:.1f} s, from {start_s:.1f} s on its own clock.{extras}"

        self.sensors = TextTable(_TITLES, [_cells(sensor) for sensor in log.health.sensors])
        self.sensors.fit_height_to_rows()
        self.sensors.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.sensors.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.findings = QListWidget()
        self.findings.setWordWrap(True)
        self.findings.setSpacing(2)
        reported = " ".join(sentences_of(log.findings))
        calibration = [step for step in log.health.calibration if step not in reported]
        for icon, sentences in (
            ("alert-outline", sentences_of(finding for finding in log.findings if finding.is_serious)),
            ("information-outline", sentences_of(finding for finding in log.findings if not finding.is_serious)),
            ("check", () if log.findings else ("Nothing was found that would spoil a track.",)),
            ("tune", calibration),
        ):
            for sentence in sentences:
                self.findings.addItem(QListWidgetItem(theme.icon(icon), for_the_window(sentence)))

        self.contents = QTreeWidget()
        self.contents.setRootIsDecorated(False)
        self.contents.setHeaderLabels(["File", "Outcome", "As", "Columns or records"])
        for content in log.contents:
            QTreeWidgetItem(
                self.contents, [content.file, content.status.capitalize(), content.use, ", ".join(content.items)]
            )
        self.contents.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        tabs = QTabWidget()
        tabs.addTab(self.findings, "Findings")
        tabs.addTab(self.contents, "Files and columns")

        self.setLayout(vbox(PlainLabel(heading, wrap=True), self.sensors, tabs, close_buttons(self)))


def _cells(health: SensorHealth) -> list[str]:
    faults = health.backwards_timestamps, health.repeated_timestamps, health.unreadable_samples
    counts = health.samples, *faults, health.impossible_samples
    rate, stale = f"{health.rate_hz:.3g} Hz", f"{health.stale_fraction:.0%}"
    return [health.sensor.capitalize(), rate, *map(str, counts), stale, str(health.clipped_samples)]
