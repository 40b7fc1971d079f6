"""The address, the sensors and the count of steps, while a walk is recorded."""

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QFormLayout, QWidget

from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.phone.messages import STREAMS
from pdrstudio.phone.recorder import Recorder
from pdrstudio.phone.wording import progress_in_words


class Status(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.advice, self.exposure = PlainLabel(wrap=True), PlainLabel(muted=True, wrap=True)
        self.address = PlainLabel(selectable=True)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF() * 1.15)
        font.setBold(True)
        self.address.setFont(font)
        self.sensors = {sensor: PlainLabel() for sensor in STREAMS}
        self.progress = PlainLabel(wrap=True)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for label in (self.advice, self.address, self.exposure):
            form.addRow(label)
        for sensor, label in self.sensors.items():
            form.addRow(sensor, label)
        form.addRow(self.progress)

    def introduce(self, advice: str, address: str, exposure: str) -> None:
        self.advice.setText(advice)
        self.address.setText(address)
        self.exposure.setText(exposure)

    def follow(self, recorder: Recorder) -> None:
        for state in recorder.sensors():
            if (label := self.sensors[state.sensor]).text() != state.words:
                label.setText(state.words)
                label.set_role("good" if state.is_arriving else "muted" if state.rate_hz is None else "error")
        self.progress.setText(progress_in_words(recorder) if recorder.has_samples else "Waiting for the phone…")
