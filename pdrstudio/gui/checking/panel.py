"""The list of findings, and the count in the tool bar that opens it."""

from collections import Counter
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QDockWidget, QFrame, QGridLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from pdrstudio.common.findings import Finding, Severity
from pdrstudio.common.numerals import counted
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.findings import Remedy
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.dock_title import DockTitle
from pdrstudio.gui.widgets.text import PlainLabel, menu_text
from pdrstudio.gui.workspace import Workspace

MOST_OF_A_CODE = 6
WIDTH_PX = 330
LOOKS: dict[Severity, tuple[str, str]] = {
    "wrong": ("alert-octagon", "error"),
    "doubt": ("alert", "warning"),
    "note": ("information-outline", "muted"),
}


class FindingsDock(QDockWidget):
    place_wanted = Signal(object)  # the finding

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("Findings", window)
        self._workspace = workspace
        self._unfolded: set[str] = set()
        self.cards: list[FindingCard] = []
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(DockTitle(self))
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setMinimumWidth(WIDTH_PX)
        self.setWidget(self._scroll)
        self.hide()
        self.toggle = make_action(
            window, "Findings", self.setVisible, keys="F8", tip="What may make the results wrong.", checked=False
        )
        self.toggleViewAction().toggled.connect(self.toggle.setChecked)
        self.toggle.toggled.connect(self._refresh)
        for signal in (workspace.findings.changed, workspace.playhead.range_changed, theme.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        found = self._workspace.findings.all
        serious = sum(finding.is_serious for finding in found)
        words = counted(serious, "doubt") if serious else counted(len(found), "note") if found else "No findings"
        self.toggle.setIconText(words)
        self.toggle.setIcon(theme.icon(*LOOKS[found[0].severity]) if found else theme.icon("check", "good"))
        if self.toggle.isChecked():
            self._list(found)

    def _list(self, found: tuple[Finding, ...]) -> None:
        page, self.cards = QWidget(), []
        column = QVBoxLayout(page)
        column.setContentsMargins(6, 6, 6, 6)
        totals, listed = Counter(finding.code for finding in found), Counter[str]()
        for finding in found:
            listed[finding.code] += 1
            if listed[finding.code] <= MOST_OF_A_CODE or finding.code in self._unfolded:
                place = finding.place(self._workspace.playhead.origin_s)
                self.cards.append(card := FindingCard(finding, place, self._workspace.findings.remedy_of(finding)))
                card.clicked.connect(partial(self.place_wanted.emit, finding))
                column.addWidget(card)
            elif listed[finding.code] == MOST_OF_A_CODE + 1:
                more = QPushButton(f"Show {totals[finding.code] - MOST_OF_A_CODE} more like this", flat=True)
                more.clicked.connect(partial(self._unfold, finding.code))
                column.addWidget(more)
        if not found:
            column.addWidget(PlainLabel("Every check of this session passes.", muted=True, wrap=True))
        column.addStretch()
        scrolled = self._scroll.verticalScrollBar().value()
        if (old := self._scroll.takeWidget()) is not None:
            old.deleteLater()  # one of its buttons may be what led here
        self._scroll.setWidget(page)
        self._scroll.verticalScrollBar().setValue(scrolled)

    def _unfold(self, code: str) -> None:
        self._unfolded.add(code)
        self._refresh()


class FindingCard(QFrame):
    """A click anywhere on it goes to the finding's place."""

    clicked = Signal()

    def __init__(self, finding: Finding, place: str, remedy: Remedy | None) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self.finding = finding
        icon = QLabel()
        icon.setPixmap(theme.icon(*LOOKS[finding.severity]).pixmap(18, 18))
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 8)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        grid.addWidget(icon, 0, 0, Qt.AlignmentFlag.AlignTop)
        heading = f"{finding.severity} · {finding.code}" + (f"\n{place}" if place else "")
        for row, text in enumerate(filter(None, (heading, finding.message, finding.fix))):
            label = PlainLabel(text, muted=row != 1, wrap=True)
            label.setMinimumWidth(100)  # or a long path would widen the list
            grid.addWidget(label, row, 1)
        self.fix_button: QPushButton | None = None
        if remedy is not None:
            self.fix_button = QPushButton(menu_text(remedy.title))
            self.fix_button.clicked.connect(lambda: remedy.apply(finding))
            grid.addWidget(self.fix_button, 3, 1, Qt.AlignmentFlag.AlignLeft)
        if place:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setToolTip("Click to go there")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()
