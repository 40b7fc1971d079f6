"""The labels panel: the table, and every labelling action."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.common.numerals import counted
from pdrstudio.gui.actions import add_tools, button_text, make_action, separator, submenu, tool_bar
from pdrstudio.gui.adding_files import Then, nothing_follows
from pdrstudio.gui.key_guard import KeyGuard
from pdrstudio.gui.labels.editing import add_note, edit_label
from pdrstudio.gui.labels.file_actions import FileActions
from pdrstudio.gui.labels.interval_actions import IntervalActions
from pdrstudio.gui.labels.labeller import NO_LABEL_HERE, Labeller
from pdrstudio.gui.labels.position_actions import PositionActions
from pdrstudio.gui.labels.set_actions import SetActions, SetChooser
from pdrstudio.gui.labels.step_actions import StepActions
from pdrstudio.gui.labels.suggestion_actions import SuggestionActions
from pdrstudio.gui.labels.table import LabelTable
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.session.labels import Label, StepLabel

_FROM_THE_VIDEO = "Press Shift+D to find the heel strikes in the video, each with its foot."
_BY_EYE = (
    "Press S at each heel strike, while the video plays or as you step with ← and →. "
    "The feet alternate, and L or R says which one it is."
)


class LabelsPanel(QWidget):
    def __init__(self, labeller: Labeller, analyses: Analyses) -> None:
        super().__init__()
        self.workspace = workspace = labeller.workspace
        self.labeller = labeller
        self.steps = StepActions(labeller, self)
        self.intervals = IntervalActions(labeller, self)
        self.positions = PositionActions(labeller, self)
        self.suggestions = SuggestionActions(labeller, analyses, self)
        self.sets = SetActions(workspace, self)
        self.files = FileActions(workspace, self)
        self.note = make_action(self, "Note…", lambda: add_note(labeller, self), icon="note-plus-outline", keys="N")
        self.edit = make_action(self, "Edit the label…", self._edit_current, keys="F2")
        self.table = LabelTable(labeller)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([self.edit, self.steps.delete])
        self.set_chooser = SetChooser(workspace)
        self.state = EmptyState(self.table)
        self.summary = PlainLabel(muted=True, wrap=True)
        self.summary.setContentsMargins(6, 2, 6, 2)

        more = [each.menu.menuAction() for each in (self.suggestions, self.intervals, self.positions, self.sets)]
        self.bar = tool_bar([])
        self._set_slot = self.bar.addWidget(self.set_chooser)
        add_tools(self.bar, [self.steps.add, button_text(self.steps.next_mistake, "Next mistake"), self.sets.lock])
        add_tools(self.bar, [submenu(self, "More", [self.note, self.steps.delete, None, *more, *self._file_actions()])])
        self.setLayout(vbox(self.bar, self.state, self.summary, margins=0, spacing=0))

        placing = [*self.steps.placing, *self.intervals.menu.actions(), *self.positions.menu.actions(), self.note]
        KeyGuard(workspace, "label", [*placing, *self.steps.correcting, *self.suggestions.changing, self.edit], self)
        labeller.changed.connect(self._show_state)
        labeller.edit_wanted.connect(self._edit)
        workspace.cameras.changed.connect(self._show_state)
        workspace.changed.connect(self._show_state)
        workspace.playhead.range_changed.connect(self._show_state)
        self._show_state()

    def menu_actions(self) -> list[QAction]:
        return [
            self.steps.add,
            submenu(self, "Feet", self.steps.placing[1:]),
            self.note,
            *(each.menu.menuAction() for each in (self.intervals, self.positions, self.suggestions)),
            separator(self),
            submenu(self, "Go to", self.steps.finding),
            *self.steps.correcting,
            self.edit,
            separator(self),
            self.positions.blinding.show_estimates,
            self.sets.menu.menuAction(),
            *self._file_actions(),
        ]

    def add_file(self, path: Path, then: Then = nothing_follows) -> None:
        self.files.import_file(path, then=then)

    def _file_actions(self) -> list[QAction]:
        return [self.files.import_labels, self.files.export_menu.menuAction(), self.sets.restore]

    def _edit_current(self) -> None:
        if self.labeller.current is None:
            return self.labeller.show_status(NO_LABEL_HERE)
        self._edit(self.labeller.current)

    def _edit(self, label: Label) -> None:
        if isinstance(label, StepLabel) and self.labeller.index.is_suggestion(label):
            self.suggestions.review.decide([label], accept=True)
        else:
            edit_label(self.labeller, self, label)

    def _show_state(self) -> None:
        index, is_open = self.labeller.index, self.workspace.is_open
        labels = index.labels
        self.bar.setEnabled(is_open)
        self._set_slot.setVisible(len(self.workspace.session.label_sets) > 1)
        uncertain = len(index.review_times_s)
        counts = {
            "uncertain suggestion": uncertain,
            "other suggestion" if uncertain else "suggestion": len(labels.suggestions) - uncertain,
            "likely mistake": len(index.mistakes),
        }
        waiting = [counted(count, noun) for noun, count in counts.items() if count]
        self.summary.setText(" · ".join([*waiting, labels.summary(), *["locked"] * labels.locked]))
        self.summary.setVisible(bool(index.rows))
        if index.rows:
            self.state.show_content()
        elif self.labeller.can_label:
            if self.workspace.cameras.all:
                self.state.show_message(
                    f"{_FROM_THE_VIDEO}\n\nOr label by eye. {_BY_EYE}", self.suggestions.from_video.suggest
                )
            else:
                self.state.show_message(_BY_EYE, self.suggestions.from_detector)
        else:
            self.state.show_message("Open a log or a video to label it.")
