"""Actions that look and behave alike, wherever they appear."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMenu, QToolBar, QToolButton, QWidget

from pdrstudio.gui.theme import theme


def make_action(
    owner: QWidget,
    text: str,
    run: Callable[..., object] | None = None,
    *,
    icon: str = "",
    keys: str | tuple[str, ...] = (),
    tip: str = "",
    checked: bool | None = None,
) -> QAction:
    """An action whose keys work anywhere in its owner's window, and whose tooltip names them.

    Giving `checked` makes it checkable, and `run` is then called with the new state whenever that changes.
    """
    action = QAction(text, owner)
    action.setShortcuts([QKeySequence(key) for key in ((keys,) if isinstance(keys, str) else keys)])
    if icon:
        action.setIcon(theme.icon(icon))
    shortcut = keys_text(action.shortcut())
    title = html.escape(action.iconText()) + (f" &nbsp;<b>{html.escape(shortcut)}</b>" if shortcut else "")
    action.setToolTip(f"<nobr>{title}</nobr>" + (f"<br>{html.escape(tip)}" if tip else ""))
    action.setStatusTip(tip)
    if checked is not None:
        action.setCheckable(True)
        action.setChecked(checked)
    if run is not None and checked is not None:
        action.toggled.connect(run)
    elif run is not None:
        action.triggered.connect(finish_typing)
        action.triggered.connect(lambda: run())
    owner.addAction(action)
    return action


def finish_typing() -> None:
    """Commits the field that is being typed in. Qt does not when a shortcut, a menu or a tool button is used."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit | QAbstractSpinBox):
        field.clearFocus()


def keys_text(keys: str | QKeySequence) -> str:
    """Keys as this system writes them: on a Mac, "Ctrl+B" is the Command key's sign and B."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def control_key_text() -> str:
    return keys_text("Ctrl+X")[:-1].rstrip("+")


def separator(owner: QWidget) -> QAction:
    action = QAction(owner)
    action.setSeparator(True)
    return action


def make_menu(owner: QWidget, title: str, actions: Iterable[QAction | None] = (), icon: str = "") -> QMenu:
    """None among the actions is a separator."""
    menu = QMenu(title, owner)
    menu.addActions([action or separator(menu) for action in actions])
    if icon:
        menu.setIcon(theme.icon(icon))
    return menu


def submenu(owner: QWidget, title: str, actions: Iterable[QAction | None], icon: str = "") -> QAction:
    """The entry that opens a new menu."""
    return make_menu(owner, title, actions, icon).menuAction()


def button_text(action: QAction, text: str) -> QAction:
    """Sets a shorter text for the action's tool button. Menus keep the full text."""
    action.setIconText(text)
    return action


def tool_bar(items: Iterable[QAction | QWidget | None]) -> QToolBar:
    """Buttons with text beside their icons. None is a separator. Those that do not fit go into an overflow menu."""
    bar = QToolBar(iconSize=QSize(16, 16), toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if layout := bar.layout():
        layout.setContentsMargins(0, 0, 0, 0)
    for overflow in bar.findChildren(QToolButton):  # Qt's own arrows cannot be seen in the dark
        overflow.setIcon(theme.icon("chevron-double-right"))
    add_tools(bar, items)
    return bar


def add_tools(bar: QToolBar, items: Iterable[QAction | QWidget | None]) -> None:
    for item in items:
        if item is None:
            bar.addSeparator()
        elif isinstance(item, QWidget):
            bar.addWidget(item)
        else:
            bar.addAction(item)
            if isinstance(button := bar.widgetForAction(item), QToolButton):
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)


def action_button(action: QAction) -> QToolButton:
    """A button with the action's icon and text."""
    button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setDefaultAction(action)
    return button
