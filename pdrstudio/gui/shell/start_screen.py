"""What the window shows while no session is open."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QAction, QFont, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QPushButton, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.gui.library import recent_sessions, samples
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.layout import STRETCH, hbox, vbox
from pdrstudio.gui.widgets.text import PlainLabel, plain_tooltip
from pdrstudio.session.document import Session
from pdrstudio.session.storage import read_session


class StartScreen(QWidget):
    chosen = Signal(object)  # the folder of a sample or a recent session

    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.samples, self.recent = self._make_list(), self._make_list()
        page = QWidget()
        page.setMaximumSize(900, 600)
        grid = QGridLayout(page)
        grid.setHorizontalSpacing(18)
        grid.addWidget(_heading("PDR Studio", 2.0), 0, 0, 1, 2)
        grid.addWidget(PlainLabel("Sync, label, replay and score a walk.", muted=True), 1, 0, 1, 2)
        grid.setRowMinimumHeight(2, 8)
        grid.addWidget(_DropZone(actions), 3, 0, 1, 2)
        grid.setRowMinimumHeight(4, 8)
        for column, (title, listed) in enumerate([("Simulated samples", self.samples), ("Recent", self.recent)]):
            grid.addWidget(_heading(title, 1.1), 5, column)
            grid.addWidget(listed, 6, column)
        grid.setRowStretch(3, 2)
        grid.setRowStretch(6, 3)
        self.setLayout(hbox(page))

    def showEvent(self, event: QShowEvent) -> None:
        self.samples.clear()
        self.recent.clear()
        for folder in samples():
            with suppress(InputError):
                session = read_session(folder)
                _add_row(self.samples, "walk", session.name, _what_is_left_to_do(session), folder)
        for folder in recent_sessions():
            _add_row(self.recent, "folder-outline", folder.name, str(folder.parent), folder)
        if not self.recent.count():
            QListWidgetItem("Sessions that you open are listed here.", self.recent).setFlags(Qt.ItemFlag.NoItemFlags)

    def _make_list(self) -> QListWidget:
        listed = QListWidget()
        listed.setIconSize(QSize(28, 28))
        listed.setSpacing(4)
        listed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        listed.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        listed.itemClicked.connect(self._choose)
        listed.itemActivated.connect(self._choose)
        return listed

    def _choose(self, item: QListWidgetItem) -> None:
        if folder := item.data(Qt.ItemDataRole.UserRole):
            self.chosen.emit(Path(folder))


class _DropZone(QWidget):
    """It only shows the hint. The whole window accepts drops."""

    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        buttons = [QPushButton(action.icon(), action.iconText() + "…") for action in actions]
        for button, action in zip(buttons, actions, strict=True):
            button.setToolTip(action.toolTip())
            button.clicked.connect(action.trigger)
        labels = [
            _heading("Drop a log, video or plan here", 1.35),
            PlainLabel("One at a time or all together. Your recordings are never changed.", muted=True),
            PlainLabel("A folder of walks, a manifest or a batch's results opens as a study.", muted=True),
        ]
        for label in labels:
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setLayout(vbox(STRETCH, *labels, 8, hbox(STRETCH, *buttons, STRETCH), STRETCH))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.pen("accent", 1.5, dashed=True))
            painter.setBrush(theme.colour("accent", 0.06))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 10, 10)


def _heading(text: str, scale: float) -> PlainLabel:
    label = PlainLabel(text)
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold)
    label.setFont(font)
    return label


def _add_row(listed: QListWidget, icon: str, title: str, detail: str, folder: Path) -> None:
    item = QListWidgetItem(theme.icon(icon, "accent"), f"{title}\n{detail}", listed)
    item.setData(Qt.ItemDataRole.UserRole, str(folder))
    item.setToolTip(plain_tooltip(str(folder)))


def _what_is_left_to_do(session: Session) -> str:
    if session.labels.steps:
        return f"{len(session.labels.steps)} steps labelled: ready to run and replay"
    return "Yours to sync and label" if session.cameras else "Ready to run"
