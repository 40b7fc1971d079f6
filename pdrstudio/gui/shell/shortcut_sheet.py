"""The list of every key, read from the menus so that it cannot fall behind them."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QMenu,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from pdrstudio.gui.actions import keys_text
from pdrstudio.gui.shell.action_search import actions_in
from pdrstudio.gui.widgets.controls import close_buttons
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import PlainLabel

OTHER_KEYBOARDS = (
    "For [ and ], a German keyboard has Ö and Ä, and a French one ù and *. Its digits need no Shift. "
    "On a Russian keyboard, press the key in the Latin letter's place."
)


class ShortcutSheet(QDialog):
    def __init__(self, parent: QWidget, menus: list[QMenu]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keyboard shortcuts")
        self.resize(560, 600)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setAlternatingRowColors(True)
        self._groups: list[tuple[QTreeWidgetItem, list[QTreeWidgetItem]]] = []
        for menu in menus:
            self._add_group(menu.menuAction().iconText(), [action for action in actions_in(menu) if action.shortcuts()])
        self.tree.expandAll()
        self.tree.setColumnWidth(0, 360)
        footnote = PlainLabel(OTHER_KEYBOARDS, wrap=True, muted=True)
        self.setLayout(vbox(self.search, self.tree, footnote, close_buttons(self)))

    def _add_group(self, title: str, actions: list[QAction]) -> None:
        if not actions:
            return
        group = QTreeWidgetItem(self.tree, [title])
        bold = self.font()
        bold.setBold(True)
        group.setFont(0, bold)
        rows = []
        for action in actions:
            keys = [keys_text(key) for key in action.shortcuts()]
            rows.append(QTreeWidgetItem(group, [action.text().replace("&", "").rstrip("…"), "  or  ".join(keys)]))
        self._groups.append((group, rows))

    def _filter(self, wanted: str) -> None:
        for group, rows in self._groups:
            for row in rows:
                row.setHidden(wanted.casefold() not in f"{group.text(0)} {row.text(0)} {row.text(1)}".casefold())
            group.setHidden(all(row.isHidden() for row in rows))
