"""Choosing how a drawing is read, while watching the result."""

from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QWidget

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
from pdrstudio.gui.plan_view.dialog import PlanDialog
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.controls import dialog_buttons, push_button
from pdrstudio.gui.widgets.layout import hbox, splitter, vbox, widget_of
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
        super().__init__(parent, f"Floor plan: {path.name}")
        self.settings = settings
        self.wants_building = False
        self._tasks, self._path, self._one_floor = tasks, path, one_floor
        self._highlighted_m = np.empty((0, 4))

        self.layers = LayerTable()
        self.form = PlacementForm(self.view, settings)
        self.size_label = PlainLabel(bold=True)
        self.summary = PlainLabel(muted=True, wrap=True)
        self.counts = ElidedLabel(muted=True)
        self.findings = FindingList(self.view)
        self.picker = LinePicker(self.view)
        self.marks = PreviewMarks(self.view)
        self.building_button = push_button(
            "Use all floors…", self._accept_all_floors, tip="Stack this file's floors into a building"
        )
        self.guess_button = push_button(
            "Guess again…", self._guess_again, tip="See what a fresh guess of the scale and the layers would change"
        )
        self.buttons, self.ok_button = dialog_buttons(self, "Use this plan")
        self.buttons.addButton(self.building_button, QDialogButtonBox.ButtonRole.ActionRole)
        self.buttons.addButton(self.guess_button, QDialogButtonBox.ButtonRole.ResetRole)
        self.building_button.hide()
        self.guess_button.setVisible(settings.answers is not None)
        self._lay_out()

        self.view.add_item(Layer(self._draw_marks, 10))
        self.view.tools.changed.connect(self._show_prompt)
        self.layers.roles_chosen.connect(self._give_role)
        self.layers.tree.itemSelectionChanged.connect(self._highlight)
        self.form.changed.connect(self._change)
        self.findings.remedy_chosen.connect(self._apply_remedy)
        self.picker.flip_chosen.connect(self._apply_remedy)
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
            return self._show_failure(error)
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
        heading = hbox(self.size_label, (self.prompt, 1))
        below = self.marks, self.picker, self.error, self.findings, self.summary, self.counts
        left = widget_of(vbox((self.layers, 1), self.form, margins=(4, 0, 4, 0)))
        right = widget_of(vbox(heading, (self.empty, 1), *below, margins=(4, 0, 4, 0)))
        halves = splitter(Qt.Orientation.Horizontal, left, right, sizes_px=(380, 740))
        halves.setStretchFactor(1, 1)
        self.setLayout(vbox((halves, 1), self.buttons))

    def _change(self, changes: dict[str, Any]) -> None:
        if changes.get("anchors") not in (None, self.settings.anchors):
            changes["north_deg"] = None  # a georeference gives north more exactly than a typed angle
        before, self.settings = self.settings, self.settings.with_changes(**changes)
        self.form.show_state(self.settings, None)
        if self.settings != before:
            self._preview()

    def _apply_remedy(self, remedy: Remedy) -> None:
        self.findings.setEnabled(False)  # its other fixes may no longer apply after this one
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

        self._tasks.start(
            _TASK, "Guessing again", lambda on: preview_floor(path, fresh, on), compare, self._show_failure
        )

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
            self._show_failure,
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
        self._end_preview("" if has_walls else "No walls. Select a layer, and press Wall.", has_walls)
        self._highlight()
        self.marks.show_plan(loaded)
        self.picker.refresh()
        self.guess_button.setVisible(self.settings.answers is not None)

    def _show_failure(self, error: InputError) -> None:
        if self.view.loaded is None:
            self.empty.show_message(str(error))
        self._end_preview("" if self.view.loaded is None else for_the_window(error), usable=False)

    def _end_preview(self, error: str, usable: bool) -> None:
        self.show_error(error)
        self.findings.setEnabled(True)
        self.picker.setEnabled(True)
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
