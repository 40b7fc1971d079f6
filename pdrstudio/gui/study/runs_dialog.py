"""A study's runs: adding, naming, ordering and setting them."""

import dataclasses
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSpinBox,
    QWidget,
)

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import no_progress
from pdrstudio.gui import ask
from pdrstudio.gui.plugins import PLUGIN_FILTER, mark_trusted
from pdrstudio.gui.replay.columns_dialog import ask_for_columns
from pdrstudio.gui.replay.method_form import Catalogue, read_catalogue
from pdrstudio.gui.study.open_study import recipe_source
from pdrstudio.gui.study.run_editor import RunEditor
from pdrstudio.gui.theme import series_role
from pdrstudio.gui.widgets.controls import dialog_buttons, push_button, swatch
from pdrstudio.gui.widgets.layout import hbox, vbox
from pdrstudio.gui.widgets.path_field import PathField
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.wording import for_the_window
from pdrstudio.runs.batches.batch_files import INDEX_FILE
from pdrstudio.runs.batches.executors import usable_cores
from pdrstudio.runs.batches.variants import Variant, colours_of, with_added
from pdrstudio.runs.inputs.walk import is_for_tuning
from pdrstudio.runs.plugins import load_plugin
from pdrstudio.runs.results.trajectory_files import NeedsColumns
from pdrstudio.runs.studies import new_runs
from pdrstudio.runs.studies.study import Recipe, Study


