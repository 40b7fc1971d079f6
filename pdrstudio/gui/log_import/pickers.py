"""The form that edits a column mapping."""

from collections.abc import Iterable
from itertools import product
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QGridLayout, QWidget

from pdrstudio.gui.widgets.controls import compact_combo_box, set_items
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.recording.options import BIASES, SENSORS, ColumnMapping, Role
from pdrstudio.recording.preview import LogPreview
from pdrstudio.recording.tabular.units import FACTORS

_LEAVE_OUT = "\nleave out"  # no title holds a line end
_FIXED_RATE = "\nfixed rate"
_ROLES: tuple[Role, ...] = (*SENSORS, "gravity", *BIASES.values())
_UNIT_NAMES = {"us": "µs", "m/s2": "m/s²", "ft/s2": "ft/s²", "uT": "µT"}


class MappingForm(QWidget):
    """Every picker starts on "Automatic", which leaves the choice to the reader."""

    changed = Signal()

    def __init__(self, preview: LogPreview, mapping: ColumnMapping) -> None:
        super().__init__()
        self._preview = preview
        self._columns = [(_words(reference), reference) for table in preview.tables for reference in table.references]
        shared = dict.fromkeys(reference for table in preview.tables for reference in table.own_references)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.axes: dict[Role, list[QComboBox]] = {}
        self.units: dict[str, QComboBox] = {}

        fixed_rate = [("None: rows at a fixed rate", _FIXED_RATE)] if self._columns else []
        self.time = self._picker(
            "Time", 0, 1, [("Automatic", None), *((_words(each), each) for each in shared), *fixed_rate]
        )
        self.time.setEnabled(bool(self._columns))
        self.rate = QDoubleSpinBox(minimum=0.1, maximum=100_000, value=50, suffix=" Hz")
        self.rate.setAccessibleName("Rate")
        self.rate.valueChanged.connect(self._announce)
        self._grid.addWidget(self.rate, 0, 2)
        self.time_holds = self._picker(
            "What the time column holds", 0, 3, [("Holds times", False), ("Holds steps", True)]
        )
        self._add_unit("time", 0)
        for row, role in enumerate(_ROLES, 1):
            self._add_role(role, row)
        self.shows_more = QCheckBox("Gravity and bias columns")
        self.shows_more.setEnabled(bool(self._columns))
        self.shows_more.toggled.connect(self._show_rows)
        self._grid.addWidget(self.shows_more, len(_ROLES) + 1, 3, 1, 2)
        gravity = [("Automatic", None), ("Included", "included"), ("Removed", "removed")]
        signs = [("Automatic", None), ("Android: +9.8 face up", "android"), ("Apple: −9.8 face up", "apple")]
        self.gravity = self._picker("Gravity", len(_ROLES) + 1, 1, gravity)
        self.sign = self._picker("Acceleration's sign", len(_ROLES) + 2, 1, signs)
        for column in (1, 2, 3):
            self._grid.setColumnStretch(column, 1)
        self.set_mapping(mapping)

    def mapping(self) -> ColumnMapping:
        time, is_step, columns = self.time.currentData(), self.time_holds.currentData(), {}
        for sensor, pickers in self.axes.items():
            if (first := pickers[0].currentData()) is not None:
                columns[sensor] = () if first == _LEAVE_OUT else tuple(picker.currentData() for picker in pickers)
        return ColumnMapping(
            time_column=None if time == _FIXED_RATE or is_step else time,
            time_step_column=time if time != _FIXED_RATE and is_step else None,
            time_unit=self.units["time"].currentData(),
            rate_hz=self.rate.value() if time == _FIXED_RATE else None,
            columns=columns,
            units={sensor: unit for sensor in SENSORS if (unit := self.units[sensor].currentData())},
            gravity=self.gravity.currentData(),
            acceleration_sign=self.sign.currentData(),
        )

    def set_mapping(self, mapping: ColumnMapping) -> None:
        _select(self.time, _FIXED_RATE if mapping.rate_hz else mapping.time_step_column or mapping.time_column)
        self.time_holds.setCurrentIndex(bool(mapping.time_step_column))
        self.rate.setValue(mapping.rate_hz or self.rate.value())
        _select(self.units["time"], mapping.time_unit)
        for sensor, pickers in self.axes.items():
            references = mapping.columns.get(sensor)
            for picker, reference in zip(
                pickers, [None] if references is None else references or [_LEAVE_OUT], strict=False
            ):
                _select(picker, reference)
        for sensor in SENSORS:
            _select(self.units[sensor], mapping.units.get(sensor))
        self.shows_more.setChecked(not set(mapping.columns) <= set(SENSORS))
        self._show_rows()
        _select(self.gravity, mapping.gravity)
        _select(self.sign, mapping.acceleration_sign)
        self._announce()

    def _add_role(self, role: Role, row: int) -> None:
        suggested, name = [_words(reference) for reference in self._preview.suggested.get(role, ())], role.capitalize()
        negated = [(f"Minus {words}", f"-{reference}") for words, reference in self._columns if role != "barometer"]
        first = [(f"Automatic ({suggested[0]})" if suggested else "Automatic", None), *self._columns, *negated]
        if role != "accelerometer":
            first.append(("Leave out", _LEAVE_OUT))
        has_axes = role != "barometer" and bool(self._columns)
        pickers = [self._picker(name + (" x, y, z" if has_axes else ""), row, 1, first)]
        pickers[0].setEnabled(len(first) > 1)
        for column in (2, 3) if has_axes else ():
            pickers.append(self._picker(f"{name} {'xyz'[column - 1]}", row, column, self._columns + negated))
            pickers[-1].setPlaceholderText(suggested[column - 1] if suggested else " ")
        self.axes[role] = pickers
        if role in SENSORS:
            self._add_unit(role, row)

    def _show_rows(self) -> None:
        for row, column in product(range(len(SENSORS) + 1, len(_ROLES) + 1), range(4)):
            if (item := self._grid.itemAtPosition(row, column)) and (widget := item.widget()):
                widget.setVisible(self.shows_more.isChecked())

    def _add_unit(self, quantity: str, row: int) -> None:
        units = [("Unit: automatic", None), *((_UNIT_NAMES.get(unit, unit), unit) for unit in FACTORS[quantity])]
        self.units[quantity] = self._picker(f"Unit of the {quantity}", row, 4, units)
        self.units[quantity].setEnabled(bool(self._columns) or quantity != "time")

    def _picker(self, name: str, row: int, column: int, choices: Iterable[tuple[str, Any]]) -> QComboBox:
        picker = compact_combo_box(12)
        picker.setAccessibleName(name)
        set_items(picker, choices)
        picker.view().setMinimumWidth(picker.view().sizeHintForColumn(0) + 30)
        picker.activated.connect(self._announce)
        if column == 1:
            self._grid.addWidget(PlainLabel(name), row, 0)
        self._grid.addWidget(picker, row, column)
        return picker

    def _announce(self) -> None:
        self.rate.setVisible(self.time.currentData() == _FIXED_RATE)
        self.time_holds.setVisible(self.time.currentData() not in (None, _FIXED_RATE))
        for first, *others in self.axes.values():
            is_named = first.currentData() not in (None, _LEAVE_OUT)
            for step, picker in enumerate(others):
                picker.setEnabled(is_named)
                if not is_named:
                    picker.setCurrentIndex(-1)
                elif picker.currentIndex() < 0 or self.sender() is first:  # y and z usually follow x
                    picker.setCurrentIndex(min(first.currentIndex() + step, picker.count() - 1))
        self.changed.emit()


def _words(reference: str) -> str:
    return f"Column {reference}" if reference.isdecimal() else reference


def _select(picker: QComboBox, value: str | None) -> None:
    """A mapping may hold what the list lacks, such as a column's number or a unit given as a number."""
    if value is not None and picker.findData(value) < 0:
        picker.addItem(value.strip(), value)
    picker.setCurrentIndex(0 if value is None else picker.findData(value))
