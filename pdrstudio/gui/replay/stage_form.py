"""One stage of a method: the choice of algorithm, and that algorithm's parameters."""

import inspect
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from pdrstudio.gui.replay.editors import FIELD_WIDTH_PX, Choice, make_editor, show_value
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import set_items
from pdrstudio.gui.widgets.text import ElidedLabel, plain_tooltip, set_bold
from pdrstudio.tracking.parameters import Parameter, parameters_of

_UNIT_ENDING = re.compile(r"(?<!_per)_(s|ms|m|cm|hz|deg|rad|ut|mps|mps2|radps|dps|hpa|g|db|dbm|steps)$")


class StageForm(QWidget):
    edited = Signal(str, object)  # the key as `--set` takes it, and the value

    def __init__(self, stage: str) -> None:
        super().__init__()
        self.stage = stage
        self.editors: dict[str, QWidget] = {}
        self._labels: dict[str, ElidedLabel] = {}
        self._shown_class: type | None = None
        self.opener = QToolButton(autoRaise=True)
        self.opener.setText(stage.capitalize())
        self.opener.setCheckable(True)
        self.opener.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.opener.toggled.connect(self._show_or_hide)
        self.algorithm = Choice()
        self.algorithm.setFixedWidth(FIELD_WIDTH_PX + 40)
        self.algorithm.textActivated.connect(partial(self.edited.emit, stage))
        self._body = QWidget()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(0)
        self._grid.setColumnStretch(0, 1)
        self._grid.addWidget(self.opener, 0, 0, Qt.AlignmentFlag.AlignLeft)
        self._grid.addWidget(self.algorithm, 0, 1)
        self._grid.addWidget(self._body, 1, 0, 1, 2)

    def show_algorithm(self, chosen: Any, offered: list[str], changes: Mapping[str, object]) -> None:
        """What `changes` names is set in bold."""
        set_items(self.algorithm, ((name, None) for name in offered))
        self.algorithm.setCurrentText(chosen.algorithm_name)
        declarations = parameters_of(chosen)
        if type(chosen) is not self._shown_class:
            self._shown_class = type(chosen)
            self.algorithm.setToolTip(plain_tooltip((inspect.getdoc(chosen) or "").partition("\n\n")[0]))
            self._build(declarations)
        for declared in declarations:
            show_value(self.editors[declared.name], declared.value)
            set_bold(self._labels[declared.name], f"{self.stage}.{declared.name}" in changes)
        set_bold(self.opener, any(key.partition(".")[0] == self.stage for key in changes))

    def _build(self, declarations: list[Parameter]) -> None:
        body = QWidget()
        rows = QGridLayout(body)
        rows.setContentsMargins(24, 3, 0, 6)
        rows.setVerticalSpacing(2)
        rows.setColumnStretch(0, 1)
        self.editors, self._labels = {}, {}
        for row, declared in enumerate(declarations):
            key = f"{self.stage}.{declared.name}"
            label = self._labels[declared.name] = ElidedLabel(_title(declared))
            editor = self.editors[declared.name] = make_editor(declared, partial(self.edited.emit, key))
            editor.setFixedWidth(FIELD_WIDTH_PX)
            for column, widget in enumerate((label, editor)):
                widget.setToolTip(plain_tooltip(f"{declared.help}\n{_limits(declared)}Its name in scripts: {key}"))
                widget.setStatusTip(declared.help)
                rows.addWidget(widget, row, column)
        if not declarations:
            rows.addWidget(ElidedLabel("This algorithm has no parameters.", muted=True))
        self._grid.replaceWidget(self._body, body)
        self._body.hide()
        self._body.deleteLater()
        self._body = body
        self._show_or_hide()

    def _show_or_hide(self) -> None:
        self._body.setVisible(self.opener.isChecked())
        self.opener.setIcon(theme.icon("chevron-down" if self.opener.isChecked() else "chevron-right"))


def _title(declared: Parameter) -> str:
    """The field shows the unit, so the name need not."""
    name = _UNIT_ENDING.sub("", declared.name) if declared.unit else declared.name
    return name.replace("_", " ").capitalize()


def _limits(declared: Parameter) -> str:
    bounds = [
        f"{word} {bound:g}" for word, bound in (("from", declared.low), ("up to", declared.high)) if bound is not None
    ]
    return f"Range: {' '.join([*bounds, declared.unit]).strip()}.\n" if bounds else ""
