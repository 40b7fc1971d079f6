"""Shortcuts on keyboards that lack their keys.

A key press reaches a widget only when no shortcut took it. It is then tried as its counterpart on a US keyboard.
"""

from PySide6.QtCore import QEvent, QKeyCombination, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShortcutEvent
from PySide6.QtWidgets import QApplication, QWidget

_CYRILLIC = dict(zip("ЙЦУКЕНГШЩЗХЪЇФЫІВАПРОЛДЯЧСМИТЬБЮ", "QWERTYUIOP[]]ASSDFGHJKLZXCVBNM,.", strict=True))
_FRENCH = dict(zip("&É\"'(È_ÇÀÙ%*Μµ;", "123457890[[]]].", strict=True))  # digits and the point need Shift there
_GERMAN = {"Ö": "[", "Ä": "]"}  # brackets need AltGr there, as in French
FALLBACK_KEYS = _CYRILLIC | _FRENCH | _GERMAN
_SHIFTED = {"[": "{", "]": "}"}
_Modifier = Qt.KeyboardModifier


class FallbackKeys(QObject):
    """Watches whichever widget of the window has the keyboard."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        window.installEventFilter(self)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow_focus)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        meant = _keys_meant(event)
        if not meant or not isinstance(watched, QWidget) or QApplication.activeModalWidget() is not None:
            return False
        is_typing = watched.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled) and not watched.inherits(
            "QAbstractItemView"
        )
        if is_typing and not event.modifiers() & _Modifier.ControlModifier:
            return False
        for action in self._window.findChildren(QAction):
            if action.isEnabled() and any(keys in meant for keys in action.shortcuts()):
                QApplication.sendEvent(action, QShortcutEvent(action.shortcut(), None, False))
                return True
        return False

    def _follow_focus(self, left: QWidget | None, entered: QWidget | None) -> None:
        if left is not None and left is not self._window:
            left.removeEventFilter(self)
        if entered is not None and self._window.isAncestorOf(entered):
            entered.installEventFilter(self)


def _keys_meant(event: QKeyEvent) -> list[QKeySequence]:
    letter = FALLBACK_KEYS.get(chr(event.key())) if 0 < event.key() < 0x10000 else None
    if letter is None or event.modifiers() & _Modifier.KeypadModifier:
        return []
    if event.key() == Qt.Key.Key_Asterisk and event.modifiers() & _Modifier.ShiftModifier:
        return []  # a French keyboard needs no Shift for it, so this is Shift+8 on another
    combinations = [(event.modifiers(), letter)]
    if event.modifiers() & _Modifier.ShiftModifier and letter in _SHIFTED:
        combinations.append((event.modifiers() & ~_Modifier.ShiftModifier, _SHIFTED[letter]))
    return [QKeySequence(QKeyCombination(modifiers, Qt.Key(ord(key)))) for modifiers, key in combinations]
