"""Qt's box layouts and containers, each made in one call."""

from typing import Final, Literal, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QLayout, QScrollArea, QSplitter, QVBoxLayout, QWidget

STRETCH: Final = "stretch"

Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | Literal["stretch"] | int
"""A widget or layout, one with its stretch factor, `STRETCH` for a space that grows, or a fixed space in pixels."""

Margins = int | tuple[int, int, int, int] | None
"""In pixels: the same all round, or left, top, right and bottom. None keeps the style's."""

_Box = TypeVar("_Box", bound=QBoxLayout)


def hbox(*items: Item, margins: Margins = None, spacing: int = -1) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margins, spacing)


def vbox(*items: Item, margins: Margins = None, spacing: int = -1) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margins, spacing)


def widget_of(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(orientation: Qt.Orientation, *widgets: QWidget, sizes_px: tuple[int, ...] = ()) -> QSplitter:
    split = QSplitter(orientation, childrenCollapsible=False)
    for widget in widgets:
        split.addWidget(widget)
    if sizes_px:
        split.setSizes(sizes_px)
    return split


def scroll_area(content: QWidget, *, sideways: bool = True) -> QScrollArea:
    """It has no frame, and leaves the arrow keys to the playhead."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    if not sideways:
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


def _filled(box: _Box, items: tuple[Item, ...], margins: Margins, spacing: int) -> _Box:
    if margins is not None:
        box.setContentsMargins(*((margins,) * 4 if isinstance(margins, int) else margins))
    box.setSpacing(spacing)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if isinstance(part, QWidget):
            box.addWidget(part, stretch)
        elif isinstance(part, QLayout):
            box.addLayout(part, stretch)
        elif isinstance(part, int):
            box.addSpacing(part)
        else:
            box.addStretch()
    return box
