"""The building dialog's two lists: its floors and its links. Their cells are edited in place."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidgetItem

from pdrstudio.floorplan.building.file import HIGHEST_FLOOR, FloorEntry
from pdrstudio.floorplan.building.model import Link
from pdrstudio.floorplan.building.summary import placement_text
from pdrstudio.gui.widgets.table import TextTable
from pdrstudio.gui.widgets.text import plain_tooltip

_WHOLE = re.compile(r"[-+]?\d{1,3}")
_DECIMAL = re.compile(r"[-+]?(\d{1,4}\.?\d*|\.\d+)")


class _Table(TextTable):
    refused = Signal(str)

    def __init__(self, titles: Sequence[str], stretched: int) -> None:
        super().__init__(titles)
        triggers = TextTable.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMaximumSectionSize(150)

    def fill_row(self, row: int, cells: Sequence[str], editable: Sequence[int], tip: str) -> None:
        """A cell that is being typed in keeps its editor."""
        with QSignalBlocker(self):
            for column, text in enumerate(cells):
                if (item := self.item(row, column)) is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                item.setText(text)
                item.setToolTip(plain_tooltip(tip))
                flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
                item.setFlags(flags | Qt.ItemFlag.ItemIsEditable if column in editable else flags)


class FloorTable(_Table):
    edited = Signal(int, object)  # the row, and a dictionary of the fields that changed

    def __init__(self) -> None:
        super().__init__(("Floor", "Height, m", "Name", "Plan"), stretched=2)
        self.itemChanged.connect(self._read)

    def show_floors(self, floors: Sequence[FloorEntry]) -> None:
        self.setRowCount(len(floors))
        for row, floor in enumerate(floors):
            height = "" if floor.height_m is None else f"{floor.height_m:g}"
            tip = f"{floor.drawing}, {placement_text(floor.placement)}"
            self.fill_row(row, (str(floor.number), height, floor.name, Path(floor.drawing).name), (0, 1, 2), tip)

    def _read(self, item: QTableWidgetItem) -> None:
        typed = item.text().strip().replace("−", "-")
        if item.column() == 2:
            self.edited.emit(item.row(), {"name": item.text().strip()})
        elif item.column() == 0 and _WHOLE.fullmatch(typed) and abs(int(typed)) <= HIGHEST_FLOOR:
            self.edited.emit(item.row(), {"number": int(typed)})
        elif item.column() == 0:
            self.refused.emit("A floor's number is a whole number, such as 0, 4 or -1.")
        elif not typed or _DECIMAL.fullmatch(typed := typed.replace(",", ".").rstrip("m ")):
            self.edited.emit(item.row(), {"height_m": float(typed) if typed else None})
        else:
            self.refused.emit("A height is in metres, such as 3.5. Leave it empty if you do not know it.")


class LinkTable(_Table):
    """The user's own links come first, and only they can be changed."""

    edited = Signal(int, object)  # the row, and the floors that it serves

    def __init__(self) -> None:
        super().__init__(("Link", "Floors served", "From"), stretched=1)
        self.itemChanged.connect(self._read)

    def show_links(self, links: Sequence[Link], own_count: int) -> None:
        self.setRowCount(len(links))
        for row, link in enumerate(links):
            cells = (link.kind, ", ".join(map(str, link.floors)), "you" if row < own_count else "the plans")
            self.fill_row(row, cells, (1,) if row < own_count else (), "")

    def _read(self, item: QTableWidgetItem) -> None:
        words = re.findall(r"[^\s,;]+", item.text().replace("−", "-"))
        if all(map(_WHOLE.fullmatch, words)) and len(floors := sorted(set(map(int, words)))) != 1:
            self.edited.emit(item.row(), tuple(floors))
        else:
            self.refused.emit("List two or more floors, such as 0, 1, 2. With none, the link serves them all.")
