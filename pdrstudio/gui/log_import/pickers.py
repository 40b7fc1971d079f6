"""The form that edits a column mapping."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QWidget

from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.recording.options import SENSORS, ColumnMapping, Sensor
from pdrstudio.recording.preview import LogPreview
from pdrstudio.recording.tabular.units import FACTORS

_LEAVE_OUT = "\nleave out"  # no title holds a line end
_FIXED_RATE = "\nfixed rate"
_UNIT_NAMES = {"us": "µs", "m/s2": "m/s²", "ft/s2": "ft/s²", "uT": "µT"}


class MappingForm(QWidget):
    """Every picker starts on "Automatic", which leaves the choice to the reader."""

    changed = Signal()

    def __init__(self, preview: LogPreview, mapping: ColumnMapping) -> None:
        super().__init__()
        self._preview = preview
        names = [title.lower() for title in preview.titles]
        # Titles survive a reordering of the columns, so a saved mapping uses them wherever they are unique.
        self._columns = [
            (title or f"Column {number}", title if title and names.count(title.lower()) == 1 else str(number))
            for number, title in enumerate(preview.titles, 1)
        ]
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.axes: dict[Sensor, list[QComboBox]] = {}
        self.units: dict[str, QComboBox] = {}

        fixed_rate = [("None: rows at a fixed rate", _FIXED_RATE)] if self._columns else []
        self.time = self._picker("Time", 0, 1, [("Automatic", None), *self._columns, *fixed_rate])
        self.time.setEnabled(bool(self._columns))
        self.rate = QDoubleSpinBox(minimum=0.1, maximum=100_000, value=50, suffix=" Hz")
        self.rate.setAccessibleName("Rate")
        self.rate.valueChanged.connect(self._announce)
        self._grid.addWidget(self.rate, 0, 2)
        self._add_unit("time", 0)
        for row, sensor in enumerate(SENSORS, 1):
            self._add_sensor(sensor, row)
        gravity = [("Automatic", None), ("Included", "included"), ("Removed", "removed")]
        signs = [("Automatic", None), ("Android: +9.8 face up", "android"), ("Apple: −9.8 face up", "apple")]
        self.gravity = self._picker("Gravity", 5, 1, gravity)
        self.sign = self._picker("Acceleration's sign", 6, 1, signs)
        for column in (1, 2, 3):
            self._grid.setColumnStretch(column, 1)
        self.set_mapping(mapping)

    def mapping(self) -> ColumnMapping:
        time, columns = self.time.currentData(), {}
        for sensor, pickers in self.axes.items():
            if (first := pickers[0].currentData()) is not None:
                columns[sensor] = () if first == _LEAVE_OUT else tuple(picker.currentData() for picker in pickers)
        return ColumnMapping(
            time_column=None if time == _FIXED_RATE else time,
            time_unit=self.units["time"].currentData(),
            rate_hz=self.rate.value() if time == _FIXED_RATE else None,
            columns=columns,
            units={sensor: unit for sensor in SENSORS if (unit := self.units[sensor].currentData())},
            gravity=self.gravity.currentData(),
            acceleration_sign=self.sign.currentData(),
        )

    def set_mapping(self, mapping: ColumnMapping) -> None:
        _select(self.time, _FIXED_RATE if mapping.rate_hz else mapping.time_column)
        self.rate.setValue(mapping.rate_hz or self.rate.value())
        _select(self.units["time"], mapping.time_unit)
        for sensor, pickers in self.axes.items():
            references = mapping.columns.get(sensor)
            for picker, reference in zip(
                pickers, [None] if references is None else references or [_LEAVE_OUT], strict=False
            ):
                _select(picker, reference)
            _select(self.units[sensor], mapping.units.get(sensor))
        _select(self.gravity, mapping.gravity)
        _select(self.sign, mapping.acceleration_sign)
        self._announce()

    def _add_sensor(self, sensor: Sensor, row: int) -> None:
        suggested = [self._columns[column][0] for column in self._preview.suggested.get(sensor, ())]
        first = [(f"Automatic ({suggested[0]})" if suggested else "Automatic", None), *self._columns]
        if sensor != "accelerometer":
            first.append(("Leave out", _LEAVE_OUT))
        has_axes = sensor != "barometer" and bool(self._columns)
        pickers = [self._picker(sensor.capitalize() + (" x, y, z" if has_axes else ""), row, 1, first)]
        pickers[0].setEnabled(len(first) > 1)
        for column in (2, 3) if has_axes else ():
            pickers.append(self._picker(f"{sensor.capitalize()} {'xyz'[column - 1]}", row, column, self._columns))
            pickers[-1].setPlaceholderText(suggested[column - 1] if suggested else " ")
        self.axes[sensor] = pickers
        self._add_unit(sensor, row)

    def _add_unit(self, quantity: str, row: int) -> None:
        units = [("Unit: automatic", None), *((_UNIT_NAMES.get(unit, unit), unit) for unit in FACTORS[quantity])]
        self.units[quantity] = self._picker(f"Unit of the {quantity}", row, 4, units)
        self.units[quantity].setEnabled(self._preview.takes_units)

    def _picker(self, name: str, row: int, column: int, choices: Iterable[tuple[str, Any]]) -> QComboBox:
        picker = QComboBox(minimumContentsLength=12)
        picker.setAccessibleName(name)
        picker.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for words, value in choices:
            picker.addItem(words, value)
        picker.activated.connect(self._announce)
        if column == 1:
            self._grid.addWidget(PlainLabel(name), row, 0)
        self._grid.addWidget(picker, row, column)
        return picker

    def _announce(self) -> None:
        self.rate.setVisible(self.time.currentData() == _FIXED_RATE)
        for first, *others in self.axes.values():
            is_named = first.currentData() not in (None, _LEAVE_OUT)
            for step, picker in enumerate(others):
                picker.setEnabled(is_named)
                if not is_named:
                    picker.setCurrentIndex(-1)
                elif picker.currentIndex() < 0 or self.sender() is first:  # y and z usually follow x
                    picker.setCurrentIndex(min(first.currentIndex() + step, picker.count() - 1))
        self.changed.emit()


def _select(picker: QComboBox, value: str | None) -> None:
    """A mapping may hold what the list lacks, such as a negated column or a unit given as a number."""
    if value is not None and picker.findData(value) < 0:
        picker.addItem(value.strip(), value)
    picker.setCurrentIndex(0 if value is None else picker.findData(value))
