"""The small read-only tables of the sync panel."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QSizePolicy

from pdrstudio.gui.widgets.table import TextTable


class NumberTable(TextTable):
    """It never takes the keyboard, so the arrow keys keep stepping through frames."""

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__(titles)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setShowGrid(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(3 * self.verticalHeader().defaultSectionSize())
