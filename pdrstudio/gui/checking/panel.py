"""The list of findings, and the count in the tool bar that opens it."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QMouseEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.findings import Remedy, by_cause
from pdrstudio.gui.theme import SEVERITY_ROLES, theme
from pdrstudio.gui.widgets.controls import push_button, tool_button
from pdrstudio.gui.widgets.dock_title import DockTitle
from pdrstudio.gui.widgets.layout import STRETCH, hbox, scroll_area
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import without_commands
from pdrstudio.gui.workspace import Workspace

WIDTH_PX = 340
_ICONS = {"wrong": "alert-octagon", "doubt": "alert", "note": "information-outline"}


def _icon_of(finding: Finding) -> QIcon:
    return theme.icon(_ICONS[finding.severity], SEVERITY_ROLES[finding.severity])


class FindingsDock(QDockWidget):
    place_wanted = Signal(object)  # the finding

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__("Findings", window)
        self._workspace = workspace
        self._unfolded: set[str] = set()
        self.cards: list[FindingCard] = []
        self.fold_buttons: dict[str, QPushButton] = {}
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(DockTitle(self, None, self.close))
        self._scroll = scroll_area(QWidget(), sideways=False)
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
        worst = [alike[0] for alike in by_cause(found)]
        serious = sum(finding.is_serious for finding in worst)
        words = counted(serious, "doubt") if serious else counted(len(worst), "note") if found else "No findings"
        self.toggle.setIconText(words)
        self.toggle.setIcon(_icon_of(found[0]) if found else theme.icon("check", "good"))
        if self.toggle.isChecked():
            self._list(found)

    def _list(self, found: tuple[Finding, ...]) -> None:
        page, self.cards, self.fold_buttons = QWidget(), [], {}
        column = QVBoxLayout(page)
        column.setContentsMargins(6, 6, 6, 6)
        for alike in by_cause(found):
            code = alike[0].code
            for finding in alike if code in self._unfolded else alike[:1]:
                place = finding.place(self._workspace.playhead.origin_s)
                self.cards.append(card := FindingCard(finding, place, self._workspace.findings.remedy_of(finding)))
                card.clicked.connect(partial(self.place_wanted.emit, finding))
                column.addWidget(card)
            if alike[1:]:
                words = "Show only the first" if code in self._unfolded else f"Show {len(alike) - 1} more like this"
                self.fold_buttons[code] = QPushButton(words, flat=True)
                self.fold_buttons[code].clicked.connect(partial(self._fold, code))
                column.addWidget(self.fold_buttons[code])
        if not found:
            column.addWidget(PlainLabel("Every check of this session passes.", muted=True, wrap=True))
        column.addStretch()
        scrolled = self._scroll.verticalScrollBar().value()
        if (old := self._scroll.takeWidget()) is not None:
            old.deleteLater()  # one of its buttons may be what led here
        self._scroll.setWidget(page)
        self._scroll.verticalScrollBar().setValue(scrolled)

    def _fold(self, code: str, *_: object) -> None:
        self._unfolded ^= {code}
        self._refresh()


class FindingCard(QFrame):
    """A click anywhere on it goes to the finding's place."""

    clicked = Signal()

    def __init__(self, finding: Finding, place: str, remedy: Remedy | None) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self.finding = finding
        icon = QLabel()
        icon.setPixmap(_icon_of(finding).pixmap(18, 18))
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 8)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        grid.addWidget(icon, 0, 0, Qt.AlignmentFlag.AlignTop)
        details = f"{finding.fix}\n{finding.severity} · {finding.code}".strip()
        self.details = PlainLabel(details, muted=True, wrap=True, selectable=True)
        self.advice = PlainLabel(without_commands(finding.fix), muted=True, wrap=True)
        labels = [PlainLabel(finding.message, wrap=True), PlainLabel(place, muted=True), self.advice, self.details]
        for row, label in enumerate(labels):
            grid.addWidget(label, row, 1)
            label.setVisible(bool(label.text()) and label is not self.details)
        self.details_button = tool_button("Details", self._show_details)
        self.details_button.setCheckable(True)
        buttons = hbox(STRETCH, self.details_button)
        self.fix_button = None if remedy is None else push_button(remedy.title, partial(remedy.apply, finding))
        if self.fix_button is not None:
            self.fix_button.setMinimumWidth(100)
            buttons.insertWidget(0, self.fix_button)
        grid.addLayout(buttons, len(labels), 1)
        if place:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setToolTip("Click to go there")

    def _show_details(self) -> None:
        is_shown = self.details_button.isChecked()
        self.details.setVisible(is_shown)
        self.advice.setVisible(bool(self.advice.text()) and not is_shown)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()
