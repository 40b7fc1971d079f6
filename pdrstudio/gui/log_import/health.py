"""The health summary of a log."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.log_import.text_table import text_table
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.load import LoadedLog

_TITLES = ("Sensor", "Rate", "Samples", "Backwards", "Repeated", "Unreadable", "Stale", "Clipped")


def show_health(parent: QWidget, log: LoadedLog) -> None:
    ask.run_dialog(HealthDialog(parent, log))


class HealthDialog(QDialog):
    def __init__(self, parent: QWidget, log: LoadedLog) -> None:
        super().__init__(parent)
        self.setWindowTitle("Log health")
        self.resize(780, 420)
        start_s, end_s = log.recording.time_s[[0, -1]]
        extras = f" It comes with {', '.join(log.extras())}." if log.extras() else ""
        heading = f"Read as {log.format_name}: {end_s - start_s:.1f} s, from {start_s:.1f} s on its own clock.{extras}"

        self.sensors = text_table(_TITLES, [_cells(sensor) for sensor in log.health.sensors])
        self.sensors.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.sensors.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.findings = QListWidget()
        self.findings.setWordWrap(True)
        self.findings.setSpacing(2)
        calibration = [done for done in log.health.calibration if not any(done in said for said in log.warnings)]
        for icon, sentences in (
            ("alert-outline", log.warnings),
            ("check", () if log.warnings else ("No gaps, pauses, clipping or timing faults.",)),
            ("tune", calibration),
        ):
            for sentence in sentences:
                self.findings.addItem(QListWidgetItem(theme.icon(icon), sentence))

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (PlainLabel(heading, wrap=True), self.sensors, self.findings, buttons):
            layout.addWidget(widget)


def _cells(health: SensorHealth) -> list[str]:
    counts = health.samples, health.backwards_timestamps, health.repeated_timestamps, health.unreadable_samples
    rate, stale = f"{health.rate_hz:.3g} Hz", f"{health.stale_fraction:.0%}"
    return [health.sensor.capitalize(), rate, *map(str, counts), stale, str(health.clipped_samples)]
