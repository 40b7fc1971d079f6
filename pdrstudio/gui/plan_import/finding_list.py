"""A plan's findings beside its preview: each numbered at its place, with its fix as a button."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QToolButton, QWidget

from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.floorplan.remedies import Remedy
from pdrstudio.gui.plan_tools import GRAB_PX, Pointer
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.theme import SEVERITY_ROLES, theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.text import PlainLabel, plain_tooltip
from pdrstudio.gui.wording import for_the_window

_TALLEST_PX = 150
_LONGEST_TITLE_PX = 200
_MARK_PX = 9


class FindingList(QScrollArea):
    """It is hidden while there are no findings."""

    remedy_chosen = Signal(object)

    def __init__(self, view: PlanView) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.labels: dict[Finding, PlainLabel] = {}
        self.place_buttons: dict[Finding, QToolButton] = {}
        self.fix_buttons: dict[Finding, QPushButton] = {}
        self._view = view
        view.add_item(Layer(self._draw_marks, 20))
        view.tools.clicked.connect(self._scroll_to)
        self.hide()

    def show_findings(self, findings: Sequence[Finding], remedies: Mapping[Finding, Remedy]) -> None:
        self.labels, self.place_buttons, self.fix_buttons = {}, {}, {}
        rows = QWidget()
        grid = QGridLayout(rows)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        for row, finding in enumerate(worst_first(findings)):
            remedy = remedies.get(finding)
            if finding.xy_m is not None:
                grid.addWidget(self._place_button(finding), row, 0)
            grid.addWidget(
                self._label(finding, finding.message if remedy else finding.sentence), row, 1, 1, 2 - bool(remedy)
            )
            if remedy is not None:
                grid.addWidget(self._fix_button(finding, remedy), row, 2)
        grid.setRowStretch(grid.rowCount(), 1)
        scrolled_px = self.verticalScrollBar().value()
        self.setWidget(rows)
        self.setFixedHeight(min(_TALLEST_PX, max(0, grid.totalHeightForWidth(self._view.width())) + 4))
        self.verticalScrollBar().setValue(scrolled_px)
        self.setVisible(bool(findings))
        self._view.redraw()

    def _label(self, finding: Finding, text: str) -> PlainLabel:
        label = self.labels[finding] = PlainLabel(
            for_the_window(text), role=SEVERITY_ROLES[finding.severity], wrap=True
        )
        label.setToolTip(plain_tooltip(finding.sentence))
        return label

    def _place_button(self, finding: Finding) -> QToolButton:
        button = QToolButton()
        button.setText(str(len(self.place_buttons) + 1))
        button.setToolTip("Show it on the plan" + ", a place with each click" * bool(finding.also_at_m))
        places_m = cycle((finding.xy_m or (0, 0), *(finding.also_at_m or ())))
        button.clicked.connect(lambda: self._view.tools.point_out(next(places_m), finding.floor))
        self.place_buttons[finding] = button
        return button

    def _fix_button(self, finding: Finding, remedy: Remedy) -> QPushButton:
        title = self.fontMetrics().elidedText(remedy.title, Qt.TextElideMode.ElideMiddle, _LONGEST_TITLE_PX)
        self.fix_buttons[finding] = push_button(title, partial(self.remedy_chosen.emit, remedy), tip=remedy.title)
        return self.fix_buttons[finding]

    def _marks(self) -> list[tuple[Finding, tuple[float, float]]]:
        return [
            (each, xy_m)
            for each in self.place_buttons
            if each.xy_m and self._view.tools.is_in_view(each.floor)
            for xy_m in (each.xy_m, *(each.also_at_m or ()))
        ]

    def _scroll_to(self, x_m: float, y_m: float) -> None:
        marks = self._marks()
        index = Pointer((x_m, y_m), GRAB_PX * self._view.pixel_m).grabbed_point([xy_m for _, xy_m in marks])
        if index is not None:
            button = self.fix_buttons.get(marks[index][0]) or self.place_buttons[marks[index][0]]
            self.ensureWidgetVisible(button)
            button.setFocus()

    def _draw_marks(self, canvas: Canvas) -> None:
        for finding, xy_m in reversed(self._marks()):
            canvas.dot(xy_m, SEVERITY_ROLES[finding.severity], _MARK_PX)
            middle = canvas.point(xy_m)
            canvas.painter.setPen(theme.pen("background"))
            area = QRectF(middle - QPointF(20, 20), middle + QPointF(20, 20))
            canvas.painter.drawText(area, Qt.AlignmentFlag.AlignCenter, self.place_buttons[finding].text())
