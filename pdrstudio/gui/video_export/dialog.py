"""The options of an exported video."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QWidget

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.playhead import SPEEDS, Playhead
from pdrstudio.gui.widgets.controls import dialog_buttons
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel

RATE_HZ = 25
SIZES_PX = ((1920, 1080), (1280, 720), (3840, 2160), (1440, 1080), (1080, 1080))
EXPORT_SPEEDS = (*SPEEDS, 8.0, 16.0, 32.0)


@dataclass(frozen=True)
class VideoExportOptions:
    panels: tuple[str, ...]
    size_px: tuple[int, int]
    speed: float
    span_s: tuple[float, float]

    @property
    def frame_count(self) -> int:
        return int((self.span_s[1] - self.span_s[0]) / self.speed * RATE_HZ + 1e-6) + 1

    @property
    def times_s(self) -> Floats:
        """The times of the frames, on the log's clock."""
        return self.span_s[0] + np.arange(self.frame_count, dtype=float) * self.speed / RATE_HZ


class VideoExportDialog(QDialog):
    """It starts from the selection, or else the whole walk, at the playback speed."""

    def __init__(self, parent: QWidget, titles: Mapping[str, str], playhead: Playhead) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the replay")
        self._origin_s = playhead.origin_s
        self.panels = {name: QCheckBox(title) for name, title in titles.items()}
        self.size_box, self.speed_box = QComboBox(), QComboBox()
        self.size_box.addItems([f"{width} × {height}" for width, height in SIZES_PX])
        self.speed_box.addItems([f"{speed:g}×" for speed in EXPORT_SPEEDS])
        self.speed_box.setCurrentText(f"{playhead.speed:g}×")
        self.start, self.end = QDoubleSpinBox(suffix=" s"), QDoubleSpinBox(suffix=" s")
        self.length = PlainLabel(muted=True)
        buttons, self.save_button = dialog_buttons(self, "Save as…")
        for box in self.panels.values():
            box.setChecked(True)
            box.toggled.connect(self._show_length)
        span_s = playhead.selection_s or (playhead.start_s, playhead.end_s)
        for field, time_s in zip((self.start, self.end), span_s, strict=True):
            field.setRange(playhead.start_s - self._origin_s, playhead.end_s - self._origin_s)
            field.setValue(time_s - self._origin_s)
            field.valueChanged.connect(self._show_length)
        self.speed_box.currentIndexChanged.connect(self._show_length)
        form = QFormLayout(self)
        form.addRow("Panels", hbox(*self.panels.values()))
        form.addRow("Size", self.size_box)
        form.addRow("Speed", self.speed_box)
        form.addRow("From", self.start)
        form.addRow("To", self.end)
        form.addRow("", self.length)
        form.addRow(buttons)
        self._show_length()

    @property
    def options(self) -> VideoExportOptions:
        return VideoExportOptions(
            panels=tuple(name for name, box in self.panels.items() if box.isChecked()),
            size_px=SIZES_PX[self.size_box.currentIndex()],
            speed=EXPORT_SPEEDS[self.speed_box.currentIndex()],
            span_s=(self._origin_s + self.start.value(), self._origin_s + self.end.value()),
        )

    def _show_length(self) -> None:
        options = self.options
        is_backwards = options.span_s[1] <= options.span_s[0]
        problem = "It must end after it starts." if is_backwards else "" if options.panels else "Choose a panel."
        self.length.setText(problem or f"The video lasts {options.frame_count / RATE_HZ:.1f} s.")
        self.save_button.setEnabled(not problem)
