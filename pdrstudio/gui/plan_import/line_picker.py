"""Clicking a line of a plan's preview, to see why it does or does not block and to flip that."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.floorplan.picking import PickedLine, pick_line
from pdrstudio.gui.plan_tools import GRAB_PX
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel


class LinePicker(QWidget):
    """Hidden while no line is picked."""

    flip_chosen = Signal(object)  # a remedy

    def __init__(self, view: PlanView) -> None:
        super().__init__()
        self._view = view
        self._picked: PickedLine | None = None
        self._at_m: tuple[float, float, float] | None = None
        self.explanation = PlainLabel(wrap=True)
        self.buttons = {what: push_button("", partial(self._flip, what)) for what in ("line", "block", "layer")}
        self.setLayout(hbox((self.explanation, 1), *self.buttons.values(), margins=(0, 0, 4, 0)))
        view.add_item(Layer(self._draw, 15))
        view.tools.clicked.connect(self._pick)
        self.hide()

    def refresh(self) -> None:
        """The same spot, on the plan as it is now."""
        loaded, at_m = self._view.loaded, self._at_m
        picked = self._picked = None if loaded is None or at_m is None else pick_line(loaded, at_m[:2], at_m[2])
        if picked is not None:
            self.explanation.setText(picked.explanation)
            for what, button in self.buttons.items():
                button.setText(picked.flips[what].title if what in picked.flips else "")
                button.setVisible(what in picked.flips)
        self.setVisible(picked is not None)
        self._view.redraw()

    def _pick(self, x_m: float, y_m: float) -> None:
        self._at_m = x_m, y_m, GRAB_PX * self._view.pixel_m
        self.refresh()

    def _flip(self, what: str) -> None:
        if self._picked is not None:
            self.setEnabled(False)
            self.flip_chosen.emit(self._picked.flips[what])

    def _draw(self, canvas: Canvas) -> None:
        if self._picked is not None:
            canvas.lines(self._picked.line_m, theme.pen("accent", 3))
