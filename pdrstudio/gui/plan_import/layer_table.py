"""The import dialog's list of layers, and the buttons that give them their roles."""

from functools import partial
from typing import TYPE_CHECKING, get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from pdrstudio.floorplan.settings import Role
from pdrstudio.gui.plan_view.plan_layer import OBSTACLE_ROLE
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import hbox, vbox
from pdrstudio.gui.widgets.text import RIGHT, plain_tooltip

if TYPE_CHECKING:
    from pdrstudio.floorplan.reading import LayerReport

_ROLES = get_args(Role)
_LOOKS = {
    "wall": ("wall", "text", "Cannot be walked through"),
    "obstacle": ("window-closed-variant", OBSTACLE_ROLE, "Blocks like a wall: glass, columns, fixed furniture"),
    "backdrop": ("eye-outline", "muted", "Drawn faintly, and walked through"),
    "hidden": ("eye-off-outline", "disabled", "Neither drawn nor in the way"),
}


class LayerTable(QWidget):
    roles_chosen = Signal(list, str)  # layer names, and their new role

    def __init__(self) -> None:
        super().__init__()
        self.items: dict[str, QTreeWidgetItem] = {}
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setAlternatingRowColors(True)
        self.tree.setHeaderLabels(["Layer", "Role", "Segments"])
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.itemSelectionChanged.connect(self._enable_buttons)
        self.tree.itemDoubleClicked.connect(self._toggle_wall)
        self.buttons = {
            role: push_button(
                role.capitalize(), partial(self._choose, role), tip=f"{tip}. Applies to the selected layers."
            )
            for role, (_, _, tip) in _LOOKS.items()
        }
        self.setLayout(vbox(self.tree, hbox(*self.buttons.values()), margins=0))
        self._enable_buttons()

    @property
    def selected(self) -> list[str]:
        return [item.text(0) for item in self.tree.selectedItems()]

    def show_layers(self, layers: "tuple[LayerReport, ...]") -> None:
        """The first call sets the order, walls first, so that rows do not move under the pointer."""
        icons = {role: theme.icon(*_LOOKS[role][:2]) for role in _ROLES}
        for layer in sorted(layers, key=lambda layer: (_ROLES.index(layer.role), -layer.segment_count)):
            if layer.name not in self.items:
                self.items[layer.name] = QTreeWidgetItem(self.tree, [layer.name])
            item = self.items[layer.name]
            item.setText(1, layer.role)
            item.setIcon(1, icons[layer.role])
            item.setText(2, f"{layer.segment_count:,}")
            item.setTextAlignment(2, RIGHT)
            for column in range(3):
                item.setToolTip(column, plain_tooltip(f"{layer.name}\n{layer.role.capitalize()}: {layer.reason}."))

    def _choose(self, role: str) -> None:
        self.roles_chosen.emit(self.selected, role)

    def _toggle_wall(self, item: QTreeWidgetItem) -> None:
        self.roles_chosen.emit([item.text(0)], "backdrop" if item.text(1) == "wall" else "wall")

    def _enable_buttons(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(bool(self.selected))
