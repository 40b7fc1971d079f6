from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QToolButton

LEFT = Qt.MouseButton.LeftButton


class User:
    """Works the study with the mouse and the keys, and waits for what follows."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    @property
    def view(self):
        return self.window.build_study()

    def wait(self):
        for _ in range(2):
            QApplication.processEvents()
            self.qtbot.waitUntil(
                lambda: self.window.workspace.tasks.idle and self.view.model.tasks.idle, timeout=180_000
            )

    def click_tool(self, words, wait=True):
        buttons = [each for each in self.window.findChildren(QToolButton) if each.isVisible() and each.isEnabled()]
        self.qtbot.mouseClick(next(each for each in buttons if each.text().startswith(words)), LEFT)
        if wait:
            self.wait()

    def click_cell(self, row, column, modifier=Qt.KeyboardModifier.NoModifier, twice=False):
        walks = self.view.walks
        walks.scrollTo(walks.model().index(row, column))
        place = walks.visualRect(walks.model().index(row, column)).center()
        self.qtbot.mouseClick(walks.viewport(), LEFT, modifier, place)
        if twice:
            self.qtbot.mouseDClick(walks.viewport(), LEFT, pos=place)
        self.wait()

    def click_title(self, column):
        header = self.view.walks.horizontalHeader()
        place = header.viewport().rect().center()
        place.setX(header.sectionViewportPosition(column) + header.sectionSize(column) // 2)
        self.qtbot.mouseClick(header.viewport(), LEFT, pos=place)

    def type(self, text):
        for letter in text:
            self.qtbot.keyClick(QApplication.focusWidget(), letter)
            self.view.model.changed.emit()  # as it does all the time while a batch runs
        self.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        self.wait()

    def column(self, column):
        return [self.view.table.index(row, column).data() for row in range(self.view.table.rowCount())]
