"""The workflow's steps in the tool bar, and under them what to do next."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.actions import make_action
from pdrstudio.gui.shell.workflow_steps import STEPS, Prompt
from pdrstudio.gui.theme import print_colour, theme
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import STRETCH, hbox
from pdrstudio.gui.widgets.text import PlainLabel, menu_text

if TYPE_CHECKING:
    from pdrstudio.gui.shell.workflow import Workflow

MAX_BUTTONS = 4


class PromptRow(QWidget):
    """A sentence and its buttons. The first is the one to press, unless the prompt waits for something else."""

    def __init__(self) -> None:
        super().__init__()
        self.shown = Prompt("")
        self.label = PlainLabel(wrap=True)
        self.buttons = [push_button("", partial(self._press, n), click_focus=False) for n in range(MAX_BUTTONS)]
        row = hbox((self.label, 1), *self.buttons, STRETCH, margins=(14, 3, 6, 3))
        self.setLayout(row)
        row.addStrut(self.buttons[0].sizeHint().height() + 2)  # the panels keep their size as the buttons change

    def show_prompt(self, prompt: Prompt) -> None:
        self.shown = prompt
        self.label.setText(prompt.text)
        self.label.setMaximumWidth(max(100, self.fontMetrics().horizontalAdvance(prompt.text) + 14))
        for number, button in enumerate(self.buttons):
            if number < len(prompt.buttons):
                button.setText(menu_text(prompt.buttons[number].text))
                button.setEnabled(prompt.buttons[number].is_enabled)
                button.setToolTip(prompt.buttons[number].tip)
            button.setVisible(number < len(prompt.buttons))
        self._colour()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("accent", 0.1))
            painter.fillRect(0, 0, 4, self.height(), theme.colour("accent"))

    def _colour(self) -> None:
        palette = QPalette()
        for group in () if self.shown.is_waiting else (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
            palette.setColor(group, QPalette.ColorRole.Button, QColor(print_colour("accent")).darker(115))
            palette.setColor(group, QPalette.ColorRole.ButtonText, QColor("white"))
        self.buttons[0].setPalette(palette)

    def _press(self, number: int) -> None:
        self.shown.buttons[number].take()


class WorkflowBar(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.prompt = PromptRow()
        self._workflow: Workflow | None = None
        self._icons: dict[str, tuple[str, str]] = {}
        self.steps: dict[str, QAction] = {}
        for name, step in STEPS.items():
            self.steps[name] = make_action(window, step.title, partial(self._go_to, name), tip=step.tip)
            self.steps[name].setCheckable(True)

    def follow(self, workflow: "Workflow") -> None:
        self._workflow = workflow
        workflow.changed.connect(self._show)
        self._show()

    def _go_to(self, name: str) -> None:
        if self._workflow is not None:
            self._workflow.go_to(name)

    def _show(self) -> None:
        assert self._workflow is not None
        done, current_step = self._workflow.done(), self._workflow.current_step
        for number, (name, action) in enumerate(self.steps.items(), 1):
            icon = ("check-circle", "good") if name in done else (f"numeric-{number}-circle-outline", "muted")
            if icon != self._icons.get(name):
                self._icons[name] = icon
                action.setIcon(theme.icon(*icon))
                action.setText(f"{STEPS[name].title} ({'done' if name in done else 'to do'})")
                action.setIconText(STEPS[name].title)
            action.setChecked(name == current_step)
        self.prompt.show_prompt(self._workflow.prompt())
