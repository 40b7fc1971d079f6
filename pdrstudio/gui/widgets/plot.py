"""A pyqtgraph plot that follows the theme."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from pdrstudio.gui.theme import theme


def style_axes(plot_item: Any) -> None:
    for side in ("left", "bottom", "right", "top"):
        axis = plot_item.getAxis(side)
        axis.setPen(theme.pen("disabled"))
        axis.setTextPen(theme.pen("muted"))
        axis.enableAutoSIPrefix(False)


class Plot(pg.PlotWidget):
    """It has none of pyqtgraph's own menus or buttons. Connect `theme.changed` to recolour what you add."""

    def __init__(self, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # so that a dropped file reaches the window
        self.getPlotItem().hideButtons()
        self._follow_theme()
        theme.changed.connect(self._follow_theme)

    def _follow_theme(self) -> None:
        if self.plotItem is not None:  # pyqtgraph drops it on closing
            self.setBackground(theme.colour("background"))
            style_axes(self.plotItem)
