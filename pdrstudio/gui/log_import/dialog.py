"""The preview with column and unit pickers. The log is read again after each change, so the outcome is in view."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QTabWidget, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import worst_first
from pdrstudio.gui import ask
from pdrstudio.gui.log_import.pickers import MappingForm
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import dialog_buttons
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.plot import Plot
from pdrstudio.gui.widgets.table import TextTable
from pdrstudio.gui.widgets.text import PlainLabel, menu_text
from pdrstudio.gui.wording import for_the_window
from pdrstudio.recording.load import LoadedLog, load_log
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.options import MAPPING_FILE, LogOptions
from pdrstudio.recording.preview import LogPreview, preview_log

_MAPPING_FILES = "Column mapping (*.json)"
_PLOTTED_S = 20.0
_MAX_FINDINGS = 5


def ask_log_options(parent: QWidget, path: Path, options: LogOptions) -> LogOptions | None:
    dialog = LogOptionsDialog(parent, path, options)
    try:
        return dialog.options() if ask.run_dialog(dialog) else None
    finally:
        dialog.tasks.shut_down()


class LogOptionsDialog(QDialog):
    def __init__(self, parent: QWidget, path: Path, options: LogOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Columns and units of {path.name}")
        self.resize(880, 640)
        self.tasks = Tasks(self)
        self.form: MappingForm | None = None
        self.tables = QTabWidget(tabBarAutoHide=True, documentMode=True)
        self._path, self._initial = path, options

        self.calibrate = QCheckBox("Calibrate the sensors where the data supports it")
        self.calibrate.setChecked(options.calibrate)
        self.calibrate.toggled.connect(self._try_reading)
        self.outcome = PlainLabel("Opening the log…", wrap=True)
        self._plot = Plot()
        self._plot.setMinimumHeight(110)
        self._plot.setLabel("left", "m/s²")
        self._plot.setLabel("bottom", "Acceleration as read, in seconds from the first sample")
        self._plot.setMouseEnabled(x=False, y=False)
        self._plot.addLegend(offset=(-4, 1), colCount=3, labelTextColor=theme.colour("text"))
        self._curves = [self._plot.plot(pen=theme.pen(axis, 1), name=axis) for axis in "xyz"]

        buttons, self.use_button = dialog_buttons(self, "Use these")
        self.load_button = buttons.addButton("Load mapping…", QDialogButtonBox.ButtonRole.ResetRole)
        self.save_button = buttons.addButton("Save mapping…", QDialogButtonBox.ButtonRole.ResetRole)
        self.load_button.clicked.connect(self._load_mapping)
        self.save_button.clicked.connect(self._save_mapping)
        for button in (self.use_button, self.load_button, self.save_button):
            button.setEnabled(False)

        self._layout = vbox(self.calibrate, self.outcome, (self._plot, 1), buttons)
        self.setLayout(self._layout)
        self.use_button.setDefault(True)  # Qt ignores this until the button is in the dialog
        self.tasks.start("preview", "Opening", lambda _: preview_log(path), self._show_preview, self._show_error)

    def options(self) -> LogOptions:
        mapping = self.form.mapping() if self.form else self._initial.mapping
        return self._initial.with_mapping(mapping).replace(calibrate=self.calibrate.isChecked())

    def _show_preview(self, preview: LogPreview) -> None:
        self.form = MappingForm(preview, self._initial.mapping)
        self.form.changed.connect(self._try_reading)
        self._layout.insertWidget(0, self.form)
        for table in preview.tables:
            page = TextTable(table.titles, table.rows)
            page.fit_height_to_rows()
            self.tables.addTab(page, menu_text(table.source))
        if preview.tables:
            self.tables.setFixedHeight(self.tables.minimumSizeHint().height())
            self._layout.insertWidget(0, self.tables)
        else:
            self._layout.insertWidget(0, PlainLabel(f"The columns of this {preview.format_name} log are known."))
        self.load_button.setEnabled(True)
        self.save_button.setEnabled(True)
        self._try_reading()

    def _try_reading(self) -> None:
        self.use_button.setEnabled(False)
        self.outcome.setText("Reading…")
        read = partial(load_log, self._path, self.options())
        self.tasks.start("read", "Reading", read, self._show_log, self._show_error)

    def _show_log(self, log: LoadedLog) -> None:
        gravity = "with gravity" if log.recording.has_gravity else "without gravity"
        own = [finding for finding in log.findings if finding not in log.health.findings()]
        lines = [f"Read as {log.format_name}, {gravity}: {log.health.summary()}."]
        lines += [finding.message for finding in worst_first(own)[:_MAX_FINDINGS]]
        self.outcome.setText(for_the_window(" ".join(lines)))
        time_s = log.recording.time_s - log.recording.time_s[0]
        start, end = np.searchsorted(time_s, np.median(time_s) + np.array([-0.5, 0.5]) * _PLOTTED_S)
        for curve, values in zip(self._curves, log.recording.acceleration_mps2.T, strict=True):
            curve.setData(time_s[start:end], values[start:end])
        self.use_button.setEnabled(True)

    def _show_error(self, error: InputError) -> None:
        is_question = isinstance(error, NeedsMapping) and self.form is not None
        cause = error.cause[:1].upper() + error.cause[1:]
        self.outcome.setText(f"{cause}. Choose above." if is_question else for_the_window(error))
        for curve in self._curves:
            curve.setData([], [])

    def _load_mapping(self) -> None:
        if self.form and (path := ask.file_to_open(self, "Load a column mapping", _MAPPING_FILES)):
            try:
                self.form.set_mapping(MAPPING_FILE.read(path))
            except InputError as error:
                self.outcome.setText(for_the_window(error))

    def _save_mapping(self) -> None:
        if path := ask.file_to_save(self, "Save the column mapping", "mapping.json", _MAPPING_FILES):
            try:
                MAPPING_FILE.write(path, self.options().mapping)
            except InputError as error:
                self.outcome.setText(for_the_window(error))
            else:
                self.outcome.setText(f"Saved {path.name}. Load it here next time.")
