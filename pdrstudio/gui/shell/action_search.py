"""The box that finds any action by its name."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QCompleter, QHeaderView, QLineEdit, QMenu, QTreeView, QWidget

from pdrstudio.gui.actions import keys_text
from pdrstudio.gui.theme import theme

LIST_WIDTH_PX = 600
_OWN_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)


def actions_in(menu: QMenu) -> Iterator[QAction]:
    """A menu's commands, with those of its submenus."""
    return (action for action, _ in _with_paths(menu, ()))


class ActionSearch(QLineEdit):
    """It reads the menus, so it cannot fall behind them. Each row also says where its action lives, and its key."""

    def __init__(self, menus: Sequence[QMenu], home: QWidget) -> None:
        """`home` gets the keyboard back afterwards."""
        super().__init__(placeholderText="Find an action")
        self.setAccessibleName("Find an action")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumWidth(130)
        self.setMaximumWidth(200)
        self.addAction(theme.icon("magnify", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self._menus, self._home = menus, home
        self.found: list[QAction] = []
        self._rows = QStandardItemModel(0, 3, self)
        self._completer = QCompleter(self._rows, self)
        self._completer.setWidget(self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setMaxVisibleItems(14)
        self.list = QTreeView(rootIsDecorated=False, headerHidden=True, uniformRowHeights=True)
        self._completer.setPopup(self.list)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.installEventFilter(self)
        self.list.clicked.connect(self._take)
        self.textEdited.connect(self._search)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return self._take_key(event)

    def event(self, event: QEvent) -> bool:
        return self._take_key(event) or super().event(event)

    def _take_key(self, event: QEvent) -> bool:
        """Enter and Escape, in the box or its list. Escape would otherwise go to the window's shortcut."""
        if not isinstance(event, QKeyEvent) or event.key() not in _OWN_KEYS:
            return False
        if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            self._leave()
        elif event.type() == QEvent.Type.KeyPress and self.text():
            self._take(self.list.currentIndex())
        event.accept()
        return True

    def _search(self, typed: str) -> None:
        words = typed.casefold().split()
        ranked = []
        for action, path in (each for menu in self._menus for each in _with_paths(menu, ()) if words):
            name, place = action.text().replace("&", ""), " > ".join(path)
            if action.isVisible() and all(word in f"{name} {place} {action.statusTip()}".casefold() for word in words):
                is_in_name = all(word in name.casefold() for word in words)
                ranked.append(((not is_in_name, not action.isEnabled(), len(name)), action, name, place))
        ranked.sort(key=lambda each: each[0])
        self.found = [action for _, action, _, _ in ranked]
        self._rows.setRowCount(0)
        for _, action, name, place in ranked:
            self._add_row([name, place, keys_text(action.shortcut())], action.isEnabled())
        if not words:
            return self.list.hide()
        if not ranked:
            self._add_row(["No action has these words.", "", ""], False)
        self._completer.complete(self.rect().adjusted(self.width() - LIST_WIDTH_PX, 0, 0, 0))
        self.list.setCurrentIndex(self.list.model().index(0, 0))

    def _add_row(self, texts: list[str], is_enabled: bool) -> None:
        cells = [QStandardItem(text) for text in texts]
        for column, cell in enumerate(cells):
            cell.setForeground(theme.colour("disabled" if not is_enabled else "muted" if column else "text"))
        self._rows.appendRow(cells)

    def _take(self, index: QModelIndex) -> None:
        if self.found and (action := self.found[max(index.row(), 0)]).isEnabled():
            self._leave()
            action.trigger()

    def _leave(self) -> None:
        self.list.hide()
        self.clear()
        self._home.setFocus()


def _with_paths(menu: QMenu, path: tuple[str, ...]) -> Iterator[tuple[QAction, tuple[str, ...]]]:
    path = (*path, menu.title().replace("&", ""))
    for action in menu.actions():
        if (inner := QMenu.menuInAction(action)) is not None:
            yield from _with_paths(inner, path)
        elif not action.isSeparator():
            yield action, path
