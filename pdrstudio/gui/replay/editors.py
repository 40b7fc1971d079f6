"""The field that suits each declared parameter."""

import math
import sys
from collections.abc import Callable

from PySide6.QtCore import QLocale, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeyEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import parse_number
from pdrstudio.tracking.parameters import Parameter, Value

FIELD_WIDTH_PX = 112


class Choice(QComboBox):
    """Scrolling past it changes nothing."""

    def __init__(self) -> None:
        super().__init__(minimumContentsLength=8)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class NumberField(QDoubleSpinBox):
    """Shows no needless zeros, and takes a decimal point or comma whatever the system's language."""

    def __init__(self, declared: Parameter) -> None:
        super().__init__()
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.is_whole = isinstance(declared.value, int)
        self.setLocale(QLocale.c())
        self.setDecimals(0 if self.is_whole else 12)
        largest = 1e15 if self.is_whole else sys.float_info.max
        self.setRange(
            -largest if declared.low is None else declared.low, largest if declared.high is None else declared.high
        )
        self.setSuffix(f" {declared.unit}" if declared.unit else "")
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)

    def stepBy(self, steps: int) -> None:
        """A step is a unit of the second digit."""
        size = abs(self.value()) * (0.999 if steps * self.value() < 0 else 1) or min(self.maximum(), 1.0) / 10
        step = 10.0 ** (int(f"{size:e}".partition("e")[2]) - 1) if size else 1.0
        self.setSingleStep(max(step, 1.0) if self.is_whole else step)
        super().stepBy(steps)

    def textFromValue(self, value: float) -> str:
        return f"{value:.0f}" if self.is_whole else f"{value:.10g}"

    def valueFromText(self, text: str) -> float:
        try:
            return float(text.removesuffix(self.suffix()).replace(",", "."))
        except ValueError:
            return self.value()

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        typed = text.removesuffix(self.suffix()).strip()
        allowed = set(typed) <= set("0123456789+-.,eE")
        return (QValidator.State.Acceptable if allowed else QValidator.State.Invalid), text, position

    def sizeHint(self) -> QSize:
        return QSize(FIELD_WIDTH_PX, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clearFocus()  # so that Space and the letters are shortcuts again

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def typed_number(text: str, title: str, low: float, high: float) -> float | None:
    """None for an empty field. Raises `InputError` for anything but a number in the range."""
    if not text.strip():
        return None
    try:
        value = parse_number(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and low <= value <= high):
        wanted = "a number" if math.isinf(low) else f"a number from {low:g} to {high:g}"
        raise InputError(title, f"{text!r} cannot be used", f"give {wanted}, or leave it empty")
    return value


def make_editor(declared: Parameter, edited: Callable[[Value], None]) -> QWidget:
    if isinstance(declared.value, bool):
        box = QCheckBox()
        box.toggled.connect(edited)
        return box
    if declared.choices:
        choice = Choice()
        choice.addItems(declared.choices)
        choice.currentTextChanged.connect(edited)
        return choice
    if isinstance(declared.value, str):
        line = QLineEdit()
        line.editingFinished.connect(lambda: edited(line.text()))
        return line
    field = NumberField(declared)
    field.valueChanged.connect(lambda value: edited(round(value) if field.is_whole else float(f"{value:.10g}")))
    return field


def show_value(editor: QWidget, value: Value) -> None:
    """Sets the editor's value without reporting an edit."""
    with QSignalBlocker(editor):
        if isinstance(editor, QCheckBox):
            editor.setChecked(bool(value))
        elif isinstance(editor, QComboBox):
            editor.setCurrentText(str(value))
        elif isinstance(editor, QLineEdit):
            editor.setText(str(value))
        elif isinstance(editor, NumberField):
            editor.setValue(float(value))