class RunsDialog(QDialog):
    """`recipe` is the answer, and `wants_run` says whether to track what is due. A tick shows a run."""

    def __init__(self, parent: QWidget, study: Study, offered: Catalogue, processes: int, current: int = 0) -> None:
        super().__init__(parent)
        self.setWindowTitle("Runs")
        self.resize(980, 600)
        self.recipe, self.wants_run, self._study = study.recipe, False, study
        colours = colours_of(study.variants)
        self.runs = [run.replace(colour=colour) for run, colour in zip(study.variants, colours, strict=True)]
        self.list, self.editor, self.status = QListWidget(), RunEditor(), PlainLabel(wrap=True)
        self.editor.method.offer(offered)
        self.buttons: dict[str, QPushButton] = {}
        self.folder = PathField("Results", "the folder to write to", lambda: ask.folder(self, "Results folder"))
        self.folder.text.setText(str(study.recipe.folder))
        self.processes = QSpinBox(minimum=1, maximum=usable_cores(), value=processes)
        self._lay_out()
        self.list.currentRowChanged.connect(self._show_current)
        self.list.itemChanged.connect(self._follow_tick)
        self.editor.edited.connect(self._replace_current)
        self.editor.sweep_wanted.connect(lambda key, text: self._reporting_errors(self._add_sweep, key, text))
        self._show(current)

    def accept(self) -> None:
        try:
            self.recipe = self._chosen()
        except InputError as error:
            return self.status.setText(for_the_window(error))
        super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in one of the form's fields ends that entry, and does not start the batch."""
        if self.list.hasFocus() or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        actions: dict[str, Callable[[], object]] = {
            "Add a method…": self._add_method,
            "Add the baselines": lambda: self._add(*new_runs.baselines(self.runs)),
            "Add a plug-in…": self._add_plugin,
            "Add trajectories…": self._add_trajectories,
            "Duplicate": lambda: self._add(self._current.replace(name="", hidden=False, is_trial=False)),
            "Remove": self._remove,
            "Move up": lambda: self._move(-1),
            "Move down": lambda: self._move(1),
        }
        grid = QGridLayout()
        for number, (words, act) in enumerate(actions.items()):
            self.buttons[words] = push_button(words, partial(self._reporting_errors, act))
            grid.addWidget(self.buttons[words], *divmod(number, 2))
        box, self.buttons["Save"] = dialog_buttons(self, "Save")
        self.buttons["Run"] = box.addButton("Run", QDialogButtonBox.ButtonRole.AcceptRole)
        box.clicked.connect(lambda button: setattr(self, "wants_run", button is self.buttons["Run"]))
        halves = hbox((vbox(self.list, grid), 1), (self.editor, 2))
        bottom = hbox(PlainLabel("Results"), (self.folder, 1), PlainLabel("Processes"), self.processes, box)
        self.setLayout(vbox((halves, 1), self.status, bottom))
        self.buttons["Run"].setDefault(True)  # Qt ignores this until the button is in the dialog

    @property
    def _current(self) -> Variant:
        return self.runs[self.list.currentRow()]

    def _show(self, current: int) -> None:
        self.list.blockSignals(True)
        self.list.clear()
        for run in self.runs:
            marks = " (reference)" * run.is_reference + " (sweep)" * run.is_trial
            item = QListWidgetItem(swatch(series_role(run.colour or 0)), run.full_title + marks, self.list)
            item.setCheckState(Qt.CheckState.Unchecked if run.hidden else Qt.CheckState.Checked)
        self.list.setCurrentRow(min(current, len(self.runs) - 1))
        self.list.blockSignals(False)
        self.buttons["Remove"].setEnabled(len(self.runs) > 1)
        self._show_current()

    def _show_current(self) -> None:
        self.editor.show_run(self._current, self._current.colour or 0)

    def _follow_tick(self, item: QListWidgetItem) -> None:
        row = self.list.row(item)
        self.runs[row] = self.runs[row].replace(hidden=item.checkState() == Qt.CheckState.Unchecked)
        self._show_current()

    def _replace_current(self, run: Variant) -> None:
        if run.is_reference:
            self.runs = [each.replace(is_reference=False) for each in self.runs]
        self.runs[self.list.currentRow()] = run
        self._show(self.list.currentRow())

    def _reporting_errors(self, act: Callable[..., object], *arguments: object) -> None:
        self.status.clear()
        try:
            act(*arguments)
        except InputError as error:
            self.status.setText(for_the_window(error))

    def _add(self, *added: Variant) -> None:
        before = [run.name for run in self.runs]
        for run in added:
            self.runs = with_added(self.runs, run)
        self._show(next((row for row, run in enumerate(self.runs) if run.name not in before), self.list.currentRow()))
        self.editor.name.setFocus()

    def _remove(self) -> None:
        del self.runs[row := self.list.currentRow()]
        self._show(row)

    def _move(self, by: int) -> None:
        target = max(0, (row := self.list.currentRow()) + by)
        self.runs.insert(target, self.runs.pop(row))
        self._show(target)

    def _add_method(self) -> None:
        if name := ask.choice(self, "Add a method", "Method", read_catalogue(no_progress)["method"]):
            self._add(new_runs.of_method(name))

    def _add_plugin(self) -> None:
        if path := ask.file_to_open(self, "Add a plug-in (its code will run)", PLUGIN_FILTER):
            load_plugin(path)
            mark_trusted([path])
            self.editor.method.offer(read_catalogue(no_progress))
            self._add(*new_runs.of_plugin(path))

    def _add_trajectories(self) -> None:
        folder = ask.folder(self, "A folder with a trajectory for each walk")
        if folder and (run := run_of_trajectories(self, folder, self._study)):
            self._add(run)

    def _add_sweep(self, key: str, text: str) -> None:
        row, added = self.list.currentRow(), new_runs.of_sweep(self._current, key, text)
        self._add(*(run for run in added if run.full_title not in [each.full_title for each in self.runs]))
        self._show(row)
        tuning = sum(is_for_tuning(walk.spec.columns) for walk in self._study.walks)
        where = f"the {tuning} tuning walks" if tuning else "every walk, since none is marked for tuning"
        self.status.setText(f"{len(added)} values will run on {where}. The Sweep tab draws them.")

    def _chosen(self) -> Recipe:
        origin, folder = self.recipe.origin, self.folder.required_path()
        is_others = (folder / INDEX_FILE).exists() and recipe_source(folder) != (
            origin.source and origin.source.resolve()
        )
        if is_others and folder != self.recipe.folder:
            raise InputError(folder, "it holds the results of other walks", "choose another folder")
        titles = [run.full_title.casefold() for run in self.runs]
        if twice := next((run for run in self.runs if titles.count(run.full_title.casefold()) > 1), None):
            raise InputError(twice.full_title, "two runs have this name", "give each a name of its own")
        return dataclasses.replace(self.recipe, folder=folder, variants=tuple(map(Variant.with_its_plugins, self.runs)))


def run_of_trajectories(parent: QWidget, folder: Path, study: Study) -> Variant | None:
    """Asks for the columns if they are not recognised. None if that is cancelled."""
    try:
        return new_runs.of_trajectories(folder, study)
    except NeedsColumns as asked:
        columns = ask_for_columns(parent, asked)
        return None if columns is None else new_runs.of_trajectories(folder, study, columns)
