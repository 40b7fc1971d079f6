"""Buttons and combo boxes that the panels and dialogs share."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPushButton, QToolButton

from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.text import menu_text, plain_tooltip


def push_button(text: str, run: Callable[[], object], *, tip: str = "", click_focus: bool = True) -> QPushButton:
    """Enter in a dialog never presses it. Without `click_focus`, Space keeps its meaning after a click."""
    button = QPushButton(menu_text(text), autoDefault=False)
    button.setToolTip(plain_tooltip(tip))
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus if click_focus else Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: run())
    return button


def tool_button(text: str, run: Callable[[], object], icon: QIcon | None = None) -> QToolButton:
    """A flat button. With an icon, the text becomes its tooltip."""
    button = QToolButton(autoRaise=True)
    button.setText(text)
    if icon is not None:
        button.setIcon(icon)
        button.setToolTip(text)
    button.clicked.connect(lambda: run())
    return button


def dialog_buttons(dialog: QDialog, accept_text: str = "OK") -> tuple[QDialogButtonBox, QPushButton]:
    """A box with Cancel, and the button in it that accepts the dialog."""
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    accept = box.addButton(accept_text, QDialogButtonBox.ButtonRole.AcceptRole)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box, accept


def close_buttons(dialog: QDialog) -> QDialogButtonBox:
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    box.rejected.connect(dialog.reject)
    return box


def compact_combo_box(characters: int = 0) -> QComboBox:
    """A long entry does not widen it."""
    policy = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    return QComboBox(minimumContentsLength=characters, sizeAdjustPolicy=policy)


def set_items(box: QComboBox, items: Iterable[tuple[str, object]]) -> bool:
    """Fills the box with texts and their data, and returns whether that changed it. If not, its choice stays."""
    wanted = list(items)
    if wanted == [(box.itemText(index), box.itemData(index)) for index in range(box.count())]:
        return False
    box.clear()
    for text, data in wanted:
        box.addItem(text, data)
    return True


def swatch(role: str, side_px: int = 12) -> QIcon:
    pixmap = QPixmap(side_px, side_px)
    pixmap.fill(theme.colour(role))
    return QIcon(pixmap)
