"""The manual, read from the pages that ship with the program."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImageReader, QResizeEvent, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QTextBrowser, QWidget

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.gui.widgets.layout import hbox

FOLDER = bundled_folder("resources").with_name("docs")
_MARGIN_PX = 18


class Manual(QWidget):
    """A window of its own, so that the tutorial can lie beside the work."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("PDR Studio manual")
        self.page = _Page()
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setFixedWidth(260)
        self.contents.setSpacing(2)
        self.contents.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._paths = [FOLDER.parent / "README.md", *sorted(FOLDER.glob("*.md"), key=_place_in_contents)]
        for path in self._paths:
            QListWidgetItem(path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "), self.contents)
        self.contents.currentRowChanged.connect(lambda row: self.page.show_file(self._paths[row]))
        self.page.anchorClicked.connect(self._follow)
        self.setLayout(hbox(self.contents, self.page))
        room = self.screen().availableGeometry()
        self.resize(min(1050, room.width()), min(800, room.height() - 60))

    def open_page(self, name: str) -> None:
        """With no name, the first, which lists the others."""
        self.show()
        self.contents.setCurrentRow(self._paths.index(FOLDER / name) if name else 0)
        self.raise_()
        self.activateWindow()

    def _follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        path = (self.page.path.parent / link.path()).resolve() if link.path() else self.page.path
        if (row := next((n for n, known in enumerate(self._paths) if known.resolve() == path), None)) is not None:
            self.contents.setCurrentRow(row)
        if path.is_file() and path != self.page.path.resolve():
            self.page.show_file(path)
        self.page.go_to_heading(link.fragment())


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.path = Path()

    def show_file(self, path: Path) -> None:
        self.path = path
        self.document().setBaseUrl(QUrl.fromLocalFile(f"{path.parent}/"))
        self.setMarkdown(path.read_text(encoding="utf-8"))
        self.document().setDocumentMargin(_MARGIN_PX)
        for block in self._blocks():
            if (spacing := block.blockFormat()).headingLevel():
                spacing.setTopMargin(_MARGIN_PX)
                spacing.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(spacing)
        self._fit_pictures()

    def go_to_heading(self, anchor: str) -> None:
        """Qt gives Markdown's headings no anchors."""
        for block in self._blocks():
            if block.blockFormat().headingLevel() and _anchor_of(block.text()) == anchor:
                top_px = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top_px))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def _blocks(self) -> list[QTextBlock]:
        return [self.document().findBlockByNumber(number) for number in range(self.document().blockCount())]

    def _fit_pictures(self) -> None:
        """Qt would shrink them without smoothing, and their text could not be read."""
        document, density = self.document(), self.devicePixelRatioF()
        width_px = self.width() - self.verticalScrollBar().sizeHint().width() - 2 * _MARGIN_PX - 8
        for name in (each.toImageFormat().name() for each in document.allFormats() if each.isImageFormat()):
            picture = QImageReader(str(self.path.parent / name)).read()
            if not picture.isNull():
                dots = round(min(width_px, picture.width()) * density)
                picture = picture.scaledToWidth(dots, Qt.TransformationMode.SmoothTransformation)
                picture.setDevicePixelRatio(density)
                document.addResource(
                    QTextDocument.ResourceType.ImageResource, document.baseUrl().resolved(name), picture
                )
        document.markContentsDirty(0, document.characterCount())


def _place_in_contents(page: Path) -> tuple[bool, int, str]:
    """The tutorial, and then as the first page lists them."""
    listed = (FOLDER.parent / "README.md").read_text(encoding="utf-8").rfind(f"docs/{page.name}")
    return page.stem != "tutorial", listed if listed >= 0 else 10**9, page.name


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
