"""Choosing how a drawing is read, while watching the result."""

from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QDialogButtonBox, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.formats.recognition import PLAN_SUFFIXES
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.one_floor import preview_floor
from pdrstudio.floorplan.remedies import Remedy
from pdrstudio.floorplan.settings import PlanSettings, Role
from pdrstudio.floorplan.summary import changes_between, summary_rows
from pdrstudio.gui import ask
from pdrstudio.gui.plan_import.finding_list import FindingList
from pdrstudio.gui.plan_import.layer_table import LayerTable
from pdrstudio.gui.plan_import.line_picker import LinePicker
from pdrstudio.gui.plan_import.placement_form import PlacementForm
from pdrstudio.gui.plan_import.preview_marks import PreviewMarks
from pdrstudio.gui.plan_tools import PlanTools
from pdrstudio.gui.plan_view.dialog import PlanDialog
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.text import ElidedLabel, PlainLabel, plain_tooltip
from pdrstudio.gui.wording import for_the_window

PLAN_FILTER = "Plans ({})".format(" ".join(f"*{suffix}" for suffix in PLAN_SUFFIXES))

_TASK = "plan preview"


class ImportDialog(PlanDialog):
    """Read `settings` and `wants_building` once it is accepted. Its guesses are then stored in them."""

    def __init__(
        self,
        tasks: Tasks,
        path: Path,
        settings: PlanSettings,
        parent: QWidget | None = None,
        *,
        one_floor: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Floor plan: {path.name}")
        self.settings = settings
        self.wants_building = False
        self._tasks, self._path, self._one_floor = tasks, path, one_floor
        self._highlighted_m = np.empty((0, 4))

        self.view = PlanView(PlanTools(self))
        self.empty = EmptyState(self.view)
        self.layers = LayerTable()
        self.form = PlacementForm(self.view, settings)
        self.size_label = PlainLabel()
        self.prompt = ElidedLabel(muted=True)
        self.summary = PlainLabel(muted=True, wrap=True)
        self.counts = ElidedLabel(muted=True)
        self.findings = FindingList(self.view)
        self.picker = LinePicker(self.view)
        self.refusal = PlainLabel(wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok_button.setText("Use this plan")
        self.building_button = self.buttons.addButton("Use all floors…", QDialogButtonBox.ButtonRole.ActionRole)
        self.building_button.setToolTip("Stack this file's floors into a building")
        self.building_button.setAutoDefault(False)
        self.building_button.hide()
        self.guess_button = self.buttons.addButton("Guess again…", QDialogButtonBox.ButtonRole.ResetRole)
        self.guess_button.setToolTip("See what a fresh guess of the scale and the layers would change")
        self.guess_button.setAutoDefault(False)
        self.guess_button.setVisible(settings.answers is not None)
        self.marks = PreviewMarks(self.view)
        self._lay_out()

        self.view.add_item(Layer(self._draw_marks, 10))
        self.view.tools.changed.connect(self._show_prompt)
        self.layers.roles_chosen.connect(self._give_role)
        self.layers.tree.itemSelectionChanged.connect(self._highlight)
        self.form.changed.connect(self._change)
        self.findings.remedy_chosen.connect(self._mend)
        self.picker.flip_chosen.connect(self._mend)
        self.guess_button.clicked.connect(self._guess_again)
        self.building_button.clicked.connect(self._accept_all_floors)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(super().reject)
        self.empty.show_message(f"Reading {path.name}…")
        self._preview()

    def accept(self) -> None:
        """A georeference that is half typed would be lost, so the form says what it lacks instead."""
        if self.form.unfinished:
            return
        try:
            if not self.wants_building:  # this waits for a preview that is under way
                answers = preview_floor(self._path, self.settings).accepted_settings.answers
                self.settings = self.settings.replace(answers=answers)
        except InputError as error:
            return self._refuse(error)
        super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in one of the form's fields ends that entry, not the dialog."""
        typing = self.focusWidget() in (self.form.north, *self.form.places)
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self.form.blockSignals(True)  # losing the focus would end an entry, and start a preview
        self._tasks.cancel(_TASK)
        super().done(result)

    def _lay_out(self) -> None:
        font = self.size_label.font()
        font.setBold(True)
        self.size_label.setFont(font)
        palette = self.refusal.palette()
        palette.setColor(QPalette.ColorRole.WindowText, theme.colour("error"))
        self.refusal.setPalette(palette)
        heading = QHBoxLayout()
        heading.addWidget(self.size_label)
        heading.addWidget(self.prompt, 1)

        left, right = QVBoxLayout(), QVBoxLayout()
        left.addWidget(self.layers, 1)
        left.addWidget(self.form)
        right.addLayout(heading)
        right.addWidget(self.empty, 1)
        right.addWidget(self.marks)
        right.addWidget(self.picker)
        right.addWidget(self.refusal)
        right.addWidget(self.findings)
        right.addWidget(self.summary)
        right.addWidget(self.counts)
        splitter = QSplitter(childrenCollapsible=False)
        for side in (left, right):
            side.setContentsMargins(4, 0, 4, 0)
            holder = QWidget()
            holder.setLayout(side)
            splitter.addWidget(holder)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([380, 740])
        column = QVBoxLayout(self)
        column.addWidget(splitter, 1)
        column.addWidget(self.buttons)
        self.resize(1120, 660)

    def _change(self, changes: dict[str, Any]) -> None:
        if changes.get("anchors") not in (None, self.settings.anchors):
            changes["north_deg"] = None  # two points on the globe tell north better than a hand does
        before, self.settings = self.settings, self.settings.with_changes(**changes)
        self.form.show_state(self.settings, None)
        if self.settings != before:
            self._preview()

    def _mend(self, remedy: Remedy) -> None:
        self.findings.setEnabled(False)  # its other fixes may not outlive this one
        self.settings = remedy.applied_to(self.settings)
        self.form.show_state(self.settings, None)
        self._preview()

    def _guess_again(self) -> None:
        path, fresh = self._path, self.settings.replace(answers=None, follow_schema=True)

        def compare(guessed: LoadedPlan) -> None:
            if self.view.loaded is None or not (changes := changes_between(self.view.loaded, guessed)):
                return self.prompt.setText("A fresh guess changes nothing.")
            if ask.confirm(self, "Guess again", "\n".join(["A fresh guess would change this:", *changes]), "Take it"):
                self.settings = fresh
                self._show(guessed)

        self._tasks.start(_TASK, "Guessing again", lambda on: preview_floor(path, fresh, on), compare, self._refuse)

    def _accept_all_floors(self) -> None:
        self.wants_building = not self.form.unfinished
        self.accept()

    def _give_role(self, names: list[str], role: Role) -> None:
        self._change({"layer_roles": self.settings.layer_roles | dict.fromkeys(names, role)})

    def _preview(self) -> None:
        path, settings = self._path, self.settings
        self._tasks.start(
            _TASK,
            "Reading the plan",
            lambda progress: preview_floor(path, settings, progress),
            self._show,
            self._refuse,
        )
        self._show_prompt()

    def _show(self, loaded: LoadedPlan) -> None:
        self.view.show_plan(loaded)
        self.empty.show_content()
        self.layers.show_layers(loaded.reading.layers)
        self.form.show_state(self.settings, loaded)
        rows = dict(summary_rows(loaded))
        self.size_label.setText(rows.pop("Size"))
        self.summary.setText(f"Scale: {rows.pop('Scale')}")
        counts = [f"{title}: {text}." for title, text in rows.items()]
        self.counts.setText(" ".join(counts))
        self.counts.setToolTip(plain_tooltip("\n".join(counts)))
        self.findings.show_findings(loaded.findings, loaded.remedies)
        self.building_button.setVisible(len(self.form.floors) > 1 and not self._one_floor)
        has_walls = len(loaded.plan.walls_m) > 0
        self._show_refusal("" if has_walls else "No walls. Select a layer, and press Wall.", has_walls)
        self._highlight()
        self.marks.show_plan(loaded)
        self.picker.refresh()
        self.guess_button.setVisible(self.settings.answers is not None)

    def _refuse(self, error: InputError) -> None:
        if self.view.loaded is None:
            self.empty.show_message(str(error))
        self._show_refusal("" if self.view.loaded is None else for_the_window(error), usable=False)

    def _show_refusal(self, refusal: str, usable: bool) -> None:
        self.refusal.setText(refusal)
        self.refusal.setVisible(bool(refusal))
        self.findings.setEnabled(True)
        self.ok_button.setEnabled(usable)
        self._show_prompt()

    def _show_prompt(self) -> None:
        if self.view.tools.active is not None:
            self.prompt.setText(self.view.tools.active.prompt)
        elif self._tasks.is_running(_TASK):
            self.prompt.setText("Updating…")
        else:
            self.prompt.setText(
                "Click a line to see why it blocks. Drag to pan, and scroll to zoom." if self.view.loaded else ""
            )

    def _highlight(self) -> None:
        if (loaded := self.view.loaded) is not None:
            selected = set(self.layers.selected)
            lines = loaded.drawing.lines.on(np.array([layer.name in selected for layer in loaded.drawing.layers]))
            self._highlighted_m = lines.segments * loaded.metres_per_unit
            self.view.redraw()

    def _draw_marks(self, canvas: Canvas) -> None:
        canvas.lines(self._highlighted_m, theme.pen("playhead"))
        self.form.draw_marks(canvas)
